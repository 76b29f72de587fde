import { dynamicsProblems as problems } from '../diagnostics/catalogue/dynamics';
import { toDiagnostics, type Diagnostic } from '../diagnostics/diagnostic';
import { LIMITS } from '../limits';
import type { Model } from '../model/model';
import { createScenario, type Scenario, type ScenarioOptions } from '../model/scenario';
import { COEFFICIENTS } from '../numerics/dense-output';
import { largestOf } from '../numerics/vector';
import { withParameters } from './parameters';
import { evenTimes } from './plot-times';
import type { SimulationResult, SimulationRun, Trajectory } from './result';
import { inRows, timesOfRows, type RowOptions } from './rows';
import { failureOf, runnerOf } from './runner';
import { seriesLookBack, trajectoryOf, type StatePath } from './trajectory';

/** A run with more steps than can be kept is sampled evenly instead. */
const SAMPLED_INTERVALS = 2500;
/** A negative value within this fraction of a compartment's largest value is integration error. */
const NEGATIVE_TOLERANCE = 1e-7;

/** Runs the model from its start to its end, with each control at its baseline or as the strategy fixes it. */
export function simulate(model: Model, options: ScenarioOptions & RowOptions = {}): SimulationResult {
  const scenario = createScenario(model, options);
  timesOfRows(scenario, options);
  return withParameters(scenario, inRows(scenario, simulateScenario(scenario), options));
}

export function simulateScenario(scenario: Scenario): SimulationRun {
  const trajectory = solve(scenario);
  return { ...trajectory, warnings: [...scenario.warnings, ...negativeCompartments(scenario.model, trajectory)] };
}

function solve(scenario: Scenario): Trajectory {
  const runner = runnerOf(scenario.system);
  const maxSteps = Math.floor(LIMITS.keptNumbers / (COEFFICIENTS * Math.max(runner.size, 10)));
  const result = runner.attempt(scenario, { keep: true, maxSteps });
  if (result.outcome === 'too-many-steps') {
    if (seriesLookBack(scenario.system)) throw failureOf(scenario, { ...result, outcome: 'past-too-long' });
    return trajectoryOf(scenario, sampledPath(scenario));
  }
  if (result.outcome !== 'done' || !result.solution) throw failureOf(scenario, result);
  return trajectoryOf(scenario, result.solution);
}

function sampledPath(scenario: Scenario): StatePath {
  const { start, end } = scenario;
  const runner = runnerOf(scenario.system);
  const times = evenTimes(start, end, SAMPLED_INTERVALS);
  const out = new Float64Array(times.length * runner.size);
  const { events } = runner.run(scenario, { sample: { times, out } });
  const at = (t: number): Float64Array => {
    const row = Math.round((SAMPLED_INTERVALS * (t - start)) / (end - start));
    return out.subarray(row * runner.size, (row + 1) * runner.size);
  };
  return { times, at, events, isSampled: true };
}

/**
 * Warns of each compartment that the equations take below zero. A negative initial value has another warning. `slack`
 * gives a further depth that is no fault, from the compartment's size.
 */
export function negativeCompartments(
  model: Model,
  { time, compartments }: Trajectory,
  slack?: (size: number) => number,
): Diagnostic[] {
  const findings = model.compartments.flatMap(({ name, range, equation }) => {
    const values = compartments[name];
    const size = largestOf(values);
    const tolerance = NEGATIVE_TOLERANCE * size + (slack?.(size) ?? 0);
    const first = values.findIndex((value) => value < -tolerance);
    if (first < 1 || values[0] < 0) return [];
    const fraction = Math.max(0, values[first - 1]) / (values[first - 1] - values[first]);
    const crossing = time[first - 1] + fraction * (time[first] - time[first - 1]);
    const lowest = values.reduce((least, value) => Math.min(least, value));
    return [{ range: equation?.range ?? range, problem: problems.goesNegative(name, crossing, lowest) }];
  });
  return toDiagnostics(model.text, findings);
}
