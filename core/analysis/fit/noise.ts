/** The likelihood of the data given the model's values. The noise's own parameters are set to their best each time. */
import digamma from '@stdlib/math-base-special-digamma';
import gammaln from '@stdlib/math-base-special-gammaln';
import type { FitSettings } from '../../model/model';
import { falsePosition } from '../../numerics/false-position';
import { largestOf } from '../../numerics/vector';

/** The data from `start` up to `end`, which share one variance or dispersion. */
export interface Group {
  readonly start: number;
  readonly end: number;
}

export interface Misfit {
  /** -2 log L. */
  value: number;
  /** Its derivative by each predicted value. */
  readonly slopes: Float64Array;
  /** Half its expected second derivative by each: one over the variance, for a true likelihood. */
  readonly weights: Float64Array;
  /** For each group, the variance of normal noise or the k of counts, which is infinite for Poisson's. */
  readonly dispersions: number[];
}

export type Noise = (predicted: Float64Array) => Misfit;
type GroupNoise = (predicted: Float64Array, out: Misfit) => void;

/** Residuals below this share of the data are the integrator's error, and must not pass for a better fit. */
const RESOLUTION = 1e-7;
/** Keeps the likelihood finite where the model expects nobody and somebody was counted. */
const SMALLEST_COUNT = 1e-9;
/** With k this many times the largest count, the noise is Poisson's to a part in a thousand. */
const NEARLY_POISSON = 1e3;
const SMALLEST_K = 1e-3;
const LOG_K_TOLERANCE = 1e-6;
/** The guide compares values by their ratio down to this share of the largest. */
const GUIDE_DEPTH = 1e-3;

const largestIn = (observed: Float64Array, { start, end }: Group): number => largestOf(observed.subarray(start, end));

export function noiseOf(kind: FitSettings['noise'], observed: Float64Array, groups: readonly Group[]): Noise {
  const parts = groups.map((group) =>
    kind === 'normal' ? normal(observed, group) : counts(observed, group, kind !== 'poisson'),
  );
  return (predicted) => {
    const misfit = {
      value: 0,
      slopes: new Float64Array(predicted.length),
      weights: new Float64Array(predicted.length),
      dispersions: [],
    };
    for (const part of parts) part(predicted, misfit);
    return misfit;
  };
}

/**
 * Least squares on a logarithmic scale, for the first steps from a poor start. On the plain scale an epidemic that
 * peaks at the wrong time fits worse than none at all, and the search would settle for none.
 */
export function guideOf(observed: Float64Array, columns: readonly Group[]): Noise {
  const scales = new Float64Array(observed.length);
  for (const column of columns) scales.fill(GUIDE_DEPTH * largestIn(observed, column) || 1, column.start, column.end);
  const transform = (values: Float64Array) => values.map((value, i) => Math.asinh(value / scales[i]));
  const noise = noiseOf('normal', transform(observed), [{ start: 0, end: observed.length }]);
  return (predicted) => {
    const misfit = noise(transform(predicted));
    for (let i = 0; i < predicted.length; i++) {
      const squared = scales[i] ** 2 + predicted[i] ** 2;
      misfit.slopes[i] /= Math.sqrt(squared);
      misfit.weights[i] /= squared;
    }
    return misfit;
  };
}

function normal(observed: Float64Array, group: Group): GroupNoise {
  const { start, end } = group;
  const floor = (RESOLUTION * (largestIn(observed, group) || 1)) ** 2;
  return (predicted, out) => {
    let squares = 0;
    for (let i = start; i < end; i++) squares += (predicted[i] - observed[i]) ** 2;
    const variance = squares / (end - start) + floor;
    for (let i = start; i < end; i++) {
      out.slopes[i] = (2 * (predicted[i] - observed[i])) / variance;
      out.weights[i] = 1 / variance;
    }
    out.value += (end - start) * (Math.log(2 * Math.PI * variance) + 1);
    out.dispersions.push(variance);
  };
}

/** The variance of a count with mean m is m + m²/k. */
function counts(observed: Float64Array, group: Group, isDispersed: boolean): GroupNoise {
  const { start, end } = group;
  const ys = observed.subarray(start, end);
  const largestK = NEARLY_POISSON * (1 + largestIn(observed, group));
  const logFactorials = ys.reduce((sum, y) => sum + gammaln(y + 1), 0);
  return (predicted, out) => {
    const means = predicted.subarray(start, end).map((mean) => Math.max(mean, 0) + SMALLEST_COUNT);
    const k = isDispersed ? bestDispersion(ys, means, largestK) : Infinity;
    let [byMean, byK] = [0, -logFactorials];
    for (let i = 0; i < ys.length; i++) {
      const [y, mean] = [ys[i], means[i]];
      const weight = 1 / (mean + (mean * mean) / k);
      byMean += y * Math.log(mean) - (isDispersed ? (y + k) * Math.log1p(mean / k) : mean);
      if (isDispersed) byK += gammaln(y + k) - gammaln(k) - y * Math.log(k);
      // Where the model gives nothing, a slope would promise a gain that no step can bring.
      if (predicted[start + i] >= 0) out.slopes[start + i] = 2 * (mean - y) * weight;
      out.weights[start + i] = weight;
    }
    out.value -= 2 * (byMean + byK);
    out.dispersions.push(k < largestK ? k : Infinity);
  };
}

/** The root of the score for k (Lawless, 1987), sought in log k. */
function bestDispersion(ys: Float64Array, means: Float64Array, largest: number): number {
  const scoreAt = (logK: number): number => {
    const k = Math.exp(logK);
    let score = -ys.length * digamma(k);
    for (let i = 0; i < ys.length; i++)
      score += digamma(ys[i] + k) - Math.log1p(means[i] / k) + (means[i] - ys[i]) / (k + means[i]);
    // The factor makes the score nearly linear at both ends.
    return score * k;
  };
  let older = { place: 0, value: scoreAt(0) };
  let newer = older;
  while (Math.sign(newer.value) === Math.sign(older.value)) {
    if (newer.place >= Math.log(largest)) return largest;
    if (!(newer.place > Math.log(SMALLEST_K))) return SMALLEST_K;
    const place = newer.place + (newer.value > 0 ? 2 : -2);
    [older, newer] = [newer, { place, value: scoreAt(place) }];
  }
  return Math.min(Math.exp(falsePosition(scoreAt, older, newer, { width: () => LOG_K_TOLERANCE }).place), largest);
}
