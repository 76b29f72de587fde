/**
 * The delayed values of a pass, and their adjoint. Forwards, x(t − τ) is interpolated on the stored steps, and u(t − τ)
 * on the mesh. Backwards, ∂H/∂x_τ and ∂H/∂u_τ go to the values that were interpolated, with the same weights. That is
 * the discrete form of the advanced terms (Göllmann, Kern and Maurer, 2009)
 *
 *   λ′(t) = −∂H/∂x(t) − χ(t) ∂H/∂x_τ(t + τ),   ∂J/∂u(t) = ∂H/∂u(t) + χ(t) ∂H/∂u_τ(t + τ),
 *
 * with χ = 1 up to end − τ and 0 after it. The gradient stays exact, and no delay need be a multiple of a step.
 */
import { rowAt } from '../../collections';
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { jumpHalfWidth } from './mesh';

/** A step's interpolant weighs x and f at its start, then x and f at its end. */
const PARTS = 4;

export class Past {
  private nodes: readonly number[] = [];
  private controls: Float64Array = zeros(0);
  private byControls: Float64Array = zeros(0);
  /** For each step, the gradient by each of its `PARTS`, through the later times that read it. */
  private bySteps: Float64Array = zeros(0);
  /** For each delay, the step that it last read. The next is seldom far. */
  private readonly cursors: Int32Array;
  /** The weights of the last interpolation: those of the `PARTS`, then that of the record's own state. */
  private readonly weights = zeros(PARTS + 1);
  private readonly byRates: Float64Array;
  private readonly gradient: Float64Array;
  private readonly firstLag: number;

  /** `stride` is the stepper's. In a stiff model, f at the start of a step says nothing of the rest of it. */
  constructor(
    private readonly problem: ControlProblem,
    private readonly stride: number,
    private readonly isStiff: boolean,
  ) {
    this.cursors = new Int32Array(problem.delays.length);
    this.byRates = zeros(problem.states);
    this.gradient = zeros(problem.width - 1);
    this.firstLag = problem.states + problem.controls;
  }

  beginForward(nodes: readonly number[], controls: Float64Array): void {
    this.nodes = nodes;
    this.controls = controls;
  }

  /** The gradient by the delayed controls will be added to `byControls`. */
  beginBackward(steps: number, byControls: Float64Array): void {
    const size = steps * PARTS * this.problem.states;
    this.bySteps = this.bySteps.length < size ? zeros(size) : this.bySteps.fill(0);
    this.byControls = byControls;
  }

  /** The problem's rates, at a record whose lags are not yet filled in. */
  run(data: Float64Array, at: number, out: Float64Array): void {
    this.recall(data, at);
    this.problem.rates.run(data, at, out);
  }

  /** Fills in a record's lags. Before the start the kernels read the history instead. */
  recall(data: Float64Array, at: number): void {
    const { problem, nodes, controls, weights, stride } = this;
    const { delays, width } = problem;
    const lags = at + 1 + this.firstLag;
    const toWeight = problem.formulation.lags.ofStates.length;
    for (let d = 0; d < delays.length; d++) {
      const delay = delays[d];
      const time = Math.max(nodes[0], data[at] - delay.tau);
      if (delay.controls.length > 0) {
        const k = this.intervalAt(time);
        const fraction = (time - nodes[k]) / (nodes[k + 1] - nodes[k]);
        for (const { of, lag } of delay.controls) {
          const i = k * problem.controls + of;
          data[lags + lag] = (1 - fraction) * controls[i] + fraction * controls[i + problem.controls];
        }
      }
      if (delay.states.length === 0) continue;
      const from = this.interpolate(data, at, d, time) * stride;
      const isStored = from + stride < at;
      for (const { of, lag } of delay.states) {
        let value = at > 0 ? weights[0] * data[from + 1 + of] + weights[1] * data[from + width + of] : 0;
        if (isStored)
          value += weights[2] * data[from + stride + 1 + of] + weights[3] * data[from + stride + width + of];
        data[lags + lag] = value;
        data[lags + lag + toWeight] = weights[PARTS];
      }
    }
  }

