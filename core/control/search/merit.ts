/**
 * The merit function that is minimised on one mesh: the augmented Lagrangian of Powell, Hestenes and Rockafellar
 * (Nocedal and Wright, Numerical Optimization, 2006, section 17.4). Each inequality g ≤ 0, with multiplier μ and
 * penalty weight ρ, adds to J the term
 *
 *   ψ(g) = μ g + ρ g² / 2   if μ + ρ g ≥ 0,   and   −μ² / 2ρ   otherwise.
 *
 * For a path constraint, ψ is integrated over time by the trapezoidal rule on the mesh's checks.
 *
 * The level P of a peak enters no equation, so each evaluation sets it to its best value for the other controls.
 */
import { largestOf } from '../../numerics/vector';
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import type { CheckTerms } from '../shooting/discrete-trajectory';
import { resample, type Mesh } from '../shooting/mesh';
import { Shooting, type Resolution } from '../shooting/shooting';

/** The state of the augmented Lagrangian, which passes from one mesh to the next. */
export interface Multipliers {
  /** The scale of each inequality: path constraints first, then end constraints. */
  readonly scales: readonly number[];
  /** ρ for an inequality of scale 1, in units of J. */
  readonly penalty: number;
  readonly checks: readonly number[];
  /** μ for each path constraint at each check, per unit of time. */
  readonly path: Float64Array;
  readonly end: Float64Array;
  /** Added to the excess of each end constraint, to correct for the ramps in it. */
  readonly offsets?: readonly number[];
}

export interface DiscreteInequality {
  readonly interval: number;
  /** They give the gradient of its excess. */
  readonly terms: CheckTerms;
  /** The fraction of time that it stands for. */
  readonly weight: number;
  readonly scale: number;
}

const MAX_REPEATED_PASSES = 12;

