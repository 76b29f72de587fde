import { zeros } from '../../numerics/zeros';
import { Mesh, subdivide } from '../shooting/mesh';
import { Descent } from './descent';
import { Merit } from './merit';
import { bestMove, controlSizes } from './optimality';
import { irregularControls, proposeByLaw, type Proposal } from './pontryagin-moves';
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
  /** The times at which a continuous law meets a bound, and so has a corner, with their intervals. */
  corners: { interval: number; time: number }[];
}

export function probeFinerMesh({ problem, mesh: coarse, controls, resolution, prices }: Guess): Probe | undefined {
  const mesh = new Mesh(
    problem,
    subdivide(coarse.nodes, () => 2),
  );
  // With no penalty the merit is the plain Lagrangian, whose gradient does not leap at a slight excess.
  const merit = new Merit(problem, mesh, resolution, prices && { ...prices, penalty: 0 });
  const descent = new Descent(merit, mesh.adopt(coarse.nodes, controls));
  if (!descent.refresh()) return undefined;

  const intervals = coarse.nodes.length - 1;
  const [gains, distances, jumps] = [zeros(intervals), zeros(intervals), zeros(intervals)];
  const probe: Probe = { gains, gain: 0, distances, jumps, violations: violationsBetweenChecks(merit), corners: [] };
  const irregular = irregularControls(descent);
  const byLaw = irregular.length > 0 ? proposeByLaw(merit, descent.controls, irregular) : undefined;
  controlSizes(mesh, descent.controls).forEach((size, control) => {
    examineControl(descent, control, size, irregular.includes(control) ? byLaw : undefined, probe);
    if (problem.formulation.shapes[control] === 'quadratic') findCorners(descent, control, probe.corners);
  });
  return probe;
}

function examineControl(
  descent: Descent,
  control: number,
  size: number,
  byLaw: Proposal | undefined,
  probe: Probe,
): void {
  const { controls, gradient, metric, merit } = descent;
  const { weights, lower, upper, controls: stride } = merit.mesh;
  const { gains, distances, jumps } = probe;
  for (let k = 0, i = control; k < weights.length; k++, i += stride) {
    const slope = gradient[i] / weights[k];
    const curvature = metric.curvature[i];
    const move = byLaw
      ? byLaw.controls[i] - controls[i]
      : bestMove(slope, curvature, lower[i] - controls[i], upper[i] - controls[i]);
    const promised = -weights[k] * move * (slope + 0.5 * curvature * move);
    const gain = byLaw ? byLaw.gains[i] : promised * (curvature > 0 ? HIDDEN_GAIN : 1);
    // A midpoint lies in one interval of the coarse mesh, and a node between two.
    const before = Math.max(0, (k - 1) >> 1);
    const after = Math.min(gains.length - 1, k >> 1);
    probe.gain += gain;
    gains[before] += gain / 2;
    gains[after] += gain / 2;
    if (curvature > 0) {
      distances[before] = Math.max(distances[before], Math.abs(move) / size);
      distances[after] = Math.max(distances[after], Math.abs(move) / size);
    } else if (k % 2 === 1) {
      jumps[after] = Math.max(jumps[after], Math.abs(controls[i + stride] - controls[i - stride]) / size);
    }
  }
}

/** Before it is clipped the law is smooth, so its crossings of the bounds can be interpolated. */
function findCorners({ controls, gradient, metric, merit }: Descent, control: number, corners: Probe['corners']): void {
  const { nodes, weights, lower, upper, controls: stride } = merit.mesh;
  let earlierLaw = NaN;
  let earlierTime = NaN;
  for (let k = 1, i = stride + control; k < nodes.length - 1; k++, i += stride) {
    const left = nodes[k] - nodes[k - 1];
    const right = nodes[k + 1] - nodes[k];
    // Like the gradient, these are averages around the node.
    const tilt = left * (controls[i - stride] - controls[i]) + right * (controls[i + stride] - controls[i]);
    const law = controls[i] + (tilt / 6 - gradient[i] / metric.curvature[i]) / weights[k];
    const time = nodes[k] + (right - left) / 3;
    const bound = (law - upper[i]) * (earlierLaw - upper[i]) < 0 ? upper[i] : lower[i];
    const share = (bound - earlierLaw) / (law - earlierLaw);
    if (share > 0 && share < 1) {
      const crossing = earlierTime + share * (time - earlierTime);
      const fine = crossing < nodes[k - 1] ? k - 2 : crossing > nodes[k] ? k : k - 1;
      corners.push({ interval: fine >> 1, time: crossing });
    }
    earlierLaw = law;
    earlierTime = time;
  }
}

function violationsBetweenChecks({ pathExcess, scales, problem, mesh }: Merit): Float64Array {
  const { count } = problem.path;
  const violations = zeros((mesh.nodes.length - 1) / 2);
  pathExcess.forEach((excess, at) => {
    const check = Math.floor(at / count);
    // The even checks were imposed on the coarse mesh already.
    if (check % 2 === 1) violations[check >> 2] = Math.max(violations[check >> 2], excess / scales[at % count]);
  });
  return violations;
}
