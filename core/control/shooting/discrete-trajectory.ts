import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import type { Mesh } from './mesh';
import type { Stepper } from './stepper';

/** Terms of the merit that depend on (t, x, u) at some of the mesh's checks. */
export interface CheckTerms {
  /** No earlier check has a term. */
  readonly firstCheck: number;
  /** Writes the gradient by the state, the controls and the lags. False where the check has no term. */
  gradientAt(check: number, out: Float64Array): boolean;
}

/** The integration steps along a mesh, stored by the forward pass for the backward pass of the adjoints. */
export class DiscreteTrajectory {
  data: Float64Array;
  /** The step that starts at each of the mesh's checks. */
  readonly checkSteps: Int32Array;
  /** The steps that were too long for the adjoint, and into how many parts each must be cut. */
  readonly unstable = new Map<number, number>();
  private adjoints = zeros(0);
  private readonly byStep: Float64Array;
  private readonly termGradient: Float64Array;

  constructor(
    readonly problem: ControlProblem,
    readonly mesh: Mesh,
    readonly stepper: Stepper,
    expectedSteps: number,
  ) {
    this.data = zeros(expectedSteps * stepper.stride);
    this.checkSteps = new Int32Array(mesh.checks.length);
    this.byStep = zeros(2 * problem.controls);
    this.termGradient = zeros(problem.width - 1);
  }

  get steps(): number {
    return this.checkSteps[this.checkSteps.length - 1];
  }

  stepOfNode(node: number): number {
    return this.checkSteps[this.mesh.checkOfNode[node]];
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

  /** Sets the state at the start of an interval. The controls at its two nodes start at `controls[first]`. */
  begin(interval: number, state: Float64Array, controls: Float64Array, first: number): void {
    const { width, rates } = this.problem;
    const step = interval === 0 ? 0 : this.stepOfNode(interval);
    const at = this.recordOf(step);
    this.setTimeAndControls(step, this.mesh.nodes[interval], interval, controls, first);
    this.data.set(state, at + 1);
    this.stepper.past?.beginForward(this.mesh.nodes, controls);
    (this.stepper.past ?? rates).run(this.data, at, this.stepper.error);
    this.data.set(this.stepper.error, at + width);
  }

  /** Takes one step, to a time within `interval`. */
  advance(step: number, to: number, interval: number, controls: Float64Array, first: number): void {
    this.setTimeAndControls(step + 1, to, interval, controls, first);
    this.stepper.forward(this.data, this.recordOf(step));
  }

  /** Integrates one interval from `z` = (x, u at both ends). Overwrites the start of the next interval. */
  reintegrate(interval: number, z: Float64Array): void {
    const { states } = this.problem;
    this.begin(interval, z.subarray(0, states), z, states);
    for (let step = this.stepOfNode(interval); step < this.stepOfNode(interval + 1); step++) {
      this.advance(step, this.timeOf(step + 1), interval, z, states);
    }
  }

  /**
   * Integrates λ′ = −∂H/∂x from the end of an interval to its start. At each check, λ jumps by the gradient of its
   * terms. Adds the gradient by the controls at the interval's two nodes to `gradient`, from index `first`. A check at
   * a node belongs to the interval before it.
   */
  backward(interval: number, adjoint: Float64Array, gradient: Float64Array, first: number, terms?: CheckTerms): void {
    const { states, controls } = this.problem;
    if (this.adjoints.length <= this.steps * states) this.adjoints = zeros((this.steps + 1) * states);
    const { data, stepper, checkSteps, byStep, termGradient, adjoints } = this;
    const { past } = stepper;
    const { nodes, checkOfNode } = this.mesh;
    const from = nodes[interval];
    const perWidth = 1 / (nodes[interval + 1] - from);
    const firstStep = this.stepOfNode(interval);
    let check = checkOfNode[interval + 1];
    for (let step = checkSteps[check]; step > firstStep || step === 0; step--) {
      const endFraction = (data[step * stepper.stride] - from) * perWidth;
      if (step === checkSteps[check]) {
        if (terms && check >= terms.firstCheck && terms.gradientAt(check, termGradient)) {
          for (let i = 0; i < states; i++) adjoint[i] += termGradient[i];
          addToNodes(gradient, first, controls, endFraction, termGradient, states);
          past?.credit(data, step * stepper.stride, termGradient, 1);
        }
        check--;
      }
      for (let i = 0; i < states; i++) adjoints[step * states + i] = adjoint[i];
      if (step === 0) break;
      const at = (step - 1) * stepper.stride;
      past?.collect(data, step - 1, 1, adjoint);
      const parts = stepper.backward(data, at, adjoint, byStep);
      past?.collect(data, step - 1, 0, adjoint);
      if (parts > 1) this.unstable.set(step - 1, parts);
      addToNodes(gradient, first, controls, (data[at] - from) * perWidth, byStep, 0);
      addToNodes(gradient, first, controls, endFraction, byStep, controls);
    }
  }

  private setTimeAndControls(step: number, time: number, interval: number, values: Float64Array, first: number): void {
    const { states, controls } = this.problem;
    const { nodes } = this.mesh;
    const at = this.recordOf(step);
    if (at + this.stepper.stride > this.data.length) {
      const longer = zeros(2 * at);
      longer.set(this.data);
      this.data = longer;
    }
    const { data } = this;
    const fraction = (time - nodes[interval]) / (nodes[interval + 1] - nodes[interval]);
    data[at] = time;
    for (let j = 0; j < controls; j++) {
      data[at + 1 + states + j] = (1 - fraction) * values[first + j] + fraction * values[first + controls + j];
    }
  }
}

/** Divides a gradient by the controls at one time between the two nodes around it. */
function addToNodes(
  gradient: Float64Array,
  first: number,
  controls: number,
  fraction: number,
  local: Float64Array,
  at: number,
): void {
  for (let j = 0; j < controls; j++) {
    gradient[first + j] += (1 - fraction) * local[at + j];
    gradient[first + controls + j] += fraction * local[at + j];
  }
}
