/** Turns a column of numbers or labels into the model's time, and with it `origin`, `from` and `to`. */
import { distinct } from '../collections';
import type { Cell } from '../diagnostics/catalogue/data';
import { timeProblems as problems } from '../diagnostics/catalogue/data-times';
import type { Problem } from '../diagnostics/diagnostic';
import { greatest, least } from '../numerics/vector';
import type { Calendar } from './calendar';
import { DataFault } from './cell';
import { advanced, DAY, endsMonth, isDate, isoDate, monthCounter, parseLabel, PARTS, serialAsDate } from './dates';
import type { Convention, Label, Period } from './dates';
import { isNumber, readNumbers, type NumberStyle } from './numbers';
import { byRegularity, chooseReading, irregularityOf, partNamed, type ReadingSettings } from './readings';
import { restartOf, type RowContext } from './restarts';
import { DAYS_IN, isCalendarYear, unitNamed, unitOfHeading, type Unit } from './units';

export interface TimeSettings extends ReadingSettings {
  /** The model's start. */
  start: number;
  /** The column's number or date at the start, and at the first and last rows to fit. */
  origin?: string | number;
  from?: string | number;
  to?: string | number;
  /** The model's own. Dates then need no `origin`. */
  calendar?: Calendar;
}

/** All in the model's time. */
export interface Timeline {
  /** For each cell, its instant or the start of its period. */
  readonly times: number[];
  /** If the cells name periods: their kind, and the end of each. */
  readonly periods?: { readonly unit: Period; readonly ends: number[] };
  /** If dates seem to begin their intervals: their heading states it, or they stand for weeks or months. */
  readonly startSign?: 'stated' | 'week' | 'month';
  /** If dates seem to be the last days of periods, and the origin is a first day: the day before it. */
  readonly dayBeforeOrigin?: string;
  /** The times to fit are those with from ≤ time < until. */
  readonly from: number;
  readonly until: number;
  /** Where the k-th unit of time begins, for counting cases: the model's unit, or the column's if that is longer. */
  readonly boundary: (k: number) => number;
}

const MARKS = ['origin', 'from', 'to'] as const;
type Marks = Partial<Record<(typeof MARKS)[number], Cell>>;

/** Above the rounding error of a converted time, and below any spacing of rows. */
export const slack = (time: number): number => 1e-11 * Math.max(1, Math.abs(time));

export function readTimes(
  cells: readonly Cell[],
  settings: TimeSettings,
  style: NumberStyle,
  notes: Problem[],
  context: RowContext = {},
): Timeline {
  const marks: Marks = {};
  for (const key of MARKS)
    if (settings[key] !== undefined) marks[key] = { text: String(settings[key]).trim(), row: 0, column: key };
  const unique = distinctCells(cells);
  const origin = settings.calendar?.origin;
  if (origin && !marks.origin && areDatesFrom(origin, unique, settings))
    return readTimes(cells, { ...settings, origin, start: 0 }, style, notes, context);
  if (unique.some(({ text }) => !isNumber(text) && isDate(text))) return fromLabels(cells, marks, settings, notes);
  const faulty = unique.find(({ text }) => !isNumber(text));
  if (faulty) throw new DataFault(problems.notATime(faulty));
  if (!areLabels(unique, marks, settings)) {
    const hasDateOrigin = marks.origin && !isNumber(marks.origin.text) && isDate(marks.origin.text);
    return hasDateOrigin && unique.every(({ text }) => serialAsDate(text) !== text)
      ? fromSerials(cells, marks, settings, notes)
      : fromNumbers(cells, readNumbers(cells, style, notes), marks, settings, notes, context);
  }

  if (unique.some(({ text }) => /^\d{4}$|^\d{8}$/.test(text))) return fromLabels(cells, marks, settings, notes);
  // A model may treat 202348 as its own time: it then starts at such a number, or names no unit.
  const start = { text: String(settings.start), row: 0, column: 'origin' };
  const first = marks.origin ?? (start.text.length > 4 && isDate(start.text) ? start : undefined);
  const unit = unitNamed(settings.unit) ?? chooseReading(unique, [], settings, []).labels[0].unit;
  return fromLabels(cells, { ...marks, origin: first }, { ...settings, unit }, notes);
}

const areDatesFrom = (origin: string, cells: readonly Cell[], settings: TimeSettings): boolean =>
  cells.some(({ text }) => !isNumber(text)) ||
  cells.every(({ text }) => serialAsDate(text) !== text) ||
  areLabels(cells, { origin: { text: origin, row: 0, column: 'origin' } }, settings);

export function distinctCells(cells: readonly Cell[]): Cell[] {
  const seen = new Set<string>();
  return cells.filter(({ text }) => !seen.has(text) && seen.add(text));
}

