/** Optimal control: checks the problem, solves it by default-method.ts or sweep.ts, and describes the solution. */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { modelError, UsageError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import type { Model } from '../model/model';
import { createScenario, type Scenario } from '../model/scenario';
import { requireSupport } from '../model/support';
import { timesOfRows, type RowOptions } from '../simulation/rows';
import { solveByDefaultMethod } from './default-method';
import { asDefined, atBaseline, hasObjective, objectiveOf } from './objective';
import { assessorOf } from './policies/assess';
import { chooseConstants, namesToChoose } from './policies/choose';
import { simplePolicies } from './policies/simple-policies';
import { checkJumps } from './problem/jumps';
import { ControlProblem } from './problem/problem';
import type { Iteration, OptimizeOptions, OptimizeResult } from './result';
import { optimumInRows } from './rows';
import { solveBySingleRun } from './single-run';
import { describeSolution, type Description } from './solution';
import { solveBySweep } from './sweep';
import { solveInGrowingBox } from './unbounded';
import { VERIFICATION_TOLERANCE } from './verify';

const METHODS = { auto: solveByDefaultMethod, sweep: solveBySweep };

/** Whether there are controls or constants to optimise, even if all of them are held. */
export const hasUnknowns = ({ model, strategy }: Pick<Scenario, 'model' | 'strategy'>): boolean =>
  model.controls.length > 0 || [model, ...(strategy ? model.strategies : [])].some(({ choose }) => choose.length > 0);

export const controlsToOptimise = ({ model, strategy, overrides }: Scenario): string[] =>
  (strategy?.controls ?? model.controls.map(({ name }) => name)).filter((name) => !overrides.has(name));

/** The best controls and chosen constants: the strategy's, or all of them. Those in `set` are held at their value. */
export function optimize(model: Model, options: OptimizeOptions & RowOptions = {}): OptimizeResult {
  const scenario = createScenario(model, options);
  timesOfRows(scenario, options);
  const optimum = optimizeScenario(scenario, options);
  const result = optimumInRows(scenario, optimum, options);
  if (!options.simplePolicies) return result;
  const simple = simplePolicies(model, optimum, options);
  return { ...result, simplePolicies: simple, warnings: [...result.warnings, ...simple.warnings] };
}

export function optimizeScenario(scenario: Scenario, options: OptimizeOptions = {}): OptimizeResult {
  const { method = 'auto' } = options;
  checkOptions(options, scenario.model);
  const { model } = scenario;
  if (!hasUnknowns(scenario)) throw modelError(model, model.objective.range, problems.noControls());
  if (!hasObjective(model)) throw modelError(model, model.objective.range, problems.noObjective());
  const free = controlsToOptimise(scenario);
  requireSupport(model, 'optimize, compare', { onlyChooses: free.length === 0 });
  if (method === 'sweep' && model.events.length > 0)
    throw modelError(model, model.events[0].range, problems.sweepWithKey('events'));
  const { onIteration } = options;
  const searching = {
    ...options,
    onIteration: onIteration && ((each: Iteration) => onIteration(withDefinedJ(model, each))),
  };
  const solve = (at: Scenario, controls: readonly string[], changes?: OptimizeOptions, isOneRun = false) => {
    const problem = new ControlProblem(at, controls);
    if (isOneRun || model.events.some(({ when }) => when)) return describeSolution(problem, solveBySingleRun(problem));
    const solveWithin = (box: ControlProblem) => METHODS[changes?.method ?? method](box, { ...searching, ...changes });
    return describeSolution(problem, solveInGrowingBox(problem, solveWithin));
  };
  checkJumps(scenario.system, free);
  const described =
    namesToChoose(scenario).length > 0
      ? chooseConstants(scenario, free, solve, searching)
      : { ...solve(scenario, free), chosen: {} };
  const baseline = baselineOf(atBaseline(scenario, options.set));
  return { ...described, ...(model.objective.maximize && maximised(model, described)), method, ...baseline };
}

function baselineOf(baseline: Scenario): Pick<OptimizeResult, 'baselineObjective' | 'baselineBroken'> {
  const baselineObjective = objectiveOf(baseline, VERIFICATION_TOLERANCE);
  const isConstrained = baseline.model.constraints.length > 0;
  const run = isConstrained ? assessorOf(baseline, VERIFICATION_TOLERANCE)(baseline) : undefined;
  return { baselineObjective, baselineBroken: run?.broken ?? [] };
}

const withDefinedJ = (model: Model, each: Iteration): Iteration => ({
  ...each,
  objective: asDefined(model)(each.objective),
});

/** What changes sign when the minimum of −J is stated as the maximum of J. The adjoints are then ∂J/∂x. */
function maximised(model: Model, { objective, localOptima, history, adjoints }: Description): Partial<Description> {
  const negated = asDefined(model);
  return {
    objective: negated(objective),
    localOptima: localOptima.map(negated),
    history: history.map((each) => withDefinedJ(model, each)),
    adjoints: Object.fromEntries(Object.entries(adjoints).map(([name, values]) => [name, values.map(negated)])),
  };
}

function checkOptions({ method = 'auto', steps = 1 }: OptimizeOptions, { compartments, controls }: Model): void {
  if (!Object.hasOwn(METHODS, method)) throw new UsageError('The method must be "auto" or "sweep".');
  const maxSteps = Math.min(
    LIMITS.sweepSteps,
    Math.floor(LIMITS.sweepValues / (compartments.length + controls.length)),
  );
  if (!Number.isInteger(steps) || steps < 1 || steps > maxSteps) {
    throw new UsageError(`The sweep's steps must be a whole number from 1 to ${maxSteps}.`);
  }
}
