/**
 * Cost-effectiveness analysis. Each strategy is solved, and its discounted cost and burden are integrated (totals.ts).
 * Their differences from the baseline are points of the cost-effectiveness plane, which give the
 * efficient frontier with its ICERs, and a ranking (frontier.ts).
 */
import { objectiveOf } from '../../control/objective';
import { hasUnknowns, optimizeScenario } from '../../control/optimize';
import { atChosen, namesToChoose } from '../../control/policies/choose';
import type { OptimizeResult } from '../../control/result';
import { comparisonProblems as problems } from '../../diagnostics/catalogue/comparison';
import {
  diagnosticAt,
  isError,
  toDiagnostics,
  type Diagnostic,
  type Finding,
  type Problem,
} from '../../diagnostics/diagnostic';
import { EpisweepError, modelError, SolverError } from '../../diagnostics/errors';
import type { Expr } from '../../expression/expression';
import { namesIn } from '../../expression/traverse';
import type { Model, Strategy } from '../../model/model';
import { createScenario, scenarioFor, type Scenario, type ScenarioOptions } from '../../model/scenario';
import { mostKeptRuns } from '../../model/size';
import type { Trajectory } from '../../simulation/result';
import { simulateScenario } from '../../simulation/simulate';
import { baselineStrategy, freeControls, MAX_COMBINED_CONTROLS, strategiesToCompare } from './candidates';
import { efficientFrontier, rankByElimination, type DominanceStatus, type Option } from './frontier';
import type { ComparedStrategy, CompareOptions, CompareResult, StrategyFailure } from './result';
import { discountRateOf, hasBurden, hasCosts, incrementsOf, planOf, totalsOf, type Totals } from './totals';

/** Compares the strategies with the baseline. One that fails is marked, and has an error in `warnings`. */
export function compare(model: Model, options: CompareOptions = {}): CompareResult {
  const { set, onStrategy } = options;
  const scenario = createScenario(model, { set });
  const strategies = strategiesToCompare(model, options);
  if (strategies.length === 0) {
    throw modelError(model, model.objective.range, problems.nothingToCompare());
  }
  const limit = mostKeptRuns(model);
  if (strategies.length > limit) throw modelError(model, model.range, problems.tooMany(limit));
  const baseline = solveBaseline(baselineStrategy(model, strategies), scenario);
  const others = strategies.map((strategy, index) => {
    onStrategy?.({ name: strategy.name, index, count: strategies.length });
    return solveStrategy(strategy, scenario, options);
  });
  const remarks = toDiagnostics(model.text, warningsOnModel(model, strategies, options));
  return {
    ...analyseIncrements([baseline, ...others]),
    baseline: { name: baseline.strategy.name, ...baseline.solution.totals, feasible: baseline.feasible },
    discountRate: discountRateOf(scenario),
    warnings: [...remarks, ...baseline.warnings, ...others.flatMap((each) => ownWarnings(each, baseline.warnings))],
  };
}

function analyseIncrements(
  attempts: readonly StrategyOutcome[],
): Omit<CompareResult, 'baseline' | 'discountRate' | 'warnings'> {
  const points = incrementsOf(
    attempts.flatMap(({ strategy: { name }, optimised, solution }) =>
      solution
        ? [
            {
              name,
              isOptimised: optimised.length + Object.keys(solution.chosen).length > 0,
              isConstrained: solution.isConstrained,
              ...solution.totals,
            },
          ]
        : [],
    ),
  );
  const { statuses, frontier, best } = efficientFrontier(points);
  const analysed = new Map(points.map((point, index) => [point.name, { ...point, ...statuses[index] }]));
  const strategies = attempts.map((attempt) => describe(attempt, analysed.get(attempt.strategy.name)));
  return { strategies, ...rankByElimination(points.slice(1)), frontier, best };
}

function describe(
  { strategy, optimised, solution, failure }: StrategyOutcome,
  point?: Option & DominanceStatus,
): ComparedStrategy {
  return {
    name: strategy.name,
    description: strategy.description ?? null,
    optimised,
    chosen: solution?.chosen ?? {},
    objective: solution?.objective ?? null,
    cost: point?.cost ?? null,
    averted: point?.averted ?? null,
    averageRatio: point && point.averted > 0 ? point.cost / point.averted : null,
    icer: point?.icer ?? null,
    comparator: point?.comparator ?? null,
    status: point?.status ?? 'failed',
    dominatedBy: point?.dominatedBy ?? [],
    tiedWith: point?.tiedWith ?? [],
    failure,
    trajectory: solution?.trajectory ?? null,
  };
}

/** The warnings that the baseline does not have too, each prefixed with the strategy's name. */
function ownWarnings({ strategy, warnings }: StrategyOutcome, shared: readonly Diagnostic[]): Diagnostic[] {
  return warnings
    .filter(({ message }) => !shared.some((each) => each.message === message))
    .map((each) => ({ ...each, ...problems.inStrategy(strategy.name, each) }));
}

interface Solution {
  objective: number | null;
  chosen: Record<string, number>;
  trajectory: Trajectory;
  totals: Totals;
  /** Whether it is an optimum with an active constraint. */
  isConstrained: boolean;
}

interface StrategyOutcome {
  strategy: Strategy;
  optimised: string[];
  solution: Solution | null;
  failure: StrategyFailure | null;
  warnings: Diagnostic[];
}

