import type { Row } from '../report/block';
import type { ToPage } from './to-page';

/** Far finer than a pixel, and half as long to write as a full number. */
const DIGITS = 8;

/** Each column is a list of values; a value that repeats is written once, as [value, count]. */
interface PackedRows {
  packedColumns: [key: string, cells: (Row[string] | [Row[string], number])[]][];
}

/**
 * A message as one short string. VS Code copies a message at each process and frame that it passes, which for the
 * thousands of rows of the charts took longer than solving and drawing together.
 */
export function pack(message: ToPage): string {
  return JSON.stringify(withRows(message, (rows) => packRows(rows as Row[])));
}

export function unpack(text: string): ToPage {
  return withRows(JSON.parse(text), (rows) => (isPacked(rows) ? unpackRows(rows) : rows)) as ToPage;
}

/** A copy with each data set of each chart changed. A replacer or a reviver would be called for every number. */
function withRows(value: unknown, change: (rows: unknown) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withRows(item, change));
  const mapped = (object: object, each: (member: unknown) => unknown) =>
    Object.fromEntries(Object.entries(object).map(([key, member]) => [key, each(member)]));
  const { kind, data } = value as { kind?: unknown; data: object };
  return kind === 'chart'
    ? { ...value, data: mapped(data, change) }
    : mapped(value, (member) => withRows(member, change));
}

function packRows(rows: Row[]): PackedRows | Row[] {
  const keys = Object.keys(rows[0] ?? {});
  const isRegular = rows.every((row) => Object.keys(row).length === keys.length && keys.every((key) => key in row));
  if (keys.length === 0 || !isRegular) return rows;
  return { packedColumns: keys.map((key) => [key, withRuns(rows.map((row) => rounded(row[key])))]) };
}

const rounded = (value: Row[string]): Row[string] =>
  typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(DIGITS)) : value;

function withRuns(values: Row[string][]): PackedRows['packedColumns'][number][1] {
  const cells: PackedRows['packedColumns'][number][1] = [];
  for (let first = 0, end = 1; first < values.length; first = end++) {
    while (end < values.length && values[end] === values[first]) end++;
    cells.push(end - first > 1 ? [values[first], end - first] : values[first]);
  }
  return cells;
}

const isPacked = (value: unknown): value is PackedRows =>
  Array.isArray((value as Partial<PackedRows> | null)?.packedColumns);

function unpackRows({ packedColumns }: PackedRows): Row[] {
  const rows: Row[] = [];
  for (const [key, cells] of packedColumns) {
    let index = 0;
    for (const cell of cells) {
      const [value, count] = Array.isArray(cell) ? cell : [cell, 1];
      for (let copy = 0; copy < count; copy++) (rows[index++] ??= {})[key] = value;
    }
  }
  return rows;
}
