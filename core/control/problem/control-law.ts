import { scalarMinimum } from '../../numerics/scalar-minimum';
import { bestMove } from '../search/optimality';
import type { Mesh } from '../shooting/mesh';
import type { ControlProblem } from './problem';
import { BoundRecordKernel } from './record-kernels';

/** Pontryagin's law: the controls that minimise the Hamiltonian at one time, one control after another. */
export class ControlLaw {
  /** Set these, then call `minimise`, which leaves its answer in the record. */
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
    this.out = new Float64Array(problem.states + problem.controls);
  }

  control(index: number): number {
    return this.record[1 + this.problem.states + index];
  }

  /** Returns how much the Hamiltonian falls. `surcharge` adds to it, as a function of the record. */
  minimise(node: number, control: number, surcharge?: (record: Float64Array) => number): number {
    const { problem, mesh, record, adjoint, out } = this;
    const slot = 1 + problem.states + control;
    const [low, high] = [mesh.lower[node * mesh.controls + control], mesh.upper[node * mesh.controls + control]];
    const current = record[slot];
    problem.curvatures.run(record, 0, out, adjoint);
    const curvature = out[control];
    if (!surcharge && problem.formulation.shapes[control] !== 'general' && curvature >= 0) {
      problem.flow.pullback.run(record, 0, out, adjoint);
      const slope = out[problem.states + control];
      const move = bestMove(slope, Math.abs(curvature), low - current, high - current);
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
      return out[0] + (surcharge?.(record) ?? 0);
    };
    const before = valueAt(current);
    const best = scalarMinimum(valueAt, low, high, current);
    record[slot] = best.at;
    return before - best.value;
  }
}