export class Merit implements CheckTerms {
  readonly firstCheck: number;
  readonly shooting: Shooting;
  /** J and the merit at the controls last evaluated. */
  objective = NaN;
  value = NaN;
  penalty: number;
  scales: readonly number[];
  readonly pathExcess: Float64Array;
  /** J, then each excess. */
  readonly atEnd: Float64Array;
  private readonly pathMultipliers: Float64Array;
  private readonly endMultipliers: Float64Array;
  private readonly offsets: Multipliers['offsets'];
  private controls: Float64Array = zeros(0);
  private readonly weights: Float64Array;
  private readonly endGradient: Float64Array;
  /** With multipliers and no penalty the merit is the plain Lagrangian, which takes the controls as they are. */
  private readonly isPlain: boolean;
  private listed?: DiscreteInequality[];

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    resolution: Resolution,
    multipliers?: Multipliers,
  ) {
    const { path, end, width } = problem;
    this.shooting = new Shooting(problem, mesh, resolution);
    this.scales = multipliers?.scales ?? new Array<number>(path.count + end.count - 1).fill(1);
    this.penalty = multipliers?.penalty ?? 0;
    this.isPlain = multipliers?.penalty === 0;
    this.pathExcess = zeros(mesh.checks.length * path.count);
    this.firstCheck = path.count > 0 ? 0 : mesh.checks.length - 1;
    this.pathMultipliers =
      multipliers && path.count > 0
        ? resample(multipliers.checks, multipliers.path, mesh.checks)
        : this.pathExcess.slice();
    this.atEnd = zeros(end.count);
    this.offsets = multipliers?.offsets;
    this.endMultipliers = multipliers?.end.slice() ?? zeros(end.count - 1);
    this.weights = zeros(Math.max(path.count, end.count));
    this.endGradient = zeros(width - 1);
  }

  get multipliers(): Multipliers {
    const { scales, penalty, offsets } = this;
    return { scales, penalty, offsets, checks: this.mesh.checks, path: this.pathMultipliers, end: this.endMultipliers };
  }

  /** Each inequality of the discretised problem: those on the path check by check, then those at the end. */
  get inequalities(): DiscreteInequality[] {
    const { path, end, span } = this.problem;
    const { checks, checkWeights } = this.mesh;
    const at = (check: number, functions: typeof path, index: number) => ({
      interval: this.mesh.intervalAfter(Math.max(0, check - 1)),
      terms: this.termsOfOne(functions, index, check),
    });
    return (this.listed ??= [
      ...Array.from(this.pathExcess, (_, r) => {
        const [check, i] = [Math.floor(r / path.count), r % path.count];
        return { ...at(check, path, i), weight: checkWeights[check] / span, scale: this.scales[i] };
      }),
      ...Array.from(this.endMultipliers, (_, i) => ({
        ...at(checks.length - 1, end, i + 1),
        weight: 1,
        scale: this.scales[path.count + i],
      })),
    ]);
  }

  /** In that order too. */
  get excesses(): Float64Array {
    const excesses = zeros(this.pathExcess.length + this.endMultipliers.length);
    excesses.set(this.pathExcess);
    excesses.set(this.atEnd.subarray(1), this.pathExcess.length);
    return excesses;
  }

  /** And so are these: ∂merit/∂g, which for a path constraint is μ times the time that its check stands for. */
  get totalMultipliers(): Float64Array {
    const { count } = this.problem.path;
    const onPath = this.pathMultipliers.map((mu, r) => mu * this.mesh.checkWeights[Math.floor(r / count)]);
    return Float64Array.from([...onPath, ...this.endMultipliers]);
  }

  set totalMultipliers(values: Float64Array) {
    const { pathMultipliers, problem, mesh } = this;
    pathMultipliers.forEach(
      (_, r) => (pathMultipliers[r] = values[r] / mesh.checkWeights[Math.floor(r / problem.path.count)]),
    );
    this.endMultipliers.set(values.subarray(pathMultipliers.length));
  }

  /**
   * Infinite where the equations cannot be solved. `controls` are moved within their rate limits, and must not change
   * before `differentiate`.
   */
  evaluate(controls: Float64Array): number {
    const { shooting, atEnd, pathExcess, weights } = this;
    const { path, end } = this.problem;
    this.controls = controls;
    if (!this.isPlain) this.mesh.limitRates(controls);
    if (!shooting.forward(controls)) return (this.value = Infinity);
    if (!this.isPlain && this.problem.formulation.hasPeak) this.setPeakLevel(controls);
    const { trajectory } = shooting;
    end.values.run(trajectory.data, trajectory.recordOf(trajectory.steps), atEnd);
    this.offsets?.forEach((offset, i) => (atEnd[i + 1] += offset));
    let value = (this.objective = atEnd[0]);
    for (let i = 1; i < end.count; i++) value += penaltyTerm(atEnd[i], this.endMultipliers[i - 1], this.endRho(i - 1));
    for (let k = 0; path.count > 0 && k < trajectory.checkSteps.length; k++) {
      path.values.run(trajectory.data, trajectory.recordOf(trajectory.checkSteps[k]), weights);
      for (let i = 0; i < path.count; i++) pathExcess[k * path.count + i] = weights[i];
      value += this.mesh.checkWeights[k] * this.pathPenalty(k, weights);
    }
    return (this.value = Number.isFinite(value) ? value : Infinity);
  }

  /** Solves ∂merit/∂P = 0, which is ∫ max(0, μ + ρ (g − P)) dt = 1. Before there are multipliers, P = max g. */
  private setPeakLevel(controls: Float64Array): void {
    const { mesh, weights, problem } = this;
    const { trajectory } = this.shooting;
    const [index, slot] = [problem.path.count - 1, problem.states + problem.controls];
    const rho = this.pathRho(index);
    const heights = mesh.checks.map((_, k) => {
      const at = trajectory.recordOf(trajectory.checkSteps[k]);
      trajectory.data[at + slot] = 0;
      problem.path.values.run(trajectory.data, at, weights);
      return weights[index] + (rho > 0 ? this.pathMultipliers[k * problem.path.count + index] / rho : 0);
    });
    let [level, duration, area] = [-Infinity, 0, 0];
    for (const k of [...heights.keys()].sort((a, b) => heights[b] - heights[a])) {
      if (heights[k] <= level) break;
      duration += mesh.checkWeights[k];
      area += mesh.checkWeights[k] * heights[k];
      level = rho > 0 ? (area - 1 / rho) / duration : heights[k];
    }
    level = mesh.clip(mesh.controls - 1, level);
    for (let i = mesh.controls - 1; i < mesh.size; i += mesh.controls) controls[i] = level;
    for (let step = 0; step <= trajectory.steps; step++) trajectory.data[trajectory.recordOf(step) + slot] = level;
  }

  /** The gradient at the controls last evaluated. It may refine the steps, and with them `value`. */
  differentiate(gradient: Float64Array): boolean {
    for (let passes = 0; passes < MAX_REPEATED_PASSES && this.value < Infinity; passes++) {
      if (this.shooting.backward(gradient, this)) {
        for (const limit of this.mesh.rateLimits) limit.average(gradient);
        return largestOf(gradient) < Infinity;
      }
      this.evaluate(this.controls);
    }
    return false;
  }

  /** Σ ψ over the path constraints at one check. */
  pathPenalty(check: number, excesses: Float64Array): number {
    const { count } = this.problem.path;
    let total = 0;
    for (let i = 0; i < count; i++)
      total += penaltyTerm(excesses[i], this.pathMultipliers[check * count + i], this.pathRho(i));
    return total;
  }

  /** max(0, μ + ρ g). With these multipliers, the plain Lagrangian has the same gradient as the merit. */
  private nextPathMultiplier(check: number, index: number): number {
    const at = check * this.problem.path.count + index;
    return Math.max(0, this.pathMultipliers[at] + this.pathRho(index) * this.pathExcess[at]);
  }

  private nextEndMultiplier(index: number): number {
    return Math.max(0, this.endMultipliers[index] + this.endRho(index) * this.atEnd[index + 1]);
  }

  private pathRho(index: number): number {
    return this.penalty / (this.problem.span * this.scales[index] ** 2);
  }

  /**
   * Updates μ. Returns the largest excess relative to its scale, and the residual of complementary slackness, |Σ μ g|.
   * To first order, that is the distance of J from the constrained optimum.
   */
  updateMultipliers(): { violation: number; slackness: number } {
    const { count } = this.problem.path;
    let [violation, slackness] = [0, 0];
    this.pathExcess.forEach((excess, at) => {
      const [check, index] = [Math.floor(at / count), at % count];
      this.pathMultipliers[at] = this.nextPathMultiplier(check, index);
      violation = Math.max(violation, excess / this.scales[index]);
      slackness += this.mesh.checkWeights[check] * this.pathMultipliers[at] * excess;
    });
    this.atEnd.subarray(1).forEach((excess, index) => {
      this.endMultipliers[index] = this.nextEndMultiplier(index);
      violation = Math.max(violation, excess / this.scales[count + index]);
      slackness += this.endMultipliers[index] * excess;
    });
    if (this.problem.formulation.hasPeak) {
      // An excess over the peak's level is an error of J, so its scale follows J, by factors of 2 to keep ρ steady.
      const [scale, wanted] = [this.scales[count - 1], peakScaleOf(this.problem, this.objective)];
      this.scales = this.scales.with(count - 1, scale * (wanted < scale / 2 ? 0.5 : wanted > 1.5 * scale ? 2 : 1));
    }
    return { violation, slackness: Math.abs(slackness) };
  }

  /** The gradient of the Lagrangian's terms at one check. The last check includes J, which gives λ(end). */
  gradientAt(check: number, out: Float64Array): boolean {
    const { weights, endGradient } = this;
    const { path, end } = this.problem;
    let isActive = false;
    for (let i = 0; i < path.count; i++) {
      weights[i] = this.mesh.checkWeights[check] * this.nextPathMultiplier(check, i);
      isActive ||= weights[i] > 0;
    }
    if (isActive) this.gradientOf(path, check, weights, out);
    if (check < this.mesh.checks.length - 1) return isActive;
    weights[0] = 1;
    for (let i = 1; i < end.count; i++) weights[i] = this.nextEndMultiplier(i - 1);
    this.gradientOf(end, check, weights, endGradient);
    for (let i = 0; i < out.length; i++) out[i] = endGradient[i] + (isActive ? out[i] : 0);
    return true;
  }

  private termsOfOne(functions: ControlProblem['end'], index: number, firstCheck: number): CheckTerms {
    const unit = zeros(functions.count).fill(1, index, index + 1);
    return {
      firstCheck,
      gradientAt: (check, out) => {
        if (check === firstCheck) this.gradientOf(functions, check, unit, out);
        return check === firstCheck;
      },
    };
  }

  private gradientOf(functions: ControlProblem['end'], check: number, weights: Float64Array, out: Float64Array): void {
    const { trajectory } = this.shooting;
    functions.weightedGradient.run(trajectory.data, trajectory.recordOf(trajectory.checkSteps[check]), out, weights);
  }

  private endRho(index: number): number {
    return this.penalty / this.scales[this.problem.path.count + index] ** 2;
  }
}

/** The scale of the peak's inequality. It has a floor, since J may be 0. */
export const peakScaleOf = ({ reaches, controls }: ControlProblem, objective: number): number =>
  Math.max(Math.abs(objective), 1e-9 * reaches[controls - 1]);

function penaltyTerm(excess: number, multiplier: number, rho: number): number {
  if (multiplier + rho * excess < 0) return (-multiplier * multiplier) / (2 * rho);
  return excess * (multiplier + 0.5 * rho * excess);
}
