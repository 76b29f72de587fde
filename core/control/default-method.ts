/**
 * The default method for
 *
 *   minimise J = ∫ running cost dt + terminal cost,   subject to x′ = f(t, x, u), bounds on u, and constraints.
 *
 * It is a direct method: u is piecewise linear on a mesh, and its values at the nodes are the unknowns. The adjoint
 * equations λ′ = −∂H/∂x (problem/hamiltonian.ts) give the exact gradient of J. docs/methods/control.md has the limits.
 *
 *   1. search/starts.ts   solves roughly from several initial guesses, on a coarse mesh, leaving saddles and traps
 *   2. search/refine.ts   refines the best of these, mesh by mesh, until verify.ts confirms J
 *                         (search/thresholds.ts, where the time above a threshold counts)
 *   3. this file          chooses the optimum, or a better feasible point, and reports the other local optima
 *
 * One mesh is solved by either of two methods:
 *
 *   search/solve-on-mesh.ts  quasi-Newton descent (search/descent.ts) on an augmented Lagrangian (search/merit.ts):
 *                            for the starts, and for smooth or very large problems
 *   search/barrier.ts        an interior-point method: for refining everything else
 *
 * Both get x forwards and λ backwards from shooting/shooting.ts, by Runge-Kutta steps.
 */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import type { Finding } from '../diagnostics/diagnostic';
import { SolverError, solverError } from '../diagnostics/errors';
import { asDefined } from './objective';
import type { ControlProblem } from './problem/problem';
import type { OptimizeOptions } from './result';
import { OBJECTIVE_TOLERANCE, objectiveToleranceOf, refine, withVerification, type Refined } from './search/refine';
import { evaluateOnMesh, Search, type MeshSolution } from './search/solve-on-mesh';
import { inactionOn, KEPT_MARGIN, ROUGH_CONSTRAINT_TOLERANCE, solveFromStarts } from './search/starts';
import { refineAlongThresholds } from './search/thresholds';
import { Mesh } from './shooting/mesh';
import { CONSTRAINT_TOLERANCE, type ControlSolution } from './solution';
import { verify } from './verify';

/** A coarse mesh can rank local optima wrongly, so this many are refined. */
const MAX_REFINED = 4;

export function solveByDefaultMethod(problem: ControlProblem, options: OptimizeOptions): ControlSolution {
  const search = new Search(problem, options.onIteration);
  const refined = refinedFromStarts(search, options);
  const kept = problem.isConstrained ? betterFeasiblePoint(search, refined[0]) : undefined;
  const { best, localOptima } = chooseOptimum(search, kept ? [kept, ...refined] : refined);
  const findings = findingsOn(problem, best, localOptima);
  return { ...toSolution(best), iterations: search.iterations, starts: search.starts, localOptima, findings };
}

const worstViolation = ({ violations }: Refined): number => Math.max(0, ...violations);
const isFeasible = (refined: Refined): boolean => worstViolation(refined) <= CONSTRAINT_TOLERANCE;
const hasConverged = (problem: ControlProblem, refined: Refined): boolean =>
  refined.errorEstimate <= objectiveToleranceOf(problem) && isFeasible(refined);

/** Feasible solutions first, by J; then the others, by their violation. */
function bestFirst<T extends { objective: number }>(violationOf: (each: T) => number, allowed: number) {
  const excess = (each: T): number => Math.max(0, violationOf(each) - allowed);
  return (a: T, b: T): number => excess(a) - excess(b) || a.objective - b.objective;
}

/** Refines the best rough solutions while the limit on work allows. Returns them best first. */
export function refinedFromStarts(search: Search, options: OptimizeOptions, most = MAX_REFINED): Refined[] {
  const rough = solveFromStarts(search, options);
  if (rough.length === 0) explainFailure(search.problem);
  const candidates = rough
    .toSorted(bestFirst((each) => each.violation, ROUGH_CONSTRAINT_TOLERANCE))
    .filter((each, rank) => rank === 0 || each.violation <= ROUGH_CONSTRAINT_TOLERANCE);
  const refined: Refined[] = [];
  for (const start of candidates.slice(0, most)) {
    if (refined.length > 0 && search.isExhausted) break;
    const bestSoFar = refined.find(isFeasible)?.objective;
    const { countsThresholds } = search.problem.formulation;
    refined.push((countsThresholds ? refineAlongThresholds : refine)(search, start, bestSoFar));
    refined.sort(bestFirst(worstViolation, CONSTRAINT_TOLERANCE));
  }
  return refined;
}

