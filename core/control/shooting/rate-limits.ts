/**
 * `hold` and `maxRate` on a mesh. Both limit the change of a control from one node to the next,
 *
 *   |u[k] − u[k−1]| ≤ maxChange[k],
 *
 * which is 0 within a step of `hold`. The search never leaves these limits. Wherever it would minimise H node by node
 * within the bounds, it minimises the sum over a control's nodes within the bounds and the limits.
 */
import { rowAt } from '../../collections';
import { controlProblems as problems } from '../../diagnostics/catalogue/control';
import { modelError } from '../../diagnostics/errors';
import { chainMinimum } from '../../numerics/chain-minimum';
import type { ControlProblem } from '../problem/problem';

/** What a limit needs of its mesh. */
type Nodes = { nodes: readonly number[]; controls: number } & Record<'weights' | 'lower' | 'upper', Float64Array>;

/** Bounds that leave no room, but only by this relative amount, are met. */
const ROUNDING = 1e-12;

/** The limits of one control. Arguments are vectors on the mesh, of which it uses its own entries. */
export class RateLimit {
  /** Where the control's value at each node lies in a vector on the mesh. */
  readonly indices: readonly number[];
  readonly maxChange: readonly number[];
  private readonly lower: readonly number[];
  private readonly upper: readonly number[];

  constructor(
    problem: ControlProblem,
    private readonly mesh: Nodes,
    readonly control: number,
  ) {
    const { nodes } = mesh;
    const { hold, maxRate } = problem.pacing[control];
    const { start, model } = problem.scenario;
    const stepAt = (t: number): number => rowAt(problem.stepEnds[control], t);
    this.maxChange = nodes.map((t, k) => {
      const before = nodes[k - 1] ?? start;
      if (hold === undefined) return maxRate * (t - before);
      return stepAt(t) === stepAt(before) ? 0 : maxRate * hold;
    });
    this.indices = nodes.map((_, k) => k * mesh.controls + control);
    [this.lower, this.upper] = [mesh.lower, mesh.upper].map((bounds) => this.indices.map((i) => bounds[i]));

    let [low, high] = [-Infinity, Infinity];
    this.maxChange.forEach((change, k) => {
      [low, high] = [Math.max(low - change, this.lower[k]), Math.min(high + change, this.upper[k])];
      if (low - high <= ROUNDING * Math.abs(high)) return;
      const { name, range } = problem.formulation.controls[control];
      throw modelError(model, range, problems.boundsOutrunControl(name, nodes[k]));
    });
  }

  /** The allowed values that minimise Σ gradient·move + weight·curvature·move²/2, one for each node. */
  minimum(values: Float64Array, gradient: ArrayLike<number>, curvatureAt: (index: number) => number): number[] {
    const { indices, lower, upper, maxChange, mesh } = this;
    const terms = indices.map((i, k) => ({
      centre: values[i],
      slope: gradient[i] ?? 0,
      curvature: mesh.weights[k] * curvatureAt(i),
      lower: lower[k],
      upper: upper[k],
      maxChange: maxChange[k],
    }));
    return chainMinimum(terms);
  }

  /** Moves `values` to the nearest that are allowed, in the mean square over time. */
  project(values: Float64Array): void {
    const { indices, maxChange } = this;
    const isAllowed = (i: number, k: number): boolean =>
      k === 0 || Math.abs(values[i] - values[indices[k - 1]]) <= maxChange[k] * (1 + 1e-9);
    if (indices.every(isAllowed)) return;
    this.minimum(values, [], () => 1).forEach((value, k) => (values[indices[k]] = value));
  }

  /** The runs of nodes that can only move together: the steps of `hold`, and where `values` change at the full rate. */
  runs(values?: readonly number[]): number[][] {
    const runs: number[][] = [];
    this.maxChange.forEach((limit, k) => {
      const change = values && k > 0 ? Math.abs(values[k] - values[k - 1]) : 0;
      if (k > 0 && change >= limit * (1 - 1e-6)) runs[runs.length - 1].push(k);
      else runs.push([k]);
    });
    return runs;
  }

  /** Spreads the gradient evenly over the time of each step of `hold`, which changes no allowed move's slope. */
  average(gradient: Float64Array): void {
    const { indices } = this;
    const { weights } = this.mesh;
    for (const run of this.runs()) {
      const slope = sumOver(run, (k) => gradient[indices[k]]) / sumOver(run, (k) => weights[k]);
      for (const k of run) gradient[indices[k]] = weights[k] * slope;
    }
  }
}

export const sumOver = (nodes: readonly number[], term: (node: number) => number): number =>
  nodes.reduce((total, node) => total + term(node), 0);
