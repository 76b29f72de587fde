import type { ControlProblem } from '../problem/problem';
import { Mesh } from '../shooting/mesh';
import { verify, violationsOf, type Verified } from '../verify';
import { withEndLayer } from './end-layer';
import { finerNodes, MESH_AIM } from './finer-nodes';
import { probeFinerMesh } from './probe';
import type { Search } from './search';
import { solveOnMesh, type Accuracy, type Guess, type MeshSolution } from './solve-on-mesh';
import { isSmooth } from './starts';

/** The promised relative error of J. */
export const PROMISE = { smooth: 1e-4, otherwise: 1e-3 };
export const promiseOf = (problem: ControlProblem): number => (isSmooth(problem) ? PROMISE.smooth : PROMISE.otherwise);
/** A costly search ends at this share of the promise, and does not go on to sharpen the look of its controls. */
const GOOD_ENOUGH = 0.5;
/** The relative errors of J that are aimed at, from the mesh and from the steps. Together they are inside the promise. */
const AIM = { mesh: 2e-5, mismatch: 4e-5 };
const FINE: Accuracy = { gap: 1e-6, distance: 1e-3, stall: 1e-7, iterations: 600, violation: 4e-5, drift: 1.5e-5 };
const FINE_BY_NEWTON: Accuracy = { ...FINE, gap: 1e-9, stall: 1e-8, iterations: 60, usesNewton: true };
const BEFORE_NEWTON: Accuracy = { ...FINE, gap: 1e-8, stall: 1e-8, iterations: 150 };
/** Beyond this many states and controls, Newton's steps cost more than the many quasi-Newton steps that they save. */
const LARGEST_FOR_NEWTON = 130;
const STEP_TOLERANCE = 1e-4;
const MOST_MESHES = 18;
const MOST_NODES = 4000;
/** A mesh must have this many nodes before a small change of J counts as convergence. */
const FEWEST_SETTLED_NODES = 60;
/** Corners and ramps narrow by this factor from mesh to mesh. */
const NARROWING = 5;
const NARROWEST = 1e-5;
/** A start is beaten when its J has settled to this relative change, and the rival leads by many such changes. */
const BEATEN = { change: 5e-4, lead: 5 };

/** A solution with the evidence for its accuracy. Errors are relative to the size of J. */
export interface Refined {
  solution: MeshSolution;
  verified: Verified;
  objective: number;
  residual: number;
  errorEstimate: number;
  /** In scales, for each inequality. */
  violations: number[];
}

/**
 * Solves on finer and finer meshes, until the adaptive integrator confirms a J that a finer mesh would not lower.
 * A start that clearly cannot beat the J of a `rival` is taken only as far as is needed to report it.
 */
export function refine(search: Search, start: MeshSolution, rival = Infinity): Refined {
  let solution = start;
  // How J changed with the last mesh, and with the one before.
  let [change, earlierChange] = [Infinity, Infinity];
  // What smoothing costs is about proportional to its width, so the last narrowing tells what is left.
  let smoothingError = start.problem.formulation.isSmoothed ? Infinity : 0;
  for (let level = 0; ; level++) {
    const { nodes } = solution.mesh;
    const scale = search.scaleOf(solution.objective);
    const unsettled = Math.max(change, earlierChange / 4);
    const isBeaten = unsettled < BEATEN.change * scale && solution.objective - rival > BEATEN.lead * unsettled;
    if (isBeaten && !solution.problem.formulation.isSmoothed) return conclude(search, solution, unsettled);

    const probe = probeFinerMesh(solution);
    const bySettling = nodes.length > FEWEST_SETTLED_NODES ? Math.max(change, earlierChange) : Infinity;
    const meshError = Math.min(probe?.gain ?? Infinity, bySettling + solution.shortfall);
    const isLast = level === MOST_MESHES || nodes.length > MOST_NODES || search.isExhausted;
    const error = meshError + smoothingError;
    if (isLast || solution.outcome === 'infeasible') return conclude(search, solution, error);

    if (search.isCostly && Math.max(error, change) <= GOOD_ENOUGH * promiseOf(solution.problem) * scale) {
      const refined = conclude(search, solution, error);
      if (isConfirmed(refined, scale)) return refined;
    }

    const allowedGain = meshError > AIM.mesh * scale ? AIM.mesh * scale : Infinity;
    const finer = probe ? finerNodes(nodes, probe, allowedGain) : nodes;
    const isMeshDone = level > 0 && finer.length === nodes.length;
    if (isMeshDone) {
      const refined = conclude(search, solution, error);
      const isSharp = smoothingError <= AIM.mismatch * scale || solution.problem.smoothing <= NARROWEST;
      if (isSharp && isConfirmed(refined, scale)) return refined;
    }
    const next = solveFinely(search, nextGuess(solution, finer, isMeshDone), accuracyFor(solution));
    if (!next) return conclude(search, solution, error);
    [change, earlierChange] = [Math.abs(next.objective - solution.objective), change];
    if (next.problem.smoothing < solution.problem.smoothing) smoothingError = change / (NARROWING - 1);
    solution = next;
  }
}