/** A feasible point that the search has passed and should not have left. It is shown as not converged. */
function betterFeasiblePoint(search: Search, best: Refined): Refined | undefined {
  const toBeat = isFeasible(best) ? best.objective - KEPT_MARGIN * search.scaleOf(best.objective) : Infinity;
  const kept = [...search.bestFeasible.values()].filter(({ objective }) => objective < toBeat);
  kept.sort((a, b) => a.objective - b.objective);
  // What is feasible on a coarse mesh may not be confirmed, so doing nothing remains as the last resort.
  for (const guess of isFeasible(best) ? kept : [...kept, ...inactionOn(best.solution.problem, best.solution.mesh)]) {
    const point = evaluateOnMesh(search, guess);
    try {
      const checked = point && withVerification(search, point, search.scaleOf(point.objective));
      const allowed = isFeasible(best) ? 0 : CONSTRAINT_TOLERANCE;
      if (checked && worstViolation(checked) <= allowed && checked.objective < toBeat) return checked;
    } catch (error) {
      if (!(error instanceof SolverError)) throw error;
    }
  }
  return undefined;
}

/** A converged solution is preferred to an unconverged one with nearly the same J. */
function chooseOptimum(search: Search, refined: readonly Refined[]): { best: Refined; localOptima: number[] } {
  const [lowest] = refined;
  const scale = search.scaleOf(lowest.objective);
  const margin = 0.5 * objectiveToleranceOf(search.problem) * scale;
  const converged = refined.filter((each) => hasConverged(search.problem, each));
  const localOptima: number[] = [];
  for (const { objective } of converged) {
    const isDistinct = objective - (localOptima.at(-1) ?? -Infinity) > OBJECTIVE_TOLERANCE.otherwise * scale;
    if (isDistinct) localOptima.push(objective);
  }
  return { best: converged.find((each) => each.objective - lowest.objective <= margin) ?? lowest, localOptima };
}

/** Violated constraints are reported with the constraints, in solution.ts. */
function findingsOn(problem: ControlProblem, best: Refined, localOptima: readonly number[]): Finding[] {
  const { range } = problem.scenario.model.objective;
  const findings: Finding[] = [];
  if (localOptima.length > 1)
    findings.push({ range, problem: problems.localOptima(localOptima.map(asDefined(problem.scenario.model))) });
  if (isFeasible(best) && !hasConverged(problem, best)) {
    findings.push({ range, problem: problems.notConverged(best.errorEstimate) });
  }
  const { controls, shapes } = problem.formulation;
  for (const [j, control] of controls.entries()) {
    if (shapes[j] === 'absent' && problem.path.count === 0)
      findings.push({ range: control.range, problem: problems.idleControl(control.name) });
  }
  return findings;
}

function toSolution(refined: Refined): Omit<ControlSolution, 'iterations' | 'starts' | 'localOptima' | 'findings'> {
  const { solution, ...accuracy } = refined;
  const { mesh, controls, history, descent, multipliers } = solution;
  const { shooting, problem } = descent.merit;
  const { trajectory } = shooting;
  return {
    ...accuracy,
    mesh,
    controls,
    history,
    shadowPrices: shadowPricesOf(problem, solution),
    adjoints: {
      data: trajectory.data,
      stride: trajectory.stepper.stride,
      steps: trajectory.steps,
      read: (step, out) => trajectory.readAdjoint(step, out),
      isSmooth:
        !shooting.isStiff && problem.delays.length === 0 && !multipliers.path.some((multiplier) => multiplier > 0),
    },
  };
}

/** ∫ μ dt for each path constraint, then μ for each end constraint. */
function shadowPricesOf({ path }: ControlProblem, { mesh, multipliers }: MeshSolution): number[] {
  const overTime = (index: number): number =>
    mesh.checkWeights.reduce(
      (total, weight, check) => total + weight * multipliers.path[check * path.count + index],
      0,
    );
  return [...Array.from({ length: path.count }, (_, index) => overTime(index)), ...multipliers.end];
}

/** No start could be evaluated. If the equations are the cause, the adaptive integrator names the compartment and time. */
function explainFailure(problem: ControlProblem): never {
  const { model, start, end } = problem.scenario;
  const mesh = new Mesh(problem, [start, end]);
  verify(problem, mesh.nodes, mesh.interpolate(mesh.nodes, new Float64Array(mesh.size)));
  throw solverError(model, model.objective.range, problems.undefinedObjective());
}
