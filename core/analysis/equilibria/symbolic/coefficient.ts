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

export class Coefficient {
  private built?: Term;

  constructor(
    /** At a random point where all parameters are of one size, so that only an identity makes it 0. */
    readonly generic: number,
    /** Near the model's own values, for its likely sign. */
    readonly present: number,
    private readonly build: (fractions: Fractions) => Term,
    /** A rough length of the formula. */
    readonly size = 1,
    /** The relative error of `generic`. */
    readonly error = ROUNDING,
  ) {}

  term(fractions: Fractions): Term {
    return (this.built ??= this.build(fractions));
  }
}

export const [UNIT, MINUS] = [1, -1].map((value) => new Coefficient(value, value, () => constant(value), 0));

export function multiplied(a: Coefficient, b: Coefficient): Coefficient {
  if (a === UNIT || b === UNIT) return a === UNIT ? b : a;
  const build = (fractions: Fractions) => productOf(a.term(fractions), b.term(fractions));
  return new Coefficient(a.generic * b.generic, a.present * b.present, build, a.size + b.size, a.error + b.error);
}

export const reciprocal = (a: Coefficient): Coefficient =>
  new Coefficient(1 / a.generic, 1 / a.present, (fractions) => inverse(a.term(fractions)), a.size, a.error);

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
  const build = (fractions: Fractions) => {
    const terms = parts.map((part) => part.term(fractions));
    return isAuthors ? fractions.addAsWritten(terms) : fractions.add(terms);
  };
  return new Coefficient(generic, present, build, isAuthors ? 1 : size, error / Math.abs(generic));
}
