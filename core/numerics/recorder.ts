import { DenseSolution } from './dense-solution';
import { COEFFICIENTS, interpolate } from './interpolant';
import type { IntegrationOptions, Stepper } from './ode';

/** Turns accepted steps into the output that was asked for: samples, a dense solution, both or neither. */
export class Recorder {
  solution: DenseSolution | undefined;
  private sample: IntegrationOptions['sample'];
  private sampled = 0;
  private readonly coefficients: Float64Array;

  constructor(private readonly size: number) {
    this.coefficients = new Float64Array(size * COEFFICIENTS);
  }

  reset({ start, keep, sample }: IntegrationOptions, initial: Float64Array): void {
    this.solution = keep ? new DenseSolution(start, initial) : undefined;
    this.sample = sample;
    this.sampled = 0;
    this.hold(start, initial);
  }

  record(stepper: Stepper, from: number, to: number, x: Float64Array, slope: Float64Array): void {
    const { sample, coefficients, size } = this;
    if (!this.solution && !this.isSampleDue(to)) return;
    stepper.writeInterpolant(to - from, x, slope, coefficients);
    this.solution?.append(to, coefficients);
    for (; sample && this.isSampleDue(to); this.sampled++) {
      const theta = (sample.times[this.sampled] - from) / (to - from);
      const row = this.sampled * size;
      for (let i = 0; i < size; i++) sample.out[row + i] = interpolate(coefficients, i * COEFFICIENTS, theta);
    }
  }

  /** Samples beyond the end get the final state, or NaN after a failure. */
  finish(final: Float64Array, isDone: boolean): void {
    if (isDone) this.hold(Infinity, final);
    else this.sample?.out.fill(NaN, this.sampled * this.size, this.sample.times.length * this.size);
  }

  private hold(until: number, x: Float64Array): void {
    for (; this.isSampleDue(until); this.sampled++) this.sample?.out.set(x, this.sampled * this.size);
  }

  private isSampleDue(t: number): boolean {
    const { sample, sampled } = this;
    return sample !== undefined && sampled < sample.times.length && sample.times[sampled] <= t;
  }
}
