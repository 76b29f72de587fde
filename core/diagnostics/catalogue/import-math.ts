/** What a formula in a paper may leave in doubt, or hold beyond what a model file can. */
import { error, warning } from '../diagnostic';

const unreadable = (message: string) => error('unreadable', message);
const ambiguous = (message: string) => warning('ambiguous', message);

export const mathProblems = {
  unexpected: (text: string) => unreadable(`"${text}" cannot be read at this place in a formula.`),
  unfinished: () => unreadable('The formula ends where a name or a number should follow.'),
  unclosed: () => unreadable('This bracket is not closed.'),
  undefinedFunction: (name: string) =>
    unreadable(`"${name}" is written as a function here, but the text does not define it with these arguments.`),
  sumLimits: () => unreadable('The limits of this sum cannot be read. Write them as in j = 1 to n.'),
  tooLarge: () => error('limit', 'The formula is nested too deeply, or is too long once it is written out.'),
  refused: (what: string) => error('not-expressible', `${what} cannot be expressed in a model file.`),

  twoReadings: (text: string, taken: string, other: string) =>
    ambiguous(`"${text}" is read as ${taken}. It could also mean ${other}.`),
  range: (text: string, taken: string) =>
    ambiguous(`"${text}" looks like a range of values. Its lower end, ${taken}, is taken.`),
  skipped: (text: string) => ambiguous(`"${text}" is skipped, though it may change the value before it.`),
};
