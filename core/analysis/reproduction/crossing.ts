/** Where a function of one value passes 1. It may be NaN beyond some edge, and may jump. */
type Curve = (value: number) => number;
export interface Sample {
  value: number;
  r0: number;
}

const MOST_ROUNDS = 80;
const EDGE_ROUNDS = 30;
const CONVERGED = 1e-13;

export const isAbove = ({ r0 }: Sample): boolean => r0 > 1;

/** Between two samples on either side of 1, by the Illinois method (Dowell and Jarratt, 1971). */
export function crossingBetween(curve: Curve, from: Sample, to: Sample, tolerance = CONVERGED): Sample {
  let [far, near] = [from, to];
  let farExcess = far.r0 - 1;
  for (let round = 0; round < MOST_ROUNDS && Math.abs(near.r0 - 1) > tolerance; round++) {
    const gap = near.value - far.value;
    if (Math.abs(gap) <= CONVERGED * Math.abs(near.value)) break;
    // Every fourth step halves the bracket, which bounds the work on a steep curve.
    const share = round % 4 === 3 ? 0.5 : (near.r0 - 1) / (near.r0 - 1 - farExcess);
    const value = near.value - share * gap;
    const next = { value, r0: curve(value) };
    if (Number.isNaN(next.r0)) return next;
    if (isAbove(next) === isAbove(near)) farExcess /= 2;
    else [far, farExcess] = [near, near.r0 - 1];
    near = next;
  }
  return near;
}

/** The first crossing along `values`, which lead away from `start`, up to where the curve ends. */
export function firstCrossing(curve: Curve, start: Sample, values: readonly number[]): Sample | undefined {
  let last = start;
  for (const value of values) {
    const next = { value, r0: curve(value) };
    const isPastEdge = Number.isNaN(next.r0);
    const reached = isPastEdge ? towardsEdge(curve, last, value) : next;
    if (isAbove(reached) !== isAbove(last)) return crossingBetween(curve, last, reached);
    if (isPastEdge) return undefined;
    last = next;
  }
  return undefined;
}

/** The last sample before the curve ends, or an earlier one on the other side of 1. */
function towardsEdge(curve: Curve, inside: Sample, outside: number): Sample {
  let last = inside;
  for (let round = 0; round < EDGE_ROUNDS && isAbove(last) === isAbove(inside); round++) {
    const value = (last.value + outside) / 2;
    const r0 = curve(value);
    if (Number.isNaN(r0)) outside = value;
    else last = { value, r0 };
  }
  return last;
}
