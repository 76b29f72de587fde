import { groupBy } from '../collections';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { EpisweepError, UsageError } from '../diagnostics/errors';
import type { Model } from '../model/model';
import { createScenario, type Scenario } from '../model/scenario';
import { byElement } from '../model/selection';
import { mostKeptRuns } from '../model/size';
import type { Trajectory } from '../simulation/result';
import { simulateScenario } from '../simulation/simulate';
import { counted } from '../text/list';
import { chosenParameter, chosenRange } from './bifurcation/parameter-range';
import type { RangeOptions } from './bifurcation/result';
import { quantityEvaluator, readQuantity, type Quantity } from './quantity';
import { cautionsOfR0 } from './reproduction/r0';
import { r0Value } from './reproduction/r0-value';
import { howVaried, variableOf, variedLabel, type Varied } from './variable';

export interface ParameterSweepOptions extends RangeOptions {
  /** How many evenly spaced values, 5 by default. */
  runs?: number;
  /** A number to take from each run: an expression at the end time, which may use peak(x), peakTime(x) and total(x). */
  of?: string;
}

export interface SweepRun extends Trajectory {
  value: number;
  r0: number | null;
  /** The value of `of`, if that was given. Null where it is undefined. */
  quantity?: number | null;
}

export interface ParameterSweepResult extends Varied {
  parameter: string;
  of?: string;
  range: [from: number, to: number];
  /** By ascending value. A run that fails is left out, with a warning. */
  runs: SweepRun[];
  warnings: Diagnostic[];
}

export const MOST_RUNS = 50;

/** The model's course at several values of one parameter, or of a control held constant. */
export function parameterSweep(model: Model, options: ParameterSweepOptions = {}): ParameterSweepResult {
  const { runs: count = 5 } = options;
  const most = Math.min(MOST_RUNS, mostKeptRuns(model));
  if (!Number.isInteger(count) || count < 2 || count > most)
    throw new UsageError(`The number of runs must be a whole number from 2 to ${most}.`);
  const given = createScenario(model, options);
  const parameter = chosenParameter(given, options.parameter);
  const variable = variableOf(given, parameter);
  const { strategy } = given;
  if (strategy && variable.elements.some((name) => strategy.parameters.has(name)))
    throw new UsageError(`The strategy "${strategy.name}" sets "${parameter}" itself. Vary another parameter.`);
  const [from, to] = chosenRange(given, parameter, options, false);
  const subject = variedLabel(parameter, variable);
  const of = options.of?.trim();
  const quantity = readQuantity(model, of);
  const warnings = [...given.warnings];
  const cautions: { value: number; caution: Diagnostic }[] = [];
  const runs = Array.from({ length: count }, (_, k) =>
    Number((from + ((to - from) * k) / (count - 1)).toPrecision(15)),
  ).flatMap((value) => {
    const note = (found: readonly Diagnostic[]) => warnings.push(...asWarnings(`With ${subject} = ${value}`, found));
    try {
      const set = Object.fromEntries([...byElement(model, options.set ?? {}), ...variable.settingsAt(value)]);
      const scenario = createScenario(model, { ...options, set });
      const { warnings: own, ...trajectory } = simulateScenario(scenario);
      note(own.slice(scenario.warnings.length));
      cautions.push(...cautionsOfR0(scenario).map((caution) => ({ value, caution })));
      const r0 = finiteOrNull(r0Value(scenario));
      const taken = of !== undefined && { quantity: quantity ? valueOf(quantity, scenario) : r0 };
      return [{ value, r0, ...taken, ...trajectory }];
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      note(error.diagnostics);
      return [];
    }
  });
  if (runs.length === 0) throw new EpisweepError(warnings.map((each) => ({ ...each, severity: 'error' })));
  // Each caution stands once. Unless all runs have it in the same words, it names the first run that does.
  for (const alike of groupBy(cautions, ({ caution }) => [
    `${caution.code} ${caution.severity} ${caution.range.start}`,
  ]).values()) {
    const first = alike.filter(({ value }) => value === alike[0].value);
    for (const { value, caution } of first) {
      const isCommon = alike.filter((each) => each.caution.message === caution.message).length === runs.length;
      const others = new Set(alike.map((each) => each.value)).size - 1;
      const label = `With ${subject} = ${value}${others > 0 ? `, and likewise in ${counted(others, 'other run')}` : ''}`;
      warnings.push(isCommon ? caution : { ...caution, message: `${label}: ${caution.message}` });
    }
  }
  return { parameter, ...howVaried(variable), ...(of !== undefined && { of }), range: [from, to], runs, warnings };
}

const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

function valueOf(quantity: Quantity, scenario: Scenario): number | null {
  const out = new Float64Array(1);
  return quantityEvaluator(scenario, quantity)(scenario, out) === 'done' ? finiteOrNull(out[0]) : null;
}

/** The faults of one run among several. */
export const asWarnings = (run: string, found: readonly Diagnostic[]): Diagnostic[] =>
  found.map((each) => ({ ...each, severity: 'warning', message: `${run}: ${each.message}` }));
