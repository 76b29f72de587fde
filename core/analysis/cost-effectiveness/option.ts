/** A point of the cost-effectiveness plane. The baseline is at the origin. */
export interface Option {
  readonly name: string;
  readonly cost: number;
  readonly averted: number;
}

/** Ratios this near are equal: fixed policies that lie on one line do so only within the integrator's error. */
const RATIO_TOLERANCE = 1e-7;

/** The incremental cost-effectiveness ratio of a move from one option to another. */
export const icerBetween = (from: Omit<Option, 'name'>, to: Option): number =>
  (to.cost - from.cost) / (to.averted - from.averted);

export const exceeds = (ratio: number, other: number): boolean => ratio - other > RATIO_TOLERANCE * Math.abs(other);

export const isTied = (a: Option, b: Option): boolean => a.cost === b.cost && a.averted === b.averted;

/** No dearer, no less effective, and not the same. */
export const dominates = (a: Option, b: Option): boolean => a.cost <= b.cost && a.averted >= b.averted && !isTied(a, b);
