/**
 * Refines a rough solution. Each round estimates the mesh's error, adds nodes, narrows the smoothing and solves again.
 * It ends when a finer mesh would not lower J and the adaptive integrator confirms J and the constraints.
 */
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import { jumpHalfWidth, Mesh } from '../shooting/mesh';
import { confinedControls } from '../unbounded';
import { verify, violationsOf, type Verified } from '../verify';
import { solveByBarrier } from './barrier';
import { unknownsOf } from './dense-model';
import { estimateMeshError, finerNodes, MESH_TOLERANCE } from './mesh-error';
import { ControlLaw, controlSizes } from './optimality';
import { solveOnMesh, type Accuracy, type Guess, type MeshSolution, type Search } from './solve-on-mesh';
import { isSmooth } from './starts';

/** The relative error of J that docs/methods/control.md states. */
export const OBJECTIVE_TOLERANCE = { smooth: 1e-4, otherwise: 1e-3 };
export const objectiveToleranceOf = (problem: ControlProblem): number =>
  isSmooth(problem) ? OBJECTIVE_TOLERANCE.smooth : OBJECTIVE_TOLERANCE.otherwise;
/** A costly search ends at this fraction of the tolerance, without further refining the shape of the controls. */
const COSTLY_SEARCH_FRACTION = 0.5;
const COSTLY_VIOLATION = 7e-4;
/** The targets for the relative error of J, from the mesh and from the integration. */
const TARGET_ERROR = { mesh: 2e-5, alongConstraints: 3e-4, withDelays: 7e-5, mismatch: 4e-5 };
const FINE: Accuracy = { gap: 1e-6, distance: 1e-3, stall: 1e-7, iterations: 600, violation: 4e-5, slackness: 1.5e-5 };
const BEFORE_NEWTON: Accuracy = { ...FINE, gap: 1e-8, stall: 1e-8, iterations: 150 };
/** A switch is sharp only once J has settled this far. */
const WITHOUT_NEWTON: Accuracy = { ...BEFORE_NEWTON, iterations: FINE.iterations };
/**
 * Beyond this many states and controls, Newton's steps cost more than the many quasi-Newton steps that they save. With
 * delays, the unknowns of the whole mesh count too.
 */
const MAX_SIZE_FOR_NEWTON = { free: 130, constrained: 300, delayed: 500 };
const STEP_TOLERANCE = 1e-4;
const FEW_MORE_NODES = 1.15;
const MAX_MESHES = 18;
const MAX_NODES = 4000;
/** A mesh must have this many nodes before a small change of J counts as convergence. */
const MIN_NODES_FOR_CONVERGENCE = 60;
/** Corners and ramps narrow by this factor from mesh to mesh. */
const NARROWING = 5;
const MIN_SMOOTHING = 1e-5;
/** A start is abandoned when J changes by less than `change`, and the best J so far is lower by `lead` such changes. */
const ABANDON = { change: 5e-4, lead: 5 };

/** A solution with the evidence for its accuracy. Errors are relative to the size of J. */
export interface Refined {
  solution: MeshSolution;
  verified: Verified;
  objective: number;
  residual: number;
  errorEstimate: number;
  /** The largest excess of each inequality, relative to its scale. */
  violations: number[];
}