  /** The transpose of `recall`. `gradient` is by a record's states, controls and lags, and counts `factor` times. */
  credit(data: Float64Array, at: number, gradient: Float64Array, factor: number): void {
    const { problem, weights, bySteps, firstLag } = this;
    const { delays, states } = problem;
    for (let d = 0; d < delays.length; d++) {
      const delay = delays[d];
      const time = Math.max(this.nodes[0], data[at] - delay.tau);
      for (const { of, lag } of delay.controls) this.creditControl(time, of, factor * gradient[firstLag + lag]);
      if (delay.states.length === 0) continue;
      const first = this.interpolate(data, at, d, time) * PARTS * states;
      for (const { of, lag } of delay.states) {
        const slope = factor * gradient[firstLag + lag];
        for (let part = 0; part < PARTS; part++) bySteps[first + part * states + of] += weights[part] * slope;
      }
    }
  }

  /** Adds to λ what later times owe to the start (0) or the end (1) of a step: to x there, and through f to all it reads. */
  collect(data: Float64Array, step: number, side: 0 | 1, adjoint: Float64Array): void {
    const { problem, bySteps, byRates, gradient } = this;
    const { states, controls } = problem;
    const first = (step * PARTS + 2 * side) * states;
    let isRead = false;
    for (let i = 0; i < states; i++) {
      adjoint[i] += bySteps[first + i];
      byRates[i] = bySteps[first + states + i];
      isRead ||= byRates[i] !== 0;
    }
    if (!isRead) return;
    const at = (step + side) * this.stride;
    problem.hamiltonianGradient.run(data, at, gradient, byRates);
    for (let i = 0; i < states; i++) adjoint[i] += gradient[i];
    for (let j = 0; j < controls; j++) this.creditControl(data[at], j, gradient[states + j]);
    this.credit(data, at, gradient, 1);
  }

  private intervalAt(time: number): number {
    return Math.min(rowAt(this.nodes, time), this.nodes.length - 2);
  }

  private creditControl(time: number, control: number, slope: number): void {
    if (slope === 0) return;
    const { nodes, byControls } = this;
    const { controls } = this.problem;
    const k = this.intervalAt(time);
    const fraction = (time - nodes[k]) / (nodes[k + 1] - nodes[k]);
    byControls[k * controls + control] += (1 - fraction) * slope;
    byControls[(k + 1) * controls + control] += fraction * slope;
  }

  /**
   * Sets `weights` for an earlier time, as seen from a record, and returns its step. A finished step has Hermite's cubic,
   * or Radau's own quadratic. The step under way has the quadratic that ends at the record's state.
   */
  private interpolate(data: Float64Array, at: number, delay: number, time: number): number {
    const { stride, weights, cursors } = this;
    const current = at > 0 ? Math.floor((at - 1) / stride) : 0;
    let step = Math.min(cursors[delay], current);
    while (step > 0 && data[step * stride] > time) step--;
    while (step < current && data[(step + 1) * stride] <= time) step++;
    cursors[delay] = step;

    const from = data[step * stride];
    const h = data[step < current ? (step + 1) * stride : at] - from;
    const s = h > 0 ? (time - from) / h : 1;
    const r = 1 - s;
    if (step === current) {
      weights[0] = 1 - s * s;
      weights[1] = h * s * r;
      weights[2] = weights[3] = 0;
    } else {
      weights[0] = this.isStiff ? r * r : r * r * (1 + 2 * s);
      weights[1] = this.isStiff ? 0 : h * s * r * r;
      weights[2] = 1 - weights[0];
      weights[3] = this.isStiff ? -h * s * r : -h * s * s * r;
    }
    weights[PARTS] = step === current ? s * s : 0;
    return step;
  }
}

/**
 * A delayed state is resolved well enough if a step ends this near to each delayed node, as a fraction of the node's
 * shorter interval. It is no simple ratio, which rounding would decide on an even mesh.
 */
const NEAR_ENOUGH = 0.37;

/** The ends of the steps, with one a delay after each node: a delayed control bends there, and a state may too. */
export function withDelayedNodes(problem: ControlProblem, nodes: readonly number[], times: number[]): number[] {
  const ends = [...times];
  const sharp = jumpHalfWidth(problem) / 4;
  for (const { tau, controls } of problem.delays) {
    nodes.forEach((node, k) => {
      const shorter = Math.min(node - (nodes[k - 1] ?? -Infinity), (nodes[k + 1] ?? Infinity) - node);
      const room = controls.length > 0 ? sharp : NEAR_ENOUGH * shorter;
      const time = node + tau;
      const before = rowAt(ends, time);
      if (k > 0 && time - ends[before] > room && ends[before + 1] - time > room) ends.splice(before + 1, 0, time);
    });
  }
  return ends;
}
