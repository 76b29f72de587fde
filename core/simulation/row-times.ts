/** The times of a table with a row every so often. */
import { dateOfTime, monthsAfter, timeOfDate } from '../data/calendar';
import { DAY } from '../data/dates';
import { DAYS_IN, unitNamed, type Unit } from '../data/units';
import { UsageError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import type { Scenario } from '../model/scenario';
import { formatCount } from '../text/format-number';

/** A number in the model's unit, or a unit of time such as "week". */
export type Step = number | string;

/** Times this close, as a fraction of the run, are one time. It is above the error with which an event is located. */
export const SAME_TIME = 1e-9;

export function readStep(given: Step): number | Unit {
  const step = typeof given === 'string' ? (unitNamed(given) ?? Number(given)) : given;
  const isValid = typeof step === 'string' || (Number.isFinite(step) && step > 0);
  if (!isValid) throw new UsageError('"every" must be a number above 0, or hour, day, week, month, quarter or year.');
  return step;
}

/** start, start + step, ... and the end. Each row is to hold `columns` numbers. */
export function rowTimes(
  scenario: Scenario,
  every: Step,
  columns: number,
  mostValues: number = LIMITS.rowValues,
): number[] {
  const { start, end } = scenario;
  const timeOfRow = ruleOf(scenario, readStep(every));
  const most = Math.min(LIMITS.rows, Math.floor(mostValues / columns));
  const last = end - SAME_TIME * (end - start);
  const tooMany = () =>
    new UsageError(`With "every" ${every} there would be more than ${formatCount(most)} rows. Take a longer step.`);
  if (timeOfRow(most - 1) < last) throw tooMany();
  const times = [start];
  for (let time; (time = timeOfRow(times.length)) < last;) {
    if (times.length === most || time <= times[times.length - 1]) throw tooMany();
    times.push(time);
  }
  return [...times, end];
}

function ruleOf({ model, start }: Scenario, step: number | Unit): (row: number) => number {
  // Fifteen digits make 3 × 0.1 the 0.3 that was meant.
  const evenly = (length: number) => (row: number) => Number((start + row * length).toPrecision(15));
  if (typeof step === 'number') return evenly(step);
  const { calendar, unit: written } = model.time;
  const unit = unitNamed(written);
  if (!unit) throw new UsageError(`For a row every ${step}, "time" needs a "unit" such as "day". Or give a number.`);
  if (!calendar) return evenly(DAYS_IN[step] / DAYS_IN[unit]);
  const first = dateOfTime(calendar, start);
  const months = DAYS_IN[step] / DAYS_IN.month;
  return (row) =>
    timeOfDate(
      calendar,
      months >= 1 ? monthsAfter(first, row * months) : first + row * Math.round(DAY * DAYS_IN[step]),
    );
}
