import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import type { Mesh } from './mesh';
import type { Stepper } from './stepper';

/** Functions of the record at some of the mesh's checks. */
export interface CheckTerms {
  /** No earlier check has a term. */
  readonly firstCheck: number;
  /** Writes the gradient by the state and then by the controls. False where the check has no term. */
  pull(check: number, out: Float64Array): boolean;
}

/** The steps of one pass along a mesh, kept so that a gradient can be carried back through them. */
export class Tape {
  data: Float64Array;
  /** The step that starts at each of the mesh's checks. */
  readonly checkSteps: Int32Array;
  /** The steps that were too long for the adjoint, and into how many parts each must be cut. */
  readonly unstable = new Map<number, number>();
  private adjoints = zeros(0);
  private readonly byStep: Float64Array;
  private readonly pulled: Float64Array;

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    readonly stepper: Stepper,
    expectedSteps: number,
  ) {
    this.data = zeros(expectedSteps * stepper.stride);
    this.checkSteps = new Int32Array(mesh.checks.length);
    this.byStep = zeros(2 * problem.controls);
    this.pulled = zeros(problem.states + problem.controls);
  }

  get steps(): number {
    return this.checkSteps[this.checkSteps.length - 1];
  }

  stepOfNode(node: number): number {
    return this.checkSteps[node * this.mesh.checksPerInterval];
  }

  recordOf(step: number): number {
    return step * this.stepper.stride;
  }

  timeOf(step: number): number {
    return this.data[step * this.stepper.stride];
  }

  /** After a whole backward pass, the adjoints where a step starts. */
  readAdjoint(step: number, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.adjoints[step * out.length + i];
  }

  /** Puts a state at the start of an interval. `controls` holds those of its first node from `first` on. */
  begin(interval: number, state: Float64Array, controls: Float64Array, first: number): void {
    const { width, flow } = this.problem;
    const step = interval === 0 ? 0 : this.stepOfNode(interval);
    const at = this.recordOf(step);
    this.aim(step, this.mesh.nodes[interval], interval, controls, first);
    this.data.set(state, at + 1);
    flow.values.run(this.data, at, this.stepper.error);
    this.data.set(this.stepper.error, at + width);
  }

  /** Takes one step, to a time within `interval`. */
  advance(step: number, to: number, interval: number, controls: Float64Array, first: number): void {
    this.aim(step + 1, to, interval, controls, first);
    this.stepper.forward(this.data, this.recordOf(step));
  }

  /** Takes an interval's steps again from `z`: a state, and the controls at both ends. It spoils the next interval. */
  replay(interval: number, z: Float64Array): void {
    const { states } = this.problem;
    this.begin(interval, z.subarray(0, states), z, states);
    for (let step = this.stepOfNode(interval); step < this.stepOfNode(interval + 1); step++) {
      this.advance(step, this.timeOf(step + 1), interval, z, states);
    }
  }

  /**
   * Carries `adjoint` from the end of an interval to its start, with the terms of its checks, and adds the gradient by
   * the controls at its two ends to `gradient` from `first` on. A node's check belongs to the interval before it.
   */
  pull(interval: number, adjoint: Float64Array, gradient: Float64Array, first: number, terms?: CheckTerms): void {
    const { states, controls } = this.problem;
    if (this.adjoints.length <= this.steps * states) this.adjoints = zeros((this.steps + 1) * states);
    const { data, stepper, checkSteps, byStep, pulled, adjoints } = this;
    const { nodes, checksPerInterval } = this.mesh;
    const from = nodes[interval];
    const perWidth = 1 / (nodes[interval + 1] - from);
    const firstStep = this.stepOfNode(interval);
    let check = (interval + 1) * checksPerInterval;
    for (let step = checkSteps[check]; step > firstStep || step === 0; step--) {
      const closing = (data[step * stepper.stride] - from) * perWidth;
      if (step === checkSteps[check]) {
        if (terms && check >= terms.firstCheck && terms.pull(check, pulled)) {
          for (let i = 0; i < states; i++) adjoint[i] += pulled[i];
          share(gradient, first, controls, closing, pulled, states);
        }
        check--;
      }
      for (let i = 0; i < states; i++) adjoints[step * states + i] = adjoint[i];
      if (step === 0) break;
      const at = (step - 1) * stepper.stride;
      const parts = stepper.backward(data, at, adjoint, byStep);
      if (parts > 1) this.unstable.set(step - 1, parts);
      share(gradient, first, controls, (data[at] - from) * perWidth, byStep, 0);
      share(gradient, first, controls, closing, byStep, controls);
    }
  }

  private aim(step: number, time: number, interval: number, values: Float64Array, first: number): void {
    const { states, controls } = this.problem;
    const { nodes } = this.mesh;
    const at = this.recordOf(step);
    if (at + this.stepper.stride > this.data.length) {
      const longer = zeros(2 * at);
      longer.set(this.data);
      this.data = longer;
    }
    const { data } = this;
    const progress = (time - nodes[interval]) / (nodes[interval + 1] - nodes[interval]);
    data[at] = time;
    for (let j = 0; j < controls; j++) {
      data[at + 1 + states + j] = (1 - progress) * values[first + j] + progress * values[first + controls + j];
    }
  }
}

/** Divides a gradient by the controls at one time between the two nodes around it. */
function share(
  gradient: Float64Array,
  first: number,
  controls: number,
  progress: number,
  local: Float64Array,
  at: number,
): void {
  for (let j = 0; j < controls; j++) {
    gradient[first + j] += (1 - progress) * local[at + j];
    gradient[first + controls + j] += progress * local[at + j];
  }
}
