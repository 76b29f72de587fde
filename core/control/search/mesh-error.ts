/**
 * Estimates the error of a mesh, and refines it. The controls are evaluated on a mesh twice as fine, where Pontryagin's
 * condition shows by how much J could still decrease, and in which intervals.
 */
import { rowAt } from '../../collections';
import { zeros } from '../../numerics/zeros';
import { Mesh, subdivide } from '../shooting/mesh';
import { Descent } from './descent';
import { Merit, type Multipliers } from './merit';
import { controlSizes, quadraticStep } from './optimality';
import type { Guess } from './solve-on-mesh';
import { minimiseHamiltonian, nonConvexControls, type Proposal } from './strong-variations';

/**
 * A node's gradient is an average over its two intervals. That hides about half of an error that alternates in sign
 * from node to node, and so three quarters of the decrease of J, which is quadratic in it.
 */
const OSCILLATION_FACTOR = 4;

/** What a mesh twice as fine would change, interval by interval. */
interface MeshError {
  /** The decrease of J that Pontryagin's condition predicts in each interval, and in total. */
  decreases: Float64Array;
  decrease: number;
  /** The largest |u − argmin H|, relative to the control's size. */
  distances: Float64Array;
  /** The largest change of a control in which H is not strictly convex, relative to its size. */
  jumps: Float64Array;
  /** The largest excess of a path constraint, relative to its scale. */
  violations: Float64Array;
  /** Whether a path constraint binds. */
  isBinding: boolean[];
  /** The times at which argmin H meets a bound and so has a corner, with their intervals. */
  corners: { interval: number; time: number }[];
}

export function estimateMeshError(guess: Guess): MeshError | undefined {
  const { problem, mesh: coarse, controls, resolution, multipliers } = guess;
  const halved = subdivide(coarse.nodes, () => 2);
  const mesh = new Mesh(problem, halved);
  // With no penalty the merit is the plain Lagrangian, whose gradient is not dominated by a slight excess.
  const merit = new Merit(problem, mesh, resolution, multipliers && { ...averaged(multipliers, coarse), penalty: 0 });
  const descent = new Descent(merit, mesh.interpolate(coarse.nodes, controls));
  if (!descent.refresh()) return undefined;

  const intervals = coarse.nodes.length - 1;
  const [decreases, distances, jumps] = [zeros(intervals), zeros(intervals), zeros(intervals)];
  const violations = violationsBetweenChecks(merit);
  const error: MeshError = {
    decreases,
    decrease: 0,
    distances,
    jumps,
    violations,
    isBinding: new Array<boolean>(intervals).fill(false),
    corners: [],
  };
  addUnusedSlack(merit, error);
  for (const { tau, controls: delayed } of problem.delays) if (delayed.length > 0) anticipate(coarse.nodes, tau, error);
  if (problem.path.count > 0) removeMultiplierNoise(descent);
  const nonConvex = nonConvexControls(descent);
  const minimum = nonConvex.length > 0 ? minimiseHamiltonian(merit, descent.controls, nonConvex) : undefined;
  controlSizes(mesh, descent.controls).forEach((size, control) => {
    // The level of a peak is at its best on any mesh.
    if (control >= problem.formulation.optimised.length) return;
    examineControl(descent, control, size, nonConvex.includes(control) ? minimum : undefined, error);
    if (problem.formulation.shapes[control] === 'quadratic' && !problem.isRateLimited(control))
      findCorners(descent, control, error.corners);
  });
  return error;
}

/** A constraint that binds at a node and at the midpoint beside it may have its whole multiplier at either. */
function averaged(multipliers: Multipliers, { checkWeights }: Mesh): Multipliers {
  const count = multipliers.path.length / checkWeights.length;
  const path = multipliers.path.map((_, at) => {
    const check = Math.floor(at / count);
    let [total, time] = [0, 0];
    for (let k = Math.max(0, check - 1); k <= Math.min(check + 1, checkWeights.length - 1); k++) {
      const weight = checkWeights[k] * (k === check ? 2 : 1);
      total += weight * multipliers.path[at + (k - check) * count];
      time += weight;
    }
    return total / time;
  });
  return { ...multipliers, path };
}

