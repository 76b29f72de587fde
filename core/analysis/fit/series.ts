/** Each column's data beside the fitted curve and its bands. */
import gammaQuantile from '@stdlib/stats-base-dists-gamma-quantile';
import { evenTimes } from '../../simulation/plot-times';
import type { BestFit } from './best-fit';
import type { Probe } from './observations';
import { Readout } from './readout';
import { CONFIDENCE, type FittedCurve, type FittedSeries } from './result';

const CURVE_INTERVALS = 120;
/** A curve passes through the times of the data too, or of this many of them. */
const MOST_DATA_TIMES = 1000;

export function seriesOf(best: BestFit): FittedSeries[] {
  const { problem, prediction, misfit, information } = best;
  const { settings, data, columns, groups } = problem;
  return settings.observe.map(({ column, kind }, k) => {
    const { start, end } = columns[k];
    const group = groups.length > 1 ? k : 0;
    const own = data.slice(start, end);
    const fitted = Array.from(prediction.values.subarray(start, end));
    const isNormal = settings.noise === 'normal';
    const inflation = isNormal ? information.inflationOf(group) : 1;
    const dispersion = misfit.dispersions[group] * inflation;
    return {
      column: column.value,
      kind,
      time: own.map(({ time }) => time),
      observed: own.map(({ observed }) => observed),
      fitted,
      residuals: own.map(
        ({ observed }, i) => (observed - fitted[i]) * Math.sqrt(misfit.weights[start + i] / inflation),
      ),
      dispersion: Number.isFinite(dispersion) ? (isNormal ? Math.sqrt(dispersion) : dispersion) : null,
      curve: curveOf(best, k, dispersion),
    };
  });
}

/** Incidence has a meaning only over the rows' own intervals; the other kinds have one at every time. */
function probesOf({ problem }: BestFit, column: number): (Probe & { time: number })[] {
  const { start, end } = problem.columns[column];
  const stride = Math.ceil((end - start) / MOST_DATA_TIMES);
  const own = problem.data.slice(start, end).filter((_, i) => i % stride === 0);
  if (problem.settings.observe[column].kind === 'incidence') return own;
  const from = problem.scenario.start;
  const times = new Set([...evenTimes(from, problem.readout.end, CURVE_INTERVALS), ...own.map(({ time }) => time)]);
  return [...times].sort((a, b) => a - b).map((time) => ({ column, from, to: time, time }));
}

/** By the delta method. A quantity that is never negative gets no negative band. */
function curveOf(best: BestFit, column: number, dispersion: number): FittedCurve {
  const { problem, coordinates, information } = best;
  const probes = probesOf(best, column);
  const readout = new Readout(probes, problem.settings.observe);
  const prediction = problem.predictor.withSlopes(best.parameters, coordinates.slopesAt(best.z), readout, problem.fine);
  const curve: FittedCurve = { time: [], value: [], low: [], high: [], predictionLow: [], predictionHigh: [] };
  if (!prediction) return curve;
  const floor = prediction.values.every((value) => value >= 0) ? 0 : -Infinity;
  const dataFloor = problem.data.some((datum) => datum.column === column && datum.observed < 0) ? -Infinity : floor;
  prediction.values.forEach((value, i) => {
    const { standardError, quantile } = information.spreadOf(prediction.slopes.map((slopes) => slopes[i]));
    const halfWidth = quantile * Math.sqrt(standardError ** 2 + dispersion);
    const [low, high] =
      problem.settings.noise === 'normal'
        ? [value - halfWidth, value + halfWidth]
        : rangeOfCount(value, standardError ** 2 + value + value ** 2 / dispersion);
    curve.time.push(probes[i].time);
    curve.value.push(value);
    curve.low.push(Math.max(floor, value - quantile * standardError));
    curve.high.push(value + quantile * standardError);
    curve.predictionLow.push(Math.max(dataFloor, low));
    curve.predictionHigh.push(high);
  });
  return curve;
}

/** Below this mean, a count is 0 more often than the band's level. */
const SMALLEST_MEAN = (1 - CONFIDENCE) / 2;

/** A gamma distribution with the count's mean and variance has its skew too, nearly. */
function rangeOfCount(mean: number, variance: number): number[] {
  if (mean < SMALLEST_MEAN) return [0, Math.max(mean, 0)];
  return [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2].map((level) =>
    gammaQuantile(level, mean ** 2 / variance, mean / variance),
  );
}
