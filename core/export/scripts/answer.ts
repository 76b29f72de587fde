/** Episweep's own answer, which a script starts from and compares its J with. */
import type { Problem } from '../../analysis/derivation/problem';
import { hasObjective, objectiveOf } from '../../control/objective';
import { optimizeScenario } from '../../control/optimize';
import { VERIFICATION_TOLERANCE } from '../../control/verify';
import { EpisweepError } from '../../diagnostics/errors';
import { tableValue, type Table } from '../../expression/table';
import type { Scenario } from '../../model/scenario';
import { thinCurve } from '../../report/charts/thin';
import { simulateScenario } from '../../simulation/simulate';

export interface Answer {
  /** J as the file defines it. NaN where Episweep did not converge. */
  objective: number;
  /** For each optimised control. They are the last iterate where Episweep did not converge, or 0 where it had none. */
  controls: Map<string, Table>;
}

/** A first guess need not be exact, and these keep it to a few lines. */
const EQUAL_STEPS = 20;
const VALUE_DIGITS = 4;
const TIME_DIGITS = 5;

export function answerTo(scenario: Scenario, { controls }: Problem): Answer {
  const names = controls.map(({ control }) => control.name);
  const withoutControls = (objective: number): Answer => ({
    objective,
    controls: new Map(names.map((name) => [name, shortTable([scenario.start], [0])])),
  });
  try {
    if (names.length === 0 || !hasObjective(scenario.model))
      return withoutControls(objectiveOf(scenario, VERIFICATION_TOLERANCE) ?? NaN);
    const result = optimizeScenario(scenario);
    return {
      objective: result.converged ? result.objective : NaN,
      controls: new Map(names.map((name) => [name, shortTable(result.time, result.controls[name])])),
    };
  } catch (error) {
    // The reader may want the script just because Episweep fails.
    if (!(error instanceof EpisweepError)) throw error;
    return withoutControls(NaN);
  }
}

/** How often each event fires in Episweep's run. NaN where that fails. */
export function firingsIn(scenario: Scenario): number[] {
  const { events } = scenario.model;
  try {
    const fired = simulateScenario(scenario).events ?? [];
    return events.map((event) => fired.filter(({ name }) => name === event.name).length);
  } catch (error) {
    if (!(error instanceof EpisweepError)) throw error;
    return events.map(() => NaN);
  }
}

function shortTable(x: readonly number[], y: readonly number[]): Table {
  // Times may be calendar years, so their digits are counted from the length of the run.
  const length = x[x.length - 1] - x[0];
  const decimals = Math.min(100, Math.max(0, TIME_DIGITS - Math.ceil(Math.log10(length))));
  const points = thinCurve({ x, y }, EQUAL_STEPS)
    .map((point) => ({ time: Number(point.x.toFixed(decimals)), value: Number(point.y.toPrecision(VALUE_DIGITS)) }))
    .filter(({ value }, k, all) => value !== all[k - 1]?.value || value !== all[k + 1]?.value);
  return { times: points.map(({ time }) => time), values: points.map(({ value }) => value), interpolation: 'linear' };
}

/** Of the range that each control covers. */
const SHARED_TOLERANCE = 0.05;
const MOST_SHARED_TIMES = 200;

/** The controls as the rows of one table, at as few times as keep their shapes. */
export function atSharedTimes(
  tables: readonly Table[],
  start: number,
  end: number,
): { times: number[]; rows: number[][] } {
  const candidates = [...new Set(tables.flatMap(({ times }) => times))];
  const heights = tables.map(({ values }) => Math.max(...values) - Math.min(...values));
  const rounded = (value: number, height: number) =>
    Number(value.toFixed(Math.min(100, Math.max(0, 2 - Math.floor(Math.log10(height || Math.abs(value) || 1))))));
  const times = [start, end];
  for (;;) {
    const rows = tables.map((table, k) => times.map((time) => rounded(tableValue(table, time), heights[k])));
    const errors = candidates.map((time) =>
      rows.reduce((most, values, k) => {
        const error = tableValue({ times, values, interpolation: 'linear' }, time) - tableValue(tables[k], time);
        return heights[k] > 0 ? Math.max(most, Math.abs(error) / heights[k]) : most;
      }, 0),
    );
    const worst = errors.reduce((found, error, k) => (error > errors[found] ? k : found), 0);
    if (!(errors[worst] > SHARED_TOLERANCE) || times.length === MOST_SHARED_TIMES) return { times, rows };
    times.push(...candidates.splice(worst, 1));
    times.sort((a, b) => a - b);
  }
}
