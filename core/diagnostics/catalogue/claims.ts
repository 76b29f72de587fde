import { error } from '../diagnostic';

/** How a claimed expression differs from the right one. Each list holds terms in the model's language. */
export interface Difference {
  lacking: string[];
  extra: string[];
  wrongSign: string[];
  /** The claim is the right expression times this. */
  factor?: string;
}

const falseClaim = (...sentences: (string | undefined)[]) => error('false-claim', sentences.filter(Boolean).join(' '));

const terms = (list: readonly string[]): string => `term${list.length > 1 ? 's' : ''} ${list.join(' and ')}`;

function describe({ lacking, extra, wrongSign, factor }: Difference): string {
  if (factor !== undefined) return factor === '-1' ? 'has the wrong sign' : `is off by the factor ${factor}`;
  return [
    wrongSign.length > 0 && `has the wrong sign on the ${terms(wrongSign)}`,
    lacking.length > 0 && `lacks the ${terms(lacking)}`,
    extra.length > 0 && `has the extra ${terms(extra)}`,
  ]
    .filter(Boolean)
    .join(', and ');
}

const shouldBe = (right: string | undefined) => right && `It should be ${right}.`;

export const subjects = {
  r0: () => 'R0',
  sensitivity: (name: string) => `the sensitivity index of ${name}`,
  diseaseFree: (name: string) => `${name} in the disease-free state`,
  endemic: (name: string) => `${name} at the endemic equilibrium`,
  adjoint: (name: string) => `the adjoint equation of ${name}`,
  control: (name: string) => `the law for ${name}`,
};

/** One of several endemic equilibria. `levels` is a list such as "I1 = 0 and I2 = 30". */
export const atOneEndemic = (name: string, count: number, levels: string): string =>
  `${name} at one of the ${count} endemic equilibria (${levels})`;

const capitalised = (subject: string): string => subject.replace(/^the /, 'The ');

export const claimProblems = {
  wrongNumber: (subject: string, claimed: string, right: string) =>
    falseClaim(`${capitalised(subject)} is ${right}, not ${claimed}.`),
  wrongValue: (subject: string, claimed: string, right: string, formula?: string) =>
    falseClaim(`This formula gives ${claimed}, but ${subject} is ${right}.`, shouldBe(formula)),
  /** `setting` is a list such as "d = 0.2". */
  wrongElsewhere: (subject: string, setting: string, claimed: string, right: string, formula?: string) =>
    falseClaim(
      `This formula fits the file's values, but not all others: with ${setting} it gives ${claimed}, and ${subject} is ${right}.`,
      shouldBe(formula),
    ),
  wrongExpression: (subject: string, right: string | undefined, difference?: Difference) =>
    falseClaim(
      `${capitalised(subject)} ${difference ? describe(difference) : 'does not follow from the Hamiltonian'}.`,
      shouldBe(right),
    ),
  noLaw: (name: string, slope: string | undefined) =>
    falseClaim(
      `The Hamiltonian is linear in ${name}, so it has no such law: ${name} sits on a bound, by the sign of the switching function${slope ? ` ${slope}` : ''}.`,
    ),
  noEffect: (name: string) => falseClaim(`The Hamiltonian does not depend on ${name}, so it has no law.`),
  notStationary: (name: string, slope: string | undefined) =>
    falseClaim(
      `This law does not make the Hamiltonian's derivative by ${name} zero.`,
      slope && `That derivative is ${slope}.`,
    ),
  unchecked: (subject: string, reason: string) =>
    error('unchecked-claim', `This claim on ${subject} cannot be checked. ${reason}`),
};

export const uncheckedReasons = {
  noIndex: 'R0 is 0 or has no derivative by that parameter.',
  noEndemic: 'No endemic equilibrium was found at the present values. Choose values at which there is one.',
  fewEndemic: 'It holds at the present values, but too few others have an endemic equilibrium at which to test it.',
  incompleteSearch: 'It holds at the endemic equilibria that were found, but the model may have more.',
  counter: (name: string) => `No rate depends on ${name}, so an equilibrium does not fix its level.`,
  paced: (key: string) => `With "${key}", the control follows no law that holds at each time.`,
  inPeak: (name: string) => `"peak" depends on ${name}, so the condition has a multiplier, which a claim cannot name.`,
  delayed: (name: string) =>
    `${name} acts with a delay, so the condition has terms at later times, which a claim cannot name. The derivation shows them.`,
  undefinedAtSamples: 'It is undefined at nearly every point that was tried.',
};
