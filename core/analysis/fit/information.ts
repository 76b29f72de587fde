/** What the data say about the parameters near the best fit, from Fisher's information in the search's coordinates. */
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import tQuantile from '@stdlib/stats-base-dists-t-quantile';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { sumOf } from '../../numerics/statistics';
import { largestOf } from '../../numerics/vector';
import type { Prediction } from './predictor';
import type { FitProblem } from './problem';
import { CONFIDENCE } from './result';

export interface Spread {
  readonly standardError: number;
  /** The half-width of an interval, in standard errors. */
  readonly quantile: number;
  /** The rise of -2 log L at the ends of a profile interval. */
  readonly threshold: number;
}

/** A parameter that moves no value by this share of the largest has no effect. */
const NO_EFFECT = 1e-10;
/** Scaled to a unit diagonal, the information is zero below this: the square of the error in the slopes. */
const SINGULAR = { exact: 1e-12, differenced: 1e-8 };
/** A parameter takes part in a direction that the data cannot see if this much of it lies there. */
const HIDDEN_SHARE = 1e-4;
const UPPER_TAIL = (1 + CONFIDENCE) / 2;

export class Information {
  /** The pseudo-inverse of the information, with zeros for parameters that are held or have no effect. */
  readonly inverse: Matrix;
  readonly rank: number;
  readonly withoutEffect: readonly number[];
  /** Parameters that can change together and leave every fitted value as it is. */
  readonly confounded: readonly number[];
  /** For each group of data, its size and what is left of it after the fit. */
  readonly groups: readonly { information: Matrix; size: number; freedom: number }[];
  private readonly isScaleKnown: boolean;
  private readonly quantiles = new Map<number, number>();

  /** `held` parameters are treated as known. */
  constructor(problem: FitProblem, prediction: Prediction, weights: Float64Array, held: readonly number[] = []) {
    const { values, slopes } = prediction;
    const size = slopes.length;
    const all = slopes.map((_, j) => j);
    const hasEffect = (j: number) =>
      problem.columns.some(
        ({ start, end }) =>
          largestOf(slopes[j].subarray(start, end)) > NO_EFFECT * largestOf(values.subarray(start, end)),
      );
    this.withoutEffect = all.filter((j) => !hasEffect(j));
    const free = all.filter((j) => !held.includes(j) && !this.withoutEffect.includes(j));

    const parts = problem.groups.map(({ start, end }) => {
      const part = Matrix.zeros(size, size);
      for (const a of free) {
        for (const b of free) {
          let sum = 0;
          for (let i = start; i < end; i++) sum += weights[i] * (slopes[a][i] * slopes[b][i]);
          part.set(a, b, sum);
        }
      }
      return { information: part, size: end - start };
    });
    const total = Matrix.zeros(size, size);
    for (const { information } of parts) total.add(information);
    const { inverse, rank, hidden } = pseudoInverse(total, prediction.isExact ? SINGULAR.exact : SINGULAR.differenced);
    this.inverse = inverse;
    this.rank = rank;
    this.confounded = free.filter((j) => hidden[j] > HIDDEN_SHARE);
    this.groups = parts.map((part) => ({
      ...part,
      freedom: Math.max(1, part.size - part.information.mmul(inverse).trace()),
    }));
    this.isScaleKnown = problem.settings.noise === 'poisson';
  }

  /** Maximum likelihood takes the noise to be smaller than it is, by this factor in its variance. */
  inflationOf(group: number): number {
    const { size, freedom } = this.groups[group];
    return this.isScaleKnown ? 1 : size / freedom;
  }

  covariance(a: ArrayLike<number>, b: ArrayLike<number>): number {
    return this.sharesOf(a, b).reduce((sum, share, group) => sum + share * this.inflationOf(group), 0);
  }

  /**
   * For a quantity with this gradient. Where the noise's size is estimated, the threshold is the one that makes the
   * profile interval Student's in a linear model (Bates and Watts, 1988, section 6.1). Several groups have
   * Satterthwaite's degrees of freedom, and Meier's (1953) allowance for weights that are themselves estimates.
   */
  spreadOf(gradient: ArrayLike<number>): Spread {
    const shares = this.sharesOf(gradient, gradient).map((share) => Math.max(share, 0));
    const plain = sumOf(shares);
    if (this.isScaleKnown) {
      const quantile = normalQuantile(UPPER_TAIL, 0, 1);
      return { standardError: Math.sqrt(plain), quantile, threshold: quantile ** 2 };
    }
    const parts = plain > 0 ? shares : this.groups.map(({ size }) => size);
    const inflated = parts.map((part, group) => part * this.inflationOf(group));
    const weights = inflated.map((part) => part / sumOf(inflated));
    const freedom = Math.round(1 / sumOf(this.groups.map((group, k) => weights[k] ** 2 / group.freedom)));
    const allowance = 1 + 4 * sumOf(this.groups.map((group, k) => (weights[k] * (1 - weights[k])) / group.freedom));
    const inflation = (allowance * sumOf(inflated)) / sumOf(parts);
    const quantile = this.quantiles.get(freedom) ?? tQuantile(UPPER_TAIL, freedom);
    this.quantiles.set(freedom, quantile);
    const threshold = inflation * freedom * Math.log1p(quantile ** 2 / freedom);
    return { standardError: Math.sqrt(plain * inflation), quantile, threshold };
  }

  /** How the best fit moves when it is pulled along `gradient`. */
  responseTo(gradient: ArrayLike<number>): number[] {
    return times(this.inverse, gradient);
  }

  private sharesOf(a: ArrayLike<number>, b: ArrayLike<number>): number[] {
    const [left, right] = [this.responseTo(a), this.responseTo(b)];
    return this.groups.map(({ information }) =>
      times(information, right).reduce((sum, value, j) => sum + value * left[j], 0),
    );
  }
}

function times(matrix: Matrix, vector: ArrayLike<number>): number[] {
  const product: number[] = [];
  for (let i = 0; i < vector.length; i++) {
    let sum = 0;
    for (let j = 0; j < vector.length; j++) sum += matrix.get(i, j) * vector[j];
    product.push(sum);
  }
  return product;
}

/** `hidden` is the share of each axis that lies in the null space. */
function pseudoInverse(matrix: Matrix, singular: number): { inverse: Matrix; rank: number; hidden: number[] } {
  const scales = matrix.diag().map((entry) => (entry > 0 ? 1 / Math.sqrt(entry) : 0));
  const scaled = matrix.clone().mulRowVector(scales).mulColumnVector(scales);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scaled, { assumeSymmetric: true });
  const reciprocals = realEigenvalues.map((value) => (value > singular ? 1 / value : 0));
  const vectors = eigenvectorMatrix.clone().mulColumnVector(scales);
  return {
    inverse: vectors.clone().mulRowVector(reciprocals).mmul(vectors.transpose()),
    rank: reciprocals.filter((value) => value > 0).length,
    hidden: eigenvectorMatrix
      .to2DArray()
      .map((row) => row.reduce((sum, entry, k) => sum + (reciprocals[k] > 0 ? 0 : entry ** 2), 0)),
  };
}
