import { Mesh, subdivide } from '../shooting/mesh';
import { verify, violationsOf, type Verified } from '../verify';
import { probeFinerMesh, type Probe } from './probe';
import type { Search } from './search';
import { solveOnMesh, type Accuracy, type Guess, type MeshSolution } from './solve-on-mesh';

/** The aims, each well inside the promise: J to 1e-4, controls to 1 % and constraints to 1e-3. */
const AIM = { gain: 2e-5, mismatch: 4e-5, distance: 2.5e-3, jump: 0.1, violation: 1e-4 };
const FINE: Accuracy = { gap: 1e-6, distance: 1e-3, stall: 2e-8, iterations: 1500, violation: 2e-5, drift: 5e-6 };
/** Only J can call for an interval shorter than this share of the span; the look of a control cannot. */
const SHORTEST_FOR_SHAPE = 1e-3;
const SHORTEST = 1e-7;
const MOST_PARTS = 6;
const MOST_MESHES = 14;
const MOST_NODES = 6000;
/** A mesh must have this many intervals before a small change of J counts as convergence. */
const FEWEST_SETTLED_INTERVALS = 60;

/** A solution with the evidence for its accuracy. Errors are relative to the size of J. */
export interface Refined {
  solution: MeshSolution;
  verified: Verified;
  residual: number;
  errorEstimate: number;
  /** In scales, for each inequality. */
  violations: number[];
}

/** Solves on finer and finer meshes, until the adaptive integrator confirms a J that a finer mesh would not lower. */
export function refine(search: Search, start: MeshSolution): Refined {
  const { problem } = search;
  let solution = start;
  const changes: number[] = [];
  for (let level = 0; ; level++) {
    const scale = search.scaleOf(solution.objective);
    const probe = probeFinerMesh(problem, solution);
    const residual = (probe?.gain ?? Infinity) / scale;
    const settled = solution.mesh.nodes.length > FEWEST_SETTLED_INTERVALS && changes.length >= 2;
    const meshError = Math.min(residual, settled ? Math.max(...changes.slice(-2)) / scale : Infinity);
    const parts = probe ? partsWanted(solution.mesh, probe, meshError > AIM.gain ? AIM.gain * scale : Infinity) : [];
    const isLast = level === MOST_MESHES || solution.mesh.nodes.length > MOST_NODES || search.isExhausted;

    let { resolution } = solution;
    const conclude = (): Refined => {
      const verified = verify(problem, solution.mesh.nodes, solution.controls);
      const mismatch = Math.abs(verified.objective - solution.objective) / scale;
      const errorEstimate = meshError + mismatch + solution.drift / scale;
      return {
        solution,
        verified,
        residual,
        errorEstimate,
        violations: violationsOf(verified, solution.prices.scales),
      };
    };
    if (isLast || solution.outcome === 'infeasible') return conclude();
    if (level > 0 && parts.every((count) => count === 1)) {
      const refined = conclude();
      const mismatch = Math.abs(refined.verified.objective - solution.objective) / scale;
      if (mismatch <= AIM.mismatch && refined.violations.every((excess) => excess <= 3 * AIM.violation)) return refined;
      resolution = { tolerance: resolution.tolerance / 16, steps: 2 * resolution.steps };
    }

    const finer = solveOnMesh(search, onFinerMesh(search, { ...solution, resolution }, parts), FINE);
    if (!finer) return conclude();
    changes.push(Math.abs(finer.objective - solution.objective));
    solution = finer;
  }
}

function onFinerMesh({ problem }: Search, guess: Guess, parts: readonly number[]): Guess {
  const { nodes } = guess.mesh;
  const mesh = new Mesh(
    problem,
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
    const forGain = gain > worthCutting ? Math.min(3, (gain / gainShare) ** 0.25) : 0;
    const forConstraints = Math.sqrt(probe.violations[k] / AIM.violation);
    const wanted = Math.max(Math.min(forShape, share / SHORTEST_FOR_SHAPE), forGain, forConstraints);
    return wanted > 1 && share > SHORTEST ? Math.min(MOST_PARTS, Math.ceil(wanted)) : 1;
  });
}
