import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import type { OptimizeOptions } from '../result';
import { initialNodes, Mesh } from '../shooting/mesh';
import type { Resolution } from '../shooting/shooting';
import type { Descent } from './descent';
import { controlSizes } from './optimality';
import type { Search } from './search';
import { solveOnMesh, type Accuracy, type MeshSolution } from './solve-on-mesh';

const ROUGH: Accuracy = { gap: 1e-4, distance: 2e-2, stall: 1e-6, iterations: 300, violation: 1e-3, drift: 1e-4 };
const RESOLUTION: Resolution = { tolerance: 1e-3, depth: 1e-2, steps: 1 };
/** Adjoints vanish at the end, so controls often drop there within a thin layer: the last interval is graded. */
const SMOOTH_MESH = { intervals: 16, endLevels: 6 };
const HARD_MESH = { intervals: 40, endLevels: 2 };
/** Controls that differ by less than this share of their size, on average, are on their way to the same optimum. */
const SAME_BASIN = 0.08;
const FIRST_SMOOTHING = 0.05;
const PULSES = 4;
/** Where the cost's own curvature rules, J has one basin and a start needs fewer steps than this. */
const EASY_ITERATIONS = 11;
/** A long first step can leap out of a small basin, so these starts take short ones. */
const CAUTIOUS: Accuracy = { ...ROUGH, reach: 0.05 };

type Level = (progress: number) => number;

/** Shares of the range as functions of the share of the span. */
const STEADY_STARTS: Level[] = [() => 0.5, () => 0, () => 1];
const CAUTIOUS_STARTS: Level[] = [() => 1, (progress) => 1 - progress, (progress) => progress, () => 0];
const PULSE_STARTS = Array.from({ length: PULSES }, (_, pulse): Level => {
  return (progress) => (Math.floor(progress * PULSES) === pulse ? 1 : 0);
});

/** Whether J is smooth and the controls are held only by their bounds, as in most papers. */
export const isSmooth = ({ isConstrained, formulation }: ControlProblem): boolean =>
  !isConstrained &&
  !formulation.isSmoothed &&
  formulation.shapes.every((shape) => shape === 'quadratic' || shape === 'absent');

/**
 * Rough solutions from several starts, one for each basin found. Even quadratic costs can leave two optima, one that
 * suppresses an epidemic and one that only slows it, so no problem gets a single start.
 */
export function exploreStarts(search: Search, warmStart: OptimizeOptions['warmStart']): MeshSolution[] {
  const problem = search.problem.smoothedBy(FIRST_SMOOTHING);
  const { intervals, endLevels } = isSmooth(problem) ? SMOOTH_MESH : HARD_MESH;
  const mesh = new Mesh(problem, initialNodes(problem, intervals, endLevels));
  const found: MeshSolution[] = [];
  const isKnown = (descent: Descent): boolean => found.some((known) => leadsTo(descent, known));
  let mostIterations = 0;
  const startFrom = (controls: Float64Array | undefined, accuracy = ROUGH): void => {
    if (!controls || search.isExhausted) return;
    const guess = { problem, mesh, controls, resolution: RESOLUTION, history: [] };
    const solution = solveOnMesh(search, guess, accuracy, isKnown);
    mostIterations = Math.max(mostIterations, guess.history.length);
    if (solution && !isKnown(solution.descent)) found.push(solution);
  };

  if (problem.controls === 0) {
    startFrom(mesh.lower);
    return found;
  }
  startFrom(warmStart && adoptWarmStart(problem, mesh, warmStart));
  for (const level of STEADY_STARTS) startFrom(controlsAt(mesh, level));
  const off = mesh.adopt(mesh.nodes, zeros(mesh.size));
  if (off.some((value, i) => value !== mesh.lower[i])) startFrom(off);
  if (isSmooth(problem) && found.length === 1 && mostIterations <= EASY_ITERATIONS) return found;

  for (const level of CAUTIOUS_STARTS) startFrom(controlsAt(mesh, level), CAUTIOUS);
  for (const level of PULSE_STARTS) startFrom(controlsAt(mesh, level));
  return found;
}

function controlsAt({ nodes, lower, upper, controls }: Mesh, level: Level): Float64Array {
  const start = nodes[0];
  const end = nodes[nodes.length - 1];
  return lower.map(
    (low, i) => low + level((nodes[Math.floor(i / controls)] - start) / (end - start)) * (upper[i] - low),
  );
}

function adoptWarmStart(
  { formulation }: ControlProblem,
  mesh: Mesh,
  { time, controls }: NonNullable<OptimizeOptions['warmStart']>,
): Float64Array | undefined {
  const names = formulation.layout.controls;
  const fits = (name: string): boolean => Object.hasOwn(controls, name) && controls[name].length === time.length;
  if (time.length < 2 || !names.every(fits)) return undefined;
  const adopted = mesh.adopt(
    time,
    time.flatMap((_, k) => names.map((name) => controls[name][k])),
  );
  return adopted.every(Number.isFinite) ? adopted : undefined;
}

function leadsTo({ controls, merit }: Descent, known: MeshSolution): boolean {
  const { mesh } = known;
  const sizes = controlSizes(mesh, known.controls);
  const allowed = SAME_BASIN * merit.problem.span;
  return sizes.every((size, j) => {
    if (merit.problem.formulation.shapes[j] === 'absent' && merit.problem.path.count === 0) return true;
    let apart = 0;
    let effort = 0;
    for (let k = 0, i = j; i < mesh.size; k++, i += mesh.controls) {
      apart += mesh.weights[k] * Math.abs(controls[i] - known.controls[i]);
      effort += mesh.weights[k] * Math.abs(known.controls[i] - mesh.clip(i, 0));
    }
    // A short burst is told from another by its own area, not by the span's.
    return apart <= Math.min(allowed * size, 0.5 * effort + 1e-3 * allowed * size);
  });
}
