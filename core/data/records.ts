/** Takes from the rows of a table the cells of each record: its time, and its values. */
import { cached, distinct } from '../collections';
import { dataProblems as problems, type Cell } from '../diagnostics/catalogue/data';
import { timeProblems } from '../diagnostics/catalogue/data-times';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault, isMissing, withoutUnit } from './cell';
import { isDate } from './dates';
import { timeHeadingsOf } from './header';
import { isCensored, isNumber, parseNumber } from './numbers';
import type { Header, Row } from './table';
import { isCalendarYear, unitOfHeading } from './units';

export interface DataRecord {
  readonly row: Row;
  readonly time: Cell;
  readonly values: readonly Cell[];
}

const cellOf = ({ cells, number }: Row, index: number, header: Header): Cell => ({
  text: cells.at(index) ?? '',
  row: number,
  column: header.cells[index],
});

/** The units that the other headings may name. Of a month and a day, one must say which it is. */
const AFTER_THE_YEAR = /^(?:|week|month|quarter|month,|month,day|,day)$/;

/** How a row's time is written. Two or three columns, in any order, make one label such as 2023-49 or 2023-12-4. */
function timeReader(header: Header, rows: readonly Row[], indices: readonly number[]): (row: Row) => Cell {
  if (indices.length === 1) {
    return (row) => {
      const cell = cellOf(row, indices[0], header);
      const { text, unit } = withoutUnit(cell.text);
      return unit
        ? { ...cell, text, column: unitOfHeading(cell.column) ? cell.column : `${cell.column} (${unit})` }
        : cell;
    };
  }
  const hasYears = (index: number): boolean => rows.some(({ cells }) => isCalendarYear(Number(cells[index])));
  const year = indices.find(hasYears) ?? indices[0];
  const unitOf = (index: number) => unitOfHeading(header.cells[index]);
  const parts = indices.toSpliced(indices.indexOf(year), 1);
  if (parts.length > 1 && (unitOf(parts[0]) === 'day' || unitOf(parts[1]) === 'month')) parts.reverse();
  const [part] = parts;
  if ((rows.length > 0 && !hasYears(year)) || !AFTER_THE_YEAR.test(parts.map(unitOf).join()))
    throw new DataFault(timeProblems.notYearAndPart(indices.map((index) => header.cells[index])));
  // Where no year is written twice, each stands for the rows below it, as in merged cells, while their weeks rise.
  const written = rows.map(({ cells }) => cells.at(year) ?? '').filter(Boolean);
  const isFilledDown = distinct(written).length === written.length;
  let above = { year: '', part: NaN };
  return ({ cells, number }) => {
    const [own, ofPart] = [cells.at(year) ?? '', cells.at(part) ?? ''];
    const inherited = isFilledDown && ofPart && !(Number(ofPart) < above.part) ? above.year : '';
    above = { year: own || inherited, part: Number(ofPart) };
    const texts = [above.year, ofPart, ...parts.slice(1).map((day) => cells.at(day) ?? '')]
      .map((text) => withoutUnit(text).text)
      .map((text) => (/^\d+\.\d/.test(text) && isNumber(text) ? String(Number(text)) : text));
    const summary = texts.find((each) => SUMMARY.test(each));
    // Without its year, week 49 must not pass for the number -49.
    const text =
      summary ?? (texts.some((each) => /\d/.test(each)) ? texts.with(0, texts[0] || '?').join('-') : texts[0]);
    return { text, row: number, column: header.cells[parts[parts.length - 1]] };
  };
}

/** A spreadsheet's #N/A or #REF! does not. */
export const opensComment = (cell: string): boolean => /^#(?![A-Z/\d]+[!?]?$)/.test(cell);

/** A label such as #3 beside the data is no comment. */
export const isComment = ({ cells }: Row, used: readonly number[]): boolean =>
  opensComment(cells[0]) && (used.includes(0) || !/\d/.test(cells[used[0]] ?? ''));

export const SUMMARY =
  /^(?:(?:grand |sub-?)?totals?|sum|all|overall|mean|average|jumlah|summe|gesamt|insgesamt|totale|totaal|somme|suma|soma|σ|合计|合計|итого)(?![\p{L}\d])/iu;
/** A total of rounded cells differs a little from their sum. */
const TOTAL_TOLERANCE = 1e-3;

