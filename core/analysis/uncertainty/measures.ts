/** What is computed for each sample. It is described as plain data, so that it can be sent to another thread. */
import { EpisweepError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { createScenario, scenarioFor, type Scenario, type ScenarioOptions } from '../../model/scenario';
import { featuresOf } from '../../model/support';
import { isImpossible, movedBy, variationOf } from '../../model/vary';
import type { IntegrationOutcome } from '../../numerics/integrate';
import { runnerOf } from '../../simulation/runner';
import { compileStateReader } from '../../simulation/state-reader';
import { strategiesToCompare } from '../cost-effectiveness/candidates';
import { totalsOf, type ControlPlan } from '../cost-effectiveness/totals';
import { quantityEvaluator, readQuantity } from '../quantity';
import { r0Value } from '../reproduction/r0-value';

export type Measure =
  /** One number: the quantity `of`, or R0. */
  | { kind: 'quantity'; of?: string }
  /** Each sum of compartments at each of the times, and then the expression `of`, which may be undefined at some. */
  | { kind: 'trajectories'; times: number[]; compartments: number[][]; of?: string }
  /** For each strategy, what it costs and what it averts. */
  | { kind: 'increments'; strategies: Policy[] };

/** What was optimised once for a strategy, and is followed in every sample. */
interface Policy {
  name: string;
  chosen: Record<string, number>;
  plan: ControlPlan;
}

export interface Study {
  readonly options: ScenarioOptions;
  /** The parameters that each point gives. */
  readonly names: readonly string[];
  readonly measure: Measure;
}

export interface Measurements {
  /** A row for each point, all NaN where it failed. */
  rows: Float64Array;
  failures: Record<string, number>;
}

/** Far below the sampling error, even in the differences from which Sobol indices are estimated. */
export const ENSEMBLE_TOLERANCE = 1e-6;

const CAUSES: Record<IntegrationOutcome, string | undefined> = {
  done: undefined,
  'blow-up': 'the solution grows without bound',
  'not-a-number': 'a rate is undefined',
  'step-too-small': 'the equations cannot be integrated',
  chattering: 'the equations cannot be integrated',
  'too-many-steps': 'the run takes too many steps',
  'endless-events': 'events fire without end',
  'too-many-firings': 'events fire too often',
  'undefined-jump': 'an event sets an undefined value',
  'past-too-long': 'the run takes too many steps within a delay',
};
const IMPOSSIBLE = 'an initial value is negative or the time span is empty';
const IMPOSSIBLE_TIMES = `a delay or an event's interval is negative, ${IMPOSSIBLE}`;

/** Fills the row, or returns why it cannot. */
type Evaluator = (scenario: Scenario, row: Float64Array) => string | undefined;

export function widthOf(measure: Measure): number {
  if (measure.kind === 'quantity') return 1;
  return measure.kind === 'increments'
    ? 2 * measure.strategies.length
    : measure.times.length * (measure.compartments.length + Number(measure.of !== undefined));
}

/** Compiles once. Each row depends only on its own point, so the points may be split among threads in any way. */
export function prepareStudy(model: Model, study: Study): (points: Float64Array) => Measurements {
  const { names, measure } = study;
  const base = createScenario(model, study.options);
  const vary = variationOf(base, names);
  const evaluate = evaluatorOf(base, study);
  const [point, row] = [new Float64Array(names.length), new Float64Array(widthOf(measure))];
  const required = row.subarray(0, widthOf(measure.kind === 'trajectories' ? { ...measure, of: undefined } : measure));
  const failureAt = (scenario: Scenario): string | undefined => {
    try {
      if (isImpossible(scenario, base)) return featuresOf(model).length > 0 ? IMPOSSIBLE_TIMES : IMPOSSIBLE;
      return evaluate(scenario, row) ?? (required.every(Number.isFinite) ? undefined : 'the quantity is undefined');
    } catch (error) {
      if (error instanceof EpisweepError) return CAUSES['step-too-small'];
      throw error;
    }
  };
  return (points) => {
    const count = points.length / names.length;
    const [rows, failures] = [new Float64Array(count * row.length), new Map<string, number>()];
    for (let k = 0; k < count; k++) {
      for (let j = 0; j < point.length; j++) point[j] = points[k * point.length + j];
      const failure = failureAt(vary(point));
      if (failure) failures.set(failure, (failures.get(failure) ?? 0) + 1);
      rows.set(failure ? row.fill(NaN) : row, k * row.length);
    }
    return { rows, failures: Object.fromEntries(failures) };
  };
}

function evaluatorOf(base: Scenario, study: Study): Evaluator {
  const { measure } = study;
  if (measure.kind === 'quantity') return numberEvaluator(base, measure.of);
  return measure.kind === 'trajectories'
    ? trajectoryEvaluator(base, measure)
    : incrementEvaluator(base, study, measure.strategies);
}

function numberEvaluator(base: Scenario, of: string | undefined): Evaluator {
  const quantity = readQuantity(base.model, of);
  if (!quantity) return (scenario, row) => (Number.isNaN((row[0] = r0Value(scenario))) ? 'there is no R0' : undefined);
  const evaluate = quantityEvaluator(base, quantity, ENSEMBLE_TOLERANCE);
  return (scenario, row) => CAUSES[evaluate(scenario, row)];
}

function trajectoryEvaluator(base: Scenario, measure: Measure & { kind: 'trajectories' }): Evaluator {
  const { model, system } = base;
  const { times, compartments, of } = measure;
  const runner = runnerOf(system);
  const sample = { times, out: new Float64Array(times.length * runner.size) };
  const states = times.map((_, k) => sample.out.subarray(k * runner.size, (k + 1) * runner.size));
  const quantity = readQuantity(model, of);
  const reader = quantity && compileStateReader(system, [quantity.expr]);
  const value = new Float64Array(1);
  return (scenario, row) => {
    const keep = reader?.looksBack;
    const { outcome, solution } = runner.attempt(scenario, { relativeTolerance: ENSEMBLE_TOLERANCE, sample, keep });
    let at = 0;
    for (const members of compartments) {
      for (const state of states) {
        let total = 0;
        for (const i of members) total += state[i];
        row[at++] = total;
      }
    }
    if (reader) {
      const read = reader.bind(scenario, solution);
      for (let k = 0; k < times.length; k++) {
        read(times[k], states[k], value);
        row[at++] = value[0];
      }
    }
    return CAUSES[outcome];
  };
}

/** The study's own scenario is the baseline. A strategy's parameters follow the sampled ones by their formulas. */
function incrementEvaluator(base: Scenario, { options, names }: Study, policies: Policy[]): Evaluator {
  const { model } = base;
  const moved = movedBy(base, names);
  const candidates = strategiesToCompare(model, options);
  const strategies = policies.map(({ name }) => candidates.find((each) => each.name === name));
  return (baseline, row) => {
    const set = { ...options.set, ...Object.fromEntries(moved.map((name) => [name, baseline.valueOf(name)])) };
    const without = totalsOf(baseline, baseline);
    policies.forEach(({ chosen, plan }, k) => {
      const decided = { ...set, ...chosen };
      const reference = Object.keys(chosen).length > 0 ? createScenario(model, { set: decided }) : baseline;
      const { cost, burden } = totalsOf(scenarioFor(model, strategies[k], decided), reference, plan);
      row.set([cost - without.cost, without.burden - burden], 2 * k);
    });
    return undefined;
  };
}