/** Linear pieces cannot follow a binding constraint, which costs ∫ μ |g| dt. */
function addUnusedSlack(merit: Merit, error: MeshError): void {
  const { count } = merit.problem.path;
  const multipliers = merit.totalMultipliers;
  const { isBinding } = error;
  merit.pathExcess.forEach((excess, at) => {
    const interval = merit.mesh.intervalAfter(Math.floor(at / count)) >> 1;
    isBinding[interval] ||= multipliers[at] > 0;
    error.decreases[interval] += multipliers[at] * Math.abs(excess);
    error.decrease += multipliers[at] * Math.abs(excess);
  });
}

/** A delayed control follows a constraint, and must be refined for it, a delay before the constraint binds. */
function anticipate(nodes: readonly number[], tau: number, { isBinding, decreases }: MeshError): void {
  for (let k = 0; k < isBinding.length; k++) {
    const later = rowAt(nodes, (nodes[k] + nodes[k + 1]) / 2 + tau);
    if (!isBinding[later]) continue;
    isBinding[k] = true;
    const perTime = decreases[later] / (nodes[later + 1] - nodes[later]);
    decreases[k] = Math.max(decreases[k], perTime * (nodes[k + 1] - nodes[k]));
  }
}

/**
 * Multipliers are far less accurate than controls, and their error would pass for one of the controls. So at each node
 * they are rescaled to fit ∂H/∂u + μ ∂g/∂u = 0 best, over the controls that are between their bounds.
 */
function removeMultiplierNoise({ merit, controls, gradient, preconditioner: { curvature } }: Descent): void {
  const { mesh, problem } = merit;
  const byConstraints = zeros(problem.width - 1);
  const byControls = byConstraints.subarray(problem.states, problem.states + problem.controls);
  for (let k = 0, first = 0; k < mesh.nodes.length - 1; k++, first += mesh.controls) {
    if (!merit.gradientAt(mesh.checkOfNode[k], byConstraints)) continue;
    let [product, square] = [0, 0];
    byControls.forEach((slope, j) => {
      const i = first + j;
      if (curvature[i] === 0 || controls[i] <= mesh.lower[i] || controls[i] >= mesh.upper[i]) return;
      product += (slope * gradient[i]) / curvature[i];
      square += slope ** 2 / curvature[i];
    });
    if (square > 0) byControls.forEach((slope, j) => (gradient[first + j] -= (product / square) * slope));
  }
}

function examineControl(
  descent: Descent,
  control: number,
  size: number,
  minimum: Proposal | undefined,
  error: MeshError,
): void {
  const { controls, gradient, preconditioner, merit } = descent;
  const { weights, lower, upper, controls: stride } = merit.mesh;
  const { decreases, distances, jumps, isBinding } = error;
  const limited = merit.mesh.rateLimitOf(control)?.minimum(controls, gradient, (i) => preconditioner.curvature[i]);
  for (let k = 0, i = control; k < weights.length; k++, i += stride) {
    const slope = gradient[i] / weights[k];
    const curvature = preconditioner.curvature[i];
    const best = limited?.[k] ?? minimum?.controls[i];
    const move =
      best !== undefined
        ? best - controls[i]
        : quadraticStep(slope, curvature, lower[i] - controls[i], upper[i] - controls[i]);
    const predicted = -weights[k] * move * (slope + 0.5 * curvature * move);
    // A midpoint lies in one interval of the coarse mesh, and a node between two.
    const before = Math.max(0, (k - 1) >> 1);
    const after = Math.min(decreases.length - 1, k >> 1);
    // Along a binding constraint a control is not free to minimise H, and its slope is the multiplier's noise.
    const isAlong = isBinding[before] || isBinding[after];
    // Under a rate limit only the sum over all nodes is a decrease, so none is left out.
    const isHeld = curvature === 0 && isAlong && !limited;
    const decrease = minimum ? minimum.decreases[i] : isHeld ? 0 : predicted * (curvature > 0 ? OSCILLATION_FACTOR : 1);
    error.decrease += decrease;
    // Under a rate limit, a loss at one node pays for a gain at another, and both need the finer mesh.
    decreases[before] += Math.abs(decrease) / 2;
    decreases[after] += Math.abs(decrease) / 2;
    if (curvature > 0 && !isAlong) {
      distances[before] = Math.max(distances[before], Math.abs(move) / size);
      distances[after] = Math.max(distances[after], Math.abs(move) / size);
    } else if (k % 2 === 1) {
      jumps[after] = Math.max(jumps[after], Math.abs(controls[i + stride] - controls[i - stride]) / size);
    }
  }
}

