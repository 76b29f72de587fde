/**
 * Metropolis-Hastings sampling of a density known up to a factor. Random-walk proposals alternate with independence
 * proposals (Tierney, 1994), which make the draws nearly independent if the density is nearly normal. Both are tuned
 * during the burn-in.
 */
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { CholeskyDecomposition, covariance, Matrix } from 'ml-matrix';
import type { Random } from './sampling';

export interface Target {
  /** Minus infinity outside its support. */
  logDensity(x: Float64Array): number;
  readonly start: Float64Array;
  /** An initial guess. */
  readonly covariance: Matrix;
}

/** The independent proposals follow Student's distribution, whose tails must be heavier than the density's. */
const PROPOSAL_DEGREES_OF_FREEDOM = 5;
/** Best for a random walk in many dimensions (Roberts, Gelman and Gilks, 1997). */
const BEST_ACCEPTANCE = 0.234;
const TUNING = { rounds: 8, cyclesPerDimension: 50, memory: 0.3 };
/** Once this fraction of the independence proposals is accepted, tuning stops and little thinning is needed. */
const GOOD_ACCEPTANCE = 0.4;
const CYCLES_PER_DRAW = { good: 3, perDimension: 3 };

class Chain {
  x: Float64Array;
  /** Of the random walk, in standard deviations. */
  stepSize: number;
  accepted = { randomWalk: 0, independent: 0 };
  private logDensity: number;
  private centre: Float64Array;
  private factor: number[][] = [];

  constructor(
    private readonly target: Target,
    private readonly random: Random,
  ) {
    this.x = this.centre = target.start;
    this.logDensity = target.logDensity(target.start);
    this.stepSize = 2 / Math.sqrt(target.start.length);
    this.adaptTo(target.start, target.covariance);
  }

  adaptTo(centre: Float64Array, proposalCovariance: Matrix): void {
    const symmetric = Matrix.add(proposalCovariance, proposalCovariance.transpose()).div(2);
    const cholesky = new CholeskyDecomposition(symmetric);
    const diagonal = Matrix.diag(proposalCovariance.diag().map(Math.sqrt));
    this.centre = centre;
    this.factor = (cholesky.isPositiveDefinite() ? cholesky.lowerTriangularMatrix : diagonal).to2DArray();
  }

  cycle(): Float64Array {
    if (this.tryMove(this.around(this.x, this.stepSize), 0)) this.accepted.randomWalk++;
    let chiSquared = 0;
    for (let k = 0; k < PROPOSAL_DEGREES_OF_FREEDOM; k++) chiSquared += this.normal() ** 2;
    const proposal = this.around(this.centre, Math.sqrt(PROPOSAL_DEGREES_OF_FREEDOM / chiSquared));
    if (this.tryMove(proposal, this.logProposal(this.x) - this.logProposal(proposal))) this.accepted.independent++;
    return this.x;
  }

  private tryMove(to: Float64Array, correction: number): boolean {
    const logDensity = this.target.logDensity(to);
    if (!(Math.log(this.random()) < logDensity - this.logDensity + correction)) return false;
    [this.x, this.logDensity] = [to, logDensity];
    return true;
  }

  private normal(): number {
    return normalQuantile(this.random(), 0, 1);
  }

  private around(centre: Float64Array, scale: number): Float64Array {
    const normals = centre.map(() => scale * this.normal());
    return centre.map((value, i) => normals.reduce((sum, normal, j) => sum + this.factor[i][j] * normal, value));
  }

  private logProposal(x: Float64Array): number {
    const standard: number[] = [];
    this.factor.forEach((row, i) =>
      standard.push(standard.reduce((rest, value, j) => rest - row[j] * value, x[i] - this.centre[i]) / row[i]),
    );
    return (
      (-(PROPOSAL_DEGREES_OF_FREEDOM + x.length) / 2) *
      Math.log1p(Math.hypot(...standard) ** 2 / PROPOSAL_DEGREES_OF_FREEDOM)
    );
  }
}

/** One row for each draw. */
export function drawByMetropolis(
  target: Target,
  count: number,
  random: Random,
  progress?: (fraction: number) => void,
): Float64Array {
  const size = target.start.length;
  const chain = new Chain(target, random);
  const cycles = tune(chain, target)
    ? CYCLES_PER_DRAW.good
    : CYCLES_PER_DRAW.good + CYCLES_PER_DRAW.perDimension * size;
  const draws = new Float64Array(count * size);
  for (let row = 0; row < count; row++) {
    for (let k = 0; k < cycles; k++) chain.cycle();
    draws.set(chain.x, row * size);
    progress?.(row / count);
  }
  return draws;
}

/** Returns whether the independent proposals work well. */
function tune(chain: Chain, target: Target): boolean {
  const cycles = TUNING.cyclesPerDimension * (1 + target.start.length);
  let proposalCovariance = target.covariance;
  for (let round = 0; round < TUNING.rounds; round++) {
    chain.accepted = { randomWalk: 0, independent: 0 };
    const visited = new Matrix(Array.from({ length: cycles }, () => chain.cycle()));
    if (chain.accepted.independent > GOOD_ACCEPTANCE * cycles) return true;
    chain.stepSize *= Math.exp(2 * (chain.accepted.randomWalk / cycles - BEST_ACCEPTANCE));
    proposalCovariance = covariance(visited)
      .mul(1 - TUNING.memory)
      .add(Matrix.mul(proposalCovariance, TUNING.memory));
    chain.adaptTo(Float64Array.from(visited.mean('column')), proposalCovariance);
  }
  return false;
}