function isConfirmed({ objective, solution, violations }: Refined, scale: number): boolean {
  const agrees = Math.abs(objective - solution.objective) <= AIM.mismatch * scale;
  return agrees && violations.every((excess) => excess <= 3 * MESH_AIM.violation);
}

/**
 * Where the integrator has disagreed and corners are not to blame, the steps are. A ramp narrows only then, and with
 * the steps: one that they pass over would drop out of the gradient.
 */
function nextGuess(guess: Guess, nodes: readonly number[], hasDisagreed: boolean): Guess {
  const { formulation, smoothing } = guess.problem;
  const { tolerance, depth, steps } = guess.resolution;
  const resolution =
    hasDisagreed && (!formulation.isSmoothed || formulation.jumpsWithState || smoothing <= NARROWEST)
      ? { tolerance: tolerance / 16, depth: depth / 1e3, steps: 2 * steps }
      : { tolerance: Math.min(tolerance, STEP_TOLERANCE), depth, steps };
  const narrows = hasDisagreed || !formulation.jumpsWithState;
  const problem = narrows ? guess.problem.smoothedBy(Math.max(NARROWEST, smoothing / NARROWING)) : guess.problem;
  const mesh = new Mesh(problem, nodes);
  return { ...guess, problem, resolution, mesh, controls: mesh.adopt(guess.mesh.nodes, guess.controls) };
}

/** Without constraints, quasi-Newton steps go first: they often suffice, and keep to a valley that Newton's would leave. */
function solveFinely(search: Search, guess: Guess, accuracy: Accuracy): MeshSolution | undefined {
  if (!accuracy.usesNewton || guess.problem.isConstrained) return solveOnMesh(search, guess, accuracy);
  const first = solveOnMesh(search, guess, BEFORE_NEWTON);
  return first && (first.outcome === 'optimal' ? first : solveOnMesh(search, first, accuracy));
}

function accuracyFor({ problem, outcome, descent }: MeshSolution): Accuracy {
  // A concave cost has an infinite slope or no minimum in sight, and leaves Newton's model nothing to go on.
  if (descent.metric.isConcave && !problem.formulation.isSmoothed && problem.path.count === 0) return FINE;
  const isSmall = problem.states + problem.controls <= LARGEST_FOR_NEWTON && problem.controls > 0;
  return isSmall && (!isSmooth(problem) || outcome !== 'optimal') ? FINE_BY_NEWTON : FINE;
}

function conclude(search: Search, solution: MeshSolution, meshError: number): Refined {
  const scale = search.scaleOf(solution.objective);
  const { nodes, controls } = withEndLayer(solution);
  const verified = verify(search.problem, nodes, controls);
  const mismatch = Math.abs(verified.objective - solution.objective);
  return {
    solution,
    verified,
    objective: verified.objective,
    residual: solution.descent.optimality.gap / scale,
    errorEstimate: (meshError + mismatch + solution.drift) / scale,
    violations: violationsOf(verified, solution.prices.scales),
  };
}
