/** The options of stochastic runs: their checks and defaults, the rows, and the policy to apply. */
import { controlsToOptimise, optimizeScenario } from '../../control/optimize';
import { atChosen, namesToChoose } from '../../control/policies/choose';
import { ensembleProblems as problems } from '../../diagnostics/catalogue/stochastic-runs';
import { diagnosticAt, type Diagnostic } from '../../diagnostics/diagnostic';
import { UsageError } from '../../diagnostics/errors';
import { LIMITS } from '../../limits';
import type { Scenario } from '../../model/scenario';
import { rowTimes, SAME_TIME, type Step } from '../../simulation/row-times';
import { METHODS, type SolvedControls } from '../../stochastic/sampler';
import { checkWholeNumber, DEFAULT_SEED } from '../fit/fit';
import type { Progress } from '../host';
import type { StochasticOptions } from './result';
import { seriesNames } from './series';

const DEFAULT_RUNS = 1000;
/** The default grid has at most this many intervals, and fewer where the series are so many as to pass `values`. */
const GRID = { most: 150, least: 25, values: 40_000 };

export function settingsOf(options: StochasticOptions) {
  const { runs = DEFAULT_RUNS, seed = DEFAULT_SEED, method, optimal = options.optimum !== undefined } = options;
  if (!Number.isInteger(runs) || runs < 1) throw new UsageError('"runs" must be a whole number, 1 or more.');
  checkWholeNumber('seed', seed, 0, 2 ** 32 - 1);
  if (method !== undefined && !METHODS.includes(method)) throw new UsageError('The method must be "exact" or "tau".');
  if (typeof optimal !== 'boolean') throw new UsageError('"optimal" must be true or false.');
  return { ...options, runs, seed, optimal };
}

/** By default the step is 1, 2 or 5 times a power of ten. */
export function timesOf(scenario: Scenario, every: Step | undefined): number[] {
  const columns = seriesNames(scenario.system).length;
  const least = (scenario.end - scenario.start) / Math.min(GRID.most, Math.max(GRID.least, GRID.values / columns));
  const steps = [1, 2, 5, 10].map((digit) => Number(`${digit}e${Math.floor(Math.log10(least))}`));
  const step = every ?? Math.min(...steps.filter((each) => each >= least));
  return rowTimes(scenario, step, columns, LIMITS.stochasticValues);
}

export interface Policy {
  chosen: Record<string, number>;
  controls?: SolvedControls;
  warnings: readonly Diagnostic[];
}

/** Without `optimal` the controls are as in `simulate`: at their baselines, or as the strategy fixes them. */
export function policyFor(scenario: Scenario, { optimal, optimum }: StochasticOptions, progress?: Progress): Policy {
  const { model, strategy } = scenario;
  const unknowns = [...controlsToOptimise(scenario), ...namesToChoose(scenario)];
  if (!optimal) {
    if (!strategy || unknowns.length === 0) return { chosen: {}, warnings: [] };
    const warning = diagnosticAt(model.text, strategy.range, problems.notOptimised(strategy.name, unknowns));
    return { chosen: {}, warnings: [warning] };
  }
  const solved = optimum ?? optimizeScenario(scenario, { onIteration: () => progress?.(0, 'Optimising') });
  const { optimised: names, time, controls, chosen, warnings } = solved;
  const solvedFor = [...names, ...Object.keys(chosen)];
  if (solved.strategy !== (strategy?.name ?? null) || solvedFor.toSorted().join() !== unknowns.toSorted().join())
    throw new UsageError(
      '"optimum" was solved for another strategy, or for other controls. Solve it with the same options.',
    );
  const { start, end } = atChosen(scenario, chosen);
  if (Math.abs(time[0] - start) + Math.abs(time[time.length - 1] - end) > SAME_TIME * (end - start))
    throw new UsageError('"optimum" was solved for another start or end. Solve it with the same options.');
  return {
    chosen,
    warnings,
    ...(names.length > 0 && { controls: { names, time, values: names.map((name) => controls[name]) } }),
  };
}