/** Without the baseline nothing can be compared, so its failure is thrown. It stays even if it breaks a constraint. */
function solveBaseline(
  strategy: Strategy,
  baseline: Scenario,
): StrategyOutcome & { solution: Solution; feasible: boolean } {
  const { warnings, ...run } = simulateRun(baseline);
  const broken = brokenConstraints({ ...baseline, strategy }, problems.baselineBreaks);
  const solution = { ...run, totals: totalsOf(baseline, baseline) };
  const feasible = broken.length === 0;
  return { strategy, optimised: [], solution, feasible, failure: null, warnings: [...warnings, ...broken] };
}

function solveStrategy(strategy: Strategy, baseline: Scenario, { set, knownOptimum }: CompareOptions): StrategyOutcome {
  const optimised = strategy.controls.filter((name) => !baseline.overrides.has(name));
  try {
    const scenario = scenarioFor(baseline.model, strategy, set);
    if (scenario.start !== baseline.start || scenario.end !== baseline.end) {
      throw modelError(baseline.model, strategy.range, problems.otherTimeSpan());
    }
    const hasFreedom = optimised.length + namesToChoose(scenario).length > 0;
    const { warnings, ...run } = hasFreedom
      ? runOf(knownOptimum?.(scenario) ?? optimizeScenario(scenario))
      : simulatePolicy(scenario);
    if (warnings.some(isError)) throw new SolverError(warnings);
    // A chosen constant is a decision, like a control, so the burden follows it too.
    const best = atChosen(scenario, run.chosen);
    const totals = totalsOf(best, atChosen(baseline, run.chosen), planOf(run.trajectory, optimised));
    if (best.start !== baseline.start || best.end !== baseline.end) {
      warnings.push(diagnosticAt(baseline.model.text, strategy.range, problems.chosenTimeSpan(best, baseline)));
    }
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

function runOf(optimum: OptimizeResult): Run {
  const { objective, chosen, constraints, warnings, time, compartments, controls, definitions, events } = optimum;
  const isConstrained = Object.values(constraints).some(({ active }) => active);
  return {
    objective,
    chosen,
    isConstrained,
    warnings,
    trajectory: { time, compartments, controls, definitions, events },
  };
}

function simulateRun(scenario: Scenario): Run {
  const { warnings, ...trajectory } = simulateScenario(scenario);
  return { objective: objectiveOf(scenario), chosen: {}, isConstrained: false, warnings, trajectory };
}

function simulatePolicy(scenario: Scenario): Run {
  const run = simulateRun(scenario);
  return { ...run, warnings: [...run.warnings, ...brokenConstraints(scenario, problems.policyBreaks)] };
}

/** With no free control the optimiser only evaluates the constraints, so all strategies meet the same tolerance. */
function brokenConstraints(scenario: Scenario, problemOf: (name: string, reached: number) => Problem): Diagnostic[] {
  const { model } = scenario;
  if (model.constraints.length === 0 || !hasUnknowns(scenario)) return [];
  const { constraints } = optimizeScenario(scenario);
  return model.constraints
    .filter(({ name }) => !constraints[name].satisfied)
    .map(({ name, range }) => diagnosticAt(model.text, range, problemOf(name, constraints[name].value)));
}

/** Warnings about the set-up of the comparison, which do not depend on any solution. */
function warningsOnModel(model: Model, strategies: readonly Strategy[], options: ScenarioOptions): Finding[] {
  const { range } = model.objective;
  const findings: Finding[] = [];
  const count = freeControls(model, options).size;
  if (model.strategies.length === 0 && count > MAX_COMBINED_CONTROLS) {
    findings.push({ range, problem: problems.tooManySubsets(count, MAX_COMBINED_CONTROLS) });
  }
  if (!hasBurden(model)) findings.push({ range, problem: problems.noBurden() });
  if (!hasCosts(model)) findings.push({ range, problem: problems.noCosts() });
  return [...findings, ...ratesInBurden(model, strategies)];
}

/**
 * The burden always uses the file's parameters. That is intended when a strategy changes a weight, but may surprise
 * when it changes a rate, such as beta in a burden of beta*S*I.
 */
function ratesInBurden(model: Model, strategies: readonly Strategy[]): Finding[] {
  const { burden, finalBurden = burden } = model.costEffectiveness;
  const inBurden = dependenciesOf(model, [finalBurden.expr]);
  const derivatives = model.compartments.map(({ derivative }) => derivative);
  const inDynamics = dependenciesOf(model, derivatives);
  return strategies.flatMap(({ name, parameters }) =>
    [...parameters]
      .filter(([parameter]) => inBurden.has(parameter) && inDynamics.has(parameter))
      .filter(([parameter]) => !model.events.some(({ set }) => set.has(parameter)))
      .map(([parameter, { range }]) => ({ range, problem: problems.rateInBurden(name, parameter) })),
  );
}

/** The names in the expressions, and those in the formulas of their parameters. */
function dependenciesOf(model: Model, roots: readonly Expr[]): Set<string> {
  const names = new Set(namesIn(roots));
  for (const { name, value } of model.evaluationOrder.parameters.toReversed()) {
    if (names.has(name)) for (const used of namesIn([value.expr])) names.add(used);
  }
  return names;
}