/** The unconstrained minimiser of H is smooth in time, so its crossings of the bounds can be interpolated. */
function findCorners(
  { controls, gradient, preconditioner, merit }: Descent,
  control: number,
  corners: MeshError['corners'],
): void {
  const { nodes, weights, lower, upper, controls: stride } = merit.mesh;
  let earlierLaw = NaN;
  let earlierTime = NaN;
  for (let k = 1, i = stride + control; k < nodes.length - 1; k++, i += stride) {
    const left = nodes[k] - nodes[k - 1];
    const right = nodes[k + 1] - nodes[k];
    // Like the gradient, these are averages around the node.
    const neighbours = left * (controls[i - stride] - controls[i]) + right * (controls[i + stride] - controls[i]);
    const law = controls[i] + (neighbours / 6 - gradient[i] / preconditioner.curvature[i]) / weights[k];
    const time = nodes[k] + (right - left) / 3;
    const bound = (law - upper[i]) * (earlierLaw - upper[i]) < 0 ? upper[i] : lower[i];
    const fraction = (bound - earlierLaw) / (law - earlierLaw);
    if (fraction > 0 && fraction < 1) {
      const crossing = earlierTime + fraction * (time - earlierTime);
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
    const interval = mesh.intervalAfter(check) >> 1;
    if (check % 2 === 1) violations[interval] = Math.max(violations[interval], excess / scales[at % count]);
  });
  return violations;
}

/** Refinement aims at controls within 1% of argmin H, sharp switches, and constraints that hold between the checks. */
export const MESH_TOLERANCE = { distance: 4e-3, jump: 0.1, violation: 1e-4 };
/** Shorter intervals, as a fraction of the time span, are made for J or a constraint, but not for a control's shape. */
const MIN_INTERVAL_FOR_SHAPE = 1e-3;
const MIN_INTERVAL = 1e-7;
/** In this last fraction of the time span controls fall steeply, so a larger error is an invisible shift in time. */
const END_LAYER = { fraction: 0.02, distance: 0.03 };
const MAX_PARTS = 6;
/** A corner gets no new node if one lies within this fraction of the interval. */
const NEAR_NODE = 0.02;

/** Subdivides the intervals whose error is too large, and adds nodes at the corners of the controls. */
export function finerNodes(nodes: readonly number[], error: MeshError, allowedDecrease: number): number[] {
  const parts = partsWanted(nodes, error, allowedDecrease);
  const finer = subdivide(nodes, (k) => parts[k]);
  for (const { interval, time } of error.corners) {
    if (parts[interval] === 1) continue;
    const before = rowAt(finer, time);
    const fraction = (time - finer[before]) / (finer[before + 1] - finer[before]);
    if (fraction > NEAR_NODE && fraction < 1 - NEAR_NODE) finer.splice(before + 1, 0, time);
  }
  return finer;
}

/** The parts to cut each interval into. A piecewise linear control's error is O(h²), and that of J is O(h⁴). */
function partsWanted(nodes: readonly number[], error: MeshError, allowedDecrease: number): number[] {
  const span = nodes[nodes.length - 1] - nodes[0];
  const allowedPerInterval = allowedDecrease / error.decreases.length;
  // While the total error is large, only the worst intervals are cut.
  const threshold = Math.max(allowedPerInterval, (0.3 * error.decrease) / error.decreases.length);
  return nodes.slice(1).map((end, k) => {
    const fraction = (end - nodes[k]) / span;
    const isInLayer = nodes[k] - nodes[0] > (1 - END_LAYER.fraction) * span;
    const forLaw = Math.sqrt(error.distances[k] / (isInLayer ? END_LAYER : MESH_TOLERANCE).distance);
    const forShape = Math.max(forLaw, Math.min(4, error.jumps[k] / MESH_TOLERANCE.jump));
    // Along a constraint an interval's error falls only as h³, so the worst are cut further at once.
    const forObjective =
      error.decreases[k] > threshold ? (error.isBinding[k] && error.decreases[k] > 8 * threshold ? 3 : 2) : 0;
    // A switch that exceeds a constraint moves into a neighbouring interval once its own is cut.
    const beside = Math.max(error.violations[k - 1] ?? 0, error.violations[k + 1] ?? 0);
    const forConstraints = Math.sqrt(Math.max(error.violations[k], beside / 2) / MESH_TOLERANCE.violation);
    const wanted = Math.max(Math.min(forShape, fraction / MIN_INTERVAL_FOR_SHAPE), forObjective, forConstraints);
    return wanted > 1 && fraction > MIN_INTERVAL ? Math.min(MAX_PARTS, Math.ceil(wanted)) : 1;
  });
}
