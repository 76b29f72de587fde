/** Charts of uncertain things. Their specs hold no results, so they stay the same when only the numbers change. */
import type { ChartBlock } from '../report/block';
import { formatNumber } from '../text/format-number';
import { NUMBER_AXIS } from './axes';
import { BASELINE_DASH, colourAt } from './palette';

interface Titles {
  id: string;
  caption: string;
  xTitle: string;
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
  /** Whether the vertical axis reaches zero, as it does by default. */
  zero?: boolean;
}

/** More points than this only overprint each other. */
const MOST_POINTS = 2000;
const quantity = (field: string) => ({ field, type: 'quantitative' as const });
const across = (field: string, title: string) => ({
  ...quantity(field),
  title,
  scale: { nice: false, zero: false, padding: 6 },
  axis: { ...NUMBER_AXIS, grid: false, tickCount: 5 },
});
const upward = (field: string, title: string | undefined, zero = true) => ({
  ...quantity(field),
  title: title ?? null,
  scale: { zero },
  axis: { ...NUMBER_AXIS, tickCount: 4 },
});
const tip = (field: string, title: string) => ({ ...quantity(field), title, format: '.6~r' });

/** Any of a line, bands around it, points and levels. */
export function bandChart(options: BandOptions): ChartBlock {
  const {
    id,
    caption,
    xTitle,
    yTitle,
    colour = colourAt(0),
    height = 200,
    line,
    bands = [],
    points,
    levels = [],
    zero,
  } = options;
  const [x, y] = [across('x', xTitle), upward('y', yTitle, zero)];
  const stride = Math.ceil((points?.x.length ?? 0) / MOST_POINTS);
  const tooltip = [tip('x', xTitle), tip('y', yTitle ?? 'value')];
  const pointColour = line ? undefined : colour;
  return {
    kind: 'chart',
    id,
    caption,
    data: {
      bands: bands.flatMap(
        ({ low, high }, band) => line?.x.map((x, i) => ({ band, x, y: low[i], high: high[i] })) ?? [],
      ),
      levels: levels.map((y) => ({ y })),
      line: line?.x.map((x, i) => ({ x, y: line.y[i] })) ?? [],
      points: points?.x.flatMap((x, i) => (i % stride === 0 ? [{ x, y: points.y[i] }] : [])) ?? [],
    },
    spec: {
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
          mark: { type: 'circle', size: 30, opacity: 0.9, color: pointColour ?? DATA_COLOUR },
          encoding: { x, y, tooltip },
        },
      ],
    },
  };
}

/** A grey that shows on light and dark pages, and that no compartment has. */
const DATA_COLOUR = '#7f7f7f';

export interface HistogramOptions extends Titles {
  edges: Values;
  counts: Values;
  /** The places of dashed lines. */
  marks?: Values;
}

export function histogramChart({
  id,
  caption,
  xTitle,
  edges,
  counts,
  marks = [],
  height = 150,
}: HistogramOptions): ChartBlock {
  const x = across('x', xTitle);
  return {
    kind: 'chart',
    id,
    caption,
    data: {
      bins: counts.map((count, k) => ({ x: edges[k], to: edges[k + 1], count })),
      marks: marks.map((x) => ({ x })),
    },
    spec: {
      height,
      layer: [
        {
          data: { name: 'bins' },
          mark: { type: 'rect', color: colourAt(0), opacity: 0.8, x2Offset: -0.5 },
          encoding: {
            x,
            x2: { field: 'to' },
            y: upward('count', 'samples'),
            y2: { datum: 0 },
            tooltip: [tip('x', 'from'), tip('to', 'to'), tip('count', 'samples')],
          },
        },
        {
          data: { name: 'marks' },
          mark: { type: 'rule', strokeDash: BASELINE_DASH, strokeWidth: 1.5 },
          encoding: { x },
        },
      ],
    },
  };
}

export interface IntervalBar {
  label: string;
  series: string;
  value: number;
  interval: readonly [number, number];
}

const BAR_HEIGHT = 11;

/** For each label from the top down, a bar for each series with a whisker for its interval. */
export function intervalBars({ id, caption, xTitle }: Titles, bars: readonly IntervalBar[]): ChartBlock {
  const series = [...new Set(bars.map((bar) => bar.series))];
  const x = { title: xTitle, axis: { ...NUMBER_AXIS, tickCount: 5 } };
  const rows = bars.map(({ interval: [low, high], ...bar }, order) => ({
    ...bar,
    low,
    high,
    order,
    text: `${formatNumber(bar.value, 3)} (${formatNumber(low, 3)} to ${formatNumber(high, 3)})`,
  }));
  return {
    kind: 'chart',
    id,
    caption,
    data: { bars: rows },
    spec: {
      height: BAR_HEIGHT * Math.max(bars.length, 4),
      data: { name: 'bars' },
      encoding: {
        y: {
          field: 'label',
          type: 'nominal',
          title: null,
          sort: { field: 'order', op: 'min' },
          axis: { ticks: false, domain: false },
        },
        yOffset: { field: 'series', type: 'nominal', sort: series },
      },
      layer: [
        {
          mark: 'bar',
          encoding: {
            x: { ...quantity('value'), ...x, stack: null },
            color: {
              field: 'series',
              type: 'nominal',
              title: null,
              scale: { domain: series, range: series.map((_, k) => colourAt(k)) },
            },
            tooltip: [
              { field: 'label', title: 'name' },
              { field: 'series', title: 'index' },
              { field: 'text', title: 'value' },
            ],
          },
        },
        { mark: 'rule', encoding: { x: { ...quantity('low'), ...x }, x2: { field: 'high' } } },
      ],
    },
  };
}
