/** A run's series at regular times, read from the dense output of the same run made again. */
import { rowAt } from '../collections';
import { datesOf } from '../data/calendar';
import { UsageError } from '../diagnostics/errors';
import type { Scenario } from '../model/scenario';
import { flowTotalsOf, namedFlows } from './flow-totals';
import type { Trajectory } from './result';
import { rowTimes, SAME_TIME, type Step } from './row-times';
import { Runner, runnerOf } from './runner';
import { seriesLookBack, trajectoryOf, type SuppliedControls } from './trajectory';

export interface RowOptions {
  /** The series are then at start, start + every, ... and the end. "day", "week", "month" and "year" go by the calendar. */
  every?: Step;
  /** With `every`: adds each flow's total over each row. */
  flowTotals?: boolean;
}

/** Undefined without `every`. It refuses before anything is solved. */
export function timesOfRows(scenario: Scenario, { every, flowTotals }: RowOptions): number[] | undefined {
  if (every === undefined) {
    if (flowTotals) throw new UsageError('The totals of flows need the length of a row. Add "every", as in --every 1.');
    return undefined;
  }
  const { compartments, controls, definitions } = scenario.model;
  const flows = flowTotals ? namedFlows(scenario).length : 0;
  return rowTimes(scenario, every, compartments.length + controls.length + definitions.length + flows);
}

/** A time that only rounding sets before one of the ascending `jumps` is moved onto it, to have the value after it. */
export function afterJumps(times: readonly number[], jumps: readonly number[], tolerance = SAME_TIME): number[] {
  const slack = tolerance * (times[times.length - 1] - times[0]);
  return times.map((t, k) => {
    const jump = jumps.length > 0 && k > 0 ? jumps[Math.max(0, rowAt(jumps, t + slack))] : t;
    return jump > t && jump <= t + slack ? jump : t;
  });
}

/** The series at `time`, each read at its entry of `readAt`. */
export function rowsOf(
  scenario: Scenario,
  { time, readAt, flowTotals }: { time: number[]; readAt: number[]; flowTotals?: boolean },
  supplied?: SuppliedControls,
): Trajectory {
  const runner = supplied ? new Runner(scenario.system, { free: supplied.free }) : runnerOf(scenario.system);
  const out = new Float64Array(time.length * runner.size);
  const keep = seriesLookBack(scenario.system, supplied?.free);
  const sample = { times: readAt, out };
  const { events, solution: past } = runner.run(scenario, { controls: supplied?.signal, sample, keep });
  const at = (t: number) => out.subarray(rowAt(readAt, t) * runner.size).subarray(0, runner.size);
  return {
    ...trajectoryOf(scenario, { times: readAt, at, events, past, isSampled: true }, supplied),
    time,
    ...datesOf(scenario.model.time.calendar, time),
    ...(flowTotals && { flowTotals: flowTotalsOf(scenario, time, supplied) }),
  };
}

export function inRows<Run extends Trajectory>(scenario: Scenario, run: Run, options: RowOptions): Run {
  const time = timesOfRows(scenario, options);
  if (!time) return run;
  const readAt = afterJumps(time, run.events?.map((event) => event.time) ?? []);
  return { ...run, ...rowsOf(scenario, { time, readAt, flowTotals: options.flowTotals }) };
}
