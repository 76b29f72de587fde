/**
 * Reads a CSV file as people and spreadsheets write it: finds the table (table.ts), drops the rows that are not data,
 * and parses the times (times.ts) and the values (numbers.ts). An ambiguous cell is an error or gets a note.
 */
import { dataProblems as problems, type Cell } from '../diagnostics/catalogue/data';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault, isMissing } from './cell';
import { isDate } from './dates';
import { isNumber, markShownBy, parseNumber, readNumbers, type DecimalMark, type NumberStyle } from './numbers';
import { readTable, type DataTable, type Row } from './table';
import { readTimes, type TimeSettings } from './times';

interface DataSettings extends TimeSettings {
  /** The names of the column of times and of the columns of values. */
  time: string;
  columns: readonly string[];
  decimal?: DecimalMark;
}

/** Rows in order of time. */
export interface DataSet {
  /** In the model's time. */
  times: number[];
  /** Where each row stands in the file. */
  rows: number[];
  /** One for each name asked for, with NaN where a value is missing. */
  columns: number[][];
  /** What was assumed or left out. */
  notes: Problem[];
}

/** Reads a CSV file's text or bytes. Throws a `DataFault` rather than guess. */
export function readData(content: string | Uint8Array, settings: DataSettings): DataSet {
  const notes: Problem[] = [];
  const table = readTable(content, [settings.time, ...settings.columns]);
  const records = recordsOf(table, notes);
  if (records.length === 0) throw new DataFault(problems.noRows(table.header.number));

  const [timeCells, ...valueCells] = table.columnIndices.map((index) =>
    records.map(({ cells, number }): Cell => ({
      text: cells.at(index) ?? '',
      row: number,
      column: table.header.cells[index],
    })),
  );
  const style: NumberStyle = {
    decimal: settings.decimal,
    delimiter: table.delimiter,
    markOfTable: () => markOf(records),
  };
  const times = readTimes(timeCells, settings, style, notes);
  const columns = valueCells.map((cells) => readNumbers(cells, style, notes));

  const order = times.map((_, i) => i).sort((a, b) => times[a] - times[b]);
  return {
    times: order.map((i) => times[i]),
    rows: order.map((i) => records[i].number),
    columns: columns.map((values) => order.map((i) => values[i])),
    notes,
  };
}

function markOf(records: readonly Row[]): DecimalMark | undefined {
  const marks = new Set<DecimalMark | undefined>();
  for (const { cells } of records) for (const text of cells) if (/[.,]/.test(text)) marks.add(markShownBy(text));
  if (marks.has('.') === marks.has(',')) return undefined;
  return marks.has('.') ? '.' : ',';
}

const SUMMARY =
  /^(?:(?:grand |sub-?)?totals?|sum|all|overall|mean|average|jumlah|summe|gesamt|insgesamt|totale|totaal|somme|suma|soma|σ|合计|合計|итого)(?![\p{L}\d])/iu;
/** A total of rounded cells differs a little from their sum. */
const TOTAL_TOLERANCE = 1e-3;

/** Drops rows of units, totals and footnotes. Doubtful rows are kept, so that parsing reports them. */
function recordsOf({ header, columnIndices, rows }: DataTable, notes: Problem[]): Row[] {
  const [timeIndex, ...valueIndices] = columnIndices;
  const timeOf = ({ cells }: Row): string => cells.at(timeIndex) ?? '';
  const valuesOf = ({ cells }: Row): string[] => valueIndices.map((column) => cells.at(column) ?? '');
  const isTimed = (row: Row): boolean => isNumber(timeOf(row)) || isDate(timeOf(row));
  const [first, last] = [rows.findIndex(isTimed), rows.findLastIndex(isTimed)];
  const timed = rows.filter(isTimed);
  const sums = valueIndices.map((column) => sumsOf(timed, column));

  const isNotData = (row: Row, index: number): boolean => {
    const values = valuesOf(row);
    if (columnIndices.every((column) => row.cells[column] === header.cells[column])) return true;
    if (SUMMARY.test(timeOf(row)) || (timeOf(row) === '' && row.cells.some((cell) => SUMMARY.test(cell)))) return true;
    const isOutside = index < first || index > last;
    if (!values.some(isNumber)) return isOutside || (values.every(isMissing) && !/\d/.test(timeOf(row)));
    return isOutside && timed.length > 1 && values.every((text, i) => isMissing(text) || isTotal(text, sums[i]));
  };

  const kept = new Set(timed);
  const dropped = new Set(rows.filter((row, index) => !kept.has(row) && isNotData(row, index)));
  if (dropped.size > 0) notes.push(problems.rowsAside(Array.from(dropped, ({ number }) => number)));
  return rows.filter((row) => !dropped.has(row));
}

const MARKS = ['.', ','] as const;

const sumsOf = (rows: readonly Row[], column: number): number[] =>
  MARKS.map((mark) => rows.reduce((sum, { cells }) => sum + (parseNumber(cells.at(column) ?? '', mark) || 0), 0));

const isTotal = (text: string, sums: readonly number[]): boolean =>
  MARKS.some((mark, i) => Math.abs(parseNumber(text, mark) - sums[i]) <= TOTAL_TOLERANCE * Math.abs(sums[i]));