/** Whether numbers such as 20240131, 202352 or 2008 are to be read by the calendar. */
export function areLabels(cells: readonly Cell[], { origin }: Marks, settings: ReadingSettings): boolean {
  // One week that does not exist must be reported, and not turn the others into plain numbers.
  const areCompact = cells.every(({ text }) => /^(?:19|20)\d\d(?!00)[0-5]\d$/.test(text));
  if (!cells.every(({ text }) => isDate(text))) return areCompact && origin !== undefined;
  if (cells.every(({ text }) => /^\d{8}$/.test(text))) return true;
  const hasDateOrigin = origin !== undefined && !isNumber(origin.text);
  if (cells.some(({ text }) => text.length === 4))
    return hasDateOrigin && cells.every(({ text }) => isCalendarYear(Number(text)));
  const isDecimal = cells.some(({ text }) => text.includes('.'));
  const part = partNamed(cells[0].column, settings);
  if (part ? part !== 'season' || !isDecimal : hasDateOrigin) return true;
  if (settings.timeUnit ?? unitOfHeading(cells[0].column)) return false;
  try {
    const asNumbers = irregularityOf(cells.map(({ text }) => Number(text)));
    const order = byRegularity(chooseReading(cells, [], settings, []), asNumbers);
    return order < 0 || (order === 0 && origin !== undefined);
  } catch (error) {
    if (error instanceof DataFault) return false;
    throw error;
  }
}

function fromSerials(cells: readonly Cell[], marks: Marks, settings: TimeSettings, notes: Problem[]): Timeline {
  const dated = (cell: Cell): Cell => ({ ...cell, text: serialAsDate(cell.text) });
  notes.push(problems.serialDates(cells[0], dated(cells[0]).text));
  const { origin, from, to } = marks;
  return fromLabels(cells.map(dated), { origin, from: from && dated(from), to: to && dated(to) }, settings, notes);
}

function fromNumbers(
  cells: readonly Cell[],
  written: readonly number[],
  marks: Marks,
  settings: TimeSettings,
  notes: Problem[],
  context: RowContext,
): Timeline {
  const { column } = cells[0];
  const [named, modelUnit] = [unitOfHeading(column), unitNamed(settings.unit)];
  const counted = settings.timeUnit ?? named ?? modelUnit;
  const restart = counted && restartOf(written, counted, context);
  const numbers = restart?.counted ?? written;
  if (restart)
    notes.push(problems.restart(cells[restart.index], restart.counted?.[restart.index], context.years?.column));

  const jump = jumpOf(cells, written);
  if (jump) notes.push(jump);

  const [first, last] = [least(numbers), greatest(numbers)];
  const [origin, from, to] = MARKS.map((key) => {
    const mark = marks[key];
    if (!mark) return undefined;
    const value = Number(mark.text || NaN);
    if (!Number.isFinite(value)) throw new DataFault(problems.markNotANumber(mark, cells[0]));
    if (!restart?.counted) return value;
    // The number means its first row, or else the year in which it is nearest to the rows.
    const rows = numbers.filter((_, i) => written[i] === value);
    const isNextYear = first - value > Math.max(0, value + restart.perYear - last);
    return rows.length > 0 ? least(rows) : value + (isNextYear ? restart.perYear : 0);
  });

  const startsInAYear = origin !== undefined && isCalendarYear(Math.floor(origin));
  const unit = settings.timeUnit ?? (startsInAYear && named === 'year' && modelUnit ? 'year' : undefined);
  const apparent = named ?? (startsInAYear ? 'year' : undefined);
  if (!unit && apparent && modelUnit && apparent !== modelUnit)
    notes.push(problems.otherUnit(column, apparent, modelUnit));
  const scale = unit ? DAYS_IN[unit] / DAYS_IN[requireUnit(settings)] : 1;
  const timeOf = (value: number): number =>
    origin === undefined ? value * scale : settings.start + (value - origin) * scale;
  const areYears = (settings.timeUnit ?? named) === 'year' && numbers.every(isCalendarYear);
  return {
    times: numbers.map(timeOf),
    periods: areYears ? { unit: 'year', ends: numbers.map((year) => timeOf(year + 1)) } : undefined,
    from: from === undefined ? -Infinity : timeOf(from) - slack(timeOf(from)),
    until: to === undefined ? Infinity : timeOf(to) + slack(timeOf(to)),
    boundary: (k) => (scale > 1 ? timeOf(Math.floor(first) + k) : settings.start + k),
  };
}

/** Among numbers that mostly follow one another, a step such as that from 2352 to 2401 is likely a new year. */
function jumpOf(cells: readonly Cell[], numbers: readonly number[]): Problem | undefined {
  const sorted = distinct(numbers).sort((a, b) => a - b);
  const steps = sorted.slice(1).map((number, i) => number - sorted[i]);
  const i = steps.findIndex(
    (step, k) => sorted[k] > 100 && [12, 52, 53].includes(sorted[k] % 100) && (sorted[k] % 100) + step === 101,
  );
  if (i < 0 || steps.filter((step) => step === 1).length < steps.length / 2) return undefined;
  return problems.jump(cells[numbers.indexOf(sorted[i])], cells[numbers.indexOf(sorted[i + 1])]);
}

