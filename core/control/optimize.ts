/** Optimal control: checks the problem, solves it by default-method.ts or sweep.ts, and describes the solution. */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { modelError, UsageError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import type { Model } from '../model/model';
import { createScenario, type Scenario } from '../model/scenario';
import { solveByDefaultMethod } from './default-method';
import { atBaseline, hasObjective, objectiveOf } from './objective';
import { chooseConstants, namesToChoose } from './policies/choose';
import { ControlProblem } from './problem/problem';
import type { OptimizeOptions, OptimizeResult } from './result';
import { describeSolution } from './solution';
import { solveBySweep } from './sweep';
import { VERIFICATION_TOLERANCE } from './verify';

const METHODS = { auto: solveByDefaultMethod, sweep: solveBySweep };

/** Whether there are controls or constants to optimise, even if all of them are held. */
export const hasUnknowns = ({ model, strategy }: Pick<Scenario, 'model' | 'strategy'>): boolean =>
  model.controls.length > 0 || [model, ...(strategy ? model.strategies : [])].some(({ choose }) => choose.length > 0);

export const controlsToOptimise = ({ model, strategy, overrides }: Scenario): string[] =>
  (strategy?.controls ?? model.controls.map(({ name }) => name)).filter((name) => !overrides.has(name));

/** The controls and chosen constants that minimise J: the strategy's, or all of them. Those in `set` are held at their value. */
export function optimize(model: Model, options: OptimizeOptions = {}): OptimizeResult {
  return optimizeScenario(createScenario(model, options), options);
}

export function optimizeScenario(scenario: Scenario, options: OptimizeOptions = {}): OptimizeResult {
  const { method = 'auto' } = options;
  checkOptions(options, scenario.model);
  const { model } = scenario;
  if (!hasUnknowns(scenario)) throw modelError(model, model.objective.range, problems.noControls());
  if (!hasObjective(model)) throw modelError(model, model.objective.range, problems.noObjective());
  const free = controlsToOptimise(scenario);
  const solve = (at: Scenario, controls: readonly string[], changes?: OptimizeOptions) => {
    const problem = new ControlProblem(at, controls);
    return describeSolution(problem, METHODS[changes?.method ?? method](problem, { ...options, ...changes }));
  };
  const described =
    namesToChoose(scenario).length > 0
      ? chooseConstants(scenario, free, solve, options)
      : { ...solve(scenario, free), chosen: {} };
  const baselineObjective = objectiveOf(atBaseline(scenario, options.set), VERIFICATION_TOLERANCE);
  return { ...described, method, baselineObjective };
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
