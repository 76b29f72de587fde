/** What holds for an import from any format. */
import { formatCount } from '../../text/format-number';
import { quotedList } from '../../text/list';
import { error, info } from '../diagnostic';

export const importProblems = {
  infectedNotProposed: () =>
    info(
      'infected-proposed',
      'The equations are too long for a guess at who is infected. For R0, mark them with "infected": true.',
    ),
  infectedProposed: (infected: readonly string[], reservoirs: readonly string[]) =>
    info(
      'infected-proposed',
      `The source does not say who is infected. Judging by the equations, that is ${quotedList(infected)}` +
        (reservoirs.length > 0 ? `, with the pathogen itself in ${quotedList(reservoirs)}` : '') +
        '. R0 depends on this guess, so check the marks in the file.',
    ),
  tooLong: (most: number) =>
    error('limit', `The file has more than ${formatCount(most)} characters. Import the part that holds the model.`),
};