function requireUnit({ unit }: TimeSettings): Unit {
  const known = unitNamed(unit);
  if (!known) throw new DataFault(problems.noUnit(unit));
  return known;
}

/** Whether a heading says that its dates start their intervals. */
export const statesStart = (heading: string): boolean => /start|begin|commenc|^week.?of$|^w\/[bc]$/i.test(heading);

const statesEnd = (heading: string): boolean => /end|^w\/e$/i.test(heading.replace(/calendar/i, ''));

/** Whether `day` would end a period as the dates do. One day in seven would by chance, so weeks need a second sign. */
function endsLike(day: number, dates: readonly number[], heading: string): boolean {
  if (dates.length < 2) return false;
  if (dates.every(endsMonth)) return endsMonth(day);
  const areWeekly = dates.every((date) => (date - day) % (7 * DAY) === 0);
  return areWeekly && (statesEnd(heading) || dates.includes(day + 7 * DAY));
}

function startSignOf(heading: string, dates: readonly Label[]): Timeline['startSign'] {
  if (statesStart(heading)) return 'stated';
  if (statesEnd(heading)) return undefined;
  if (dates.length > 1 && dates.every(({ start }) => new Date(start).getUTCDate() === 1)) return 'month';
  return unitOfHeading(heading) === 'week' ? 'week' : undefined;
}

function fromLabels(cells: readonly Cell[], marks: Marks, settings: TimeSettings, notes: Problem[]): Timeline {
  const unique = distinctCells(cells);
  const reading = chooseReading(
    unique,
    MARKS.flatMap((key) => marks[key] ?? []),
    settings,
    notes,
  );
  const earliest = least(reading.labels.map(({ start }) => start));
  const units = distinct(reading.labels.map(({ unit }) => unit));
  const labelUnit = units.length === 1 ? units[0] : undefined;
  const period = labelUnit === 'day' ? undefined : labelUnit;
  if (!marks.origin) {
    const { text } = unique[reading.labels.findIndex(({ start }) => start === earliest)];
    throw new DataFault(problems.noOrigin(cells[0], period ? text : isoDate(earliest)));
  }
  const markOf = (mark: Cell, convention: Convention): Label => {
    // In a column of 2021-W07, the mark 2021-07 is a week too.
    const parts = [period === 'year' ? 'season' : (period ?? 'month'), ...PARTS] as const;
    const label = parts.flatMap((part) => parseLabel(mark.text, { ...convention, part }) ?? []).at(0);
    if (!label) throw new DataFault(problems.markNotADate(mark, cells[0]));
    return label;
  };
  const origin = markOf(marks.origin, reading.convention);
  if (
    period === 'week' &&
    !settings.weeks &&
    new Date(earliest).getUTCDay() === 1 &&
    new Date(origin.start).getUTCDay() === 0
  )
    notes.push(problems.perhapsAmerican(cells[0].column, 'have an "origin" on a Sunday'));
  const convention = { ...reading.convention, seasonStart: origin.start };
  const labelOf = new Map(unique.map(({ text }, i) => [text, parseLabel(text, convention) ?? reading.labels[i]]));
  const labels = cells.map(({ text }) => labelOf.get(text) as Label);

  const unit = requireUnit(settings);
  const starts = [origin, ...labelOf.values()].map(({ start }) => start);
  const inMonths = DAYS_IN[unit] >= DAYS_IN.month && period !== 'week' ? monthCounter(starts) : undefined;
  const timeOf = (date: number): number =>
    settings.start +
    (inMonths
      ? (inMonths(date) - inMonths(origin.start)) / (DAYS_IN[unit] / DAYS_IN.month)
      : (date - origin.start) / (DAY * DAYS_IN[unit]));
  const [from, to] = [marks.from, marks.to].map((mark) => mark && markOf(mark, convention));
  const eve = origin.start - DAY;
  const isDayShort = labelUnit === 'day' && endsLike(eve, starts.slice(1), cells[0].column);
  const isCoarse = labelUnit !== undefined && DAYS_IN[labelUnit] >= DAYS_IN[unit];
  return {
    times: labels.map(({ start }) => timeOf(start)),
    periods: period && { unit: period, ends: labels.map((label) => timeOf(advanced(label, 1))) },
    startSign: labelUnit === 'day' ? startSignOf(cells[0].column, reading.labels) : undefined,
    dayBeforeOrigin: isDayShort ? isoDate(eve) : undefined,
    from: from ? timeOf(from.start) : -Infinity,
    until: to ? timeOf(to.unit ? advanced(to, 1) : to.start + 1) : Infinity,
    boundary: (k) => (isCoarse ? timeOf(advanced(labels[0], k)) : settings.start + k),
  };
}
