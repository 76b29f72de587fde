/** Pontryagin's minimum principle: the control that minimises H, and how far given controls are from it. */
import { scalarMinimum } from '../../numerics/scalar-minimum';
import { BoundRecordKernel } from '../problem/hamiltonian';
import type { ControlProblem } from '../problem/problem';
import type { Mesh } from '../shooting/mesh';

/** The smallest size of a control, as a fraction of its range. */
const MIN_RELATIVE_SIZE = 1e-6;

/**
 * The size of each control, to which its tolerances are relative: its largest distance from the allowed value nearest
 * to 0. The range would not do, since a bound of 1e6 may stand for "no bound".
 */
export function controlSizes(mesh: Mesh, controls: Float64Array): number[] {
  const sizes: number[] = [];
  for (let j = 0; j < mesh.controls; j++) {
    let size = Number.MIN_VALUE;
    for (let i = j; i < mesh.size; i += mesh.controls) {
      const low = mesh.lower[i];
      const high = mesh.upper[i];
      const magnitude = Math.abs(controls[i] - (low > 0 ? low : high < 0 ? high : 0));
      const minSize = MIN_RELATIVE_SIZE * (high - low);
      if (magnitude > size) size = magnitude;
      if (minSize > size) size = minSize;
    }
    sizes.push(size);
  }
  return sizes;
}

/** The move within the bounds that minimises slope·move + curvature·move²/2. */
export function quadraticStep(slope: number, curvature: number, down: number, up: number): number {
  if (slope === 0) return 0;
  const move = -slope / curvature;
  return move < down ? down : move > up ? up : move;
}

export interface Optimality {
  /** The decrease of J that minimising H predicts. If J is convex in the controls, it bounds the error of J. */
  gap: number;
  /** The largest |u − argmin H|, relative to the control's size, where H is strictly convex in u. */
  distance: number;
}

export function measureOptimality(
  mesh: Mesh,
  controls: Float64Array,
  gradient: Float64Array,
  curvature: Float64Array,
): Optimality {
  const { weights, lower, upper } = mesh;
  const sizes = controlSizes(mesh, controls);
  let [gap, distance] = [0, 0];
  for (let j = 0; j < mesh.controls; j++) {
    const limited = mesh.rateLimitOf(j)?.minimum(controls, gradient, (i) => curvature[i]);
    for (let k = 0, i = j; i < mesh.size; k++, i += mesh.controls) {
      const slope = gradient[i] / weights[k];
      const move = limited
        ? limited[k] - controls[i]
        : quadraticStep(slope, curvature[i], lower[i] - controls[i], upper[i] - controls[i]);
      gap -= weights[k] * move * (slope + 0.5 * curvature[i] * move);
      if (curvature[i] > 0 && Math.abs(move) > distance * sizes[j]) distance = Math.abs(move) / sizes[j];
    }
  }
  return { gap, distance };
}

/** The control law u = argmin H at one time. The controls are minimised one at a time. */
export class ControlLaw {
  /** Set these, then call `minimise`, which writes the minimising control into the record. */
  readonly record: Float64Array;
  readonly adjoint: Float64Array;
  private readonly out: Float64Array;
  private hamiltonian: BoundRecordKernel | undefined;

  constructor(
    private readonly problem: ControlProblem,
    private readonly mesh: Mesh,
  ) {
    this.record = new Float64Array(problem.width);
    this.adjoint = new Float64Array(problem.states);
    this.out = new Float64Array(problem.width - 1);
  }

  control(index: number): number {
    return this.record[1 + this.problem.states + index];
  }

  /** Returns the decrease of H. `penalty` is a function of the record that is added to H. */
  minimise(node: number, control: number, penalty?: (record: Float64Array) => number): number {
    const { problem, mesh, record, adjoint, out } = this;
    const slot = 1 + problem.states + control;
    const [low, high] = [mesh.lower[node * mesh.controls + control], mesh.upper[node * mesh.controls + control]];
    const current = record[slot];
    problem.curvatures.run(record, 0, out, adjoint);
    const curvature = out[control];
    if (!penalty && problem.formulation.shapes[control] !== 'general' && curvature >= 0) {
      problem.hamiltonianGradient.run(record, 0, out, adjoint);
      const slope = out[problem.states + control];
      const move = quadraticStep(slope, Math.abs(curvature), low - current, high - current);
      record[slot] = Math.min(high, Math.max(low, current + move));
      return -move * (slope + 0.5 * curvature * move);
    }

    const hamiltonian = (this.hamiltonian ??= new BoundRecordKernel(
      problem.formulation.hamiltonian,
      problem.constants,
    ));
    const valueAt = (level: number): number => {
      record[slot] = level;
      hamiltonian.run(record, 0, out, adjoint);
      return out[0] + (penalty?.(record) ?? 0);
    };
    const before = valueAt(current);
    const best = scalarMinimum(valueAt, low, high, current);
    record[slot] = best.at;
    return before - best.value;
  }
}
