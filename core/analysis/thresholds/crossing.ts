import { falsePosition } from '../../numerics/false-position';

/** Where a function of one value passes 1. It may be NaN beyond some edge, and may jump. */
type Curve = (value: number) => number;
export interface Sample {
  value: number;
  r0: number;
}

const EDGE_ROUNDS = 30;
const CONVERGED = 1e-13;

export const isAbove = ({ r0 }: Sample): boolean => r0 > 1;

/** Between two samples on either side of 1. A jump at an end that is 0 is placed there, and not chased to underflow. */
export function crossingBetween(curve: Curve, from: Sample, to: Sample, tolerance = CONVERGED): Sample {
  const [first, second] = [from, to].map(({ value, r0 }) => ({ place: value, value: r0 - 1 }));
  const least = from.value * to.value === 0 ? CONVERGED * Math.abs(to.value - from.value) : 0;
  const width = (place: number) => Math.max(CONVERGED * Math.abs(place), least);
  const { place, value } = falsePosition((each) => curve(each) - 1, first, second, { width, value: tolerance });
  return { value: Math.abs(place) <= least ? 0 : place, r0: 1 + value };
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
