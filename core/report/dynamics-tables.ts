/** Simulation and R0 as tables, for where no chart can be drawn. */
import type { R0Result, Series, Trajectory } from '../analysis/results';
import { formatNumber } from '../text/format-number';
import type { Block, Cell, TableBlock } from './block';

const COURSE_INTERVALS = 10;
/** More series than this make a table of the course too wide for a terminal. */
const MOST_COLUMNS = 12;
const TIME_DIGITS = 6;
const R0_DIGITS = 6;

export function simulationTables({ time, compartments, controls }: Trajectory, unit?: string): Block[] {
  const timeLabel = unit ? `t (${unit})` : 't';
  const series = { ...compartments, ...controls };
  const course = Object.keys(series).length <= MOST_COLUMNS ? [courseTable(time, series, timeLabel)] : [];
  return [summaryTable(time, compartments, timeLabel), ...course];
}

function summaryTable(time: readonly number[], compartments: Series, timeLabel: string): TableBlock {
  return {
    kind: 'table',
    id: 'simulation-summary',
    caption: 'Compartments',
    columns: ['', 'start', 'end', 'peak', `peak at ${timeLabel}`],
    rows: Object.entries(compartments).map(([name, values]) => {
      const peak = values.reduce((best, value, k) => (value > values[best] ? k : best), 0);
      return [name, values[0], values[values.length - 1], values[peak], time[peak]];
    }),
  };
}

function courseTable(time: readonly number[], series: Series, timeLabel: string): TableBlock {
  const [start, end] = [time[0], time[time.length - 1]];
  const nearest = (t: number) =>
    time.reduce((best, each, k) => (Math.abs(each - t) < Math.abs(time[best] - t) ? k : best), 0);
  const rows = Array.from({ length: COURSE_INTERVALS + 1 }, (_, k) =>
    nearest(start + ((end - start) * k) / COURSE_INTERVALS),
  );
  return {
    kind: 'table',
    id: 'simulation-course',
    caption: 'Over time',
    columns: [timeLabel, ...Object.keys(series)],
    rows: rows.map((row) => [
      formatNumber(time[row], TIME_DIGITS),
      ...Object.values(series).map((values) => values[row]),
    ]),
  };
}

export function r0Tables(result: R0Result): Block[] {
  const { r0, routes, diseaseFree, newInfections, infected, F, V } = result;
  const table = (id: string, caption: string, columns: string[], rows: Cell[][]): Block[] =>
    rows.length > 0 ? [{ kind: 'table', id, caption, columns, rows }] : [];
  const matrix = (id: string, caption: string, rows: number[][]): Block[] =>
    infected.length > MOST_COLUMNS
      ? []
      : table(
          id,
          caption,
          ['', ...infected],
          rows.map((row, k) => [infected[k], ...row]),
        );
  const indices = Object.entries(result.sensitivity)
    .filter(([, index]) => index !== 0 && r0 !== 0)
    .sort(([, a], [, b]) => Math.abs(b ?? 0) - Math.abs(a ?? 0))
    .map(([name, index]) => [name, index ?? 'none']);
  return [
    r0Headline(result, 'R0', R0_DIGITS),
    ...formulaLines(result),
    ...table(
      'routes',
      'Routes of infection',
      ['from', 'adds', 'share in %'],
      routes.length > 1 ? routes.map(({ from, contribution, share }) => [from, contribution, 100 * share]) : [],
    ),
    ...table('disease-free', 'Disease-free state', ['compartment', 'value'], Object.entries(diseaseFree)),
    ...table(
      'new-infections',
      'Counted as new infections',
      ['into', 'rate'],
      Object.entries(newInfections).filter(([, rate]) => rate !== '0'),
    ),
    ...matrix('F', 'F: new infections', F),
    ...matrix('V', 'V: transitions', V),
    ...table('sensitivity', 'Sensitivity: the % change in R0 for a 1% rise', ['parameter', 'index'], indices),
  ];
}

export function r0Headline(result: R0Result, label = 'R₀', digits?: number): Block {
  return { kind: 'headline', id: 'r0', label, value: formatNumber(result.r0, digits), meaning: meaningOf(result) };
}

function formulaLines({ symbolic, formulaNote }: R0Result): Block[] {
  const subterms = Object.entries(symbolic?.subterms ?? {}).map(([name, expr]) => `  ${name} = ${expr}`);
  const lines = [symbolic && `R0 = ${symbolic.r0}`, ...subterms, formulaNote];
  return [{ kind: 'paragraph', text: lines.filter(Boolean).join('\n') }];
}

function meaningOf({ r0, warnings }: R0Result): string {
  if (warnings.some(({ severity }) => severity === 'warning'))
    return 'Read the warnings before taking this as a threshold.';
  if (Number(r0.toPrecision(R0_DIGITS)) === 1) return 'At the threshold: each case replaces itself.';
  return r0 > 1 ? 'Above 1: a few cases can start an outbreak.' : 'Below 1: a few cases die out.';
}
