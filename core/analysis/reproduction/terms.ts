/** A rate as a number times factors, and questions about such terms. */
import { choose, divide, multiply, number, product, ZERO, type Expr } from '../../expression/expression';

export interface Factor {
  readonly expr: Expr;
  /** Equal for factors that are the same but for names and the order of sums and products. */
  readonly key: number;
  /**
   * A `share` is what is left of a whole, such as 1 - p or N - I. A `net` rate is a difference of constants, such as
   * b - d. A `condition` switches the term on.
   */
  readonly role: 'plain' | 'share' | 'net' | 'divisor' | 'condition';
  /** The compartments that it depends on. */
  readonly compartments: ReadonlySet<number>;
}

export interface Term {
  readonly coefficient: number;
  readonly factors: readonly Factor[];
}

export const isVariable = (factor: Factor): boolean => factor.compartments.size > 0;
/** Whether the factor is a compartment and nothing more. */
export const isCompartment = (factor: Factor): boolean =>
  factor.role === 'plain' && factor.expr.kind === 'symbol' && isVariable(factor);

/** Far above rounding error, and far below any difference that a slip makes. */
const SAME_AMOUNT = 1e-9;

export const isSame = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_AMOUNT * Math.abs(a);

/** Equal for the same factors in any order. */
export const keyOf = (factors: readonly Factor[]): string => String(factors.map(({ key }) => key).sort());

/** The factors that are left when `part` is taken out of `factors`, or undefined if it is not all there. */
export function withoutFactors(factors: readonly Factor[], part: readonly Factor[]): Factor[] | undefined {
  const left = [...factors];
  for (const { key } of part) {
    const at = left.findIndex((factor) => factor.key === key);
    if (at < 0) return undefined;
    left.splice(at, 1);
  }
  return left;
}

/** A loss from a compartment depends on how many are in it. Any other negative term corrects a gain. */
export function isLoss({ coefficient, factors }: Term, compartment: number): boolean {
  return coefficient < 0 && factors.some((factor) => factor.role !== 'divisor' && factor.compartments.has(compartment));
}

export function termExpr({ coefficient, factors }: Term): Expr {
  const withRole = (...roles: Factor['role'][]) => factors.filter((f) => roles.includes(f.role)).map((f) => f.expr);
  const size = divide(
    product([number(Math.abs(coefficient)), ...withRole('plain', 'share', 'net')]),
    product(withRole('divisor')),
  );
  const switched = withRole('condition').reduce((value, condition) => choose(condition, value, ZERO), size);
  return multiply(number(Math.sign(coefficient)), switched);
}
