/** What holds for an import from any format. */
import { formatCount } from '../../text/format-number';
import { error } from '../diagnostic';

export const importProblems = {
  tooLong: (most: number) =>
    error('limit', `The file has more than ${formatCount(most)} characters. Import the part that holds the model.`),
};
