/** Where local searches start: at the best points of a sample, drawn around the file's values or at the scales of the data. */
import { latinHypercube, type Random } from '../../numerics/sampling';
import { sumOf } from '../../numerics/statistics';
import { greatest, least } from '../../numerics/vector';
import type { FitProblem } from './problem';
import { amountsOf, rateScaleOf, timingsOf } from './rate-scales';
import { typicalSize, withinBounds, type Unknown } from './unknowns';

export interface Start {
  readonly start: Float64Array;
  readonly isLogScaleFirst: boolean;
}

const POINTS_PER_START = 6;
/** The starts are sampled within each of these numbers of factors of ten from the file's values. */
const DECADES = [1, 3, 7];
/** A scan goes this many factors of ten each way. */
const SCANNED_DECADES = 16;
/** A smaller gain in −2 log L is no reason to go a factor of ten further. */
const MIN_SCAN_GAIN = 0.01;

/** Half of the starts are the best on the logarithmic scale, and are fitted on it first. The rest have the best L. */
export function startsNearGuess(problem: FitProblem, count: number, random: Random): Start[] {
  const { predictor, readout, rough, noise, logScaleNoise } = problem;
  const scored = sampleStarts(problem.unknowns, count * POINTS_PER_START, random).flatMap((start) => {
    const values = predictor.values(start, readout, rough);
    return values ? [{ start, logScaleValue: logScaleNoise(values).value, value: noise(values).value }] : [];
  });
  const onLogScale = scored.sort((a, b) => a.logScaleValue - b.logScaleValue).splice(0, Math.ceil(count / 2));
  const direct = scored.sort((a, b) => a.value - b.value).slice(0, count - onLogScale.length);
  return [
    ...onLogScale.map(({ start }) => ({ start, isLogScaleFirst: true })),
    ...direct.map(({ start }) => ({ start, isLogScaleFirst: false })),
  ];
}

/** A guess is often good for most parameters and far off for one, so the farthest starts change only one. */
function sampleStarts(unknowns: readonly Unknown[], count: number, random: Random): Float64Array[] {
  const size = unknowns.length;
  const each = Math.ceil(count / DECADES.length);
  return DECADES.flatMap((decades, level) => {
    const cube = latinHypercube(each, size, random);
    const isFarthest = level === DECADES.length - 1;
    return Array.from({ length: each }, (_, row) =>
      Float64Array.from(unknowns, (unknown, j) => {
        const fraction = cube[row * size + j];
        if (isFarthest) return row % size === j ? logUniform(unknown, fraction, decades) : unknown.guess;
        const { min, max } = unknown;
        return level === 0 && Number.isFinite(max - min)
          ? min + fraction * (max - min)
          : logUniform(unknown, fraction, decades);
      }),
    );
  });
}

/** The quantile at `fraction` of a distribution that is uniform on a logarithmic scale, within the bounds. */
function logUniform(unknown: Unknown, fraction: number, decades: number): number {
  const { min, max } = unknown;
  const size = typicalSize(unknown);
  const scale = min < 0 && max > 0 ? size : size / 10 ** decades;
  const largest = size * 10 ** decades;
  const [low, high] = [Math.max(min, -largest), Math.min(max, largest)].map((value) => Math.asinh(value / scale));
  return withinBounds(unknown, scale * Math.sinh(low + fraction * (high - low)));
}

/** A blind sample needs more points than one around a guess. */
const BLIND_POINTS_PER_START = 24;
/** The chance that a parameter keeps its best value so far, for the points in turn: often only one is far off. */
const KEPT = [0, 0, 0.6];
/** The fit has one best size, so its scan need not go far uphill. */
const SIZE_PATIENCE = 2;
/** Rates are drawn within this many factors of ten of their scale. */
const RATE_DECADES = 1.3;
/** Amounts are drawn from the smallest datum over this factor to the largest times it, since few cases may be seen. */
const AMOUNT_FACTOR = 100;
/** A delay is drawn from this fraction of the data's span up to all of it. */
const SHORTEST_DURATION = 0.01;

/**
 * Starts that do not depend on the units. They are ranked by the shape of their curve, and then given its size by a
 * scan: the timing of an epidemic is hard to find, and would be hidden by a reporting fraction that is far off.
 */
