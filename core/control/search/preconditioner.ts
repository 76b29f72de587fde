import { zeros } from '../../numerics/zeros';
import type { Mesh } from '../shooting/mesh';
import { AdvancedTerms } from './advanced-terms';
import type { Merit } from './merit';

/** The first step of a linear control where its gradient is largest, as a fraction of its range. */
const FIRST_STEP_OF_LINEAR_CONTROL = 0.5;
/** Where the merit curves downward, the next step may be this many times as long. */
const EXPANSION = 4;
/** Keeps a step finite where ∂²H/∂u² = 0. It is relative to the curvature that gives a step as long as the range. */
const MIN_SHIFT = 1e-12;

/**
 * The initial Hessian of BFGS: ∂²H/∂u² plus a shift for each control. With no shift, a step is that of the
 * forward-backward sweep. The shift approximates the control's effect through the state, and is estimated from the
 * steps taken. Both terms scale with J, so the search does not depend on the size of the population or of the weights.
 */
export class Preconditioner {
  /** ∂²H/∂u² at each node, or 0 where it is not positive. */
  readonly curvature: Float64Array;
  readonly shifts: Float64Array;
  /** Whether the Hamiltonian has been seen to curve downward in a control. */
  isConcave = false;
  private readonly mesh: Mesh;
  private readonly ratios: Float64Array;
  private readonly adjoint: Float64Array;
  private readonly atNode: Float64Array;

  constructor(
    private readonly merit: Merit,
    shifts?: Float64Array,
  ) {
    this.mesh = merit.mesh;
    this.curvature = zeros(this.mesh.size);
    this.ratios = zeros(this.mesh.size);
    this.adjoint = zeros(merit.problem.states);
    this.atNode = zeros(this.mesh.controls + merit.problem.formulation.lags.ofControls.length);
    this.shifts = shifts?.slice() ?? zeros(this.mesh.controls);
  }

  /** Recomputes the curvatures after the merit's gradient has been computed. */
  update(gradient: Float64Array): void {
    const { mesh, curvature, shifts, adjoint, atNode } = this;
    const { problem, shooting } = this.merit;
    const { controls } = problem;
    const { trajectory } = shooting;
    const advanced = atNode.length > controls ? new AdvancedTerms(trajectory) : undefined;
    for (let k = 0; k < mesh.nodes.length; k++) {
      if (k === 0 || !problem.formulation.hasFixedCurvature) {
        trajectory.readAdjoint(trajectory.stepOfNode(k), adjoint);
        problem.curvatures.run(trajectory.data, trajectory.recordOf(trajectory.stepOfNode(k)), atNode, adjoint);
        advanced?.addCurvatures(k, atNode);
        this.isConcave ||= atNode.some((value) => value < 0);
      }
      for (let j = 0; j < controls; j++)
        curvature[k * controls + j] = atNode[j] > 0 && atNode[j] < Infinity ? atNode[j] : 0;
    }
    for (let j = 0; j < controls; j++) {
      if (!this.isFlatSomewhere(j)) continue;
      let steepest = Number.MIN_VALUE / MIN_SHIFT;
      for (let k = 0, i = j; i < mesh.size; k++, i += controls) {
        const range = mesh.upper[i] - mesh.lower[i];
        if (range > 0) steepest = Math.max(steepest, Math.abs(gradient[i]) / (mesh.weights[k] * range));
      }
      shifts[j] = Math.max(shifts[j] || steepest / FIRST_STEP_OF_LINEAR_CONTROL, MIN_SHIFT * steepest);
    }
  }

  private isFlatSomewhere(control: number): boolean {
    const { curvature, mesh } = this;
    for (let i = control; i < mesh.size; i += mesh.controls) if (curvature[i] === 0) return true;
    return false;
  }

  /** Sets each shift so that the curvature along the last step equals the measured one (the secant condition). */
  updateShifts(step: Float64Array, gradientChange: Float64Array): void {
    const { mesh, curvature, shifts } = this;
    const { controls, weights } = mesh;
    for (let j = 0; j < controls; j++) {
      let measured = 0;
      let ofHamiltonian = 0;
      let squaredLength = 0;
      for (let k = 0, i = j; i < mesh.size; k++, i += controls) {
        const square = weights[k] * step[i] * step[i];
        measured += step[i] * gradientChange[i];
        ofHamiltonian += curvature[i] * square;
        squaredLength += square;
      }
      if (squaredLength > 0)
        shifts[j] = measured > ofHamiltonian ? (measured - ofHamiltonian) / squaredLength : shifts[j] / EXPANSION;
    }
  }

  /** The lumped diagonal entry of one variable, per unit of time. */
  at(index: number, control: number): number {
    return this.curvature[index] + this.shifts[control];
  }

  /** Applies the inverse to the free variables. Piecewise linear controls make the matrix tridiagonal. */
  solve(vector: Float64Array, isFree: Uint8Array): void {
    const { curvature, shifts, ratios } = this;
    const { controls, nodes, weights, size } = this.mesh;
    for (let j = 0; j < controls; j++) {
      let coupling = 0;
      for (let k = 0, i = j; i < size; k++, i += controls) {
        if (!isFree[i]) continue;
        let pivot = weights[k] * ((2 / 3) * curvature[i] + shifts[j]);
        if (coupling > 0) {
          pivot -= coupling * ratios[i - controls];
          vector[i] -= coupling * vector[i - controls];
        }
        const next = i + controls;
        const isCoupled = next < size && isFree[next];
        coupling = isCoupled ? ((nodes[k + 1] - nodes[k]) / 6) * Math.sqrt(curvature[i] * curvature[next]) : 0;
        ratios[i] = coupling / pivot;
        vector[i] /= pivot;
      }
      for (let i = size - 2 * controls + j; i >= 0; i -= controls) {
        if (isFree[i] && isFree[i + controls]) vector[i] -= ratios[i] * vector[i + controls];
      }
    }
  }
}
