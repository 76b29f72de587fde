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

/** The solution within one step. */
export class Interpolant {
  from = 0;
  to = 0;
  readonly coefficients: Float64Array;

  constructor(size: number) {
    this.coefficients = new Float64Array(size * COEFFICIENTS);
  }

  at(t: number, out: Float64Array): Float64Array {
    const theta = (t - this.from) / (this.to - this.from);
    for (let i = 0; i < out.length; i++) out[i] = interpolate(this.coefficients, i * COEFFICIENTS, theta);
    return out;
  }

  /** The same polynomial on a shorter step: its coefficient of θᵏ is scaled by sᵏ. */
  cutAt(to: number): void {
    const r = this.coefficients;
    const s = (to - this.from) / (this.to - this.from);
    for (let at = 0; at < r.length; at += COEFFICIENTS) {
      const linear = s * (r[at + 1] + r[at + 2]);
      const quadratic = s ** 2 * (r[at + 3] + r[at + 4] - r[at + 2]);
      const cubic = -(s ** 3) * (r[at + 3] + 2 * r[at + 4]);
      r[at + 4] *= s ** 4;
      r[at + 3] = -cubic - 2 * r[at + 4];
      r[at + 2] = r[at + 3] + r[at + 4] - quadratic;
      r[at + 1] = linear - r[at + 2];
    }
    this.to = to;
  }
}

export interface Firing {
  name: string;
  time: number;
}

/** Steps are stored in blocks, so that a growing solution is never copied. */
const STEPS_PER_BLOCK = 64;

/** A solution that can be evaluated at any time. Beyond its ends it is constant. At a jump it has the value after. */
export class DenseSolution {
  private readonly boundaries: number[];
  private readonly blocks: Float64Array[] = [];
  private readonly initial: Float64Array;
  readonly size: number;

  constructor(
    start: number,
    initial: Float64Array,
    readonly events: readonly Firing[] = [],
  ) {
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

  /** Adds a step of no length, for a jump at the very end. */
  endWith(final: Float64Array): void {
    const coefficients = new Float64Array(this.size * COEFFICIENTS);
    final.forEach((value, i) => (coefficients[i * COEFFICIENTS] = value));
    this.append(this.boundaries[this.boundaries.length - 1], coefficients);
  }

  /** Frees the blocks that end before `t`. */
  forget(t: number): void {
    while (this.blocks.length > 1 && this.boundaries[STEPS_PER_BLOCK] < t) {
      this.blocks.shift();
      this.boundaries.splice(0, STEPS_PER_BLOCK);
    }
  }

  /** The state at time `t`, written into `out`. The last step is continued up to θ = `maxTheta`. */
  at(t: number, out: Float64Array = new Float64Array(this.size), maxTheta = 1): Float64Array {
    if (this.blocks.length === 0) {
      out.set(this.initial);
      return out;
    }
    const step = Math.max(0, Math.min(rowAt(this.boundaries, t), this.boundaries.length - 2));
    const from = this.boundaries[step];
    const length = this.boundaries[step + 1] - from;
    const theta = length > 0 ? Math.min(maxTheta, Math.max(0, (t - from) / length)) : 0;
    const block = this.blocks[Math.floor(step / STEPS_PER_BLOCK)];
    const offset = (step % STEPS_PER_BLOCK) * this.size * COEFFICIENTS;
    for (let i = 0; i < this.size; i++) out[i] = interpolate(block, offset + i * COEFFICIENTS, theta);
    return out;
  }
}
