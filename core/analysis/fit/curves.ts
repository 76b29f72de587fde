/**
 * Each column's data beside the fitted curve, with a confidence band for the curve and a prediction band for new data.
 * With `fit.to`, the curve goes on to the end of the run as a forecast.
 */
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { datesOf } from '../../data/calendar';
import type { FitSettings } from '../../model/model';
import { countQuantile } from '../../numerics/count-quantile';
import { evenTimes } from '../../simulation/plot-times';
import type { Precision } from './information';
import { impossibleData, isCount } from './likelihood';
import { Readout } from './observation-model';
import type { Datum, Measurement } from './observations';
import type { BestFit } from './optimum';
import type { FitProblem } from './problem';
import { CONFIDENCE, type FittedCurve, type FittedSeries, type Forecast } from './result';

const NORMAL_QUANTILE = normalQuantile((1 + CONFIDENCE) / 2, 0, 1);
const CURVE_INTERVALS = 120;
/** The curve is also evaluated at the times of the data, up to this many of them. */
const MAX_DATA_TIMES = 1000;
/** The rounding error of a sum of intervals, relative to one of them. */
const TIME_TOLERANCE = 1e-6;

type Noise = FitSettings['noise'];
type Timed = Measurement & { readonly time: number };
type Band = [low: number, high: number];

/** `alternatives` are other values of the parameters that fit within the intervals' threshold. */
export function seriesOf(best: BestFit, alternatives: readonly Float64Array[]): FittedSeries[] {
  const { problem, prediction, likelihood, information } = best;
  const { settings, data, columns, groups, scenario } = problem;
  return settings.observe.map(({ column, kind }, k) => {
    const { start, end } = columns[k];
    const group = groups.length > 1 ? k : 0;
    const rows = data.slice(start, end);
    const observed = rows.map((row) => row.observed);
    const fitted = prediction.values.subarray(start, end);
    const hasCounts = isCount(settings.noise);
    const dispersion = likelihood.dispersions[group] * (hasCounts ? 1 : information.biasCorrectionOf(group));
    const residuals = observed.map((y, i) => residualOf(settings.noise, y, fitted[i], dispersion));
    for (const i of impossibleData(settings.noise, observed, fitted)) residuals[i] = Infinity;

    const curveAt = (measurements: readonly Timed[]) => curveOf(best, measurements, dispersion, alternatives);
    const later = problem.later.filter((row) => row.column === k && row.time <= scenario.end);
    const lastFitted = rows[rows.length - 1].time;
    const hasForecast = settings.to !== undefined && lastFitted < scenario.end;
    const whole = hasForecast ? curveAt(timesOfCurve(problem, [...rows, ...later], scenario.end)) : undefined;
    const forecast = whole && forecastOf(lastFitted, later, curveAt);
    const dated = <Part extends { time: number[] }>(series: Part) => ({
      ...series,
      ...datesOf(scenario.model.time.calendar, series.time),
    });
    return dated({
      column: column.value,
      kind,
      time: rows.map(({ time }) => time),
      observed,
      fitted: Array.from(fitted),
      residuals,
      dispersion: Number.isFinite(dispersion) ? (hasCounts ? dispersion : Math.sqrt(dispersion)) : null,
      curve: dated(whole ?? curveAt(timesOfCurve(problem, rows)) ?? emptyCurve()),
      forecast: forecast ? dated(forecast) : null,
    });
  });
}

/** In standard deviations of the noise: Pearson's residual for a count. */
function residualOf(noise: Noise, observed: number, fitted: number, dispersion: number): number {
  if (noise === 'normal') return (observed - fitted) / Math.sqrt(dispersion);
  if (noise === 'lognormal') return Math.log(observed / fitted) / Math.sqrt(dispersion);
  return fitted > 0 ? (observed - fitted) / Math.sqrt(fitted + fitted ** 2 / dispersion) : 0;
}

function forecastOf(
  from: number,
  later: readonly Datum[],
  curveAt: (rows: readonly Datum[]) => FittedCurve | undefined,
): Forecast | undefined {
  const curve = later.length > 0 ? curveAt(later) : emptyCurve();
  if (!curve) return undefined;
  const { time, value, predictionLow, predictionHigh } = curve;
  const observed = later.map((row) => row.observed);
  const inside = observed.filter((y, i) => predictionLow[i] <= y && y <= predictionHigh[i]).length;
  return { from, time, observed, predicted: value, predictionLow, predictionHigh, inside };
}

/** Incidence is defined only over intervals: those of the rows, then more of their usual length up to `forecastEnd`. */
export function timesOfCurve(problem: FitProblem, rows: readonly Datum[], forecastEnd = -Infinity): Timed[] {
  const thinned = <T>(all: readonly T[]): T[] =>
    all.filter((_, i) => i % Math.ceil(all.length / MAX_DATA_TIMES) === 0 || i === all.length - 1);
  const last = rows[rows.length - 1];
  const { column } = last;
  if (problem.settings.observe[column].kind !== 'incidence') {
    const from = problem.scenario.start;
    const even = evenTimes(from, Math.max(problem.readout.end, forecastEnd), CURVE_INTERVALS);
    const times = new Set([...even, ...thinned(rows).map(({ time }) => time)]);
    return [...times].sort((a, b) => a - b).map((time) => ({ column, from, to: time, time }));
  }
  const length = rows.map(({ from, to }) => to - from).sort((a, b) => a - b)[rows.length >> 1];
  const count = Math.max(0, Math.floor((forecastEnd - last.time) / length + TIME_TOLERANCE));
  const drawn = Math.min(count, MAX_DATA_TIMES);
  const further = Array.from({ length: drawn }, (_, i) => {
    const from = last.to + (Math.ceil(((i + 1) * count) / drawn) - 1) * length;
    return { column, from, to: from + length, time: last.time === last.to ? from + length : from };
  });
  return [...thinned(rows), ...further];
}

