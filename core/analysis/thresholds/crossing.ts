/** Where R0 = 1: along one parameter, and as a curve in the plane of two. */
import { falsePosition } from '../../numerics/false-position';

/** Where a function of one value passes 1. It may be NaN beyond some edge, and may jump. */
type Curve = (value: number) => number;
export interface Sample {
  value: number;
  r0: number;
}

const EDGE_ROUNDS = 30;
const CONVERGED = 1e-13;
/** An R0 this close to 1 may be on either side of it. */
const AT_ONE = 1e-10;

export const isAbove = ({ r0 }: Sample): boolean => r0 > 1;
const hasSide = ({ r0 }: Sample): boolean => Math.abs(r0 - 1) > AT_ONE;
const isAcross = (sample: Sample, from: Sample): boolean => hasSide(sample) && isAbove(sample) !== isAbove(from);

/** Between two samples on either side of 1. A jump at an end that is 0 is placed there, and not chased to underflow. */
function crossingBetween(curve: Curve, from: Sample, to: Sample, tolerance = CONVERGED): Sample {
  const [first, second] = [from, to].map(({ value, r0 }) => ({ place: value, value: r0 - 1 }));
  const least = from.value * to.value === 0 ? CONVERGED * Math.abs(to.value - from.value) : 0;
  const width = (place: number) => Math.max(CONVERGED * Math.abs(place), least);
  const { place, value } = falsePosition((each) => curve(each) - 1, first, second, { width, value: tolerance });
  return { value: Math.abs(place) <= least ? 0 : place, r0: 1 + value };
}

/**
 * The first crossing along `values`, which lead away from `start`, up to where the curve ends. A curve that only tends
 * to 1 does not cross it, wherever rounding puts it.
 */
export function firstCrossing(curve: Curve, start: Sample, values: readonly number[]): Sample | undefined {
  let last = start;
  for (const value of values) {
    const next = { value, r0: curve(value) };
    const isPastEdge = Number.isNaN(next.r0);
    const reached = isPastEdge ? towardsEdge(curve, last, value) : next;
    if (isAcross(reached, last)) return crossingBetween(curve, last, reached);
    if (isPastEdge) return undefined;
    if (hasSide(next)) last = next;
  }
  return undefined;
}

/** The last sample before the curve ends, or an earlier one on the other side of 1. */
function towardsEdge(curve: Curve, inside: Sample, outside: number): Sample {
  let last = inside;
  for (let round = 0; round < EDGE_ROUNDS && !isAcross(last, inside); round++) {
    const value = (last.value + outside) / 2;
    const r0 = curve(value);
    if (Number.isNaN(r0)) outside = value;
    else last = { value, r0 };
  }
  return last;
}

type Vertex = [x: number, y: number];
type Corner = readonly [column: number, row: number];

const ON_CONTOUR = 1e-9;

/** By marching squares. Each vertex is solved for, not interpolated. */
export function contourOf(
  at: (x: number, y: number) => number,
  xs: readonly number[],
  ys: readonly number[],
  grid: readonly (readonly number[])[],
): Vertex[][] {
  const vertices = new Map<string, Vertex | undefined>();
  const solve = ([i, j]: Corner, [k, l]: Corner): Vertex | undefined => {
    if (Number.isNaN(grid[j][i] + grid[l][k]) || grid[j][i] > 1 === grid[l][k] > 1) return undefined;
    const along = (fraction: number): Vertex => [
      xs[i] + fraction * (xs[k] - xs[i]),
      ys[j] + fraction * (ys[l] - ys[j]),
    ];
    const [from, to] = [
      { value: 0, r0: grid[j][i] },
      { value: 1, r0: grid[l][k] },
    ];
    return along(crossingBetween((fraction) => at(...along(fraction)), from, to, ON_CONTOUR).value);
  };
  const vertexOn = (from: Corner, to: Corner): Vertex[] => {
    const key = String([from, to]);
    if (!vertices.has(key)) vertices.set(key, solve(from, to));
    const vertex = vertices.get(key);
    return vertex ? [vertex] : [];
  };
  const segments: Vertex[][] = [];
  for (let j = 0; j + 1 < ys.length; j++) {
    for (let i = 0; i + 1 < xs.length; i++) {
      const [a, b, c, d]: Corner[] = [
        [i, j],
        [i + 1, j],
        [i + 1, j + 1],
        [i, j + 1],
      ];
      const found = [vertexOn(a, b), vertexOn(b, c), vertexOn(d, c), vertexOn(a, d)].flat();
      if (found.length === 2) segments.push(found);
      if (found.length < 4) continue;
      // At a saddle, the centre tells which corners are joined.
      const isLikeFirst = at((xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2) > 1 === grid[j][i] > 1;
      const turned = isLikeFirst ? found : [found[3], ...found];
      segments.push(turned.slice(0, 2), turned.slice(2, 4));
    }
  }
  return joined(segments);
}

function joined(segments: readonly Vertex[][]): Vertex[][] {
  const neighbours = new Map<Vertex, Set<Vertex>>(segments.flat().map((vertex) => [vertex, new Set()]));
  for (const [a, b] of segments) {
    neighbours.get(a)?.add(b);
    neighbours.get(b)?.add(a);
  }
  const endsFirst = [...neighbours].sort(([, a], [, b]) => a.size - b.size).map(([vertex]) => vertex);
  return endsFirst.flatMap((start) => {
    const line = [start];
    for (let last = start, next; (next = [...(neighbours.get(last) ?? [])].at(0)); last = next) {
      neighbours.get(last)?.delete(next);
      neighbours.get(next)?.delete(last);
      line.push(next);
    }
    return line.length > 1 ? [line] : [];
  });
}
