import { zeros } from '../../numerics/zeros';
import type { Mesh } from '../shooting/mesh';
import type { Merit } from './merit';

/** A linear control first moves by this share of its range where its gradient is largest. */
const FIRST_LINEAR_STEP = 0.5;
/** Where the merit curves downward, the next step may be this many times as long. */
const EXPANSION = 4;
/** Keeps a step finite where nothing curves, relative to the curvature that would make it one range long. */
const LEAST_SHIFT = 1e-12;

/**
 * A first guess at the Hessian: the Hamiltonian's own curvature, which alone would make a step that of the papers'
 * sweep, plus a shift for each control that stands for its effect through the state and is learnt from the steps taken.
 * Both scale with J, so the search does not depend on the size of the population or of the weights.
 */
export class Metric {
  /** The second derivative of the Hamiltonian at each node, or 0 where it is not positive. */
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
    this.atNode = zeros(this.mesh.controls);
    this.shifts = shifts?.slice() ?? zeros(this.mesh.controls);
  }

  /** Follows the merit's last gradient. */
  update(gradient: Float64Array): void {
    const { mesh, curvature, shifts, adjoint, atNode } = this;
    const { problem, shooting } = this.merit;
    const { controls } = problem;
    const { tape } = shooting;
    for (let k = 0; k < mesh.nodes.length; k++) {
      if (k === 0 || !problem.formulation.hasFixedCurvature) {
        tape.readAdjoint(tape.stepOfNode(k), adjoint);
        problem.curvatures.run(tape.data, tape.recordOf(tape.stepOfNode(k)), atNode, adjoint);
        this.isConcave ||= atNode.some((value) => value < 0);
      }
      for (let j = 0; j < controls; j++)
        curvature[k * controls + j] = atNode[j] > 0 && atNode[j] < Infinity ? atNode[j] : 0;
    }
    for (let j = 0; j < controls; j++) {
      if (!this.isFlatSomewhere(j)) continue;
      let steepest = Number.MIN_VALUE / LEAST_SHIFT;
      for (let k = 0, i = j; i < mesh.size; k++, i += controls) {
        const range = mesh.upper[i] - mesh.lower[i];
        if (range > 0) steepest = Math.max(steepest, Math.abs(gradient[i]) / (mesh.weights[k] * range));
      }
      shifts[j] = Math.max(shifts[j] || steepest / FIRST_LINEAR_STEP, LEAST_SHIFT * steepest);
    }
  }

  private isFlatSomewhere(control: number): boolean {
    const { curvature, mesh } = this;
    for (let i = control; i < mesh.size; i += mesh.controls) if (curvature[i] === 0) return true;
    return false;
  }

  /** Sets each shift so that the metric has the curvature that a step met. */
  learn(step: Float64Array, change: Float64Array): void {
    const { mesh, curvature, shifts } = this;
    const { controls, weights } = mesh;
    for (let j = 0; j < controls; j++) {
      let met = 0;
      let own = 0;
      let length = 0;
      for (let k = 0, i = j; i < mesh.size; k++, i += controls) {
        const square = weights[k] * step[i] * step[i];
        met += step[i] * change[i];
        own += curvature[i] * square;
        length += square;
      }
      if (length > 0) shifts[j] = met > own ? (met - own) / length : shifts[j] / EXPANSION;
    }
  }

  /** The curvature of one variable moving alone with its neighbours, for a unit of time. */
  at(index: number, control: number): number {
    return this.curvature[index] + this.shifts[control];
  }

  /** Solves the tridiagonal system of the piecewise linear controls, on the variables that are free. */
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
