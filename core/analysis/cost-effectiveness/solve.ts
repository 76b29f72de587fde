/** From a strategy to its solution and its totals, or to the reason why it has none. */
import { objectiveOf } from '../../control/objective';
import { optimizeScenario } from '../../control/optimize';
import { comparisonProblems as problems } from '../../diagnostics/catalogue/comparison';
import { diagnosticAt, isError, type Diagnostic, type Problem } from '../../diagnostics/diagnostic';
import { EpisweepError, ModelError, SolverError } from '../../diagnostics/errors';
import type { Strategy } from '../../model/model';
import { scenarioFor, type Scenario, type ScenarioOptions } from '../../model/scenario';
import type { Trajectory } from '../../simulation/result';
import { simulateScenario } from '../../simulation/simulate';
import type { StrategyFailure } from './result';
import { planOf, totalsOf, type Totals } from './totals';

export interface Solution {
  objective: number | null;
  trajectory: Trajectory;
  totals: Totals;
  /** Whether it is an optimum that rests on a constraint. */
  isConstrained: boolean;
}

export interface Attempt {
  strategy: Strategy;
  optimised: string[];
  solution: Solution | null;
  failure: StrategyFailure | null;
  warnings: Diagnostic[];
}

/** Without the baseline nothing can be compared, so its failure is thrown. It stays even if it breaks a constraint. */
export function solveBaseline(
  strategy: Strategy,
  baseline: Scenario,
): Attempt & { solution: Solution; feasible: boolean } {
  const { warnings, ...run } = follow(baseline);
  const broken = brokenConstraints({ ...baseline, strategy }, problems.baselineBreaks);
  const solution = { ...run, totals: totalsOf(baseline, baseline) };
  const feasible = broken.length === 0;
  return { strategy, optimised: [], solution, feasible, failure: null, warnings: [...warnings, ...broken] };
}

export function solveStrategy(strategy: Strategy, baseline: Scenario, set: ScenarioOptions['set']): Attempt {
  const optimised = strategy.controls.filter((name) => !baseline.overrides.has(name));
  try {
    const scenario = scenarioFor(baseline.model, strategy, set);
    if (scenario.start !== baseline.start || scenario.end !== baseline.end) {
      throw new ModelError([diagnosticAt(baseline.model.text, strategy.range, problems.otherTimeSpan())]);
    }
    const { warnings, ...run } = optimised.length > 0 ? findOptimum(scenario) : followPolicy(scenario);
    if (warnings.some(isError)) throw new SolverError(warnings);
    const totals = totalsOf(scenario, baseline, planOf(run.trajectory, optimised));
    return { strategy, optimised, solution: { ...run, totals }, failure: null, warnings };
  } catch (error) {
    if (!(error instanceof EpisweepError)) throw error;
    return { strategy, optimised, solution: null, failure: failureOf(error), warnings: [...error.diagnostics] };
  }
}

function failureOf({ diagnostics }: EpisweepError): StrategyFailure {
  return (
    (['infeasible', 'not-converged'] as const).find((kind) => diagnostics.some(({ code }) => code === kind)) ?? 'error'
  );
}

type Run = Omit<Solution, 'totals'> & { warnings: Diagnostic[] };

function findOptimum(scenario: Scenario): Run {
  const { objective, constraints, warnings, time, compartments, controls, definitions } = optimizeScenario(scenario);
  const isConstrained = Object.values(constraints).some(({ active }) => active);
  return { objective, isConstrained, warnings, trajectory: { time, compartments, controls, definitions } };
}

function follow(scenario: Scenario): Run {
  const { warnings, ...trajectory } = simulateScenario(scenario);
  return { objective: objectiveOf(scenario), isConstrained: false, warnings, trajectory };
}

function followPolicy(scenario: Scenario): Run {
  const run = follow(scenario);
  return { ...run, warnings: [...run.warnings, ...brokenConstraints(scenario, problems.policyBreaks)] };
}

/** With nothing left to optimise, the optimiser only judges the constraints, by the same rule as for the others. */
function brokenConstraints(scenario: Scenario, problemOf: (name: string, reached: number) => Problem): Diagnostic[] {
  const { model } = scenario;
  if (model.constraints.length === 0 || model.controls.length === 0) return [];
  const { constraints } = optimizeScenario(scenario);
  return model.constraints
    .filter(({ name }) => !constraints[name].satisfied)
    .map(({ name, range }) => diagnosticAt(model.text, range, problemOf(name, constraints[name].value)));
}
