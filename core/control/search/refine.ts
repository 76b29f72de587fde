import { Mesh, subdivide } from '../shooting/mesh';
import { verify, violationsOf, type Verified } from '../verify';
import { withEndLayer } from './end-layer';
import { probeFinerMesh, type Probe } from './probe';
import type { Search } from './search';
import { solveOnMesh, type Accuracy, type Guess, type MeshSolution } from './solve-on-mesh';
import { isSmooth } from './starts';

/** The aims, each well inside the promise: J to 1e-4, controls to 1 % and constraints to 1e-3. */
const AIM = { gain: 2e-5, mismatch: 4e-5, distance: 2.5e-3, jump: 0.1, violation: 1e-4 };
const FINE: Accuracy = { gap: 1e-6, distance: 1e-3, stall: 1e-7, iterations: 600, violation: 4e-5, drift: 1.5e-5 };
const FINE_BY_NEWTON: Accuracy = { ...FINE, gap: 1e-9, stall: 1e-8, iterations: 60, usesNewton: true };
/** Beyond this many states and controls, Newton's steps cost more than the many quasi-Newton steps that they save. */
const LARGEST_FOR_NEWTON = 40;
/** Only J can call for an interval shorter than this share of the span; the look of a control cannot. */
const SHORTEST_FOR_SHAPE = 1e-3;
const SHORTEST = 1e-7;
const MOST_PARTS = 6;
const MOST_MESHES = 14;
const MOST_NODES = 4000;
/** A mesh must have this many intervals before a small change of J counts as convergence. */
const FEWEST_SETTLED_INTERVALS = 60;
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
  const changes: number[] = [];
  for (let level = 0; ; level++) {
    const scale = search.scaleOf(solution.objective);
    const probe = probeFinerMesh(solution);
    const isSettled = solution.mesh.nodes.length > FEWEST_SETTLED_INTERVALS && changes.length >= 2;
    const bySettling = isSettled ? Math.max(...changes.slice(-2)) + solution.shortfall : Infinity;
    const meshError = Math.min(probe?.gain ?? Infinity, bySettling) / scale;
    const parts = probe ? partsWanted(solution.mesh, probe, meshError > AIM.gain ? AIM.gain * scale : Infinity) : [];
    const isLast = level === MOST_MESHES || solution.mesh.nodes.length > MOST_NODES || search.isExhausted;
    const recentChange = Math.max(changes.at(-1) ?? Infinity, (changes.at(-2) ?? Infinity) / 4);
    const isBeaten = recentChange < BEATEN.change * scale && solution.objective - rival > BEATEN.lead * recentChange;
    if (isBeaten && !solution.problem.formulation.isSmoothed) return conclude(search, solution, recentChange / scale);
    if (isLast || solution.outcome === 'infeasible') return conclude(search, solution, meshError);

    let { resolution, problem } = solution;
    if (level > 0 && parts.every((count) => count === 1)) {
      const refined = conclude(search, solution, meshError);
      const mismatch = Math.abs(refined.objective - solution.objective) / scale;
      if (mismatch <= AIM.mismatch && refined.violations.every((excess) => excess <= 3 * AIM.violation)) return refined;
      const { tolerance, depth, steps } = resolution;
      if (!problem.formulation.isSmoothed || problem.smoothing <= NARROWEST) {
        resolution = { tolerance: tolerance / 16, depth: depth / 1e3, steps: 2 * steps };
      }
    }
    problem = problem.smoothedBy(Math.max(NARROWEST, problem.smoothing / NARROWING));
    const finer = solveOnMesh(search, onFinerMesh({ ...solution, problem, resolution }, parts), accuracyFor(solution));
    if (!finer) return conclude(search, solution, meshError);
    changes.push(Math.abs(finer.objective - solution.objective));
    solution = finer;
  }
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
    errorEstimate: meshError + (mismatch + solution.drift) / scale,
    violations: violationsOf(verified, solution.prices.scales),
  };
}

function onFinerMesh(guess: Guess, parts: readonly number[]): Guess {
  const { nodes } = guess.mesh;
  const mesh = new Mesh(
    guess.problem,
    subdivide(nodes, (k) => parts[k] ?? 1),
  );
  return { ...guess, mesh, controls: mesh.adopt(nodes, guess.controls) };
}

/** Errors of a piecewise linear control fall with the square of the interval, and gains with its fourth power. */
function partsWanted({ nodes }: Mesh, probe: Probe, allowedGain: number): number[] {
  const span = nodes[nodes.length - 1] - nodes[0];
  const gainShare = allowedGain / probe.gains.length;
  // Where the aim is far off, the worst intervals go first.
  const worthCutting = Math.max(gainShare, (0.3 * probe.gain) / probe.gains.length);
  return Array.from(probe.gains, (gain, k) => {
    const share = (nodes[k + 1] - nodes[k]) / span;
    const forShape = Math.max(Math.sqrt(probe.distances[k] / AIM.distance), Math.min(4, probe.jumps[k] / AIM.jump));
    const forGain = gain > worthCutting ? Math.min(2, (gain / gainShare) ** 0.25) : 0;
    const forConstraints = Math.sqrt(probe.violations[k] / AIM.violation);
    const wanted = Math.max(Math.min(forShape, share / SHORTEST_FOR_SHAPE), forGain, forConstraints);
    return wanted > 1 && share > SHORTEST ? Math.min(MOST_PARTS, Math.ceil(wanted)) : 1;
  });
}
