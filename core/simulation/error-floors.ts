/**
 * Every component is held to a relative error until it falls below its floor. Floors follow the model's own numbers,
 * so accuracy does not depend on whether it counts people or fractions.
 */
import type { Model } from '../model/model';

/** An ordinary floor, as a share of the component's typical size. */
const ORDINARY_DEPTH = 1e-9;
/** The next wave grows from whatever is left in a trough, so infection is followed almost as far as numbers go. */
const TROUGH_DEPTH = 1e-250;
/** Around the deepest floor there is only noise, of either sign. */
export const UNDERFLOW = 1e-240;
/** In a large model that would mean following hundreds of stages out of nothing, at great cost. */
const LARGE_MODEL = { size: 50, troughDepth: 1e-30 };

/** How far below its typical size each compartment is followed. With none marked as infected, any may be. */
export function depthsOf({ compartments }: Model): number[] {
  const troughDepth = compartments.length > LARGE_MODEL.size ? LARGE_MODEL.troughDepth : TROUGH_DEPTH;
  const isAnyInfected = compartments.some(({ infected }) => infected);
  return compartments.map(({ infected }) => (infected || !isAnyInfected ? troughDepth : ORDINARY_DEPTH));
}

/**
 * A component's initial value. One that starts empty takes the smallest of the compartments' initial values, or what
 * it would gather over the run if that is less.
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

/** Components beyond `depths` get the ordinary floor. */
export function absoluteTolerances(
  typical: Float64Array,
  depths: readonly number[],
  relativeTolerance: number,
  out: Float64Array,
): void {
  for (let i = 0; i < out.length; i++) {
    out[i] = relativeTolerance * typical[i] * (i < depths.length ? depths[i] : ORDINARY_DEPTH);
  }
}
