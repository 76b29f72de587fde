/** Simulation and R0 as tables, for where no chart can be drawn. */
import type { Series, Trajectory } from '../analysis/results';
import { formatNumber } from '../text/format-number';
import type { Block, TableBlock } from './block';

const COURSE_INTERVALS = 10;
/** More series than this make a table of the course too wide for a terminal. */
const MOST_COLUMNS = 12;
const TIME_DIGITS = 6;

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