export function startsAtScalesOfData(problem: FitProblem, best: Float64Array, count: number, random: Random): Start[] {
  const { predictor, readout, rough, logScaleNoise, columns, data } = problem;
  const draw = drawerAtScalesOfData(problem, random);
  const totals = columns.map(({ start, end }) => sumOf(data.slice(start, end).map(({ observed }) => observed)));
  const scored = Array.from({ length: count * BLIND_POINTS_PER_START }, (_, k) =>
    draw(best, KEPT[k % KEPT.length]),
  ).flatMap(({ point, sizes }) => {
    const values = predictor.values(point, readout, rough);
    if (!values) return [];
    const asItIs = logScaleNoise(values).value;
    columns.forEach(({ start, end }, k) => {
      const factor = totals[k] / sumOf(values.subarray(start, end));
      if (factor > 0 && factor < Infinity) for (let i = start; i < end; i++) values[i] *= factor;
    });
    return [{ point, sizes, asItIs, shape: logScaleNoise(values).value }];
  });
  const byShape = scored.sort((a, b) => a.shape - b.shape).splice(0, Math.ceil(count / 2));
  const others = scored.sort((a, b) => a.asItIs - b.asItIs).slice(0, count - byShape.length);
  return [...byShape, ...others].map(({ point, sizes }, k) => ({
    start: scanned(problem, point, sizes, SIZE_PATIENCE),
    isLogScaleFirst: k % 2 === 0,
  }));
}

/**
 * Draws a point whose rates act on the time scale of the data, and whose amounts have their size. Each parameter keeps
 * its value in `best` with the chance `kept`. `sizes` are the parameters that were not taken for rates.
 */
function drawerAtScalesOfData(problem: FitProblem, random: Random) {
  const { unknowns, data, scenario, readout } = problem;
  const [isAmount, timings] = [amountsOf(problem), timingsOf(problem)];
  const span = readout.end - scenario.start;
  const seen = data.flatMap(({ observed }) => Math.abs(observed) || []);
  const [smallest, largest] = seen.length > 0 ? [least(seen) / AMOUNT_FACTOR, greatest(seen) * AMOUNT_FACTOR] : [1, 1];
  const between = (j: number, from: number, to: number): number => {
    const [low, high] = [from, to].map((end) => withinBounds(unknowns[j], end));
    return withinBounds(unknowns[j], low * high > 0 ? low * (high / low) ** random() : low);
  };
  return (best: Float64Array, kept: number) => {
    const point = best.slice();
    const changed = unknowns.flatMap((_, j) => (random() < kept ? [] : [j]));
    for (const j of changed) {
      if (timings[j] === 'time') point[j] = withinBounds(unknowns[j], scenario.start + random() * span);
      if (timings[j] === 'duration') point[j] = between(j, SHORTEST_DURATION * span, span);
    }
    const drawn = changed.filter((j) => !timings[j]);
    // Amounts come first, since the scale of a rate such as beta in beta·S·I follows them.
    const sizes = drawn.filter((j) => isAmount[j] || (rateScaleOf(problem, point, j)?.isInverse && random() < 0.5));
    for (const j of sizes) point[j] = between(j, smallest, largest);
    for (const j of drawn.filter((each) => !sizes.includes(each))) {
      const scale = rateScaleOf(problem, point, j)?.value;
      if (scale === undefined) sizes.unshift(j);
      else point[j] = between(j, scale / 10 ** RATE_DECADES, scale * 10 ** RATE_DECADES);
    }
    return { point, sizes };
  };
}

/**
 * Moves each of these parameters in turn by the power of ten that fits best on the logarithmic scale. This needs no
 * gradient, so it crosses a plateau. A direction is given up after `patience` steps in a row that fit worse than the start.
 */
export function scanned(
  problem: FitProblem,
  from: Float64Array,
  indices: readonly number[],
  patience = Infinity,
): Float64Array {
  const { unknowns, predictor, readout, rough, logScaleNoise } = problem;
  const valueAt = (point: Float64Array): number => {
    const values = predictor.values(point, readout, rough);
    return values ? logScaleNoise(values).value : Infinity;
  };
  let best = { point: from, value: valueAt(from) };
  for (const j of indices) {
    const centre = best.point[j] || typicalSize(unknowns[j]);
    const { point: base, value: valueBefore } = best;
    for (const factor of [10, 0.1]) {
      let [value, worse] = [centre / factor, 0];
      for (let decade = 0; decade <= SCANNED_DECADES && worse < patience; decade++) {
        const next = withinBounds(unknowns[j], value * factor);
        if (next === value) break;
        value = next;
        const point = base.with(j, value);
        const trial = { point, value: valueAt(point) };
        worse = trial.value > valueBefore + MIN_SCAN_GAIN && trial.value < Infinity ? worse + 1 : 0;
        if (trial.value < best.value - MIN_SCAN_GAIN) best = trial;
      }
    }
  }
  return best.point;
}
