import type { Hinge } from '../../numerics/chain-program';
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { resample, type Mesh } from '../shooting/mesh';
import { Shooting, type Resolution } from '../shooting/shooting';
import type { CheckTerms } from '../shooting/tape';

/** The state of the augmented Lagrangian, which passes from one mesh to the next. */
export interface Prices {
  /** The size of each inequality: those of the path, then those of the end. */
  readonly scales: readonly number[];
  /** What an excess of one scale costs, squared, in units of J. */
  readonly penalty: number;
  readonly checks: readonly number[];
  /** The price of a unit of each path excess for a unit of time, at each check. */
  readonly path: Float64Array;
  readonly end: Float64Array;
}

const MOST_REPEATED_PASSES = 12;

/**
 * What the search minimises on one mesh: J, plus the augmented Lagrangian of Powell, Hestenes and Rockafellar for each
 * inequality (Nocedal and Wright, Numerical Optimization, 17.4).
 */
export class Merit implements CheckTerms {
  readonly firstCheck: number;
  readonly shooting: Shooting;
  /** J and the merit at the controls last evaluated. */
  objective = NaN;
  value = NaN;
  penalty: number;
  readonly scales: readonly number[];
  readonly pathExcess: Float64Array;
  /** J, then each excess. */
  readonly atEnd: Float64Array;
  private readonly pathPrices: Float64Array;
  private readonly endPrices: Float64Array;
  private controls: Float64Array = zeros(0);
  private readonly weights: Float64Array;
  private readonly pulled: Float64Array;

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    resolution: Resolution,
    prices?: Prices,
  ) {
    const { path, end, states, controls } = problem;
    this.shooting = new Shooting(problem, mesh, resolution);
    this.scales = prices?.scales ?? new Array<number>(path.count + end.count - 1).fill(1);
    this.penalty = prices?.penalty ?? 0;
    this.pathExcess = zeros(mesh.checks.length * path.count);
    this.firstCheck = path.count > 0 ? 0 : mesh.checks.length - 1;
    this.pathPrices =
      prices && path.count > 0 ? resample(prices.checks, prices.path, mesh.checks) : this.pathExcess.slice();
    this.atEnd = zeros(end.count);
    this.endPrices = prices?.end.slice() ?? zeros(end.count - 1);
    this.weights = zeros(Math.max(path.count, end.count));
    this.pulled = zeros(states + controls);
  }

  get prices(): Prices {
    const { scales, penalty } = this;
    return { scales, penalty, checks: this.mesh.checks, path: this.pathPrices, end: this.endPrices };
  }

  /** Infinite where the equations cannot be solved. `controls` must not change before `differentiate`. */
  evaluate(controls: Float64Array): number {
    const { shooting, atEnd, pathExcess, weights } = this;
    const { path, end } = this.problem;
    this.controls = controls;
    if (!shooting.forward(controls)) return (this.value = Infinity);
    const { tape } = shooting;
    end.values.run(tape.data, tape.recordOf(tape.steps), atEnd);
    let value = (this.objective = atEnd[0]);
    for (let i = 1; i < end.count; i++) value += surcharge(atEnd[i], this.endPrices[i - 1], this.endStiffness(i - 1));
    for (let k = 0; path.count > 0 && k < tape.checkSteps.length; k++) {
      path.values.run(tape.data, tape.recordOf(tape.checkSteps[k]), weights);
      for (let i = 0; i < path.count; i++) pathExcess[k * path.count + i] = weights[i];
      value += this.mesh.checkWeights[k] * this.pathSurcharge(k, weights);
    }
    return (this.value = Number.isFinite(value) ? value : Infinity);
  }

  /** The gradient at the controls last evaluated. It may refine the steps, and with them `value`. */
  differentiate(gradient: Float64Array): boolean {
    for (let passes = 0; passes < MOST_REPEATED_PASSES && this.value < Infinity; passes++) {
      if (this.shooting.backward(gradient, this)) {
        return Number.isFinite(gradient.reduce((total, slope) => total + slope, 0));
      }
      this.evaluate(this.controls);
    }
    return false;
  }

  /** What these excesses at a check add for a unit of time. */
  pathSurcharge(check: number, excesses: Float64Array): number {
    const { count } = this.problem.path;
    let total = 0;
    for (let i = 0; i < count; i++)
      total += surcharge(excesses[i], this.pathPrices[check * count + i], this.pathStiffness(i));
    return total;
  }

  /** The multipliers that make the last evaluation's gradient that of the plain Lagrangian. */
  pathPrice(check: number, index: number): number {
    const at = check * this.problem.path.count + index;
    return Math.max(0, this.pathPrices[at] + this.pathStiffness(index) * this.pathExcess[at]);
  }

  endPrice(index: number): number {
    return Math.max(0, this.endPrices[index] + this.endStiffness(index) * this.atEnd[index + 1]);
  }

  pathStiffness(index: number): number {
    return this.penalty / (this.problem.span * this.scales[index] ** 2);
  }

  /**
   * Moves to the new multipliers. Returns the largest excess in scales, and the first-order distance of J from the
   * constrained optimum: the sum of each price times its excess.
   */
  updatePrices(): { violation: number; drift: number } {
    const { count } = this.problem.path;
    let [violation, drift] = [0, 0];
    this.pathExcess.forEach((excess, at) => {
      const [check, index] = [Math.floor(at / count), at % count];
      this.pathPrices[at] = this.pathPrice(check, index);
      violation = Math.max(violation, excess / this.scales[index]);
      drift += this.mesh.checkWeights[check] * this.pathPrices[at] * excess;
    });
    this.atEnd.subarray(1).forEach((excess, index) => {
      this.endPrices[index] = this.endPrice(index);
      violation = Math.max(violation, excess / this.scales[count + index]);
      drift += this.endPrices[index] * excess;
    });
    return { violation, drift: Math.abs(drift) };
  }

  /** The Lagrangian's terms, at the prices of the last evaluation. */
  pull(check: number, out: Float64Array): boolean {
    const { weights, pulled } = this;
    const { path, end } = this.problem;
    let isPriced = false;
    for (let i = 0; i < path.count; i++) {
      weights[i] = this.mesh.checkWeights[check] * this.pathPrice(check, i);
      isPriced ||= weights[i] > 0;
    }
    if (isPriced) this.pullback(path, check, weights, out);
    if (check < this.mesh.checks.length - 1) return isPriced;
    weights[0] = 1;
    for (let i = 1; i < end.count; i++) weights[i] = this.endPrice(i - 1);
    this.pullback(end, check, weights, pulled);
    for (let i = 0; i < out.length; i++) out[i] = pulled[i] + (isPriced ? out[i] : 0);
    return true;
  }

  /** The surcharges that belong to an interval, each with the terms that give the gradient of its excess. */
  hingesOf(interval: number): (Pick<Hinge, 'offset' | 'weight' | 'share'> & { terms: CheckTerms })[] {
    const { path, end, span } = this.problem;
    const { checks, checksPerInterval, checkWeights } = this.mesh;
    const last = (interval + 1) * checksPerInterval;
    const hinges = [];
    for (let check = interval === 0 ? 0 : last - checksPerInterval + 1; check <= last; check++) {
      for (let i = 0, at = check * path.count; i < path.count; i++, at++) {
        const [stiffness, duration] = [this.pathStiffness(i), checkWeights[check]];
        const offset = this.pathExcess[at] + this.pathPrices[at] / stiffness;
        hinges.push({
          offset,
          weight: stiffness * duration,
          share: duration / span,
          terms: this.single(path, i, check),
        });
      }
    }
    for (let i = 1; last === checks.length - 1 && i < end.count; i++) {
      const weight = this.endStiffness(i - 1);
      const offset = this.atEnd[i] + this.endPrices[i - 1] / weight;
      hinges.push({ offset, weight, share: 1, terms: this.single(end, i, last) });
    }
    return hinges;
  }

  private single(functions: ControlProblem['end'], index: number, firstCheck: number): CheckTerms {
    const unit = zeros(functions.count).fill(1, index, index + 1);
    return {
      firstCheck,
      pull: (check, out) => {
        if (check === firstCheck) this.pullback(functions, check, unit, out);
        return check === firstCheck;
      },
    };
  }

  private pullback(functions: ControlProblem['end'], check: number, weights: Float64Array, out: Float64Array): void {
    const { tape } = this.shooting;
    functions.pullback.run(tape.data, tape.recordOf(tape.checkSteps[check]), out, weights);
  }

  private endStiffness(index: number): number {
    return this.penalty / this.scales[this.problem.path.count + index] ** 2;
  }
}

function surcharge(excess: number, price: number, stiffness: number): number {
  if (price + stiffness * excess < 0) return (-price * price) / (2 * stiffness);
  return excess * (price + 0.5 * stiffness * excess);
}
