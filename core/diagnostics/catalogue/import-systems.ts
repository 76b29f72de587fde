/** What a text leaves open about its model: which system, which value, which controls. */
import { didYouMean } from '../../text/closest-name';
import { listInWords, quotedList, shortened } from '../../text/list';
import { error, warning } from '../diagnostic';

interface Listed {
  compartments: readonly string[];
  controls: readonly string[];
  line: number;
}

/** A right side, and the line that it stands on. */
export interface Stated {
  text: string | undefined;
  line: number;
}

const LONGEST_QUOTE = 60;
const stated = ({ text, line }: Stated) =>
  `${text === undefined ? 'something unreadable' : shortened(text, LONGEST_QUOTE)} (line ${line})`;

const listed = ({ compartments, controls, line }: Listed, k: number) =>
  `${k + 1} (line ${line}: ${listInWords(compartments, 8)}${controls.length > 0 ? `, with ${listInWords(controls, 4)}` : ''})`;

const ambiguous = (message: string) => warning('ambiguous', message);
const noValue = (message: string) => warning('no-value', message);

export const systemProblems = {
  noSystem: () =>
    error('no-system', "No differential equation was found. Write each as dS/dt = ..., \\dot{S} = ... or S'(t) = ...."),
  severalSystems: (systems: readonly Listed[], taken: number) =>
    warning(
      'several-systems',
      `The text holds ${systems.length} systems. This is number ${systems.map(listed)[taken]}. ` +
        `With --system N you can take ${listInWords(systems.map(listed).toSpliced(taken, 1), 8)}.`,
    ),
  tooManySystems: (most: number) =>
    warning('limit', `Only the first ${most} groups of equations were read. Import the part that holds the model.`),
  leftOut: (name: string, reason: 'total' | 'adjoint') =>
    ambiguous(
      reason === 'total'
        ? `"${name}" is also the sum of other compartments. The sum was taken, and this equation is left out.`
        : `"${name}" was taken for an adjoint, so the adjoints' equations are left out.`,
    ),
  wrongLeftSide: (written: string, meant: string) =>
    ambiguous(
      `This is the derivative of "${written}", which no equation uses, while its right side uses "${meant}", ` +
        `which has no equation here. It was read as the derivative of "${meant}".`,
    ),

  severalValues: (what: string, taken: Stated, others: readonly Stated[]) =>
    ambiguous(`${what} was taken as ${stated(taken)}. The text also gives ${listInWords(others.map(stated), 4)}.`),
  maybeEquilibrium: (name: string, text: string) =>
    ambiguous(
      `"${name}" starts at ${text}, from this line. Check that it is an initial value, and not an equilibrium.`,
    ),
  maybeRelation: (name: string, text: string) =>
    ambiguous(
      `"${name}" was taken as ${shortened(text, LONGEST_QUOTE)}, from this line. ` +
        'Check that it defines the name, and does not just hold at an equilibrium or in a special case.',
    ),
  totalInWords: (name: string, sum: string) =>
    ambiguous(
      `"${name}" is called a total, but has no formula and no value. It was taken as ${shortened(sum, LONGEST_QUOTE)}.`,
    ),
  maybeReproductionNumber: (name: string) =>
    ambiguous(`This was taken as the initial value of "${name}". It may be the reproduction number.`),

  noValue: (name: string, near?: string) =>
    noValue(`The text gives no value for "${name}", so it is written as 1.${didYouMean(near)}`),
  noFormula: (name: string) =>
    noValue(`"${name}" is a function of time, but the text gives no formula for it, so it is written as 1.`),
  noEquation: (name: string) =>
    noValue(
      `"${name}" seems to be a compartment, but this system has no equation for it. It is written as the constant 1.`,
    ),
  noInitialValue: (name: string) => noValue(`The text gives no initial value for "${name}", so it is written as 1.`),
  circularInitialValue: (name: string, through: string) =>
    noValue(`The initial value of "${name}" needs "${through}", which needs "${name}". It is written as 1.`),
  noSize: (index: string, size: number) =>
    noValue(`The text does not say how far the index "${index}" runs. It is written as 1 to ${size}.`),
  indexStart: (index: string) =>
    error(
      'not-expressible',
      `An index starts at 1, and "${index}" starts at 0. Count from 1, or write the equations out.`,
    ),
  noBounds: (names: readonly string[]) =>
    noValue(
      `The text gives no numbers for the bounds of ${quotedList(names)}. A bound that is missing is 0 below, and 1 above.`,
    ),
  noFunctional: (name: string) =>
    noValue(
      `"${name}" has no formula, and no cost functional holds it. It is written as a control, which is 0 in a simulation.`,
    ),
};