/** One record for each row, less rows of units, totals and footnotes. Doubtful rows stay, so that parsing reports them. */
export function longRecords(
  header: Header,
  rows: readonly Row[],
  timeIndices: readonly number[],
  valueIndices: readonly number[],
  notes: Problem[],
): DataRecord[] {
  const timeOf = timeReader(header, rows, timeIndices);
  const records = rows.map((row) => ({
    row,
    time: timeOf(row),
    values: valueIndices.map((index) => cellOf(row, index, header)),
  }));
  const known = new Map<string, boolean>();
  const isTimed = ({ time: { text } }: DataRecord): boolean =>
    cached(known, text, () => isNumber(text) || isDate(text));
  const [first, last] = [records.findIndex(isTimed), records.findLastIndex(isTimed)];
  const timed = records.filter(isTimed);
  if (timed.length === records.length) return records;
  const sums = valueIndices.map((_, k) => sumsOf(timed.map(({ values }) => values[k].text)));

  const isNotData = ({ row, time, values }: DataRecord, index: number): boolean => {
    const texts = values.map(({ text }) => text);
    if ([...timeIndices, ...valueIndices].every((column) => row.cells[column] === header.cells[column])) return true;
    if (SUMMARY.test(time.text) || (time.text === '' && row.cells.some((cell) => SUMMARY.test(cell)))) return true;
    const isOutside = index < first || index > last;
    // In a line list every row is a case, unless it stands alone above or below the others.
    if (values.length === 0) return isOutside && !isMissing(time.text) && !/^\d/.test(time.text);
    if (!texts.some(isNumber)) return isOutside || (texts.every(isMissing) && !/\d/.test(time.text));
    return isOutside && timed.length > 1 && texts.every((text, k) => isMissing(text) || isTotal(text, sums[k]));
  };
  const dropped = new Set(records.filter((record, index) => !isTimed(record) && isNotData(record, index)));
  if (dropped.size > 0) notes.push(problems.rowsAside(Array.from(dropped, ({ row }) => row.number)));
  return records.filter((record) => !dropped.has(record));
}

const MARKS = ['.', ','] as const;

const sumsOf = (texts: readonly string[]): number[] =>
  MARKS.map((mark) => texts.reduce((sum, text) => sum + (parseNumber(text, mark) || 0), 0));

const isTotal = (text: string, sums: readonly number[]): boolean =>
  MARKS.some((mark, i) => Math.abs(parseNumber(text, mark) - sums[i]) <= TOTAL_TOLERANCE * Math.abs(sums[i]));

/** The times across a header, with the indices of their columns. `name` may say what they count. */
export function timesAcross(header: Header, name?: string): { indices: number[]; cells: Cell[] } {
  const headings = timeHeadingsOf(header);
  const indices = headings.map(({ index }) => index);
  const between = header.cells.findIndex(
    (text, i) => /\d/.test(text) && i > indices[0] && i < indices[indices.length - 1] && !indices.includes(i),
  );
  if (between >= 0) throw new DataFault(timeProblems.notATime(cellOf(header, between, header)));
  const areYears = headings.every(({ text }) => isCalendarYear(Number(text)));
  const [column = name ?? (areYears ? 'year' : 'time')] = distinct(headings.flatMap(({ unit }) => unit ?? []));
  return { indices, cells: headings.map(({ text }) => ({ text, row: header.number, column })) };
}

/** The rows of a wide table that hold data, less footnotes and, among several rows, totals that `where` has not `picked`. */
export function wideRows(
  rows: readonly Row[],
  indices: readonly number[],
  picked: readonly string[],
  notes: Problem[],
): Row[] {
  const hasData = ({ cells }: Row): boolean =>
    indices.some((index) => isNumber(cells.at(index) ?? '') || isCensored(cells.at(index) ?? ''));
  const isSummary = ({ cells }: Row): boolean =>
    cells.slice(0, indices[0]).some((cell) => SUMMARY.exec(cell)?.[0] === cell);
  const filled = rows.filter(hasData);
  const parts = filled.filter((row) => !isSummary(row));
  const kept = new Set(picked.some((value) => SUMMARY.test(value)) || parts.length === 0 ? filled : parts);
  if (kept.size < rows.length) notes.push(problems.rowsAside(rows.flatMap((row) => (kept.has(row) ? [] : row.number))));
  return [...kept];
}

export const cellsOfRow = (header: Header, row: Row, indices: readonly number[]): Cell[] =>
  indices.map((index) => cellOf(row, index, header));
