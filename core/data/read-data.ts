/**
 * Reads a data file as it was published: finds the header (header.ts), keeps the rows that `where` asks for (places.ts),
 * takes their cells (records.ts), parses times (times.ts) and values (numbers.ts), and adds up or counts the rows
 * (tally.ts). What can be read in two ways is an error or gets a note.
 */
import { distinct } from '../collections';
import { dataProblems as problems, type Cell, type Grouping } from '../diagnostics/catalogue/data';
import { timeProblems } from '../diagnostics/catalogue/data-times';
import type { Problem } from '../diagnostics/diagnostic';
import { DATA_LIMITS } from '../limits';
import { DataFault, isMissing } from './cell';
import type { Period } from './dates';
import { findHeader, timeHeadingsOf, type Layout } from './header';
import { isNumber, markShownBy, readNumbers, type DecimalMark, type NumberStyle } from './numbers';
import { columnsThatSeparate, groupingsOf, isText, namesSeries, rowFilter, seriesInFile, valuesIn } from './places';
import { cellsOfRow, isComment, longRecords, timesAcross, wideRows } from './records';
import type { RowContext } from './restarts';
import {
  checkWidths,
  columnIndexOf,
  foldName,
  openFile,
  readRows,
  type DataFile,
  type Header,
  type Row,
} from './table';
import { addUp, countCases, holdsItsTotal, type Entry } from './tally';
import { readTimes, type Timeline, type TimeSettings } from './times';
import { isCalendarYear, unitOfHeading } from './units';

export interface DataSettings extends TimeSettings {
  /** The names of the columns of time and of values. */
  time: readonly string[];
  columns: readonly string[];
  /** The model's end, after which no case is counted. */
  end: number;
  layout?: Layout;
  sheet?: string;
  where?: ReadonlyMap<string, readonly string[]>;
  add?: boolean;
  decimal?: DecimalMark;
  rowTime?: 'end' | 'start';
}

export interface DataSet extends Pick<Timeline, 'from' | 'until' | 'startSign' | 'dayBeforeOrigin'> {
  /** In order of time. Of those before `from`, only the last is kept: the next may count from it. */
  readonly entries: readonly Entry[];
  readonly period?: Period;
  /** The columns that tell apart the entries at one time. */
  readonly groupings: readonly Grouping[];
}

/** The rows that were asked for. */
export interface Selection {
  readonly header: Header;
  readonly rows: readonly Row[];
  readonly timeIndices: readonly number[];
  readonly valueIndices: readonly number[];
  readonly style: NumberStyle;
}

/** Reads a file's text or bytes. It adds to `notes` what it assumed or left out, and throws a `DataFault` rather than guess. */
export function readData(content: string | Uint8Array, settings: DataSettings, notes: Problem[]): DataSet {
  const { layout = 'long', columns } = settings;
  if (layout !== 'long' && columns.length > 1) throw new DataFault(problems.oneSeries(layout));
  const selection = select(openFile(content, settings.sheet), settings, layout);
  const data = { long: readLong, wide: readWide, cases: readCases }[layout](selection, settings, notes);
  const entries = data.entries.toSorted((a, b) => a.time - b.time);
  const { from, until } = data;
  const first = entries.findIndex(({ time }) => time >= from);
  if (first < 0 || entries[first].time >= until) throw new DataFault(timeProblems.emptyWindow());
  return { ...data, entries: entries.slice(Math.max(0, first - 1)) };
}

