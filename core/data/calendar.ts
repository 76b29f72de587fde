/**
 * The dates of a model's time, on a clock without time zones. Months and years follow the rule for a column of data
 * (times.ts): dates that all fall on one day of the month count whole months, and otherwise a year has 365.25 days.
 */
import { DAY, endsMonth, monthCounter, parseLabel, USUAL } from './dates';
import { DAYS_IN, type Unit } from './units';

export interface Calendar {
  /** The date of t = 0, as in 2020-03-01. */
  readonly origin: string;
  readonly unit: Unit;
  /** Whether every month is a twelfth of a year, however many days it has. */
  readonly countsMonths: boolean;
}

const SECOND = 1000;

/** In milliseconds. Undefined unless it is written as 2020-03-23 and exists. */
export const readDate = (text: string): number | undefined =>
  /^\d{4}([-−–]\d\d){2}$/.test(text) ? parseLabel(text, USUAL)?.start : undefined;

/** `dates` are all that the model names. */
export const calendarFor = (origin: string, unit: Unit, dates: readonly number[]): Calendar => ({
  origin,
  unit,
  countsMonths: DAYS_IN[unit] >= DAYS_IN.month && monthCounter([Date.parse(origin), ...dates]) !== undefined,
});

/** The same day of the month, or the last of a shorter month. From a month's last day it is always the last. */
export function monthsAfter(date: number, count: number): number {
  const from = new Date(date);
  const last = new Date(date).setUTCMonth(from.getUTCMonth() + count + 1, 0);
  return endsMonth(date) ? last : Math.min(last, from.setUTCMonth(from.getUTCMonth() + count));
}

export function timeOfDate({ origin, unit, countsMonths }: Calendar, date: number): number {
  const zero = Date.parse(origin);
  if (!countsMonths) return (date - zero) / Math.round(DAY * DAYS_IN[unit]);
  let months = Math.floor((date - zero) / (DAY * DAYS_IN.month)) + 1;
  while (monthsAfter(zero, months) > date) months--;
  const [from, to] = [monthsAfter(zero, months), monthsAfter(zero, months + 1)];
  return (months + (date - from) / (to - from)) / (DAYS_IN[unit] / DAYS_IN.month);
}

/** To the second, so that rounding does not turn midnight into the day before. */
export function dateOfTime({ origin, unit, countsMonths }: Calendar, time: number): number {
  const zero = Date.parse(origin);
  const rounded = (date: number) => SECOND * Math.round(date / SECOND);
  if (!countsMonths) return rounded(zero + time * DAY * DAYS_IN[unit]);
  const months = time * (DAYS_IN[unit] / DAYS_IN.month);
  const whole = Math.floor(months);
  const [from, to] = [monthsAfter(zero, whole), monthsAfter(zero, whole + 1)];
  return rounded(from + (months - whole) * (to - from));
}

/** The day on which a time falls, with the time of day in a model of hours. Empty beyond the calendar's range. */
export function dateText(calendar: Calendar, time: number): string {
  const date = new Date(dateOfTime(calendar, time));
  if (Number.isNaN(date.getTime())) return '';
  return date.toISOString().replace(calendar.unit === 'hour' ? /:[^:]*$/ : /T.*/, '');
}

/** The key that results have beside `time`, if there is a calendar. */
export const datesOf = (calendar: Calendar | undefined, times: readonly number[]): { dates?: string[] } =>
  calendar ? { dates: times.map((time) => dateText(calendar, time)) } : {};

/** A time as `written`, after its date if it has one: "2020-03-23 (22.4)". */
export const withDate = (calendar: Calendar | undefined, time: number, written: string): string =>
  calendar ? `${dateText(calendar, time)} (${written})` : written;