/** A start that clearly cannot get below `bestSoFar` is refined only as far as is needed to report it. */
export function refine(search: Search, start: MeshSolution, bestSoFar = Infinity): Refined {
  let solution = start;
  // How J changed with the last mesh, and with the one before.
  let [change, earlierChange] = [Infinity, Infinity];
  // The error from smoothing is about proportional to its width, so the last change of J gives an estimate of it.
  let smoothingError = start.problem.formulation.isSmoothed ? Infinity : 0;
  for (let level = 0; ; level++) {
    const { nodes } = solution.mesh;
    const scale = search.scaleOf(solution.objective);
    const uncertainty = Math.max(change, earlierChange / 4);
    const cannotWin =
      uncertainty < ABANDON.change * scale && solution.objective - bestSoFar > ABANDON.lead * uncertainty;
    if (cannotWin && !solution.problem.formulation.isSmoothed) return withVerification(search, solution, uncertainty);

    // The problem will be solved again in a wider box.
    if (confinedControls(solution.problem, solution).length > 0) return withVerification(search, solution, Infinity);

    const estimate = estimateMeshError(solution);
    const recentChange = nodes.length > MIN_NODES_FOR_CONVERGENCE ? Math.max(change, earlierChange) : Infinity;
    const isBinding = estimate?.isBinding.includes(true) ?? false;
    // A constraint then hides the error of the controls before it binds too, and only J's change shows that.
    const isAnticipated = isBinding && solution.problem.delays.length > 0;
    const predicted = Math.max(estimate?.decrease ?? Infinity, isAnticipated && level > 0 ? change / 2 : 0);
    const meshError = Math.min(predicted, recentChange + solution.remainingDecrease);
    const isLast = level === MAX_MESHES || nodes.length > MAX_NODES || search.isExhausted;
    const error = meshError + smoothingError;
    if (isLast || solution.outcome === 'infeasible') return withVerification(search, solution, error);

    // Along a constraint the error falls as h², not h⁴, so the usual target would take very many nodes.
    const target = TARGET_ERROR[isAnticipated ? 'withDelays' : isBinding ? 'alongConstraints' : 'mesh'] * scale;
    const goodEnough = COSTLY_SEARCH_FRACTION * objectiveToleranceOf(solution.problem) * scale;
    if (search.isCostly && Math.max(error, isBinding && level > 0 ? 0 : change) <= goodEnough) {
      const refined = withVerification(search, solution, error);
      if (isConfirmed(refined, scale, COSTLY_VIOLATION)) return refined;
    }

    const allowedDecrease = meshError > target ? target : Infinity;
    const finer = estimate ? finerNodes(nodes, estimate, allowedDecrease) : nodes;
    const isMeshDone = level > 0 && finer.length === nodes.length;
    // A few more nodes for the shape of a control are not worth another solve under constraints.
    if (isBinding && level > 0 && !isMeshDone && error <= target && finer.length < FEW_MORE_NODES * nodes.length) {
      const refined = withVerification(search, solution, error);
      if (isConfirmed(refined, scale)) return refined;
    }
    if (isMeshDone) {
      const refined = withVerification(search, solution, error);
      const isSharp = smoothingError <= TARGET_ERROR.mismatch * scale || solution.problem.smoothing <= MIN_SMOOTHING;
      if (isSharp && isConfirmed(refined, scale)) return refined;
    }
    const next = solveFinely(search, nextGuess(solution, finer, isMeshDone), solution, error / scale);
    if (!next) return withVerification(search, solution, error);
    const difference = Math.abs(next.objective - solution.objective);
    // A mesh that was not refined for J tells nothing of the error along a constraint.
    if (!isBinding || meshError > target) [change, earlierChange] = [difference, change];
    if (next.problem.smoothing < solution.problem.smoothing) smoothingError = difference / (NARROWING - 1);
    solution = next;
  }
}

export function isConfirmed(
  { objective, solution, violations }: Refined,
  scale: number,
  mostExcess = 3 * MESH_TOLERANCE.violation,
): boolean {
  // A peak may exceed its level by as much as a constraint may its bound.
  const allowed = solution.problem.formulation.hasPeak ? 3 * MESH_TOLERANCE.violation : TARGET_ERROR.mismatch;
  const agrees = Math.abs(objective - solution.objective) <= allowed * scale;
  return agrees && violations.every((excess) => excess <= mostExcess);
}

/**
 * If the adaptive integrator did not confirm J and rounded corners are not the cause, the integration steps are
 * refined. A ramp narrows only together with the steps, since a ramp that a step passes over would be missing from the
 * gradient.
 */
function nextGuess(guess: Guess, nodes: readonly number[], isUnconfirmed: boolean): Guess {
  const { formulation, smoothing } = guess.problem;
  const { tolerance, minSizeFraction, steps } = guess.resolution;
  const resolution =
    isUnconfirmed && (!formulation.isSmoothed || formulation.jumpsWithState || smoothing <= MIN_SMOOTHING)
      ? { tolerance: tolerance / 16, minSizeFraction: minSizeFraction / 1e3, steps: 2 * steps }
      : { tolerance: Math.min(tolerance, STEP_TOLERANCE), minSizeFraction, steps };
  const narrows = isUnconfirmed || !formulation.jumpsWithState;
  const problem = narrows ? guess.problem.smoothedBy(Math.max(MIN_SMOOTHING, smoothing / NARROWING)) : guess.problem;
  const mesh = new Mesh(problem, nodes);
  return { ...guess, problem, resolution, mesh, controls: mesh.interpolate(guess.mesh.nodes, guess.controls) };
}

