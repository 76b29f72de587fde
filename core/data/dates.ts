/** Reads dates as milliseconds on a clock without time zones or summer time. */
import { dataProblems as problems, type Cell } from '../diagnostics/catalogue/data';
import { DataFault, LONGEST_VALUE } from './cell';

export type DateOrder = 'day-first' | 'month-first';

export const DAY = 86_400_000;
const MINUTE = 60_000;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const CENTURY_PIVOT = 69;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK = /(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$/;

type Form = [pattern: RegExp, read: (parts: string[], order: DateOrder) => number];

const FORMS: Form[] = [
  [/^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/, ([year, month, day]) => dateOf(year, month, day)],
  [/^(\d{4})(\d\d)(\d\d)$/, ([year, month, day]) => dateOf(year, month, day)],
  [
    /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)$/,
    ([a, b, year], order) => (order === 'day-first' ? dateOf(year, b, a) : dateOf(year, a, b)),
  ],
  [
    /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]+)\.?,?[- /]?(\d{4}|\d\d)$/,
    ([day, month, year]) => dateOf(year, month, day),
  ],
  [/^([a-z]+)\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/, ([month, day, year]) => dateOf(year, month, day)],
  [/^(\d{4})[- ]([a-z]+)[- ](\d\d?)$/, ([year, month, day]) => dateOf(year, month, day)],
  [/^(\d{4})[- ]?w(\d\d?)$/, ([year, week]) => mondayOf(year, Number(week))],
  [/^(\d{4})[- ]?q([1-4])$/, ([year, quarter]) => dateOf(year, String(3 * Number(quarter) - 2))],
  [/^(\d{4})(?:[-/m]|[- ](?=[a-z]))(\d\d?|[a-z]+)$/, ([year, month]) => dateOf(year, month)],
  [/^(\d\d?(?=[-/])|[a-z]+)\.?[- /](\d{4})$/, ([month, year]) => dateOf(year, month)],
  [/^(\d{4})$/, ([year]) => dateOf(year, '1')],
];

function dateOf(yearText: string, monthText: string, dayText = '1'): number {
  const written = Number(yearText);
  const year = yearText.length > 2 ? written : written + (written < CENTURY_PIVOT ? 2000 : 1900);
  const named = monthText.length >= 3 ? MONTHS.findIndex((name) => name.startsWith(monthText)) : -1;
  const month = /^\d/.test(monthText) ? Number(monthText) - 1 : named;
  const date = new Date(Date.UTC(year, month, Number(dayText)));
  return date.getUTCFullYear() === year && date.getUTCMonth() === month ? date.getTime() : NaN;
}

/** ISO 8601: week 1 holds 4 January, and a week belongs to the year of its Thursday. */
function mondayOf(year: string, week: number): number {
  const fourth = dateOf(year, '1', '4');
  const monday = fourth + (7 * (week - 1) - ((new Date(fourth).getUTCDay() + 6) % 7)) * DAY;
  return new Date(monday + 3 * DAY).getUTCFullYear() === Number(year) ? monday : NaN;
}

function timeOfDay([, hours, minutes, seconds = '0', half]: readonly (string | undefined)[]): number {
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  if (hour > 24 || Number(minutes) > 59) return NaN;
  return (60 * hour + Number(minutes)) * MINUTE + 1000 * Number(seconds.replace(',', '.'));
}

/** NaN where the text is no date in this order. */
function parseDate(written: string, order: DateOrder): number {
  if (written.length > LONGEST_VALUE) return NaN;
  const text = written
    .toLowerCase()
    .replace(/[‐‑–−]/g, '-')
    .replace(WEEKDAY, '');
  const clock = CLOCK.exec(text);
  for (const [pattern, read] of FORMS) {
    const match = pattern.exec(text.slice(0, clock?.index));
    if (match) return read(match.slice(1), order) + (clock ? timeOfDay(clock) : 0);
  }
  return NaN;
}

export const isDate = (text: string): boolean =>
  !Number.isNaN(parseDate(text, 'day-first')) || !Number.isNaN(parseDate(text, 'month-first'));

export const isoDate = (date: number): string => new Date(date).toISOString().slice(0, 10);

/** One date such as 13/01/2024 settles the order for all. */
export function readDates(cells: readonly Cell[], setting: DateOrder | undefined): number[] {
  const dayFirst = cells.map(({ text }) => parseDate(text, 'day-first'));
  const monthFirst = cells.map(({ text }) => parseDate(text, 'month-first'));
  const faulty = cells.find((_, i) => Number.isNaN(dayFirst[i]) && Number.isNaN(monthFirst[i]));
  if (faulty) throw new DataFault(problems.notATime(faulty));

  const [notDayFirst, notMonthFirst] = [dayFirst, monthFirst].map((dates) =>
    cells.find((_, i) => Number.isNaN(dates[i])),
  );
  if (setting) {
    const unreadable = setting === 'day-first' ? notDayFirst : notMonthFirst;
    if (unreadable) throw new DataFault(problems.againstSetting(unreadable, 'dateOrder', setting));
    return setting === 'day-first' ? dayFirst : monthFirst;
  }
  if (notDayFirst && notMonthFirst) throw new DataFault(problems.mixedOrders(notMonthFirst, notDayFirst));
  if (notDayFirst) return monthFirst;
  const doubtful = notMonthFirst ? -1 : dayFirst.findIndex((date, i) => date !== monthFirst[i]);
  if (doubtful < 0) return dayFirst;
  throw new DataFault(
    problems.doubtfulDate(cells[doubtful], isoDate(dayFirst[doubtful]), isoDate(monthFirst[doubtful])),
  );
}
