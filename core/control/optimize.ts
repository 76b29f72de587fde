/** Optimal control: checks the problem, solves it by default-method.ts or sweep.ts, and describes the solution. */
import { controlProblems as problems } from '../diagnostics/catalogue/control';
import { modelError, UsageError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import type { Model } from '../model/model';
import { createScenario, type Scenario } from '../model/scenario';
import { solveByDefaultMethod } from './default-method';
import { atBaseline, hasObjective, objectiveOf } from './objective';
import { ControlProblem } from './problem/problem';
import type { OptimizeOptions, OptimizeResult } from './result';
import { describeSolution } from './solution';
import { solveBySweep } from './sweep';
import { VERIFICATION_TOLERANCE } from './verify';

const METHODS = { auto: solveByDefaultMethod, sweep: solveBySweep };

/** The controls that minimise J: the strategy's, or all of them. Those in `set` are held at their value. */
export function optimize(model: Model, options: OptimizeOptions = {}): OptimizeResult {
  return optimizeScenario(createScenario(model, options), options);
}

export function optimizeScenario(scenario: Scenario, options: OptimizeOptions = {}): OptimizeResult {
  const { method = 'auto' } = options;
  checkOptions(options, scenario.model);
  const { model, strategy, overrides } = scenario;
  if (model.controls.length === 0) throw modelError(model, model.objective.range, problems.noControls());
  if (!hasObjective(model)) throw modelError(model, model.objective.range, problems.noObjective());
  const free = (strategy?.controls ?? model.controls.map(({ name }) => name)).filter((name) => !overrides.has(name));
  const problem = new ControlProblem(scenario, free);
  const described = describeSolution(problem, METHODS[method](problem, options));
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
