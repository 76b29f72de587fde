import type { ChartBlock, Row, Section, SeriesStyle } from '../block';
import { AMOUNT_AXIS, quantity } from './axes';
import { dateAxis } from './date-axis';
import { eventMarks, type Firings } from './event-marks';
import { thinCurve, type Curve } from './thin';

export interface Line extends Curve, SeriesStyle {
  /** What fired in its run, to be marked. */
  events?: Firings;
}

export interface TimeSeriesOptions extends Pick<ChartBlock, 'subject' | 'linearOnly' | 'calendar'> {
  id: string;
  caption: string;
  xTitle: string;
  yTitle?: string;
  /** Their labels must differ. A line may be empty. */
  lines: readonly Line[];
  /** By default there is one where there are several lines. A list names the only lines that it is to show. */
  legend?: boolean | string[];
  /** Whether the vertical axis reaches zero, as it does by default. */
  zero?: boolean;
  height?: number;
}

const SOLID = [1, 0];
const LINE_WIDTH = 2;
/** In letters: a legend with longer entries would not fit in a narrow panel. */
const LONGEST_IN_THREE_COLUMNS = 18;
/** Negative values within this fraction of a line's height are integration error, and are drawn as 0. */
const NEGATIVE_TOLERANCE = 1e-9;
/** With more lines than this, each gets fewer points: still to within a pixel of a small plot, and quick to draw. */
const CROWDED = { lines: 10, steps: 20, coarseness: 6 };

/**
 * Lines against time, thinned to what a plot can show. The spec holds no results, so it stays the same when only the
 * numbers change. The panel adds tooltips, zoom and a logarithmic scale.
 */
export function timeSeriesChart(options: TimeSeriesOptions): ChartBlock {
  const { id, caption, xTitle, yTitle, lines, legend = lines.length > 1, zero = true, height = 200 } = options;
  const styles = lines.map(({ label, colour, dash, width }) => ({ label, colour, dash, width }));
  const bySeries = <Value>(valueOf: (style: SeriesStyle) => Value) => ({
    field: 'series',
    type: 'nominal' as const,
    scale: { domain: styles.map(({ label }) => label), range: styles.map(valueOf) },
  });
  const entries = Array.isArray(legend) ? { values: legend } : {};
  const named = Array.isArray(legend) ? legend : styles.map(({ label }) => label);
  const columns = named.some(({ length }) => length > LONGEST_IN_THREE_COLUMNS) ? 2 : 3;
  const key = legend ? { title: null, orient: 'bottom' as const, columns, symbolType: 'stroke', ...entries } : null;
  // Vega-Lite has no scale from names to widths.
  const widths = styles.map(({ width }) => width ?? LINE_WIDTH);
  const bySeriesWidth = { expr: `[${widths.join()}][indexof(domain('color'), datum.series)]` };
  const strokeWidth = new Set(widths).size > 1 ? bySeriesWidth : (widths.at(0) ?? LINE_WIDTH);
  const isCrowded = lines.filter(({ x }) => x.length > 0).length > CROWDED.lines;
  const { calendar } = options;
  const ends = lines.flatMap(({ x }) => (x.length > 0 ? [x[0], x[x.length - 1]] : []));
  return {
    kind: 'chart',
    id,
    caption,
    series: styles,
    subject: options.subject,
    linearOnly: options.linearOnly,
    ...(calendar && { calendar }),
    data: { lines: lines.flatMap((line) => rowsOf(line, isCrowded)), ...marksOf(lines) },
    spec: {
      height,
      data: { name: 'lines' },
      mark: { type: 'line', strokeJoin: 'round', order: false, strokeWidth },
      encoding: {
        x: {
          ...quantity('x'),
          title: xTitle,
          scale: { nice: false, zero: false },
          axis: { format: '~r', grid: false, tickCount: 5, ...dateAxis(calendar, ends) },
        },
        y: { ...quantity('y'), title: yTitle ?? null, scale: { zero }, axis: { ...AMOUNT_AXIS, tickCount: 4 } },
        color: { ...bySeries(({ colour }) => colour), legend: key },
        strokeDash: { ...bySeries(({ dash }) => [...(dash ?? SOLID)]), legend: key },
      },
    },
  };
}

function marksOf(lines: readonly Line[]): ChartBlock['data'] {
  const drawn = lines.flatMap(({ label, events, x }) => (events && x.length > 0 ? { label, events, x } : []));
  // The groups of an array share their run's events.
  const runs = [...new Map(drawn.map((run) => [run.events, run])).values()];
  const times = runs.at(-1)?.x;
  return times ? { events: eventMarks(runs, times[times.length - 1] - times[0]) } : {};
}

function rowsOf(line: Line, isCrowded: boolean): Row[] {
  const points = isCrowded ? thinCurve(line, CROWDED.steps, CROWDED.coarseness) : thinCurve(line);
  const tolerance =
    NEGATIVE_TOLERANCE * points.reduce((largest, { y }) => (Number.isFinite(y) ? Math.max(largest, y) : largest), 0);
  return points.map(({ x, y }) => ({
    series: line.label,
    x,
    y: Number.isFinite(y) ? (y < 0 && y > -tolerance ? 0 : y) : null,
  }));
}

const SMALL_HEIGHT = 110;

export const smallChart = (options: TimeSeriesOptions): ChartBlock =>
  timeSeriesChart({ legend: false, height: SMALL_HEIGHT, ...options });

/** A small plot for each quantity, side by side, each with its own vertical scale and by default no legend. */
export function smallMultiples(id: string, title: string, charts: readonly TimeSeriesOptions[]): Section {
  return { kind: 'section', id, title, layout: 'grid', blocks: charts.map(smallChart) };
}
