/**
 * Absolute tolerances: relativeTolerance × the component's typical size × a cutoff. The error of a component is
 * relative until it falls below its cutoff. Typical sizes come from the model, so the accuracy is the same whether it
 * counts people or fractions.
 */
import type { Model } from '../model/model';

/** A fraction of the component's typical size. */
const DEFAULT_CUTOFF = 1e-9;
/** The next wave grows from what is left in a trough, so infected compartments stay accurate almost to underflow. */
const INFECTED_CUTOFF = 1e-250;
/** Smaller values are integration error, of either sign. */
export const UNDERFLOW = 1e-240;
/** In a large model, that cutoff would mean resolving the rise from 0 of hundreds of stages, at great cost. */
const LARGE_MODEL = { size: 50, infectedCutoff: 1e-30 };

/** Each compartment's cutoff. If none is marked as infected, all are treated as infected. */
export function cutoffsOf({ compartments }: Model): number[] {
  const infectedCutoff = compartments.length > LARGE_MODEL.size ? LARGE_MODEL.infectedCutoff : INFECTED_CUTOFF;
  const isAnyInfected = compartments.some(({ infected }) => infected);
  return compartments.map(({ infected }) => (infected || !isAnyInfected ? infectedCutoff : DEFAULT_CUTOFF));
}

/**
 * A component's typical size is its initial value. If that is 0, it is the smallest non-zero initial value of a
 * compartment, or the initial slope times the time span if that is less.
 */
export function typicalSizes(
  initial: Float64Array,
  slope: Float64Array,
  span: number,
  compartments: number,
  out: Float64Array,
): void {
  let smallest = Infinity;
  for (let i = 0; i < compartments; i++) if (initial[i] !== 0) smallest = Math.min(smallest, Math.abs(initial[i]));
  for (let i = 0; i < out.length; i++) {
    const size = Math.abs(initial[i]) || Math.min(smallest, Math.abs(slope[i]) * span || Infinity);
    out[i] = Number.isFinite(size) ? size : 1;
  }
}

/** Components beyond the end of `cutoffs` get the default. */
export function absoluteTolerances(
  typical: Float64Array,
  cutoffs: readonly number[],
  relativeTolerance: number,
  out: Float64Array,
): void {
  for (let i = 0; i < out.length; i++) {
    out[i] = relativeTolerance * typical[i] * (i < cutoffs.length ? cutoffs[i] : DEFAULT_CUTOFF);
  }
}
