/** Chooses output times: an even grid, and more wherever straight lines between them would hide something. */

const GRID_INTERVALS = 500;
const MAX_POINTS = 3000;
/** Both sides of each event are kept as well, unless they are more than this. */
const MAX_EVENT_POINTS = 10_000;
/** Straight lines may deviate from a curve by this fraction of its range, which is well under a pixel. */
const DEVIATION_TOLERANCE = 2e-4;
/** A curve is constant if its range is below this, relative to its size. */
const FLAT_TOLERANCE = 1e-7;
/** The most numbers held while choosing, which is 64 MB. */
const MAX_CELLS = 8e6;
/** Within a step the solution is a polynomial of degree 4. */
const POINTS_PER_STEP = 4;
/** A jump gets a point on each side, at this fraction of the time span. */
const JUMP_WIDTH = 1e-10;

export function evenTimes(start: number, end: number, intervals = GRID_INTERVALS): number[] {
  return Array.from({ length: intervals + 1 }, (_, k) =>
    k === intervals ? end : start + ((end - start) * k) / intervals,
  );
}

/** `steps` run from the start to the end. `rowAt` gives all the values that will be plotted, in an array it may reuse. */
export function plotTimes(
  steps: readonly number[],
  jumps: readonly number[],
  rowAt: (t: number) => Float64Array,
  events: readonly number[] = [],
): number[] {
  const [start, end] = [steps[0], steps[steps.length - 1]];
  const width = rowAt(start).length;
  const margin = JUMP_WIDTH * (end - start);
  const sides = [...new Set(events)].flatMap((t) => [t - margin, t]).filter((t) => t > start);
  const fixed = sides.length <= Math.min(MAX_EVENT_POINTS, MAX_CELLS / width) ? sides : [];
  const grid = new Set([...evenTimes(start, end), ...fixed]);
  const near = jumps.flatMap((t) => [t - margin, t, t + margin]).filter((t) => t > start && t < end);
  const times = [...new Set([...grid, ...near, ...withinSteps(steps, MAX_CELLS / width)])].sort((a, b) => a - b);
  const table = new Float64Array(times.length * width);
  times.forEach((t, row) => table.set(rowAt(t), row * width));
  const peaks = normalise(table, width);

  const importance = times.map((t): number => (grid.has(t) ? Infinity : 0));
  const anchors = times.flatMap((t, row) => (grid.has(t) ? [row] : []));
  anchors.slice(1).forEach((last, k) => rank({ times, table, width }, anchors[k], last, importance));
  for (const row of peaks) importance[row] = Math.max(importance[row], 1);
  const cutoff = Math.max(0, importance.toSorted((a, b) => b - a).at(MAX_POINTS + fixed.length) ?? 0);
  return times.filter((_, row) => importance[row] > cutoff || importance[row] === Infinity);
}

function withinSteps(steps: readonly number[], maxCount: number): number[] {
  const stride = Math.max(1 / POINTS_PER_STEP, steps.length / maxCount);
  const times: number[] = [];
  for (let position = stride; position < steps.length - 1; position += stride) {
    const step = Math.floor(position);
    times.push(steps[step] + (position - step) * (steps[step + 1] - steps[step]));
  }
  return times;
}

/** Scales each column by its range, and returns the rows of their peaks. */
function normalise(table: Float64Array, width: number): number[] {
  const peaks: number[] = [];
  for (let column = 0; column < width; column++) {
    let [low, high, peak] = [Infinity, -Infinity, 0];
    for (let at = column; at < table.length; at += width) {
      if (!Number.isFinite(table[at])) continue;
      low = Math.min(low, table[at]);
      if (table[at] > high) [high, peak] = [table[at], (at - column) / width];
    }
    const isFlat = !(high - low > FLAT_TOLERANCE * Math.abs(high));
    for (let at = column; at < table.length; at += width) table[at] = isFlat ? 0 : table[at] / (high - low);
    if (!isFlat) peaks.push(peak);
  }
  return peaks;
}

interface Curves {
  times: readonly number[];
  table: Float64Array;
  width: number;
}

/** Ranks the rows between two kept ones by the deviation that keeping each removes (Douglas and Peucker, 1973). */
function rank(curves: Curves, from: number, to: number, importance: number[]): void {
  const pending = [{ first: from, last: to, ceiling: 1 }];
  for (let next; (next = pending.pop());) {
    const { first, last } = next;
    let [worst, largest] = [-1, DEVIATION_TOLERANCE];
    for (let row = first + 1; row < last; row++) {
      const deviation = deviationAt(curves, first, row, last);
      if (deviation > largest) [worst, largest] = [row, deviation];
    }
    if (worst < 0) continue;
    const ceiling = (importance[worst] = Math.min(largest, next.ceiling * (1 - Number.EPSILON)));
    pending.push({ first, last: worst, ceiling }, { first: worst, last, ceiling });
  }
}

function deviationAt({ times, table, width }: Curves, first: number, row: number, last: number): number {
  const fraction = (times[row] - times[first]) / (times[last] - times[first]);
  let largest = 0;
  for (let column = 0; column < width; column++) {
    const line = (1 - fraction) * table[first * width + column] + fraction * table[last * width + column];
    const deviation = Math.abs(table[row * width + column] - line);
    if (deviation > largest) largest = deviation;
  }
  return largest;
}
