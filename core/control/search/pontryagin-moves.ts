import { zeros } from '../../numerics/zeros';
import { ControlLaw } from '../problem/control-law';
import type { Descent } from './descent';
import type { Merit } from './merit';

/** Each refusal quarters the share of the promised gain that the next attempt goes for. */
const ATTEMPTS = 5;

export interface Proposal {
  controls: Float64Array;
  /** What each variable's change promises. */
  gains: Float64Array;
}

/** The controls for which a point with no slope need not be the Hamiltonian's minimum, or the minimum has a kink. */
export function irregularControls({ merit, metric }: Descent): number[] {
  const { shapes } = merit.problem.formulation;
  return shapes.flatMap((shape, j) => (shape === 'general' || (shape === 'quadratic' && metric.isConcave) ? j : []));
}

/** The true minimum of the Hamiltonian at each node, for the merit's last gradient. */
export function proposeByLaw(merit: Merit, controls: Float64Array, which: readonly number[]): Proposal {
  const { problem, mesh, shooting } = merit;
  const law = new ControlLaw(problem, mesh);
  const excesses = zeros(problem.path.count);
  const proposal = { controls: controls.slice(), gains: zeros(mesh.size) };
  const { tape } = shooting;
  mesh.nodes.forEach((_, node) => {
    const at = tape.recordOf(tape.stepOfNode(node));
    const surcharge = (record: Float64Array): number => {
      problem.path.values.run(record, 0, excesses);
      return merit.pathSurcharge(node * mesh.checksPerInterval, excesses);
    };
    law.record.set(tape.data.subarray(at, at + problem.width));
    tape.readAdjoint(tape.stepOfNode(node), law.adjoint);
    for (const j of which) {
      const fall = law.minimise(node, j, excesses.length > 0 ? surcharge : undefined);
      proposal.gains[node * mesh.controls + j] = mesh.weights[node] * (fall || 0);
      proposal.controls[node * mesh.controls + j] = law.control(j);
    }
  });
  return proposal;
}

/**
 * Jumps to the law's controls where that promises most, which no small step could do (the strong variations of Mayne
 * and Polak, J. Optim. Theory Appl. 16, 1975). Tells whether the merit fell by more than `margin`.
 */
export function jumpToLaw(descent: Descent, which: readonly number[], margin: number): boolean {
  const { controls, gains } = proposeByLaw(descent.merit, descent.controls, which);
  const order = [...gains.keys()].filter((i) => gains[i] > 0).sort((a, b) => gains[b] - gains[a]);
  if (gains.reduce((total, gain) => total + gain, 0) <= margin) return false;
  for (let attempt = 0, count = order.length; attempt < ATTEMPTS && count > 0; attempt++, count >>= 2) {
    const candidate = descent.controls.slice();
    for (const i of order.slice(0, count)) candidate[i] = controls[i];
    if (descent.tryMove(candidate, margin)) return true;
  }
  descent.refresh();
  return false;
}
