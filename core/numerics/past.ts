/**
 * The solution so far, for x′ = f(t, x(t), x(t − τ₁), ...) by the method of steps (Bellen and Zennaro, Numerical Methods
 * for Delay Differential Equations, 2003). A step longer than a lag looks into itself. It first continues the step
 * before, and is then repeated on its own dense output until it settles (Shampine and Thompson, 2001).
 */
import type { DenseSolution, Interpolant } from './dense-output';

/** A polynomial is continued to at most this many lengths of its step, beyond which it is no guess at all. */
const MAX_EXTRAPOLATION = 10;

export class Past {
  /** The integrator supplies this, and the last attempt at a step that looks into itself. */
  solution: DenseSolution | undefined;
  attempt: Interpolant | undefined;
  readonly shortest: number;
  readonly longest: number;
  private readonly state: Float64Array;

  /** The `lags` are positive and ascending. */
  constructor(
    readonly lags: readonly number[],
    size: number,
  ) {
    this.shortest = lags.at(0) ?? Infinity;
    this.longest = lags.at(-1) ?? 0;
    this.state = new Float64Array(size);
  }

  /** From the start on. The next call overwrites the result. */
  at(t: number): Float64Array {
    const { attempt, solution, state } = this;
    if (attempt && t > attempt.from) return attempt.at(t, state);
    return solution?.at(t, state, MAX_EXTRAPOLATION) ?? state;
  }
}
