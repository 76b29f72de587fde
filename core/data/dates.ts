/** Reads one label of time, such as 31/01/2024 or 2024-W05, as milliseconds on a clock without time zones. */
import { LONGEST_VALUE } from './cell';

export type DateOrder = 'day-first' | 'month-first';
export type WeekSystem = 'iso' | 'mmwr';
export type Period = 'week' | 'month' | 'quarter' | 'year';

/** A label names an instant, or a day or a period from its first instant. */
export interface Label {
  readonly start: number;
  readonly unit?: 'day' | Period;
}

/** What a label may leave open. */
export interface Convention {
  /** Of 01/02/2024. */
  readonly order: DateOrder;
  /** What follows the year in 2001-02 or 200102. A season is a year that spans two calendar years. */
  readonly part: 'month' | 'week' | 'quarter' | 'season';
  readonly weeks: WeekSystem;
  /** A date with the day and month on which each season begins. */
  readonly seasonStart?: number;
}

export const ORDERS = ['day-first', 'month-first'] as const;
export const PARTS = ['month', 'week', 'quarter', 'season'] as const;
export const WEEK_SYSTEMS = ['iso', 'mmwr'] as const;

export const DAY = 86_400_000;
const MINUTE = 60_000;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const MONTHS_IN = { month: 1, quarter: 3, year: 12 };
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const CENTURY_PIVOT = 69;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const CLOCK = /(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$/;
/** A week may be written as its first and last days. */
const RANGE = /^(.{6,}?) (?:to|-) (.{6,})$/;

type Form = [pattern: RegExp, read: (parts: string[], convention: Convention) => Label];

const FORMS: Form[] = [
  [/^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/, ([year, month, day]) => dayOf(year, month, day)],
  [/^(\d{4})(\d\d)(\d\d)$/, ([year, month, day]) => dayOf(year, month, day)],
  [
    /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)$/,
    ([a, b, year], { order }) => (order === 'day-first' ? dayOf(year, b, a) : dayOf(year, a, b)),
  ],
  [/^([1-4])q[- ]?(\d{4}|\d\d)$/, ([quarter, year]) => quarterOf(year, quarter)],
  [
    /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]+)\.?,?[- /]?(\d{4}|\d\d)$/,
    ([day, month, year]) => dayOf(year, month, day),
  ],
  [/^(?:[ekc]?w|wk|week)[-_ ]?(\d\d?),?[-_/ ](\d{4})$/, ([week, year], { weeks }) => weekOf(year, week, weeks)],
  [/^([a-z]+)\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/, ([month, day, year]) => dayOf(year, month, day)],
  [
    /^(\d{4}),?[-_/ ]?(?:[ekc]?w|wk|week|se?(?=\d\d))[-_ ]?(\d\d?)$/,
    ([year, week], { weeks }) => weekOf(year, week, weeks),
  ],
  [/^(\d{4})[- ]([a-z]+)[- ](\d\d?)$/, ([year, month, day]) => dayOf(year, month, day)],
  [/^(\d{4})[-_/ ]?q([1-4])$/, ([year, quarter]) => quarterOf(year, quarter)],
  [/^q([1-4])[-_/ ]?'?(\d{4}|\d\d)$/, ([quarter, year]) => quarterOf(year, quarter)],
  [/^(\d{4})(?:-?m(?=\d)|年|[-/ ](?=[a-z]))(\d\d?|[a-z]+)月?$/, ([year, month]) => monthOf(year, month)],
  [/^([a-z]+)\.?,?[- /]?'?(\d{4}|\d\d)$/, ([month, year]) => monthOf(year, month)],
  [/^(\d{4}) ?[-/] ?(\d{4})$/, ([year, next], convention) => seasonOf(year, next, convention)],
  [/^(\d{4})(?:[-_/ ]|\.(?=\d\d))(\d\d?)$/, ([year, part], convention) => partOf(year, part, convention)],
  [/^((?:19|20)\d\d)(\d\d?)$/, ([year, part], convention) => partOf(year, part, convention)],
  [/^(\d\d?)(?:[-/]|(?<=\d\d)\.)(\d{4})$/, ([part, year], convention) => partOf(year, part, convention)],
  [/^(\d{4})$/, ([year]) => ({ start: dateOf(year, '1'), unit: 'year' })],
];

const dayOf = (year: string, month: string, day: string): Label => ({ start: dateOf(year, month, day), unit: 'day' });
const monthOf = (year: string, month: string): Label => ({ start: dateOf(year, month), unit: 'month' });
const quarterOf = (year: string, quarter: string): Label => ({
  start: /^[1-4]$/.test(quarter) ? dateOf(year, String(3 * Number(quarter) - 2)) : NaN,
  unit: 'quarter',
});

/** From 1, by three letters of its name or more. */
export function monthNamed(text: string): number | undefined {
  const index = text.length >= 3 ? MONTHS.findIndex((name) => name.startsWith(text.toLowerCase())) : -1;
  return index < 0 ? undefined : index + 1;
}

function dateOf(yearText: string, monthText: string, dayText = '1'): number {
  const written = Number(yearText);
  const year = yearText.length > 2 ? written : written + (written < CENTURY_PIVOT ? 2000 : 1900);
  const month = (/^\d/.test(monthText) ? Number(monthText) : (monthNamed(monthText) ?? 0)) - 1;
  const date = new Date(Date.UTC(year, month, Number(dayText)));
  return date.getUTCFullYear() === year && date.getUTCMonth() === month ? date.getTime() : NaN;
}

/** Week 1 holds 4 January, and a week belongs to the year of its fourth day. ISO's begin on Monday, MMWR's on Sunday. */
function weekOf(year: string, week: string, system: WeekSystem): Label {
  const fourth = dateOf(year, '1', '4');
  const daysIntoWeek = (new Date(fourth).getUTCDay() + (system === 'iso' ? 6 : 0)) % 7;
  const start = fourth + (7 * (Number(week) - 1) - daysIntoWeek) * DAY;
  return { start: new Date(start + 3 * DAY).getUTCFullYear() === Number(year) ? start : NaN, unit: 'week' };
}

function seasonOf(year: string, next: string, { seasonStart = 0 }: Convention): Label {
  const follows = next.length > 1 && String(Number(year) + 1).endsWith(next);
  return { start: follows ? new Date(seasonStart).setUTCFullYear(Number(year)) : NaN, unit: 'year' };
}

function partOf(year: string, part: string, convention: Convention): Label {
  if (convention.part === 'season') return seasonOf(year, part, convention);
  if (convention.part === 'week') return weekOf(year, part, convention.weeks);
  return convention.part === 'month' ? monthOf(year, part) : quarterOf(year, part);
}

function timeOfDay([, hours, minutes, seconds = '0', half]: readonly (string | undefined)[]): number {
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  if (hour > 24 || Number(minutes) > 59) return NaN;
  return (60 * hour + Number(minutes)) * MINUTE + 1000 * Number(seconds.replace(',', '.'));
}

/** Undefined where the text is no time under this convention. Midnight is how many programs write a whole day. */
export function parseLabel(written: string, convention: Convention): Label | undefined {
  if (written.length > LONGEST_VALUE) return undefined;
  const text = written
    .toLowerCase()
    .replace(/[‐‑–−]/g, '-')
    .replace(WEEKDAY, '');
  const range = RANGE.exec(text);
  if (range) {
    const [first, last] = range.slice(1).map((date) => parseLabel(date, convention));
    const isWeek = first?.unit === 'day' && last?.start === advanced(first, 6);
    return isWeek ? { start: first.start, unit: 'week' } : undefined;
  }
  const clock = CLOCK.exec(text);
  for (const [pattern, read] of FORMS) {
    const match = pattern.exec(text.slice(0, clock?.index));
    if (!match) continue;
    const label = read(match.slice(1), convention);
    const elapsed = clock ? timeOfDay(clock) : 0;
    if (Number.isNaN(label.start + elapsed)) return undefined;
    return elapsed === 0 ? label : { start: label.start + elapsed };
  }
  return undefined;
}

export const USUAL: Convention = { order: 'day-first', part: 'month', weeks: 'iso' };
/** Between them they read every label that any convention reads. */
const CONVENTIONS: Convention[] = [
  USUAL,
  { order: 'month-first', part: 'week', weeks: 'iso' },
  { order: 'day-first', part: 'week', weeks: 'mmwr' },
  { order: 'day-first', part: 'season', weeks: 'iso' },
];

export const isDate = (text: string): boolean =>
  /\d/.test(text) && CONVENTIONS.some((convention) => parseLabel(text, convention));

export const isoDate = (date: number): string => new Date(date).toISOString().slice(0, 10);

/** Spreadsheets count days, and 25569 is 1970-01-01. Five digits span the years 1927 to 2173. Other text stays as it is. */
export function serialAsDate(text: string): string {
  if (!/^\d{5}(?:[.,]\d+)?$/.test(text)) return text;
  const minutes = Math.round(((Number(text.replace(',', '.')) - 25569) * DAY) / MINUTE);
  return new Date(minutes * MINUTE).toISOString().replace(/T00:00:00.*|:00\.000Z/, '');
}

export const endsMonth = (date: number): boolean => new Date(date + DAY).getUTCDate() === 1;

/** The start of the day or period that comes `count` after this one. */
export function advanced({ start, unit }: Label, count: number): number {
  if (!unit) return start;
  if (unit === 'day' || unit === 'week') return start + count * (unit === 'week' ? 7 : 1) * DAY;
  const date = new Date(start);
  return date.setUTCMonth(date.getUTCMonth() + count * MONTHS_IN[unit]);
}

/** A clock that counts whole months, whatever their lengths, if the dates all fall on one day of the month or its last. */
export function monthCounter(dates: readonly number[]): ((date: number) => number) | undefined {
  const intoMonth = (date: number): number => {
    const day = new Date(date);
    return date - Date.UTC(day.getUTCFullYear(), day.getUTCMonth());
  };
  const shift = [0, DAY].find((by) => dates.every((date) => intoMonth(date + by) === intoMonth(dates[0] + by)));
  if (shift === undefined) return undefined;
  const usual = intoMonth(dates[0] + shift);
  return (date) => {
    const day = new Date(date + shift);
    return 12 * day.getUTCFullYear() + day.getUTCMonth() + (intoMonth(date + shift) - usual) / (31 * DAY);
  };
}
