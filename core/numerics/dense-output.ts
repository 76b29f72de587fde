/**
 * Dense output: the solution between the ends of the steps (Hairer, Nørsett and Wanner, Solving Ordinary Differential
 * Equations I, section II.6). With θ the fraction of the step, both steppers use the form
 *
 *   x(θ) = r0 + θ (r1 + (1 − θ) (r2 + θ (r3 + (1 − θ) r4))).
 */
import { rowAt } from '../collections';

/** Each component's five coefficients are stored side by side. */
export const COEFFICIENTS = 5;

export function interpolate(coefficients: Float64Array, offset: number, theta: number): number {
  const rest = 1 - theta;
  const inner = coefficients[offset + 2] + theta * (coefficients[offset + 3] + rest * coefficients[offset + 4]);
  return coefficients[offset] + theta * (coefficients[offset + 1] + rest * inner);
}

/** Steps are stored in blocks, so that a growing solution is never copied. */
const STEPS_PER_BLOCK = 64;

/** A solution that can be evaluated at any time. Beyond its ends it is constant. */
export class DenseSolution {
  private readonly boundaries: number[];
  private readonly blocks: Float64Array[] = [];
  private readonly initial: Float64Array;
  readonly size: number;

  constructor(start: number, initial: Float64Array) {
    this.boundaries = [start];
    this.initial = initial.slice();
    this.size = initial.length;
  }

  /** The start, and the end of every step. */
  get times(): readonly number[] {
    return this.boundaries;
  }

  append(end: number, coefficients: Float64Array): void {
    const slot = (this.boundaries.length - 1) % STEPS_PER_BLOCK;
    if (slot === 0) this.blocks.push(new Float64Array(STEPS_PER_BLOCK * coefficients.length));
    this.blocks[this.blocks.length - 1].set(coefficients, slot * coefficients.length);
    this.boundaries.push(end);
  }

  /** The state at time `t`, written into `out`. */
  at(t: number, out: Float64Array = new Float64Array(this.size)): Float64Array {
    if (this.blocks.length === 0) {
      out.set(this.initial);
      return out;
    }
    const step = Math.max(0, Math.min(rowAt(this.boundaries, t), this.boundaries.length - 2));
    const from = this.boundaries[step];
    const theta = Math.min(1, Math.max(0, (t - from) / (this.boundaries[step + 1] - from)));
    const block = this.blocks[Math.floor(step / STEPS_PER_BLOCK)];
    const offset = (step % STEPS_PER_BLOCK) * this.size * COEFFICIENTS;
    for (let i = 0; i < this.size; i++) out[i] = interpolate(block, offset + i * COEFFICIENTS, theta);
    return out;
  }
}
