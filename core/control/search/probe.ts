import { Mesh, subdivide } from '../shooting/mesh';
import { Descent } from './descent';
import { Merit } from './merit';
import { bestMove, controlSizes } from './optimality';
import { irregularControls, proposeByLaw } from './pontryagin-moves';
import type { Guess } from './solve-on-mesh';

/**
 * A node's gradient averages over its two intervals, which hides about half of a wiggle that changes sign at each
 * node, and so three quarters of its gain.
 */
const HIDDEN_GAIN = 4;

/** What a mesh twice as fine would change, interval by interval. */
export interface Probe {
  /** The fall in J that Pontryagin's condition promises there. */
  gains: Float64Array;
  gain: number;
  /** The largest distance of a control from its law, relative to its size. */
  distances: Float64Array;
  /** The largest change of a control that has no continuous law, relative to its size. */
  jumps: Float64Array;
  /** The largest excess of a path constraint, in its scale. */
  violations: Float64Array;
}

export function probeFinerMesh(solution: Guess): Probe | undefined {
  const { problem } = solution;
  const coarse = solution.mesh;
  const mesh = new Mesh(
    problem,
    subdivide(coarse.nodes, () => 2),
  );
  // With no penalty the merit is the plain Lagrangian, whose gradient does not leap at a slight excess.
  const merit = new Merit(problem, mesh, solution.resolution, solution.prices && { ...solution.prices, penalty: 0 });
  const descent = new Descent(merit, mesh.adopt(coarse.nodes, solution.controls));
  if (!descent.refresh()) return undefined;

  const intervals = coarse.nodes.length - 1;
  const [gains, distances, jumps, violations] = [0, 0, 0, 0].map(() => new Float64Array(intervals));
  const { controls, gradient, metric } = descent;
  const sizes = controlSizes(mesh, controls);
  const irregular = irregularControls(descent);
  const byLaw = irregular.length > 0 ? proposeByLaw(merit, controls, irregular) : undefined;
  let total = 0;
  for (let k = 0; k < mesh.nodes.length; k++) {
    const [before, after] = [Math.max(0, (k - 1) >> 1), Math.min(intervals - 1, k >> 1)];
    for (let j = 0, i = k * mesh.controls; j < mesh.controls; j++, i++) {
      const [slope, curvature] = [gradient[i] / mesh.weights[k], metric.curvature[i]];
      const lawful = byLaw && irregular.includes(j) ? byLaw : undefined;
      const move = lawful
        ? lawful.controls[i] - controls[i]
        : bestMove(slope, curvature, mesh.lower[i] - controls[i], mesh.upper[i] - controls[i]);
      const promised = -mesh.weights[k] * move * (slope + 0.5 * curvature * move);
      const gain = lawful ? lawful.gains[i] : promised * (curvature > 0 ? HIDDEN_GAIN : 1);
      total += gain;
      gains[before] += gain / 2;
      gains[after] += gain / 2;
      if (curvature > 0) {
        distances[before] = Math.max(distances[before], Math.abs(move) / sizes[j]);
        distances[after] = Math.max(distances[after], Math.abs(move) / sizes[j]);
      } else if (k % 2 === 1) {
        const change = controls[i + mesh.controls] - controls[i - mesh.controls];
        jumps[after] = Math.max(jumps[after], Math.abs(change) / sizes[j]);
      }
    }
  }
  merit.pathExcess.forEach((excess, at) => {
    const check = Math.floor(at / problem.path.count);
    // The even checks were imposed on the coarse mesh already.
    if (check % 2 === 1)
      violations[check >> 2] = Math.max(violations[check >> 2], excess / merit.scales[at % problem.path.count]);
  });
  return { gains, gain: total, distances, jumps, violations };
}
