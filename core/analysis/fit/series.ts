/** Each column's data beside the fitted curve and its bands. */
import gammaQuantile from '@stdlib/stats-base-dists-gamma-quantile';
import { evenTimes } from '../../simulation/plot-times';
import { Readout } from './observation-model';
import type { Measurement } from './observations';
import { CONFIDENCE, type FittedCurve, type FittedSeries } from './result';
import type { BestFit } from './search';

const CURVE_INTERVALS = 120;
/** The curve is also evaluated at the times of the data, up to this many of them. */
const MAX_DATA_TIMES = 1000;

export function seriesOf(best: BestFit): FittedSeries[] {
  const { problem, prediction, likelihood, information } = best;
  const { settings, data, columns, groups } = problem;
  return settings.observe.map(({ column, kind }, k) => {
    const { start, end } = columns[k];
    const group = groups.length > 1 ? k : 0;
    const columnData = data.slice(start, end);
    const fitted = Array.from(prediction.values.subarray(start, end));
    const isNormal = settings.noise === 'normal';
    const correction = isNormal ? information.biasCorrectionOf(group) : 1;
    const dispersion = likelihood.dispersions[group] * correction;
    return {
      column: column.value,
      kind,
      time: columnData.map(({ time }) => time),
      observed: columnData.map(({ observed }) => observed),
      fitted,
      residuals: columnData.map(
        ({ observed }, i) => (observed - fitted[i]) * Math.sqrt(likelihood.weights[start + i] / correction),
      ),
      dispersion: Number.isFinite(dispersion) ? (isNormal ? Math.sqrt(dispersion) : dispersion) : null,
      curve: curveOf(best, k, dispersion),
    };
  });
}

/** Incidence is defined only over the intervals of the rows. The other kinds are defined at every time. */
function measurementsOf({ problem }: BestFit, column: number): (Measurement & { time: number })[] {
  const { start, end } = problem.columns[column];
  const stride = Math.ceil((end - start) / MAX_DATA_TIMES);
  const columnData = problem.data.slice(start, end).filter((_, i) => i % stride === 0);
  if (problem.settings.observe[column].kind === 'incidence') return columnData;
  const from = problem.scenario.start;
  const times = new Set([
    ...evenTimes(from, problem.readout.end, CURVE_INTERVALS),
    ...columnData.map(({ time }) => time),
  ]);
  return [...times].sort((a, b) => a - b).map((time) => ({ column, from, to: time, time }));
}

/** By the delta method. A quantity that is never negative gets no negative band. */
function curveOf(best: BestFit, column: number, dispersion: number): FittedCurve {
  const { problem, coordinates, information } = best;
  const measurements = measurementsOf(best, column);
  const readout = new Readout(measurements, problem.settings.observe);
  const prediction = problem.predictor.withSensitivities(
    best.parameters,
    coordinates.derivativesAt(best.z),
    readout,
    problem.fine,
  );
  const curve: FittedCurve = { time: [], value: [], low: [], high: [], predictionLow: [], predictionHigh: [] };
  if (!prediction) return curve;
  const lowest = prediction.values.every((value) => value >= 0) ? 0 : -Infinity;
  const lowestDatum = problem.data.some((datum) => datum.column === column && datum.observed < 0) ? -Infinity : lowest;
  prediction.values.forEach((value, i) => {
    const { standardError, quantile } = information.precisionOf(prediction.sensitivities.map((slopes) => slopes[i]));
    const halfWidth = quantile * Math.sqrt(standardError ** 2 + dispersion);
    const [low, high] =
      problem.settings.noise === 'normal'
        ? [value - halfWidth, value + halfWidth]
        : predictionIntervalOfCount(value, standardError ** 2 + value + value ** 2 / dispersion);
    curve.time.push(measurements[i].time);
    curve.value.push(value);
    curve.low.push(Math.max(lowest, value - quantile * standardError));
    curve.high.push(value + quantile * standardError);
    curve.predictionLow.push(Math.max(lowestDatum, low));
    curve.predictionHigh.push(high);
  });
  return curve;
}

/** With a smaller mean, a count is 0 with a probability above the band's upper level. */
const MIN_MEAN = (1 - CONFIDENCE) / 2;

/** From the gamma distribution with the count's mean and variance, which also has nearly the same skewness. */
function predictionIntervalOfCount(mean: number, variance: number): number[] {
  if (mean < MIN_MEAN) return [0, Math.max(mean, 0)];
  return [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2].map((level) =>
    gammaQuantile(level, mean ** 2 / variance, mean / variance),
  );
}