/** Solves a guess that was made from `previous`, and whose J is within about `error` of the optimum, relatively. */
export function solveFinely(
  search: Search,
  guess: Guess,
  previous: MeshSolution,
  error: number,
): MeshSolution | undefined {
  if (!needsSecondOrder(previous)) return solveOnMesh(search, guess, FINE);
  if (!isWorthDenseSteps(guess)) return solveOnMesh(search, guess, guess.problem.isConstrained ? FINE : WITHOUT_NEWTON);
  // The method of multipliers is far slower, but also ends well where the constraints cannot be met.
  if (guess.problem.isConstrained)
    return solveByBarrier(search, guess, error) ?? (search.isExhausted ? undefined : solveOnMesh(search, guess, FINE));
  // Quasi-Newton steps often suffice, and stay near the same local minimum.
  const first = solveOnMesh(search, guess, BEFORE_NEWTON);
  if (!first || first.outcome === 'optimal' || search.isExhausted) return first;
  const second = solveByBarrier(search, first, first.remainingDecrease / search.scaleOf(first.objective));
  return second && second.objective - second.remainingDecrease <= first.objective ? second : first;
}

/** With delays Newton's steps are dense, and pay only where descent creeps: for a linear control along a constraint. */
function isWorthDenseSteps({ problem: { delays, path, formulation }, mesh }: Guess): boolean {
  if (delays.length === 0) return true;
  const isLinear = formulation.optimised.some((_, j) => ['linear', 'absent'].includes(formulation.shapes[j]));
  return isLinear && path.count > 0 && unknownsOf(mesh).length <= MAX_SIZE_FOR_NEWTON.delayed;
}

function needsSecondOrder({ problem, outcome, descent }: MeshSolution): boolean {
  // A concave cost has an infinite slope or no interior minimum, so Newton's quadratic model is of no use.
  if (descent.preconditioner.isConcave && !problem.formulation.isSmoothed && problem.path.count === 0) return false;
  const isSmall =
    problem.states + problem.controls <= MAX_SIZE_FOR_NEWTON[problem.isConstrained ? 'constrained' : 'free'];
  return isSmall && problem.controls > 0 && (!isSmooth(problem) || outcome !== 'optimal');
}

export function withVerification(search: Search, solution: MeshSolution, meshError: number): Refined {
  const scale = search.scaleOf(solution.objective);
  const { nodes, controls } = withEndLayer(solution);
  const verified = verify(search.problem, nodes, controls);
  const mismatch = Math.abs(verified.objective - solution.objective);
  return {
    solution,
    verified,
    objective: verified.objective,
    residual: solution.descent.optimality.gap / scale,
    errorEstimate: (meshError + mismatch + solution.slackness) / scale,
    violations: violationsOf(verified, solution.multipliers.scales),
  };
}

/** A control has a boundary layer if its final value is further than this from argmin H, relative to its size. */
const END_LAYER_TOLERANCE = 0.01;

/**
 * In a large population, a control may stay at its bound until just before the end. That boundary layer is too thin to
 * affect the mesh or J. One more node lets the control end at the value that the transversality condition gives.
 */
function withEndLayer(solution: MeshSolution): { nodes: readonly number[]; controls: Float64Array } {
  const { problem, mesh, controls, descent } = solution;
  const { nodes } = mesh;
  // A delay of 0 puts a part of the control's effect in its lag, which the law below would miss.
  if (problem.path.count > 0 || problem.delays.some(({ tau }) => tau === 0)) return { nodes, controls };
  if (problem.jumps.has(problem.scenario.end)) return { nodes, controls };
  const { trajectory } = descent.merit.shooting;
  const [last, at] = [nodes.length - 1, trajectory.recordOf(trajectory.steps)];
  const law = new ControlLaw(problem, mesh);
  law.record.set(trajectory.data.subarray(at, at + problem.width));
  trajectory.readAdjoint(trajectory.steps, law.adjoint);

  const sizes = controlSizes(mesh, controls);
  const before = controls.subarray(last * mesh.controls);
  const atEnd = before.map((value, j) => {
    if (descent.preconditioner.curvature[last * mesh.controls + j] === 0 || problem.isRateLimited(j)) return value;
    law.minimise(last, j);
    return Math.abs(law.control(j) - value) > END_LAYER_TOLERANCE * sizes[j] ? law.control(j) : value;
  });
  if (atEnd.every((value, j) => value === before[j])) return { nodes, controls };
  const layered = zeros(controls.length + mesh.controls);
  layered.set(controls);
  layered.set(atEnd, controls.length);
  return { nodes: nodes.toSpliced(last, 0, nodes[last] - jumpHalfWidth(problem)), controls: layered };
}
