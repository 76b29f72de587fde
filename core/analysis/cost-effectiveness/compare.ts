import { comparisonProblems as problems } from '../../diagnostics/catalogue/comparison';
import { diagnosticAt, toDiagnostics, type Diagnostic } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { mostKeptRuns } from '../../model/size';
import { baselineStrategy, strategiesToCompare } from './candidates';
import { rankByElimination } from './elimination';
import { efficientFrontier, type Standing } from './frontier';
import { incrementsOf } from './increments';
import type { Option } from './option';
import { remarksOn } from './remarks';
import type { ComparedStrategy, CompareOptions, CompareResult } from './result';
import { solveBaseline, solveStrategy, type Attempt } from './solve';
import { discountRateOf } from './totals';

/** Solves each strategy and weighs its cost against what it averts. One that fails is marked, with an error in `warnings`. */
export function compare(model: Model, options: CompareOptions = {}): CompareResult {
  const { set, onStrategy } = options;
  const scenario = createScenario(model, { set });
  const strategies = strategiesToCompare(model, options);
  if (strategies.length === 0) {
    throw new ModelError([diagnosticAt(model.text, model.objective.range, problems.nothingToCompare())]);
  }
  const most = mostKeptRuns(model);
  if (strategies.length > most) throw new ModelError([diagnosticAt(model.text, model.range, problems.tooMany(most))]);
  const baseline = solveBaseline(baselineStrategy(model, strategies), scenario);
  const others = strategies.map((strategy, index) => {
    onStrategy?.({ name: strategy.name, index, count: strategies.length });
    return solveStrategy(strategy, scenario, set);
  });
  const remarks = toDiagnostics(model.text, remarksOn(model, strategies, options));
  return {
    ...appraise([baseline, ...others]),
    baseline: { name: baseline.strategy.name, ...baseline.solution.totals, feasible: baseline.feasible },
    discountRate: discountRateOf(scenario),
    warnings: [...remarks, ...baseline.warnings, ...others.flatMap((each) => ownWarnings(each, baseline.warnings))],
  };
}

function appraise(attempts: readonly Attempt[]): Omit<CompareResult, 'baseline' | 'discountRate' | 'warnings'> {
  const points = incrementsOf(
    attempts.flatMap(({ strategy: { name }, optimised, solution }) =>
      solution
        ? [{ name, isOptimised: optimised.length > 0, isConstrained: solution.isConstrained, ...solution.totals }]
        : [],
    ),
  );
  const { standings, frontier, best } = efficientFrontier(points);
  const appraised = new Map(points.map((point, index) => [point.name, { ...point, ...standings[index] }]));
  const strategies = attempts.map((attempt) => describe(attempt, appraised.get(attempt.strategy.name)));
  return { strategies, ...rankByElimination(points.slice(1)), frontier, best };
}

function describe({ strategy, optimised, solution, failure }: Attempt, point?: Option & Standing): ComparedStrategy {
  return {
    name: strategy.name,
    description: strategy.description ?? null,
    optimised,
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

/** Those that the baseline does not share, each with the strategy's name. */
function ownWarnings({ strategy, warnings }: Attempt, shared: readonly Diagnostic[]): Diagnostic[] {
  return warnings
    .filter(({ message }) => !shared.some((each) => each.message === message))
    .map((each) => ({ ...each, ...problems.inStrategy(strategy.name, each) }));
}
