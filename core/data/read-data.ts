import { dataProblems as problems, type Cell } from '../diagnostics/catalogue/data';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault } from './cell';
import { markShownBy, readNumbers, type DecimalMark, type NumberStyle } from './numbers';
import { recordsOf } from './records';
import { readTable, type Row } from './table';
import { readTimes, type TimeSettings } from './times';

export interface DataSettings extends TimeSettings {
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

  const [timeCells, ...valueCells] = table.places.map((place) =>
    records.map(({ cells, number }): Cell => ({
      text: cells.at(place) ?? '',
      row: number,
      column: table.header.cells[place],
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