const emptyCurve = (): FittedCurve => ({
  time: [],
  value: [],
  low: [],
  high: [],
  predictionLow: [],
  predictionHigh: [],
});

/**
 * By the delta method. Beyond the data that is not enough: the curve is far from linear in the parameters, and may
 * depend on those that the data leave open. There the bands are widened to hold the curves of the `alternatives`.
 * Undefined if the model cannot be solved so far.
 */
function curveOf(
  best: BestFit,
  measurements: readonly Timed[],
  dispersion: number,
  alternatives: readonly Float64Array[],
): FittedCurve | undefined {
  const { problem, coordinates, information } = best;
  const { predictor, settings } = problem;
  const readout = new Readout(measurements, settings.observe);
  const prediction = predictor.withSensitivities(
    best.parameters,
    coordinates.derivativesAt(best.z),
    readout,
    problem.fine,
  );
  if (!prediction) return undefined;
  const { start, end } = problem.columns[measurements[0].column];
  const isForecast = ({ time }: Timed) => settings.to !== undefined && time > problem.data[end - 1].time;
  const others = measurements.some(isForecast)
    ? alternatives.flatMap((parameters) => predictor.values(parameters, readout, best.accuracy) ?? [])
    : [];
  // A quantity that is never negative gets no negative band.
  const lowest = prediction.values.every((value) => value >= 0) ? 0 : -Infinity;
  const lowestDatum = problem.data.slice(start, end).some(({ observed }) => observed < 0) ? -Infinity : lowest;

  const curve = emptyCurve();
  prediction.values.forEach((value, i) => {
    const precision = information.precisionOf(prediction.sensitivities.map((slopes) => slopes[i]));
    const reached = isForecast(measurements[i]) ? others.map((values) => values[i]) : [];
    const [least, greatest] = [Math.min(value, ...reached), Math.max(value, ...reached)];
    const below = bandsOf(settings.noise, value, widened(settings.noise, precision, value, least), dispersion);
    const above =
      greatest > least
        ? bandsOf(settings.noise, value, widened(settings.noise, precision, value, greatest), dispersion)
        : below;
    const [low, high] = [below.confidence[0], above.confidence[1]];
    // If the mean of a count is very uncertain, its skewed quantiles can fall short of a curve that fits.
    const predicted = isCount(settings.noise)
      ? [Math.min(below.predicted[0], Math.ceil(least)), Math.max(above.predicted[1], Math.floor(high))]
      : [below.predicted[0], above.predicted[1]];
    curve.time.push(measurements[i].time);
    curve.value.push(value);
    curve.low.push(Math.max(lowest, low));
    curve.high.push(high);
    curve.predictionLow.push(Math.max(lowestDatum, predicted[0]));
    curve.predictionHigh.push(predicted[1]);
  });
  return curve;
}

/** With a standard error large enough that the confidence band around `value` reaches `end`. */
function widened(noise: Noise, precision: Precision, value: number, end: number): Precision {
  if (end === value) return precision;
  const distance = noise === 'lognormal' && value > 0 && end > 0 ? value * Math.log(end / value) : end - value;
  return { ...precision, standardError: Math.max(precision.standardError, Math.abs(distance) / precision.quantile) };
}

function bandsOf(
  noise: Noise,
  value: number,
  { standardError, quantile }: Precision,
  dispersion: number,
): { confidence: Band; predicted: Band } {
  const plusMinus = (error: number): Band => [value - quantile * error, value + quantile * error];
  const timesOver = (error: number): Band => [value / Math.exp(quantile * error), value * Math.exp(quantile * error)];
  const confidence = plusMinus(standardError);
  if (noise === 'normal') return { confidence, predicted: plusMinus(Math.sqrt(standardError ** 2 + dispersion)) };
  if (!(value > 0)) return { confidence, predicted: [0, 0] };
  const relativeError = standardError / value;
  if (noise === 'lognormal')
    return { confidence: timesOver(relativeError), predicted: timesOver(Math.sqrt(relativeError ** 2 + dispersion)) };
  // A count whose mean is itself uncertain is taken as negative binomial, with the variance of both together.
  // The mean's error is widened as its own band is, where Student's quantile replaces the normal one.
  const k = 1 / (1 / dispersion + ((relativeError * quantile) / NORMAL_QUANTILE) ** 2);
  const quantileAt = (level: number) => countQuantile(level, value, k);
  return { confidence, predicted: [quantileAt((1 - CONFIDENCE) / 2), quantileAt((1 + CONFIDENCE) / 2)] };
}
