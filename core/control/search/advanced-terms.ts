/** A delayed control acts twice: u(t) minimises H(t) + χ(t) H(t + τ), in which it stands as u_τ. */
import { zeros } from '../../numerics/zeros';
import { BoundRecordKernel } from '../problem/hamiltonian';
import type { DiscreteTrajectory } from '../shooting/discrete-trajectory';
import { jumpHalfWidth } from '../shooting/mesh';

/** H(t + τ) at the nodes of a mesh, after a backward pass. A step ends a delay after each node. */
export class AdvancedTerms {
  private readonly adjoint: Float64Array;
  private readonly out: Float64Array;
  private hamiltonian: BoundRecordKernel | undefined;

  constructor(private readonly trajectory: DiscreteTrajectory) {
    this.adjoint = zeros(trajectory.problem.states);
    this.out = zeros(trajectory.problem.width);
  }

  /** Adds ∂²H/∂u_τ² to each control's curvature. */
  addCurvatures(node: number, curvatures: Float64Array): void {
    const { trajectory, adjoint, out } = this;
    const { problem } = trajectory;
    for (const { step, controls } of this.stepsAfter(node)) {
      trajectory.readAdjoint(step, adjoint);
      problem.curvatures.run(trajectory.data, trajectory.recordOf(step), out, adjoint);
      for (const { of, lag } of controls) curvatures[of] += out[problem.controls + lag];
    }
  }

  /** Σ H(t + τ), as a function of the record at the node. Undefined if no delayed control acts before the end. */
  hamiltonianAfter(node: number): ((record: Float64Array) => number) | undefined {
    const { trajectory, adjoint, out } = this;
    const { formulation, constants, states, controls: count, width } = trajectory.problem;
    const terms = this.stepsAfter(node).map((term) => {
      const at = trajectory.recordOf(term.step);
      return { ...term, later: trajectory.data.slice(at, at + width) };
    });
    if (terms.length === 0) return undefined;
    const hamiltonian = (this.hamiltonian ??= new BoundRecordKernel(formulation.hamiltonian, constants));
    return (record) =>
      terms.reduce((total, { step, controls, later }) => {
        for (const { of, lag } of controls) later[1 + states + count + lag] = record[1 + states + of];
        trajectory.readAdjoint(step, adjoint);
        hamiltonian.run(later, 0, out, adjoint);
        return total + out[0];
      }, 0);
  }

  private stepsAfter(node: number) {
    const { trajectory } = this;
    const { problem, mesh } = trajectory;
    return problem.delays.flatMap(({ tau, controls }) => {
      // At start + τ itself the history is about to end.
      const time = mesh.nodes[node] + tau + ((node === 0 ? 1 : -1) * jumpHalfWidth(problem)) / 2;
      if (controls.length === 0 || time > problem.scenario.end) return [];
      let [before, step] = [trajectory.stepOfNode(node) - 1, trajectory.steps];
      while (step - before > 1) {
        const middle = (before + step) >> 1;
        if (trajectory.timeOf(middle) < time) before = middle;
        else step = middle;
      }
      return { step, controls };
    });
  }
}
