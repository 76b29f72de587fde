import type { ControlProblem } from '../problem/problem';
import { jumpHalfWidth, subdivide, type Mesh } from './mesh';
import { Radau } from './radau';
import { RungeKutta } from './runge-kutta';
import type { Stepper } from './stepper';

/** Steps are cut again for later controls only past this many tolerances, since each cut disturbs the search. */
const SLACK = 30;
const MOST_PARTS = 8;
/** An explicit pass may take this many steps, and four more for each interval, before the implicit method is tried. */
const EXPLICIT_STEPS = 1000;
/** The most numbers on a tape, which is 160 MB. */
const LONGEST_TAPE = 2e7;
/** Compartments are followed to a relative error down to this share of the smallest initial value. */
const FLOOR_SHARE = 1e-2;

/** How finely the equations are integrated within a mesh. */
export interface Resolution {
  /** The relative error of one step. */
  readonly tolerance: number;
  /** The fewest steps in an interval. */
  readonly steps: number;
}

/** Adds what a function of the record at a node contributes to the adjoint and to the gradient. */
export type NodeTerm = (node: number, adjoint: Float64Array, gradient: Float64Array) => void;

type Pass = 'done' | 'failed' | 'too-many-steps';

/**
 * The state for given controls, and the exact gradient of anything computed from it. Steps are cut where they are too
 * coarse and then stay cut, so that results are smooth functions of the controls for as long as `revision` stands.
 */