export function select(file: DataFile, settings: DataSettings, layout: Layout): Selection {
  const { time, columns, where = new Map<string, string[]>() } = settings;
  const header = findHeader(file, { layout, time, columns, where: [...where.keys()] });
  const indicesOf = (names: readonly string[]): number[] => names.map((name) => columnIndexOf(name, header));
  const timeIndices = layout === 'wide' ? [] : indicesOf(time);
  const valueIndices =
    layout === 'wide' ? timeHeadingsOf(header).map(({ index }) => index) : indicesOf(layout === 'long' ? columns : []);
  const used = [...timeIndices, ...valueIndices];

  const filter = rowFilter(header, where);
  const mostRows = layout === 'cases' ? DATA_LIMITS.cases : DATA_LIMITS.rows;
  const { rows: all, exceeded } = readRows(file, header, filter.isWanted, mostRows);
  const rows = all.filter((row) => !isComment(row, used));
  if (exceeded) {
    const times = rows.map(({ cells }) => timeIndices.map((index) => cells[index]).join());
    const apart = layout === 'cases' ? [] : columnsThatSeparate(header, rows, times, used);
    const what = exceeded === 'rows' && layout === 'cases' ? 'cases' : exceeded;
    throw new DataFault(
      problems.tooManyRead(what, groupingsOf(header, seriesInFile(file, header, apart, filter.isWanted), apart)),
    );
  }
  filter.check();
  checkWidths(header, rows);
  const style = { decimal: settings.decimal, delimiter: header.delimiter, markOfTable: () => markOf(rows) };
  return { header, rows, timeIndices, valueIndices, style };
}

function markOf(rows: readonly Row[]): DecimalMark | undefined {
  const marks = new Set<DecimalMark | undefined>();
  for (const { cells } of rows) for (const text of cells) if (/[.,]/.test(text)) marks.add(markShownBy(text));
  if (marks.has('.') === marks.has(',')) return undefined;
  return marks.has('.') ? '.' : ',';
}

export function readLong(selection: Selection, settings: DataSettings, notes: Problem[]): DataSet {
  const { header, timeIndices, valueIndices, style } = selection;
  const records = longRecords(header, selection.rows, timeIndices, valueIndices, notes);
  if (records.length === 0) throw new DataFault(problems.noRows(header.number));
  const rows = records.map(({ row }) => row);
  const used = [...timeIndices, ...valueIndices];
  const years = yearsOf(header, rows, used);
  const labels = records.map(({ time }, i) => `${time.text} ${years?.values[i] ?? ''}`);
  const hasSeries = settings.add === true || columnsThatSeparate(header, rows, labels, used).length > 0;
  const timeline = readTimes(
    records.map(({ time }) => time),
    settings,
    style,
    notes,
    { years, hasSeries },
  );

  const columns = valueIndices.map((_, k) =>
    readNumbers(
      records.map(({ values }, i) => excused(values[k], timeline, i)),
      style,
      notes,
    ),
  );
  const entries = rows.map(({ number }, i) => ({
    ...spanAt(timeline, i),
    place: number,
    values: columns.map((values) => values[i]),
  }));
  const apart = columnsThatSeparate(header, rows, timeline.times, used);
  const groupings = groupingsOf(header, rows, apart);
  if (!settings.add) {
    const pooled = new Set(timeline.times).size === rows.length ? unpicked(selection, rows, settings) : [];
    if (pooled.length > 0) notes.push(problems.oneAfterAnother(pooled));
    return { ...windowOf(timeline), entries, groupings };
  }
  const series = rows.map(({ cells }) => apart.map((index) => cells[index]).join(', '));
  return { ...windowOf(timeline), entries: addUp(entries, series, groupings, timeline, notes), groupings: [] };
}

function readWide(selection: Selection, settings: DataSettings, notes: Problem[]): DataSet {
  const { header, style } = selection;
  const { indices, cells } = timesAcross(header, settings.time.at(0));
  const picked = Array.from(settings.where?.values() ?? []).flat();
  const rows = wideRows(selection.rows, indices, picked, notes);
  if (rows.length === 0) throw new DataFault(problems.noRows(header.number));
  const apart = columnsThatSeparate(
    header,
    rows,
    rows.map(() => 0),
    indices,
  );
  const groupings = groupingsOf(header, rows, apart);
  if (rows.length > 1 && !settings.add) throw new DataFault(problems.severalRows(rows.length, groupings));

  const timeline = readTimes(cells, settings, style, notes);
  const repeat = timeline.times.findIndex((time, i) => timeline.times.indexOf(time) < i);
  if (repeat >= 0) throw new DataFault(problems.twoColumns(cells[repeat].text, header.number));

  const sums = cells.map(() => 0);
  const largest = cells.map(() => 0);
  for (const row of rows) {
    const written = cellsOfRow(header, row, indices).map((cell, i) => excused(cell, timeline, i));
    readNumbers(written, style, notes).forEach((value, i) => {
      sums[i] += value;
      largest[i] = Math.max(largest[i], value);
    });
  }
  if (rows.length > 1) notes.push(problems.added(groupings));
  if (rows.length > 2 && holdsItsTotal(sums, largest)) notes.push(problems.totalAmongRows(groupings));
  const entries = sums.map((sum, i) => ({
    ...spanAt(timeline, i),
    place: header.cells[indices[i]],
    values: [sum],
  }));
  return { ...windowOf(timeline), entries, groupings: [] };
}

