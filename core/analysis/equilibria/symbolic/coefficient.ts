/**
 * A function of the parameters, known at once as a number and only on demand as a formula. Many orders of elimination
 * can so be tried at the cost of arithmetic, and only the best is worked out in symbols.
 */
import { constant, type Term } from '../../../algebra/terms';
import { inverse, productOf, type Fractions } from '../../reproduction/formula/fractions';

/** Of a number that was read, or folded from others. */
const ROUNDING = 1e-15;
/** A sum within this many times its rounding error is zero. */
const SAFETY = 1e3;

interface Numbers {
  /** At a random point where all parameters are of one size, so that only an identity makes it 0. */
  generic: number;
  /** The relative error of `generic`. */
  error: number;
  /** Near the model's own values, for its likely sign. */
  present: number;
  /** A rough length of the formula. */
  size: number;
}

export interface Coefficient extends Numbers {
  term(fractions: Fractions): Term;
}

function lazily(numbers: Numbers, build: Coefficient['term']): Coefficient {
  let built: Term | undefined;
  return { ...numbers, term: (fractions) => (built ??= build(fractions)) };
}

export const coefficientOf = (generic: number, present: number, build: Coefficient['term']): Coefficient =>
  lazily({ generic, present, error: ROUNDING, size: 1 }, build);

export const [UNIT, MINUS] = [1, -1].map((value) => ({
  ...coefficientOf(value, value, () => constant(value)),
  size: 0,
}));

export function multiplied(a: Coefficient, b: Coefficient): Coefficient {
  if (a === UNIT || b === UNIT) return a === UNIT ? b : a;
  return lazily(
    { generic: a.generic * b.generic, error: a.error + b.error, present: a.present * b.present, size: a.size + b.size },
    (fractions) => productOf(a.term(fractions), b.term(fractions)),
  );
}

export const reciprocal = (a: Coefficient): Coefficient =>
  lazily({ ...a, generic: 1 / a.generic, present: 1 / a.present }, (fractions) => inverse(a.term(fractions)));

/** Undefined for 0. A sum of the author's own, such as an exit rate, stays together in the formulas. */
export function added(parts: readonly Coefficient[], isAuthors = false): Coefficient | undefined {
  if (parts.length <= 1) return parts.at(0);
  let [generic, error, present, size] = [0, 0, 0, 0];
  for (const part of parts) {
    generic += part.generic;
    error += Math.abs(part.generic) * part.error;
    present += part.present;
    size += part.size;
  }
  if (Math.abs(generic) <= SAFETY * error) return undefined;
  return lazily({ generic, error: error / Math.abs(generic), present, size: isAuthors ? 1 : size }, (fractions) => {
    const terms = parts.map((part) => part.term(fractions));
    return isAuthors ? fractions.addAsWritten(terms) : fractions.add(terms);
  });
}
