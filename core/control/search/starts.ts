/**
 * Multistart on a coarse mesh. Even with quadratic costs there can be two local optima, one that suppresses an epidemic
 * and one that only slows it, so every problem is solved from several initial guesses.
 */
import { zeros } from '../../numerics/zeros';
import type { ControlProblem } from '../problem/problem';
import type { OptimizeOptions } from '../result';
import { initialNodes, Mesh } from '../shooting/mesh';
import type { Resolution } from '../shooting/shooting';
import type { Descent } from './descent';
import { controlSizes } from './optimality';
import { solveOnMesh, type Accuracy, type MeshSolution, type Search } from './solve-on-mesh';

const ROUGH: Accuracy = { gap: 1e-4, distance: 2e-2, stall: 1e-6, iterations: 300, violation: 1e-3, slackness: 1e-4 };
const RESOLUTION: Resolution = { tolerance: 1e-3, minSizeFraction: 1e-2, steps: 1 };
/** The adjoints vanish at the end, so controls often fall there in a boundary layer. The last interval is graded. */
const SMOOTH_MESH = { intervals: 16, endLevels: 6 };
const NONSMOOTH_MESH = { intervals: 40, endLevels: 2 };
/** Controls that differ by less than this fraction of their size, on average, converge to the same optimum. */
const SAME_BASIN_TOLERANCE = 0.08;
const FIRST_SMOOTHING = 0.05;
const PULSES = 4;
/** If every start converges in this many steps, the convex cost dominates J, and J is taken to have one minimum. */
const EASY_ITERATIONS = 11;
/** A long first step can leap out of a small basin, so these starts take short ones. */
const SHORT_STEPS: Accuracy = { ...ROUGH, maxStep: 0.05 };

type InitialGuess = (t: number) => number;

/** Initial guesses u(t), with u and t scaled to [0, 1]. */
const CONSTANT_STARTS: InitialGuess[] = [() => 0.5, () => 0, () => 1];
const SHORT_STEP_STARTS: InitialGuess[] = [() => 1, (t) => 1 - t, (t) => t, () => 0];
const PULSE_STARTS = Array.from({ length: PULSES }, (_, pulse): InitialGuess => {
  return (t) => (Math.floor(t * PULSES) === pulse ? 1 : 0);
});

/** Whether the costs are quadratic, the model is smooth and the only constraints are bounds, as in most papers. */
export const isSmooth = ({ isConstrained, formulation }: ControlProblem): boolean =>
  !isConstrained &&
  !formulation.isSmoothed &&
  formulation.shapes.every((shape) => shape === 'quadratic' || shape === 'absent');

/** One rough solution for each basin of attraction that is found. */
export function solveFromStarts(search: Search, { warmStart, isWarmStartOnly }: OptimizeOptions): MeshSolution[] {
  const problem = search.problem.smoothedBy(FIRST_SMOOTHING);
  const { intervals, endLevels } = isSmooth(problem) ? SMOOTH_MESH : NONSMOOTH_MESH;
  const mesh = new Mesh(problem, initialNodes(problem, intervals, endLevels));
  const found: MeshSolution[] = [];
  const isKnown = (descent: Descent): boolean => found.some((known) => isInBasinOf(descent, known));
  let maxIterations = 0;
  const startFrom = (controls: Float64Array | undefined, accuracy = ROUGH): void => {
    if (!controls || search.isExhausted) return;
    const guess = { problem, mesh, controls, resolution: RESOLUTION, history: [] };
    const solution = solveOnMesh(search, guess, accuracy, isKnown);
    maxIterations = Math.max(maxIterations, guess.history.length);
    if (solution && !isKnown(solution.descent)) found.push(solution);
  };

  if (problem.controls === 0) {
    startFrom(mesh.lower);
    return found;
  }
  startFrom(warmStart && adoptWarmStart(problem, mesh, warmStart));
  if (isWarmStartOnly && found.length > 0) return found;
  for (const shape of CONSTANT_STARTS) startFrom(controlsAt(mesh, shape));
  const off = mesh.interpolate(mesh.nodes, zeros(mesh.size));
  if (off.some((value, i) => value !== mesh.lower[i])) startFrom(off);
  if (isSmooth(problem) && found.length === 1 && maxIterations <= EASY_ITERATIONS) return found;

  for (const shape of SHORT_STEP_STARTS) startFrom(controlsAt(mesh, shape), SHORT_STEPS);
  for (const shape of PULSE_STARTS) startFrom(controlsAt(mesh, shape));
  return found;
}

function controlsAt({ nodes, lower, upper, controls }: Mesh, shape: InitialGuess): Float64Array {
  const start = nodes[0];
  const end = nodes[nodes.length - 1];
  return lower.map(
    (low, i) => low + shape((nodes[Math.floor(i / controls)] - start) / (end - start)) * (upper[i] - low),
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
  const values = time.flatMap((_, k) => names.map((name) => controls[name][k]));
  const adopted = mesh.interpolate(time, values);
  return adopted.every(Number.isFinite) ? adopted : undefined;
}

function isInBasinOf({ controls, merit }: Descent, known: MeshSolution): boolean {
  const { mesh } = known;
  const sizes = controlSizes(mesh, known.controls);
  const allowed = SAME_BASIN_TOLERANCE * merit.problem.span;
  return sizes.every((size, j) => {
    if (merit.problem.formulation.shapes[j] === 'absent' && merit.problem.path.count === 0) return true;
    let distance = 0;
    let area = 0;
    for (let k = 0, i = j; i < mesh.size; k++, i += mesh.controls) {
      distance += mesh.weights[k] * Math.abs(controls[i] - known.controls[i]);
      area += mesh.weights[k] * Math.abs(known.controls[i] - mesh.clip(i, 0));
    }
    // Short pulses are compared relative to their own area, since any two are close relative to the whole time span.
    return distance <= Math.min(allowed * size, 0.5 * area + 1e-3 * allowed * size);
  });
}
