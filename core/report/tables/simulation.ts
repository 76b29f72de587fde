/** A run as tables, for where no chart can be drawn. */
import type { Series, Trajectory } from '../../simulation/result';
import { formatNumber } from '../../text/format-number';
import type { TableBlock } from '../block';
import { table } from '../builders';
import { formatTime } from '../main/controls';

const COURSE_INTERVALS = 10;
/** More series than this make a table of the course too wide for a terminal. */
const MAX_COLUMNS = 12;
const TIME_DIGITS = 6;

/** The index of the first maximum. */
export const peakOf = (values: readonly number[]): number =>
  values.reduce((best, value, k) => (value > values[best] ? k : best), 0);

export function simulationTables({ time, compartments, controls }: Trajectory, unit?: string): TableBlock[] {
  const timeLabel = unit ? `t (${unit})` : 't';
  const summary = Object.entries(compartments).map(([name, values]) => {
    const peak = peakOf(values);
    return [name, values[0], values[values.length - 1], values[peak], formatTime(time[peak], time)];
  });
  return [
    ...table('simulation-summary', 'Compartments', ['', 'start', 'end', 'peak', `peak at ${timeLabel}`], summary),
    ...courseTable(time, { ...compartments, ...controls }, timeLabel),
  ];
}

function courseTable(time: readonly number[], series: Series, timeLabel: string): TableBlock[] {
  if (Object.keys(series).length > MAX_COLUMNS) return [];
  const [start, end] = [time[0], time[time.length - 1]];
  const rows = Array.from({ length: COURSE_INTERVALS + 1 }, (_, k) => {
    const wanted = start + ((end - start) * k) / COURSE_INTERVALS;
    const nearest = peakOf(time.map((t) => -Math.abs(t - wanted)));
    return [formatNumber(time[nearest], TIME_DIGITS), ...Object.values(series).map((values) => values[nearest])];
  });
  return table('simulation-course', 'Over time', [timeLabel, ...Object.keys(series)], rows);
}
