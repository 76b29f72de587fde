import type { ControlProblem } from '../problem/problem';
import { resample, type Mesh } from '../shooting/mesh';
import { Shooting, type Resolution } from '../shooting/shooting';

/** The state of the augmented Lagrangian, which passes from one mesh to the next. */
export interface Prices {
  /** The size of each inequality: those of the path, then those of the end. */
  readonly scales: readonly number[];
  /** What an excess of one scale costs, squared, in units of J. */
  readonly penalty: number;
  readonly nodes: readonly number[];
  /** The price of a unit of each path excess for a unit of time, at each node. */
  readonly path: Float64Array;
  readonly end: Float64Array;
}

const MOST_REPEATED_PASSES = 12;

/**
 * What the search minimises on one mesh: J, plus the augmented Lagrangian of Powell, Hestenes and Rockafellar for each
 * inequality (Nocedal and Wright, Numerical Optimization, 17.4). Path inequalities hold at the nodes.
 */
export class Merit {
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
  private controls: Float64Array = new Float64Array(0);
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
    this.pathExcess = new Float64Array(mesh.nodes.length * path.count);
    this.pathPrices =
      prices && path.count > 0 ? resample(prices.nodes, prices.path, mesh.nodes) : this.pathExcess.slice();
    this.atEnd = new Float64Array(end.count);
    this.endPrices = prices?.end.slice() ?? new Float64Array(end.count - 1);
    this.weights = new Float64Array(Math.max(path.count, end.count));
    this.pulled = new Float64Array(states + controls);
  }

  get prices(): Prices {
    const { scales, penalty } = this;
    return { scales, penalty, nodes: this.mesh.nodes, path: this.pathPrices, end: this.endPrices };
  }

  /** Infinite where the equations cannot be solved. `controls` must not change before `differentiate`. */
  evaluate(controls: Float64Array): number {
    const { shooting, atEnd, pathExcess, weights } = this;
    const { path, end } = this.problem;
    const { records } = shooting;
    this.controls = controls;
    if (!shooting.forward(controls)) return (this.value = Infinity);
    end.values.run(shooting.tape, records[records.length - 1], atEnd);
    let value = (this.objective = atEnd[0]);
    for (let i = 1; i < end.count; i++) value += surcharge(atEnd[i], this.endPrices[i - 1], this.endStiffness(i - 1));
    for (let k = 0; path.count > 0 && k < records.length; k++) {
      path.values.run(shooting.tape, records[k], weights);
      for (let i = 0; i < path.count; i++) pathExcess[k * path.count + i] = weights[i];
      value += this.mesh.weights[k] * this.pathSurcharge(k, weights);
    }
    return (this.value = Number.isFinite(value) ? value : Infinity);
  }

  /** The gradient at the controls last evaluated. It may refine the steps, and with them `value`. */
  differentiate(gradient: Float64Array): boolean {
    for (let passes = 0; passes < MOST_REPEATED_PASSES && this.value < Infinity; passes++) {
      if (this.shooting.backward(gradient, this.addNodeTerms, this.problem.path.count > 0)) {
        return Number.isFinite(gradient.reduce((total, slope) => total + slope, 0));
      }
      this.evaluate(this.controls);
    }
    return false;
  }

  /** What these excesses at a node add for a unit of time. */
  pathSurcharge(node: number, excesses: Float64Array): number {
    const { count } = this.problem.path;
    let total = 0;
    for (let i = 0; i < count; i++)
      total += surcharge(excesses[i], this.pathPrices[node * count + i], this.pathStiffness(i));
    return total;
  }

  /** The multipliers that make the last evaluation's gradient that of the plain Lagrangian. */
  pathPrice(node: number, index: number): number {
    const at = node * this.problem.path.count + index;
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
   * constrained optimum: each price times its excess or its slack.
   */
  updatePrices(): { violation: number; drift: number } {
    const { count } = this.problem.path;
    let [violation, drift] = [0, 0];
    this.pathExcess.forEach((excess, at) => {
      const [node, index] = [Math.floor(at / count), at % count];
      this.pathPrices[at] = this.pathPrice(node, index);
      violation = Math.max(violation, excess / this.scales[index]);
      drift += this.mesh.weights[node] * this.pathPrices[at] * Math.abs(excess);
    });
    this.atEnd.subarray(1).forEach((excess, index) => {
      this.endPrices[index] = this.endPrice(index);
      violation = Math.max(violation, excess / this.scales[count + index]);
      drift += this.endPrices[index] * Math.abs(excess);
    });
    return { violation, drift };
  }

  private endStiffness(index: number): number {
    return this.penalty / this.scales[this.problem.path.count + index] ** 2;
  }

  private readonly addNodeTerms = (node: number, adjoint: Float64Array, gradient: Float64Array): void => {
    const { weights } = this;
    const { path, end } = this.problem;
    if (node === this.mesh.nodes.length - 1) {
      weights[0] = 1;
      for (let i = 1; i < end.count; i++) weights[i] = this.endPrice(i - 1);
      this.addPullback(end, node, adjoint, gradient);
    }
    let isPriced = false;
    for (let i = 0; i < path.count; i++) {
      weights[i] = this.mesh.weights[node] * this.pathPrice(node, i);
      isPriced ||= weights[i] > 0;
    }
    if (isPriced) this.addPullback(path, node, adjoint, gradient);
  };

  private addPullback(
    functions: ControlProblem['end'],
    node: number,
    adjoint: Float64Array,
    gradient: Float64Array,
  ): void {
    const { pulled, shooting } = this;
    const { states, controls } = this.problem;
    functions.pullback.run(shooting.tape, shooting.records[node], pulled, this.weights);
    for (let i = 0; i < states; i++) adjoint[i] += pulled[i];
    for (let j = 0; j < controls; j++) gradient[node * controls + j] += pulled[states + j];
  }
}

function surcharge(excess: number, price: number, stiffness: number): number {
  if (price + stiffness * excess < 0) return (-price * price) / (2 * stiffness);
  return excess * (price + 0.5 * stiffness * excess);
}
