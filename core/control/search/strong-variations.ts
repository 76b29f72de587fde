/**
 * Strong variations (Mayne and Polak, J. Optim. Theory Appl. 16, 1975). Where H is not convex in a control, ∂H/∂u = 0
 * may be only a local minimum of H, which small steps cannot leave. The control then jumps to the global minimum of H.
 */
import { zeros } from '../../numerics/zeros';
import { AdvancedTerms } from './advanced-terms';
import type { Descent } from './descent';
import type { Merit } from './merit';
import { ControlLaw } from './optimality';

/** After each failed attempt, only the best quarter of the nodes is changed. */
const ATTEMPTS = 5;

export interface Proposal {
  controls: Float64Array;
  /** The predicted decrease of J from each variable's change. */
  decreases: Float64Array;
}

/** The controls in which H may be non-convex or non-smooth, and which are free to jump. */
export function nonConvexControls({ merit, preconditioner }: Descent): number[] {
  const { shapes } = merit.problem.formulation;
  const isNonConvex = (j: number) => shapes[j] === 'general' || (shapes[j] === 'quadratic' && preconditioner.isConcave);
  return shapes.map((_, j) => j).filter((j) => isNonConvex(j) && !merit.problem.isRateLimited(j));
}

/** The global minimum of H at each node, with the adjoints of the merit's last gradient. */
export function minimiseHamiltonian(merit: Merit, controls: Float64Array, which: readonly number[]): Proposal {
  const { problem, mesh, shooting } = merit;
  const law = new ControlLaw(problem, mesh);
  const excesses = zeros(problem.path.count);
  const proposal = { controls: controls.slice(), decreases: zeros(mesh.size) };
  const { trajectory } = shooting;
  const advanced = new AdvancedTerms(trajectory);
  mesh.nodes.forEach((_, node) => {
    const at = trajectory.recordOf(trajectory.stepOfNode(node));
    const later = advanced.hamiltonianAfter(node);
    const penalty = (record: Float64Array): number => {
      problem.path.values.run(record, 0, excesses);
      return merit.pathPenalty(mesh.checkOfNode[node], excesses) + (later?.(record) ?? 0);
    };
    law.record.set(trajectory.data.subarray(at, at + problem.width));
    trajectory.readAdjoint(trajectory.stepOfNode(node), law.adjoint);
    for (const j of which) {
      const decrease = law.minimise(node, j, excesses.length > 0 ? penalty : later);
      proposal.decreases[node * mesh.controls + j] = mesh.weights[node] * (decrease || 0);
      proposal.controls[node * mesh.controls + j] = law.control(j);
    }
  });
  return proposal;
}

/** Sets u = argmin H at the nodes with the largest predicted decrease. True if the merit fell by more than `margin`. */
export function tryStrongVariation(descent: Descent, which: readonly number[], margin: number): boolean {
  const { controls, decreases } = minimiseHamiltonian(descent.merit, descent.controls, which);
  const order = [...decreases.keys()].filter((i) => decreases[i] > 0).sort((a, b) => decreases[b] - decreases[a]);
  if (decreases.reduce((total, decrease) => total + decrease, 0) <= margin) return false;
  for (let attempt = 0, count = order.length; attempt < ATTEMPTS && count > 0; attempt++, count >>= 2) {
    const candidate = descent.controls.slice();
    for (const i of order.slice(0, count)) candidate[i] = controls[i];
    if (descent.tryMove(candidate, margin)) return true;
  }
  descent.refresh();
  return false;
}
