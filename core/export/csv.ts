import Papa from 'papaparse';
import { dateText } from '../data/calendar';
import { adjointName } from '../expression/latex-names';
import type { Cell, ChartBlock, Row, TableBlock } from '../report/block';
import type { Series, Trajectory } from '../simulation/result';

type Value = string | number | boolean | null | undefined;

/** A spreadsheet runs a cell that starts like a formula, also after spaces. A plain number is harmless. */
const FORMULA = /^(?![-+]?\d*\.?\d+(?:e[-+]?\d+)?$)(?:\s*[=+\-@＝＋－＠]|[\t\r])/i;
/** Without it, Excel reads UTF-8 as the local code page. */
const BYTE_ORDER_MARK = '\ufeff';

const orEmpty = (value: Value): Value => (typeof value === 'number' && !Number.isFinite(value) ? null : value);

function csvOf(rows: readonly (readonly Value[])[]): string {
  const cells = rows.map((row) => row.map(orEmpty));
  // A spreadsheet that splits at semicolons or tabs must not find a cell of its own inside one of these.
  const quotes = (value: unknown) => typeof value === 'string' && /[;\t]/.test(value);
  const text = Papa.unparse(cells, { escapeFormulae: FORMULA, newline: '\n', quotes });
  return `${/[^\p{ASCII}]/u.test(text) ? BYTE_ORDER_MARK : ''}${text}\n`;
}

const valueOf = (cell: Cell): Value => (typeof cell === 'object' ? cell?.text : cell);

export const tableCsv = ({ columns, rows }: TableBlock): string =>
  csvOf([columns, ...rows].map((row) => row.map(valueOf)));

/** The points that the figure draws. */
export function chartCsv({ data, calendar }: ChartBlock): string {
  const dated = (row: Row): Row =>
    calendar && typeof row.x === 'number' ? { ...row, date: dateText(calendar, row.x) } : row;
  const sets = Object.entries(data).flatMap(([name, rows]) =>
    rows.length > 0 ? [[name, rows.map(dated)] as const] : [],
  );
  const fields = [...new Set(sets.flatMap(([, rows]) => rows.flatMap((row) => Object.keys(row))))];
  const layer = (name: string) => (sets.length > 1 ? [name] : []);
  const rows = sets.flatMap(([name, each]) =>
    each.map((row) => [...layer(name), ...fields.map((field) => row[field])]),
  );
  return csvOf([[...layer('layer'), ...fields], ...rows]);
}

/** Every time of a run, at full precision. */
export function runCsv({
  time,
  dates,
  compartments,
  controls,
  definitions,
  adjoints = {},
  flowTotals = {},
}: Trajectory & { adjoints?: Series }): string {
  const series = [
    ...[compartments, controls, definitions].flatMap((each) => Object.entries(each)),
    ...Object.entries(adjoints).map(([name, values]) => [adjointName(name), values] as const),
    ...Object.entries(flowTotals),
  ];
  // No name of a model can be `t`.
  const clock = series.some(([name]) => name === 'time') ? 't' : 'time';
  // Nor has any a space.
  const calendar = dates ? [series.some(([name]) => name === 'date') ? 'calendar date' : 'date'] : [];
  // Numbers need no quotes, and a large run would not fit in memory as cells.
  const rows = time.map(
    (t, k) => `${[t, ...(dates ? [dates[k]] : []), ...series.map(([, values]) => orEmpty(values[k]))].join()}\n`,
  );
  return csvOf([[clock, ...calendar, ...series.map(([name]) => name)]]) + rows.join('');
}
