/** PI control of the step size (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.2). */
import type { IntegrationOptions } from './ode';
import { largestOf } from './vector';

const DEFAULT_RELATIVE_TOLERANCE = 1e-8;
const DEFAULT_ABSOLUTE_TOLERANCE = 1e-12;
/** Aims a little under the tolerance, since a rejected step is wasted. */
const SAFETY = 0.9;
const MAX_FACTOR = 8;
const MIN_FACTOR = 0.2;
/** The weight of the previous error, which stops the step from oscillating at the edge of stability. */
const PI_BETA = 0.04;
/** Errors below this say nothing more about the next step. */
const NEGLIGIBLE_ERROR = 1e-4;
/** The first step changes the state by about this fraction. */
const FIRST_CHANGE = 0.02;

export class StepControl {
  /** The component with the largest error in the last step measured. */
  worst = 0;
  private relative = DEFAULT_RELATIVE_TOLERANCE;
  readonly absolute: Float64Array;
  private previousLogError = 0;

  constructor(size: number) {
    this.absolute = new Float64Array(size);
  }

  reset({ relativeTolerance, absoluteTolerance = DEFAULT_ABSOLUTE_TOLERANCE }: IntegrationOptions): void {
    this.relative = relativeTolerance ?? DEFAULT_RELATIVE_TOLERANCE;
    if (typeof absoluteTolerance === 'number') this.absolute.fill(absoluteTolerance);
    else this.absolute.set(absoluteTolerance);
    this.previousLogError = Math.log(NEGLIGIBLE_ERROR);
  }

  /** A guess, which the first error estimate corrects. Infinite for a system at rest. */
  firstStep(x: Float64Array, slope: Float64Array): number {
    let rate = 0;
    for (let i = 0; i < x.length; i++) {
      const magnitude = Math.abs(x[i]);
      if (magnitude > this.absolute[i]) rate = Math.max(rate, Math.abs(slope[i]) / magnitude);
    }
    return FIRST_CHANGE / rate;
  }

  /**
   * The error in units of the tolerance, or NaN. It is the largest over the components, not their mean, so that one
   * component among hundreds is held to the same accuracy as it would be alone.
   */
  measure(x: Float64Array, next: Float64Array, error: Float64Array): number {
    const { absolute, relative } = this;
    let largest = 0;
    for (let i = 0; i < x.length; i++) {
      const allowed = absolute[i] + relative * Math.max(Math.abs(x[i]), Math.abs(next[i]));
      const excess = Math.abs(error[i]);
      if (excess <= largest * allowed) continue;
      this.worst = i;
      largest = excess / allowed;
      if (Number.isNaN(largest)) break;
    }
    return largest;
  }

  /** Whether the error is within the tolerance of the largest component, though maybe not of its own. */
  isSmallOverall(x: Float64Array, error: Float64Array): boolean {
    const largest = largestOf(x);
    return error.every((value, i) => Math.abs(value) <= this.absolute[i] + this.relative * (largest || 1));
  }

  factorAfterAccepting(error: number, errorOrder: number, wasRetry: boolean): number {
    const logError = Math.log(error);
    const factor = SAFETY * Math.exp(PI_BETA * this.previousLogError - (1 / errorOrder - 0.75 * PI_BETA) * logError);
    this.previousLogError = Math.min(0, Math.max(logError, Math.log(NEGLIGIBLE_ERROR)));
    return Math.max(MIN_FACTOR, Math.min(factor, wasRetry ? 1 : MAX_FACTOR));
  }

  factorAfterRejecting(error: number, errorOrder: number): number {
    return Number.isNaN(error) ? MIN_FACTOR : Math.max(MIN_FACTOR, SAFETY * error ** (-1 / errorOrder));
  }
}