export class Shooting {
  tape = new Float64Array(0);
  /** Where each node's record is on the tape. */
  readonly records: Int32Array;
  /** The adjoint of each state where each step starts, and at the end. */
  private adjoints = new Float64Array(0);
  revision = 0;
  private stepper: Stepper;
  /** Every node, and the ends of the steps between them. */
  private stops: number[];
  private readonly firstStops: number[];
  private mostSteps: number;
  private isCalibrated = false;
  private readonly floor: number;
  private readonly shortestStep: number;

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    private readonly resolution: Resolution,
  ) {
    const { nodes } = mesh;
    const { start, end, initial } = problem.scenario;
    const margin = jumpHalfWidth(problem);
    this.shortestStep = 4 * margin;
    this.stops = subdivide(nodes, (k) => (nodes[k + 1] - nodes[k] > 100 * margin ? resolution.steps : 1));
    if (problem.formulation.jumpsInTime) {
      // A condition such as t > 0 holds at every time but the first.
      this.stops = [start, start + margin, ...this.stops.slice(1, -1), end - margin, end];
    }
    this.firstStops = this.stops;
    this.stepper = new RungeKutta(problem);
    this.mostSteps = EXPLICIT_STEPS + 4 * this.stops.length;
    this.records = new Int32Array(nodes.length);
    const smallest = initial.reduce((least, value) => Math.min(least, Math.abs(value) || Infinity), Infinity);
    this.floor = FLOOR_SHARE * (Number.isFinite(smallest) ? smallest : 1);
  }

  get isStiff(): boolean {
    return this.stepper instanceof Radau;
  }

  /** The cost of a pass, in explicit steps of one equation. */
  get work(): number {
    return this.stops.length * this.problem.states * (this.isStiff ? this.implicitPrice : 1);
  }

  /** An implicit step costs about this many explicit ones. */
  private get implicitPrice(): number {
    return Math.max(5, this.problem.states / 8);
  }

  /** Where each step's record is on the tape, and the last one. */
  get stepRecords(): number[] {
    return this.stops.map((_, step) => step * this.stepper.stride);
  }

  /** After `backward`, the adjoints that belong to the record at `at`. */
  readAdjoint(at: number, out: Float64Array): void {
    const first = (at / this.stepper.stride) * out.length;
    for (let i = 0; i < out.length; i++) out[i] = this.adjoints[first + i];
  }

  /** False where the solution does not reach the end. */
  forward(controls: Float64Array): boolean {
    let pass = this.pass(controls);
    if (pass === 'failed' && !this.isCalibrated && this.triesImplicit(controls, this.mostSteps)) pass = 'done';
    while (pass === 'too-many-steps') {
      if (this.triesImplicit(controls, this.firstStops.length + this.mostSteps / this.implicitPrice)) pass = 'done';
      else if (this.mostSteps * this.stepper.stride > LONGEST_TAPE / 4) return false;
      else {
        this.mostSteps *= 4;
        pass = this.pass(controls);
      }
    }
    this.isCalibrated ||= pass === 'done';
    return pass === 'done';
  }

  /**
   * Writes the gradient by the controls of the last forward pass. False where that needs finer steps: they are then
   * cut, and the forward pass must be repeated.
   */
  backward(gradient: Float64Array, addTerm: NodeTerm, everyNode: boolean): boolean {
    const { states, controls } = this.problem;
    if (this.adjoints.length < this.stops.length * states) this.adjoints = new Float64Array(this.stops.length * states);
    const { tape, stepper, records, adjoints } = this;
    const { nodes } = this.mesh;
    const adjoint = new Float64Array(states);
    const byControls = new Float64Array(2 * controls);
    const unstable = new Map<number, number>();
    let step = this.stops.length - 1;
    gradient.fill(0);
    for (let k = nodes.length - 1; k >= 0; k--) {
      if (everyNode || k === nodes.length - 1) addTerm(k, adjoint, gradient);
      if (k === 0) break;
      const from = nodes[k - 1];
      const width = nodes[k] - from;
      for (let at = records[k] - stepper.stride; at >= records[k - 1]; at -= stepper.stride) {
        for (let i = 0; i < states; i++) adjoints[step * states + i] = adjoint[i];
        step--;
        const parts = stepper.backward(tape, at, adjoint, byControls);
        const opening = (tape[at] - from) / width;
        const closing = (tape[at + stepper.stride] - from) / width;
        if (parts > 1 && (closing - opening) * width > this.shortestStep) unstable.set(step, parts);
        for (let j = 0; j < controls; j++) {
          const later = opening * byControls[j] + closing * byControls[controls + j];
          gradient[k * controls + j] += later;
          gradient[(k - 1) * controls + j] += byControls[j] + byControls[controls + j] - later;
        }
      }
    }
    adjoints.set(adjoint);
    if (unstable.size === 0) return true;
    this.stops = subdivide(this.stops, (each) => Math.min(unstable.get(each) ?? 1, MOST_PARTS));
    this.revision++;
    return false;
  }

  private triesImplicit(controls: Float64Array, mostSteps: number): boolean {
    if (this.isStiff) return false;
    const explicit = { stepper: this.stepper, stops: this.stops, mostSteps: this.mostSteps };
    Object.assign(this, { stepper: new Radau(this.problem), stops: this.firstStops, mostSteps });
    if (this.pass(controls, 1) !== 'done') {
      Object.assign(this, explicit);
      return false;
    }
    this.mostSteps = 4 * mostSteps;
    this.revision++;
    return true;
  }

  private pass(controls: Float64Array, slack = this.isCalibrated ? SLACK : 1): Pass {
    const { stops, stepper, records } = this;
    const { nodes } = this.mesh;
    const { stride } = stepper;
    const pending: number[] = [];
    let [at, node, nextStop] = [0, 0, 1];
    this.begin(controls);
    while (node < nodes.length - 1) {
      if (at >= this.mostSteps * stride) return 'too-many-steps';
      const isCut = pending.length > 0;
      const to = pending.pop() ?? stops[nextStop++];
      this.aim(at + stride, to, node, controls);
      stepper.forward(this.tape, at);
      const error = this.errorOf(at);
      const from = this.tape[at];
      if (error <= (isCut ? 1 : slack) || (to - from <= this.shortestStep && error < 1 / this.resolution.tolerance)) {
        at += stride;
        if (to === nodes[node + 1]) records[++node] = at;
      } else if (to - from <= this.shortestStep) {
        return 'failed';
      } else {
        const parts = error < Infinity ? Math.min(Math.ceil(error ** (1 / stepper.errorOrder)), MOST_PARTS) : 4;
        pending.push(to);
        for (let part = parts - 1; part > 0; part--) pending.push(from + ((to - from) * part) / parts);
      }
    }
    if (at / stride + 1 > stops.length) {
      this.stops = [];
      for (let step = 0; step <= at; step += stride) this.stops.push(this.tape[step]);
      this.revision++;
    }
    return 'done';
  }

  private begin(controls: Float64Array): void {
    const { scenario, states, width, flow } = this.problem;
    this.aim(0, scenario.start, 0, controls);
    const { tape, stepper } = this;
    tape.fill(0, 1, 1 + states).set(scenario.initial, 1);
    flow.values.run(tape, 0, stepper.error);
    tape.set(stepper.error, width);
  }

  /** Starts the record at `at` with a time in the interval after `node`, and the controls then. */
  private aim(at: number, time: number, node: number, values: Float64Array): void {
    const { states, controls } = this.problem;
    const { nodes } = this.mesh;
    if (at + this.stepper.stride > this.tape.length) {
      const longer = new Float64Array(Math.max(2 * at, Math.ceil(1.5 * this.stops.length) * this.stepper.stride));
      longer.set(this.tape);
      this.tape = longer;
    }
    const { tape } = this;
    const share = (time - nodes[node]) / (nodes[node + 1] - nodes[node]);
    tape[at] = time;
    for (let j = 0; j < controls; j++) {
      tape[at + 1 + states + j] = (1 - share) * values[node * controls + j] + share * values[(node + 1) * controls + j];
    }
  }

  /** The step's error in tolerances. NaN where anything is undefined. */
  private errorOf(at: number): number {
    const { tape, floor } = this;
    const { error, stride } = this.stepper;
    const { compartments, states } = this.problem;
    let worst = 0;
    for (let i = 0; i < compartments; i++) {
      const size = Math.max(Math.abs(tape[at + 1 + i]), Math.abs(tape[at + stride + 1 + i]), floor);
      worst = Math.max(worst, Math.abs(error[i]) / size);
    }
    for (let i = compartments; i < states; i++) worst += 0 * (tape[at + stride + 1 + i] + error[i]);
    return worst / this.resolution.tolerance;
  }
}
