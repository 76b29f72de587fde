/** About the lines of MATLAB, R or Python that a model is imported from. */
import { counted } from '../../text/list';
import { error, warning } from '../diagnostic';

const needed = (reason: string) => error('unreadable', `The model needs this, but ${reason}`);

export const scriptProblems = {
  syntax: () => needed('it cannot be read. Write it as a plain formula.'),
  unknownFunction: (name: string) =>
    needed(
      `"${name}" is not a function of the model language, and the script does not define it. Put a formula or a number in its place.`,
    ),
  notANumber: () => needed('it is not a number or a formula.'),
  shapes: () =>
    needed('the sizes of its vectors or matrices are not known, or do not agree. Write it out for each element.'),
  index: () => needed('which element it means cannot be told without running the script.'),
  noResult: () => needed('it gives no value.'),
  changesInLoop: () =>
    error('unreadable', 'The model needs a value that this loop changes. Set that value outside the loop.'),
  tooLarge: () =>
    error('limit', 'This is too large, or nested too deeply, to write out. Import only the lines that hold the model.'),
  count: (rates: number, states?: number) =>
    error(
      'unreadable',
      states === undefined
        ? 'The states of this function cannot be told. Name them, or give the initial vector.'
        : `This function returns ${counted(rates, 'rate')} for ${counted(states, 'state')}.`,
    ),
  increment: () =>
    error(
      'unreadable',
      'These lines use the time step "dt", so they give changes in one step and not rates. Take the step out of them.',
    ),
  skipped: () => warning('unreadable', 'This line of the rates cannot be read, and is left out.'),
  times: () => warning('unreadable', 'The times at which this model is solved cannot be read, and are left out.'),
  events: () =>
    warning('not-expressible', "The solver's events and forcings are left out. Add them to the model file."),
  order: (name: string, state: string) =>
    warning(
      'ambiguous',
      `"${name}" stands in its vector at the place of "${state}". It is taken for "${state}", as the solver takes it. Check the order.`,
    ),
  strayTerm: () =>
    warning(
      'ambiguous',
      'This line is not joined to the one above, so it is left out, as it is when the script runs. To join them, end that line with the operator.',
    ),
  setTwice: (name: string) => warning('ambiguous', `"${name}" is set more than once. This one, the last, is taken.`),
  solvedAgain: () =>
    warning('ambiguous', 'The model is solved again here. The values and times of the first call are taken.'),
  readAlone: () =>
    warning(
      'ambiguous',
      'The call of the solver cannot be followed, so this function is read alone, and its values are found by their names.',
    ),
  byName: () =>
    warning(
      'unreadable',
      'This cannot be read, so the values that it holds are looked for by their names elsewhere in the script.',
    ),
  firstPass: () => warning('ambiguous', 'The model is solved in this loop. The values of its first pass are taken.'),
  stepped: () =>
    warning(
      'ambiguous',
      'This loop steps the model by hand. Its rates are taken as differential equations, whose solution differs by the error of the steps.',
    ),
};