const COUNT_HEADING = /^(?:n|counts?|freq(?:uency)?|(?:new|n|numberof)?cases|casecount)$/;

function readCases(selection: Selection, settings: DataSettings, notes: Problem[]): DataSet {
  const { header, timeIndices, style } = selection;
  const records = longRecords(header, selection.rows, timeIndices, [], notes);
  const isUndated = ({ cells }: Row): boolean => timeIndices.some((index) => isMissing(cells.at(index) ?? ''));
  const dated = records.filter(({ row }) => !isUndated(row));
  if (dated.length === 0) throw new DataFault(problems.noRows(header.number));
  const undated = records.flatMap(({ row }) => (isUndated(row) ? row.number : []));
  if (undated.length > 0) notes.push(problems.undatedCases(undated));
  const rows = dated.map(({ row }) => row);
  const pooled = settings.add ? [] : unpicked(selection, rows, settings);
  if (pooled.length > 0) notes.push(problems.casesPooled(pooled));
  const counts = header.cells.find(
    (heading, index) =>
      (foldName(heading) === foldName(settings.columns[0]) || COUNT_HEADING.test(foldName(heading))) &&
      !timeIndices.includes(index) &&
      valuesIn(rows, index).some((text) => isNumber(text) && Number(text) !== 1),
  );
  if (counts !== undefined) notes.push(problems.casesWithCounts(counts));

  const context = { years: yearsOf(header, rows, timeIndices), hasSeries: true };
  const timeline = readTimes(
    dated.map(({ time }) => time),
    settings,
    style,
    notes,
    context,
  );
  const entries = countCases(
    timeline,
    rows.map(({ number }) => number),
    settings,
    notes,
  );
  return { from: timeline.from, until: timeline.until, entries, groupings: [] };
}

const spanAt = ({ times, periods }: Timeline, i: number) => ({ time: times[i], end: periods?.ends[i] });
const windowOf = ({ from, until, periods, startSign, dayBeforeOrigin }: Timeline) => ({
  from,
  until,
  startSign,
  dayBeforeOrigin,
  period: periods?.unit,
});

/** Outside `from` and `to`, a cell that is no number does not stop the fit. */
const excused = (cell: Cell, { times, from, until }: Timeline, i: number): Cell =>
  (times[i] >= from && times[i] < until) || isNumber(cell.text) ? cell : { ...cell, text: '' };

/** A column of calendar years beside the time, if they vary. */
function yearsOf(header: Header, rows: readonly Row[], used: readonly number[]): RowContext['years'] {
  for (const [index, column] of header.cells.entries()) {
    if (used.includes(index) || unitOfHeading(column) !== 'year') continue;
    const values = rows.map(({ cells }) => Number(cells[index]));
    if (values.every(isCalendarYear) && distinct(values).length > 1) return { column, values };
  }
  return undefined;
}

/** The columns headed as places or groups that have several values among the rows, though `where` lists none. */
function unpicked({ header }: Selection, rows: readonly Row[], { where }: DataSettings): Grouping[] {
  const picked = Array.from(where?.keys() ?? [], (name) => columnIndexOf(name, header));
  const indices = header.cells.flatMap((heading, index) =>
    namesSeries(heading) && !picked.includes(index) && valuesIn(rows, index).filter(isText).length > 1 ? index : [],
  );
  return groupingsOf(header, rows, indices);
}
