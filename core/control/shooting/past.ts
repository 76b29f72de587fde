/**
 * The delayed values of a pass, and their adjoint. Forwards, x(t − τ) is interpolated on the stored steps, and u(t − τ)
 * on the mesh. Backwards, ∂H/∂x_τ and ∂H/∂u_τ go to the values that were interpolated, with the same weights. That is
 * the discrete form of the advanced terms (Göllmann, Kern and Maurer, 2009)
 *
 *   λ′(t) = −∂H/∂x(t) − χ(t) ∂H/∂x_τ(t + τ),   ∂J/∂u(t) = ∂H/∂u(t) + χ(t) ∂H/∂u_τ(t + τ),
 *
 * with χ = 1 up to end − τ and 0 after it. The gradient stays exact, and no delay need be a multiple of a step.
 */
import { zeros } from '../../numerics/zeros';
import type { Delay } from '../problem/lags';
import type { ControlProblem } from '../problem/problem';

/** A step's interpolant weighs x and f at its start, then x and f at its end. */
const PARTS = 4;

/** Where t − τ lies for the time t last asked, which the next stage often shares. */
class Place {
  time = NaN;
  /** The interval of the mesh, and the fraction of it. */
  interval = 0;
  fraction = 0.5;
  /** The step, the weights of its `PARTS`, and that of the record's own state. */
  step = 0;
  readonly weights = zeros(PARTS + 1);

  constructor(readonly delay: Delay) {}

  findInterval(nodes: readonly number[], time: number): void {
    let k = Math.min(this.interval, nodes.length - 2);
    while (k > 0 && nodes[k] > time) k--;
    while (k < nodes.length - 2 && nodes[k + 1] <= time) k++;
    this.interval = k;
    this.fraction = (time - nodes[k]) / (nodes[k + 1] - nodes[k]);
  }
}

export class Past {
  private nodes: readonly number[] = [];
  private controls: Float64Array = zeros(0);
  private byControls: Float64Array = zeros(0);
  /** For each step, the gradient by each of its `PARTS`, through the later times that read it. */
  private bySteps: Float64Array = zeros(0);
  private readonly places: Place[];
  private readonly present = new Place({ tau: 0, controls: [], states: [] });
  private readonly byRates: Float64Array;
  private readonly gradient: Float64Array;
  private readonly firstLag: number;

  /** `stride` is the stepper's. In a stiff model, f at the start of a step says nothing of the rest of it. */
  constructor(
    private readonly problem: ControlProblem,
    private readonly stride: number,
    private readonly isStiff: boolean,
  ) {
    this.places = problem.delays.map((delay) => new Place(delay));
    this.byRates = zeros(problem.states);
    this.gradient = zeros(problem.width - 1);
    this.firstLag = problem.states + problem.controls;
  }

  beginForward(nodes: readonly number[], controls: Float64Array): void {
    this.nodes = nodes;
    this.controls = controls;
    for (const place of this.places) place.time = NaN;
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
    const { problem, places, controls, stride } = this;
    const { width } = problem;
    const lags = at + 1 + this.firstLag;
    const toWeight = problem.formulation.lags.ofStates.length;
    for (let d = 0; d < places.length; d++) {
      const place = places[d];
      if (place.time !== data[at]) this.locate(place, data, at);
      const { delay, fraction, weights } = place;
      for (let k = 0; k < delay.controls.length; k++) {
        const { of, lag } = delay.controls[k];
        const i = place.interval * problem.controls + of;
        data[lags + lag] = (1 - fraction) * controls[i] + fraction * controls[i + problem.controls];
      }
      const from = place.step * stride;
      const to = from + stride;
      for (let k = 0; k < delay.states.length; k++) {
        const { of, lag } = delay.states[k];
        const ofStart = at > 0 ? weights[0] * data[from + 1 + of] + weights[1] * data[from + width + of] : 0;
        const ofEnd = to < at ? weights[2] * data[to + 1 + of] + weights[3] * data[to + width + of] : 0;
        data[lags + lag] = ofStart + ofEnd;
        data[lags + lag + toWeight] = weights[PARTS];
      }
    }
  }

  /** The transpose of `recall`. `gradient` is by a record's states, controls and lags, and counts `factor` times. */
  credit(data: Float64Array, at: number, gradient: Float64Array, factor: number): void {
    const { places, bySteps, firstLag } = this;
    const { states } = this.problem;
    for (let d = 0; d < places.length; d++) {
      const place = places[d];
      if (place.time !== data[at]) this.locate(place, data, at);
      const { delay, weights } = place;
      for (let k = 0; k < delay.controls.length; k++)
        this.creditControl(place, delay.controls[k].of, factor * gradient[firstLag + delay.controls[k].lag]);
      for (let k = 0; k < delay.states.length; k++) {
        const slope = factor * gradient[firstLag + delay.states[k].lag];
        if (slope === 0) continue;
        const first = place.step * PARTS * states + delay.states[k].of;
        for (let part = 0; part < PARTS; part++) bySteps[first + part * states] += weights[part] * slope;
      }
    }
  }

  /** Adds to λ what later times owe to the start (0) or the end (1) of a step: to x there, and through f to all it reads. */
  collect(data: Float64Array, step: number, side: 0 | 1, adjoint: Float64Array): void {
    const { problem, bySteps, byRates, gradient, present } = this;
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
    present.findInterval(this.nodes, data[at]);
    for (let j = 0; j < controls; j++) this.creditControl(present, j, gradient[states + j]);
    this.credit(data, at, gradient, 1);
  }

  private creditControl({ interval, fraction }: Place, control: number, slope: number): void {
    const { controls } = this.problem;
    this.byControls[interval * controls + control] += (1 - fraction) * slope;
    this.byControls[(interval + 1) * controls + control] += fraction * slope;
  }

  /**
   * Finds t − τ for the record at `at`. A finished step has Hermite's cubic, or Radau's own quadratic. The step under
   * way has the quadratic that ends at the record's state.
   */
  private locate(place: Place, data: Float64Array, at: number): void {
    const { stride, nodes } = this;
    const { delay, weights } = place;
    const earlier = data[at] - delay.tau;
    const time = earlier > nodes[0] ? earlier : nodes[0];
    place.time = data[at];
    if (delay.controls.length > 0) place.findInterval(nodes, time);
    if (delay.states.length === 0) return;
    let { step } = place;
    while (step > 0 && (step * stride >= at || data[step * stride] > time)) step--;
    while ((step + 1) * stride < at && data[(step + 1) * stride] <= time) step++;
    place.step = step;

    const isUnderWay = (step + 1) * stride >= at;
    const h = data[isUnderWay ? at : (step + 1) * stride] - data[step * stride];
    const s = h > 0 ? (time - data[step * stride]) / h : 1;
    const r = 1 - s;
    if (isUnderWay) {
      weights[0] = 1 - s * s;
      weights[1] = h * s * r;
      weights[2] = weights[3] = 0;
    } else {
      weights[0] = this.isStiff ? r * r : r * r * (1 + 2 * s);
      weights[1] = this.isStiff ? 0 : h * s * r * r;
      weights[2] = 1 - weights[0];
      weights[3] = this.isStiff ? -h * s * r : -h * s * s * r;
    }
    weights[PARTS] = isUnderWay ? s * s : 0;
  }
}
