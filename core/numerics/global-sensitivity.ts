/** Global sensitivity analysis: partial rank correlation coefficients (PRCC) and Sobol indices. */
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import tCdf from '@stdlib/stats-base-dists-t-cdf';
import { factorise, solve } from './lu';
import { meanOf, ranksOf, varianceOf } from './statistics';
import { axis, dot } from './vector';

export interface PartialCorrelation {
  coefficient: number;
  /** Two-sided, for no correlation. */
  pValue: number;
}

/** A smaller fraction of the variance is rounding error. */
const ROUNDING_TOLERANCE = 1e-10;

/** With mean 0 and length 1, or all 0 for a constant. */
function standardRanks(values: Float64Array): Float64Array {
  const ranks = ranksOf(values);
  for (let i = 0; i < ranks.length; i++) ranks[i] -= (ranks.length + 1) / 2;
  const length = Math.sqrt(dot(ranks, ranks)) || 1;
  for (let i = 0; i < ranks.length; i++) ranks[i] /= length;
  return ranks;
}

/**
 * Partial rank correlation coefficients (Marino, Hogue, Ray and Kirschner, 2008), from one regression of the output's
 * ranks on those of all the inputs. Undefined where the output is constant or there are too few samples.
 */
export function partialRankCorrelations(
  inputs: readonly Float64Array[],
  output: Float64Array,
): PartialCorrelation[] | undefined {
  const size = inputs.length;
  const degreesOfFreedom = output.length - size - 1;
  const [columns, target] = [inputs.map(standardRanks), standardRanks(output)];
  const correlations = new Float64Array(size * size);
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < a; b++) correlations[a * size + b] = correlations[b * size + a] = dot(columns[a], columns[b]);
    correlations[a * size + a] = 1;
  }
  const pivots = new Int32Array(size);
  if (degreesOfFreedom < 1 || dot(target, target) === 0 || !factorise(correlations, size, pivots)) return undefined;
  const withTarget = Float64Array.from(columns, (column) => dot(column, target));
  const slopes = withTarget.slice();
  solve(correlations, size, pivots, slopes);
  const unexplained = Math.max(0, 1 - dot(slopes, withTarget));

  return Array.from(slopes, (slope, j) => {
    const column = axis(size, j);
    solve(correlations, size, pivots, column);
    const explained = slope ** 2 / column[j];
    if (!(explained + unexplained > ROUNDING_TOLERANCE)) return { coefficient: 0, pValue: 1 };
    return {
      coefficient: Math.sign(slope) * Math.sqrt(explained / (explained + unexplained)),
      pValue: 2 * tCdf(-Math.sqrt((degreesOfFreedom * explained) / unexplained), degreesOfFreedom),
    };
  });
}

export interface SobolIndex {
  /** The first-order index: the fraction of the output's variance that the input explains alone. */
  first: number;
  /** The total index, which includes its interactions with other inputs. */
  total: number;
  firstInterval: [number, number];
  totalInterval: [number, number];
}

/**
 * `a` and `b` are the outputs at two independent samples, and `mixed` those at the first with one input taken from the
 * second. The estimators are (b) and (f) in table 2 of Saltelli and others (2010). Each is a ratio of means, whose
 * interval is by the delta method.
 */
export function sobolIndex(a: Float64Array, b: Float64Array, mixed: Float64Array, confidence: number): SobolIndex {
  const mean = (meanOf(a) + meanOf(b)) / 2;
  const squares = a.map((value, i) => ((value - mean) ** 2 + (b[i] - mean) ** 2) / 2);
  const variance = meanOf(squares);
  const indexOf = (terms: Float64Array): [number, [number, number]] => {
    const index = meanOf(terms) / variance;
    const error = Math.sqrt(varianceOf(terms.map((term, i) => term - index * squares[i])) / terms.length) / variance;
    const halfWidth = normalQuantile((1 + confidence) / 2, 0, 1) * error;
    return [index + 0, [index - halfWidth, index + halfWidth]];
  };
  const [first, firstInterval] = indexOf(a.map((value, i) => (b[i] - mean) * (mixed[i] - value)));
  const [total, totalInterval] = indexOf(a.map((value, i) => (mixed[i] - value) ** 2 / 2));
  return { first, total, firstInterval, totalInterval };
}
