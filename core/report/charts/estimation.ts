/** Charts of fits and of uncertainty. Their specs hold no results, so they stay the same when only the numbers change. */
import { dateText, type Calendar } from '../../data/calendar';
import type { ChartBlock } from '../block';
import { chart } from '../builders';
import { NUMBER_AXIS, quantity } from './axes';
import { dateAxis } from './date-axis';
import { BASELINE_DASH, colourAt, GREY } from './palette';

export interface Titles {
  id: string;
  caption: string;
  xTitle: string;
  /** Makes x a date. */
  calendar?: Calendar;
  yTitle?: string;
  colour?: string;
  height?: number;
}

type Values = readonly number[];

export interface BandOptions extends Titles {
  line?: { x: Values; y: Values };
  /** Along the line's x. Where they overlap they are darker. */
  bands?: readonly { low: Values; high: Values }[];
  points?: { x: Values; y: Values };
  /** The heights of dashed lines. */
  levels?: Values;
  /** A dashed line at `from`, and open points for the data that came after it. */
  forecast?: { from: number; x: Values; y: Values };
}

/** More points than this only overprint each other. */
const MAX_POINTS = 2000;

function thinned({ x, y }: { x: Values; y: Values }) {
  const stride = Math.ceil(x.length / MAX_POINTS);
  return x.flatMap((x, i) => (i % stride === 0 ? [{ x, y: y[i] }] : []));
}

export const across = (title: string, dates?: ReturnType<typeof dateAxis>) => ({
  ...quantity('x'),
  title,
  scale: { nice: false, zero: false, padding: 6 },
  axis: { ...NUMBER_AXIS, grid: false, tickCount: 5, ...dates },
});
export const upward = (field: string, title: string | undefined) => ({
  ...quantity(field),
  title: title ?? null,
  scale: { zero: true },
  axis: { ...NUMBER_AXIS, tickCount: 4 },
});
export const tip = (field: string, title: string) => ({ ...quantity(field), title, format: '.6~r' });

const tipAcross = ({ xTitle, calendar }: Titles) => (calendar ? { field: 'date', title: xTitle } : tip('x', xTitle));
const dated = <Point extends { x: number }>(points: Point[], calendar?: Calendar): Point[] =>
  calendar ? points.map((point) => ({ ...point, date: dateText(calendar, point.x) })) : points;

/** Any of a line, bands around it, points and levels. */
export function bandChart(options: BandOptions): ChartBlock {
  const { id, caption, xTitle, yTitle, colour = colourAt(0), height = 200 } = options;
  const { line, bands = [], points, levels = [], forecast, calendar } = options;
  const times = [line, points, forecast].flatMap((each) => each?.x ?? []);
  const [x, y] = [across(xTitle, dateAxis(calendar, times)), upward('y', yTitle)];
  const tooltip = [tipAcross(options), tip('y', yTitle ?? 'value')];
  const data = {
    bands: bands.flatMap(({ low, high }, band) => line?.x.map((x, i) => ({ band, x, y: low[i], high: high[i] })) ?? []),
    levels: levels.map((y) => ({ y })),
    line: dated(line?.x.map((x, i) => ({ x, y: line.y[i] })) ?? [], calendar),
    points: points ? dated(thinned(points), calendar) : [],
    ...(forecast && { from: [{ x: forecast.from }], later: dated(thinned(forecast), calendar) }),
  };
  const forecastLayers = [
    { data: { name: 'from' }, mark: { type: 'rule' as const, strokeDash: BASELINE_DASH }, encoding: { x } },
    {
      data: { name: 'later' },
      mark: { type: 'point' as const, size: 30, strokeWidth: 1.2, opacity: 0.9, color: GREY },
      encoding: { x, y, tooltip },
    },
  ];
  return chart(id, caption, data, {
    height,
    layer: [
      {
        data: { name: 'bands' },
        mark: { type: 'area', color: colour, opacity: 0.2 },
        encoding: { x, y, y2: { field: 'high' }, detail: { field: 'band', type: 'nominal' } },
      },
      { data: { name: 'levels' }, mark: { type: 'rule', strokeDash: BASELINE_DASH }, encoding: { y } },
      {
        data: { name: 'line' },
        mark: { type: 'line', color: colour, strokeWidth: 2, strokeJoin: 'round' },
        encoding: { x, y },
      },
      {
        data: { name: 'points' },
        mark: { type: 'circle', size: 30, opacity: 0.9, color: line ? GREY : colour },
        encoding: { x, y, tooltip },
      },
      ...(forecast ? forecastLayers : []),
    ],
  });
}

export interface HistogramOptions extends Titles {
  edges: Values;
  counts: Values;
  /** The places of dashed lines. */
  marks?: Values;
}

export function histogramChart(options: HistogramOptions): ChartBlock {
  const { id, caption, xTitle, yTitle = 'samples', colour = colourAt(0), height = 150 } = options;
  const { edges, counts, marks = [] } = options;
  const x = across(xTitle);
  const data = {
    bins: counts.map((count, k) => ({ x: edges[k], to: edges[k + 1], count })),
    marks: marks.map((x) => ({ x })),
  };
  return chart(id, caption, data, {
    height,
    layer: [
      {
        data: { name: 'bins' },
        mark: { type: 'rect', color: colour, opacity: 0.8, x2Offset: -0.5 },
        encoding: {
          x,
          x2: { field: 'to' },
          y: upward('count', yTitle),
          y2: { datum: 0 },
          tooltip: [tip('x', 'from'), tip('to', 'to'), tip('count', yTitle)],
        },
      },
      {
        data: { name: 'marks' },
        mark: { type: 'rule', strokeDash: BASELINE_DASH, strokeWidth: 1.5 },
        encoding: { x },
      },
    ],
  });
}

export interface CorrelationOptions extends Titles {
  x: Values;
  /** A line is broken where its value is null. */
  lines: readonly { label: string; y: readonly (number | null)[] }[];
  /** A grey band covers the correlations that are smaller than this in size. */
  criticalValue: number;
}

export function correlationChart(options: CorrelationOptions): ChartBlock {
  const { id, caption, xTitle, yTitle = 'correlation', lines, criticalValue, height = 220 } = options;
  const x = across(xTitle, dateAxis(options.calendar, options.x));
  const y = { ...upward('y', yTitle), scale: { domain: [-1, 1] } };
  const color = {
    field: 'label',
    type: 'nominal' as const,
    scale: { domain: lines.map(({ label }) => label), range: lines.map((_, k) => colourAt(k)) },
    legend: { title: null, columns: 4, symbolType: 'stroke' },
  };
  const data = {
    band: [{ y: -criticalValue, high: criticalValue }],
    curves: dated(
      lines.flatMap(({ label, y }) => options.x.map((x, i) => ({ label, x, y: y[i] }))),
      options.calendar,
    ),
  };
  const tooltip = [{ field: 'label', title: 'parameter' }, tipAcross(options), tip('y', yTitle)];
  return chart(id, caption, data, {
    height,
    layer: [
      {
        data: { name: 'band' },
        mark: { type: 'rect', color: GREY, opacity: 0.25 },
        encoding: { y, y2: { field: 'high' } },
      },
      {
        data: { name: 'curves' },
        mark: { type: 'line', strokeWidth: 2, strokeJoin: 'round' },
        encoding: { x, y, color, tooltip },
      },
    ],
  });
}
