import { effectiveReproduction } from '../../analysis/reproduction/effective';
import { numericR0 } from '../../analysis/reproduction/r0';
import type { NumericR0 } from '../../analysis/reproduction/result';
import { atBaseline, hasObjective } from '../../control/objective';
import { controlsToOptimise, hasUnknowns, optimizeScenario } from '../../control/optimize';
import { atChosen, namesToChoose } from '../../control/policies/choose';
import type { OptimizeOptions, OptimizeResult } from '../../control/result';
import { seasonProblems } from '../../diagnostics/catalogue/seasons';
import { isError, type Diagnostic, diagnosticAt } from '../../diagnostics/diagnostic';
import { EpisweepError } from '../../diagnostics/errors';
import { heldScenario } from '../../model/held';
import type { Model } from '../../model/model';
import { createScenario, type Scenario, type ScenarioOptions } from '../../model/scenario';
import { unsupported } from '../../model/support';
import type { SimulationRun, Trajectory } from '../../simulation/result';
import { simulateScenario } from '../../simulation/simulate';

/** A result, or why there is none. */
export interface Attempt<Value> {
  value?: Value;
  errors?: readonly Diagnostic[];
}

/** The main results of one scenario. A part that does not apply, or was not asked for, has neither value nor errors. */
export interface Solution {
  scenario: Scenario;
  r0: Attempt<NumericR0>;
  /** Every control at its baseline, with the strategy's parameters. */
  baseline: Attempt<SimulationRun>;
  /** Where the strategy fixes controls: the run under them. */
  policy: Attempt<SimulationRun>;
  optimal: Attempt<OptimizeResult>;
}

function attempt<Value>(work: () => Value): Attempt<Value> {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof EpisweepError) return { errors: error.diagnostics };
    throw error;
  }
}

/** Events at times without a period leave no R0. That at the start stands in, and says so. */
function mainR0(scenario: Scenario, options: ScenarioOptions): NumericR0 {
  const { model, start } = scenario;
  if (!unsupported(model, 'R0')) return numericR0(scenario);
  const result = numericR0(heldScenario(model, { ...options, at: start }));
  const label = diagnosticAt(model.text, model.range, seasonProblems.atStart());
  return {
    ...result,
    warnings: [label, ...result.warnings.filter(({ code }) => code !== 'held-at' && code !== label.code)],
  };
}

export const attemptR0 = (scenario: Scenario, options: ScenarioOptions = {}): Attempt<NumericR0> =>
  scenario.model.compartments.some(({ infected }) => infected) ? attempt(() => mainR0(scenario, options)) : {};

/** All but the optimal control, which may take much longer. */
export function solveUncontrolled(model: Model, options: ScenarioOptions): Solution {
  const scenario = createScenario(model, options);
  const baseline = atBaseline(scenario, options.set);
  return {
    scenario,
    r0: attemptR0(scenario, options),
    baseline: attempt(() => simulateScenario(baseline)),
    policy: baseline !== scenario ? attempt(() => simulateScenario(scenario)) : {},
    optimal: {},
  };
}

export const hasControlProblem = (scenario: Scenario): boolean => hasUnknowns(scenario) && hasObjective(scenario.model);

/** Several chapters of a report rest on the same optimum, so each model's last one is kept. */
const lastOptimum = new WeakMap<Model, { key: string; optimum: OptimizeResult }>();

/** The same for the file's own problem and for the strategy that `compare` makes of all the controls. */
function keyOf(scenario: Scenario): string {
  const { model, strategy, overrides } = scenario;
  const name = strategy && model.strategies.includes(strategy) ? strategy.name : null;
  return JSON.stringify([name, controlsToOptimise(scenario), namesToChoose(scenario), [...overrides]]);
}

export function knownOptimum(scenario: Scenario): OptimizeResult | undefined {
  const last = lastOptimum.get(scenario.model);
  return last?.key === keyOf(scenario) ? last.optimum : undefined;
}

/** By the default method and from its own starts, so that the result depends on the scenario alone. */
export function sharedOptimum(scenario: Scenario, { onIteration }: OptimizeOptions = {}): OptimizeResult {
  const optimum = knownOptimum(scenario) ?? optimizeScenario(scenario, { onIteration });
  lastOptimum.set(scenario.model, { key: keyOf(scenario), optimum });
  return optimum;
}

export function withOptimalControl(solution: Solution, options: OptimizeOptions, solve = optimizeScenario): Solution {
  if (!hasControlProblem(solution.scenario)) return solution;
  return { ...solution, optimal: attempt(() => solve(solution.scenario, options)) };
}

/** The run to draw solid, if the controls do anything. */
export const controlledRun = ({ optimal, policy }: Solution): Trajectory | undefined => optimal.value ?? policy.value;

/** The values under which one of the solution's runs was made. */
export const scenarioOf = ({ scenario, optimal }: Solution, run: Trajectory): Scenario =>
  run === optimal.value ? atChosen(scenario, optimal.value.chosen) : scenario;

export const mainRun = (solution: Solution): Trajectory | undefined =>
  controlledRun(solution) ?? solution.baseline.value;

/** Throws where there is no run at all to show. */
export function requireRun(solution: Solution): Solution {
  if (mainRun(solution)) return solution;
  throw new EpisweepError(solution.baseline.errors ?? []);
}

export function diagnosticsOf({ r0, baseline, policy, optimal }: Solution): Diagnostic[] {
  const of = ({ value, errors = [] }: Attempt<{ warnings: readonly Diagnostic[] }>) => value?.warnings ?? errors;
  // A model without an R0 can still be run, so that is no fault of the file.
  const ofR0 = of(r0).map((each): Diagnostic => (isError(each) ? { ...each, severity: 'warning' } : each));
  const all = [...of(optimal), ...of(baseline), ...of(policy), ...ofR0];
  return [...new Map(all.map((each) => [`${each.range.start} ${each.message}`, each])).values()];
}

/** R_t costs an eigenvalue problem at each time, so it is computed at no more than about `samples` times. */
export function effectiveCurve(scenario: Scenario, run: Trajectory, samples: number): { x: number[]; y: number[] } {
  const stride = Math.ceil(run.time.length / samples);
  const sampled = (values: number[]) => values.filter((_, k) => k % stride === 0 || k === values.length - 1);
  const each = (series: Trajectory['controls']) =>
    Object.fromEntries(Object.entries(series).map(([name, values]) => [name, sampled(values)]));
  const time = sampled(run.time);
  const sample = {
    time,
    compartments: each(run.compartments),
    controls: each(run.controls),
    definitions: each(run.definitions),
  };
  return { x: time, y: effectiveReproduction(scenario, sample) };
}
