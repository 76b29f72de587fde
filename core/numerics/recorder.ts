/** Turns accepted steps into the output that was asked for: samples, a dense solution, both or neither. */
import { LIMITS } from '../limits';
import { COEFFICIENTS, DenseSolution, interpolate, type Interpolant } from './dense-output';
import type { IntegrationOptions } from './ode';

const NONE: readonly number[] = [];
/** A sample this little before an event, relative to the largest time, is at the event, and has the value after it. */
const SAME_TIME = 1e-12;

export class Recorder {
  solution: DenseSolution | undefined;
  private sample: IntegrationOptions['sample'];
  private sampled = 0;
  /** How far back the solution is needed. */
  private memory = Infinity;
  private slack = 0;

  constructor(private readonly size: number) {}

  reset({ start, end, keep, sample, events, past }: IntegrationOptions, initial: Float64Array): void {
    this.solution = keep || past ? new DenseSolution(start, initial, events?.fired) : undefined;
    if (past) [past.solution, past.attempt] = [this.solution, undefined];
    const rounding = SAME_TIME * Math.max(Math.abs(start), Math.abs(end)) + Number.MIN_VALUE;
    this.memory = past && !keep ? past.longest + rounding : Infinity;
    this.slack = events ? rounding : 0;
    this.sample = sample;
    this.sampled = 0;
    this.hold(start, initial);
  }

  needsStepTo(to: number): boolean {
    return this.solution !== undefined || this.isSampleDue(to);
  }

  /** Whether the steps within the longest lag are too many to hold. */
  get isFull(): boolean {
    const steps = this.solution?.times.length ?? 0;
    return this.memory < Infinity && steps * this.size * COEFFICIENTS > LIMITS.keptNumbers;
  }

  /** `next` is the state at the end of the step. */
  record({ from, to, coefficients }: Interpolant, next: Float64Array): void {
    const { sample, size } = this;
    this.solution?.append(to, coefficients);
    this.solution?.forget(to - this.memory);
    for (; sample && this.isSampleDue(to); this.sampled++) {
      const theta = Math.max(0, (sample.times[this.sampled] - from) / (to - from));
      const row = this.sampled * size;
      for (let i = 0; i < size; i++) sample.out[row + i] = interpolate(coefficients, i * COEFFICIENTS, theta);
      for (const i of sample.restarted ?? NONE) {
        coefficients[i * COEFFICIENTS] -= sample.out[row + i];
        next[i] -= sample.out[row + i];
      }
    }
  }

  /** Samples beyond the end get the final state, or NaN after a failure. */
  finish(final: Float64Array, isDone: boolean): void {
    if (isDone) this.hold(Infinity, final);
    else this.sample?.out.fill(NaN, this.sampled * this.size, this.sample.times.length * this.size);
    if (isDone && this.solution?.events.length) this.solution.endWith(final);
  }

  private hold(until: number, x: Float64Array): void {
    for (; this.isSampleDue(until); this.sampled++) this.sample?.out.set(x, this.sampled * this.size);
  }

  private isSampleDue(t: number): boolean {
    const { sample, sampled } = this;
    return sample !== undefined && sampled < sample.times.length && sample.times[sampled] <= t - this.slack;
  }
}
