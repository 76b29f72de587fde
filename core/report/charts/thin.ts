/** Reduces a curve to the points that a plot needs, by the method of Douglas and Peucker (1973). */

/** A curve through points whose `x` never falls. */
export interface Curve {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
}

export interface Point {
  x: number;
  y: number;
}

/** Every thinned curve has a point at these equal steps, so that a tooltip can read them all at one time. */
const EQUAL_STEPS = 80;
/** Relative to the curve's height: under half a pixel in a tall plot. */
const LINEAR_TOLERANCE = 1e-3;
/** Relative to each value, so that the curve is also right on a logarithmic axis, down to `MIN_HEIGHT_FRACTION`. */
const RELATIVE_TOLERANCE = 0.05;
const MIN_HEIGHT_FRACTION = 1e-9;
/** Bounds the points of a curve that is all noise: 2^depth for each equal step. */
const MAX_DEPTH = 5;

/**
 * The curve at equal steps, plus those of its own points that the eye would miss: peaks, pulses and jumps.
 * `coarseness` multiplies the tolerances.
 */
export function thinCurve(curve: Curve, steps = EQUAL_STEPS, coarseness = 1): Point[] {
  const { x, y } = curve;
  const last = x.length - 1;
  if (last < 1) return last < 0 ? [] : [{ x: x[0], y: y[0] }];
  const height = heightOf(y);
  const points = [{ x: x[0], y: y[0] }];

  // Refines the points from `first` up to `end`, which lie between the last kept one and `to`.
  const refine = (to: Point, first: number, end: number, depth: number): void => {
    const from = points[points.length - 1];
    let [worst, worstExcess] = [-1, 1];
    for (let i = first; i < end && depth < MAX_DEPTH; i++) {
      const allowed = coarseness * Math.min(LINEAR_TOLERANCE * height, RELATIVE_TOLERANCE * Math.abs(y[i]));
      const excess = Math.abs(y[i] - between(from, to, x[i])) / Math.max(allowed, MIN_HEIGHT_FRACTION * height);
      if (excess > worstExcess) [worst, worstExcess] = [i, excess];
    }
    if (worst < 0) return void points.push(to);
    refine({ x: x[worst], y: y[worst] }, first, worst, depth + 1);
    refine(to, worst + 1, end, depth + 1);
  };

  let next = 1;
  for (let step = 1; step < steps; step++) {
    const at = x[0] + ((x[last] - x[0]) * step) / steps;
    const first = next;
    while (next < last && x[next] < at) next++;
    const value = between({ x: x[next - 1], y: y[next - 1] }, { x: x[next], y: y[next] }, at);
    refine({ x: at, y: value }, first, next, 0);
  }
  refine({ x: x[last], y: y[last] }, next, last, 0);
  return points;
}

function between(from: Point, to: Point, x: number): number {
  return to.x === from.x ? to.y : from.y + ((to.y - from.y) * (x - from.x)) / (to.x - from.x);
}

/** The spread of the values, but never so small that rounding noise would count as shape. */
function heightOf(values: ArrayLike<number>): number {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return Math.max(high - low, MIN_HEIGHT_FRACTION * Math.abs(high), Number.MIN_VALUE);
}
