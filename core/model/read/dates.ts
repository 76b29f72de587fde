/** A start that is a date, and the dates in the expressions of such a model. */
import { calendarFor, readDate, timeOfDate, type Calendar } from '../../data/calendar';
import { isoDate } from '../../data/dates';
import { unitNamed } from '../../data/units';
import { expressionProblems as problems } from '../../diagnostics/catalogue/expression';
import type { Finding } from '../../diagnostics/diagnostic';
import type { Range } from '../../text/range';
import type { FileFields, Part } from './shape';

/** As in 2020-03-23, perhaps in quotes. In square brackets it is a label. */
const WRITTEN_DATE = /(?<![\p{L}\d_.])(['"]?)(\d{4}[-−–]\d\d[-−–]\d\d)\1(?![\p{L}\d_.]| \d\d?:)(?![^[\]]{0,200}\])/gu;

export interface WrittenDate extends Range {
  readonly text: string;
  /** Undefined for a day that does not exist. */
  readonly date: number | undefined;
}

export const writtenDates = (source: string): WrittenDate[] =>
  Array.from(source.matchAll(WRITTEN_DATE), ({ 0: written, 2: text, index: start }) => ({
    text,
    date: readDate(text),
    start,
    end: start + written.length,
  }));

/** The date that is all of the text. */
export function loneDate(source: string): WrittenDate | undefined {
  const first = writtenDates(source).at(0);
  return first && first.end - first.start === source.trim().length ? first : undefined;
}

/** Undefined for any text but a date that exists. */
export function timeOfText(calendar: Calendar, text: string): number | undefined {
  const date = loneDate(text)?.date;
  return date === undefined ? undefined : timeOfDate(calendar, date);
}

/** A start that does not exist still gives a calendar, so that the file's other dates do not echo the fault. */
export function readCalendar(file: FileFields, findings: Finding[]): Calendar | undefined {
  const { start, unit } = file.time?.fields ?? {};
  const first = typeof start?.value === 'string' ? loneDate(start.value) : undefined;
  if (!start || !first) return undefined;
  const known = unitNamed(unit?.value);
  if (!known) findings.push({ range: (unit ?? start).range, problem: problems.dateWithoutUnit() });
  const sections = Object.entries(file).filter(([key]) => !['name', 'source', 'fit'].includes(key));
  const texts = sections.flatMap(([, part]) => expressionsIn(part));
  const dates = texts.flatMap(writtenDates).flatMap(({ date }) => date ?? []);
  return calendarFor(isoDate(first.date ?? 0), known ?? 'day', dates);
}

function expressionsIn(part: Part | undefined): string[] {
  if (!part || part.path.at(-1) === 'description') return [];
  if (part.kind === 'leaf') return typeof part.value === 'string' ? [part.value] : [];
  if (part.kind === 'list') return part.items.flatMap(expressionsIn);
  if (part.kind === 'object') return 'file' in part.fields ? [] : Object.values(part.fields).flatMap(expressionsIn);
  return part.entries.flatMap(({ value }) => expressionsIn(value));
}
