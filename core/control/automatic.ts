import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { diagnosticAt, type Finding } from '../diagnostics/diagnostic';
import { SolverError } from '../diagnostics/errors';
import type { Answer } from './answer';
import { CONSTRAINT_TOLERANCE } from './constraints';
import type { ControlProblem } from './problem/problem';
import type { OptimizeOptions } from './result';
import { PROMISE, promiseOf, refine, type Refined } from './search/refine';
import { Search } from './search/search';
import type { MeshSolution } from './search/solve-on-mesh';
import { exploreStarts } from './search/starts';
import { Mesh } from './shooting/mesh';
import { verify } from './verify';

/** A rough mesh can rank basins wrongly, so this many are refined. */
const MOST_REFINED = 4;
/** Rough solutions that miss a constraint by more than this share of its scale rank after the others. */
const ROUGH_VIOLATION = 0.02;

/** The default method. docs/methods/control.md describes it. */
export function solveAutomatically(problem: ControlProblem, { warmStart, onIteration }: OptimizeOptions): Answer {
  const search = new Search(problem, onIteration);
  const rough = exploreStarts(search, warmStart).sort(byMerit((each) => each.violation, ROUGH_VIOLATION));
  if (rough.length === 0) explainFailure(problem);

  const promise = promiseOf(problem);
  const worstViolation = ({ violations }: Refined): number => Math.max(0, ...violations);
  const worthRefining = rough.filter((each, rank) => rank === 0 || each.violation <= ROUGH_VIOLATION);
  const refined: Refined[] = [];
  for (const start of worthRefining.slice(0, MOST_REFINED)) {
    const rival = refined.find((each) => worstViolation(each) <= CONSTRAINT_TOLERANCE);
    if (refined.length === 0 || !search.isExhausted) refined.push(refine(search, start, rival?.objective));
    refined.sort(byMerit(worstViolation, CONSTRAINT_TOLERANCE));
  }
  const sound = refined.filter((each) => each.errorEstimate <= promise && worstViolation(each) <= CONSTRAINT_TOLERANCE);
  // A run that is not certain but ends at the same J as one that is adds nothing.
  const scale = search.scaleOf(refined[0].objective);
  const best = sound.find((each) => each.objective - refined[0].objective <= 0.5 * promise * scale) ?? refined[0];

  const localOptima: number[] = [];
  for (const { objective } of sound) {
    if (objective - (localOptima.at(-1) ?? -Infinity) > PROMISE.otherwise * scale) localOptima.push(objective);
  }
  const { range } = problem.scenario.model.objective;
  const findings: Finding[] = [];
  if (localOptima.length > 1) findings.push({ range, problem: problems.localOptima(localOptima) });
  if (!sound.includes(best) && worstViolation(best) <= CONSTRAINT_TOLERANCE) {
    findings.push({ range, problem: problems.notConverged(best.errorEstimate) });
  }
  const { controls, shapes } = problem.formulation;
  for (const [j, { name, range: place }] of controls.entries()) {
    if (shapes[j] === 'absent' && problem.path.count === 0)
      findings.push({ range: place, problem: problems.idleControl(name) });
  }
  return { ...toAnswer(best), iterations: search.iterations, localOptima, findings };
}

function byMerit<T extends { objective: number }>(violationOf: (each: T) => number, allowed: number) {
  const excess = (each: T): number => Math.max(0, violationOf(each) - allowed);
  return (a: T, b: T): number => excess(a) - excess(b) || a.objective - b.objective;
}

function toAnswer({ solution, ...evidence }: Refined): Omit<Answer, 'iterations' | 'localOptima' | 'findings'> {
  const { mesh, controls, history, descent } = solution;
  const { shooting, problem } = descent.merit;
  const hasPathPrices = solution.prices.path.some((price) => price > 0);
  return {
    ...evidence,
    mesh,
    controls,
    history,
    shadowPrices: shadowPricesOf(problem, solution),
    adjoints: {
      tape: shooting.tape.data,
      stride: shooting.tape.stepper.stride,
      steps: shooting.tape.steps,
      read: (step, out) => shooting.tape.readAdjoint(step, out),
      isSmooth: !shooting.isStiff && !hasPathPrices,
    },
  };
}

function shadowPricesOf({ path }: ControlProblem, { mesh, prices }: MeshSolution): number[] {
  const overTime = (index: number): number =>
    mesh.checkWeights.reduce((total, weight, check) => total + weight * prices.path[check * path.count + index], 0);
  return [...Array.from({ length: path.count }, (_, index) => overTime(index)), ...prices.end];
}

/** The adaptive integrator names the compartment and the time, if the equations are at fault. */
function explainFailure(problem: ControlProblem): never {
  const { model, start, end } = problem.scenario;
  const mesh = new Mesh(problem, [start, end]);
  verify(problem, mesh.nodes, mesh.adopt(mesh.nodes, new Float64Array(mesh.size)));
  throw new SolverError([diagnosticAt(model.text, model.objective.range, problems.undefinedObjective())]);
}
