import { formatNumber } from '../../text/format-number';
import type { ChartBlock } from '../block';
import { chart } from '../builders';
import { LABELLED_ROWS, NUMBER_AXIS, OWN_COLOUR, quantity, tooltipOf } from './axes';
import { colourAt } from './palette';

export interface Bar {
  label: string;
  value: number;
  /** By default warm above zero and cool below. */
  colour?: string;
  /** Shown in the tooltip. */
  note?: string;
}

export interface BarOptions<Each = Bar> {
  id: string;
  caption: string;
  valueTitle: string;
  /** From the top down. */
  bars: readonly Each[];
  /** The ends of the axis. By default it leaves room for a number at each. */
  domain?: [number, number];
}

const ROW_HEIGHT = 19;
/** Pixels left free at each end of the axis for the bars' numbers. */
const LABEL_ROOM = 58;

/** Horizontal bars from zero, each with its own label and its value. Sorted by size, they make a tornado plot. */
export function barChart({ id, caption, valueTitle, bars, domain }: BarOptions): ChartBlock {
  const rows = bars.map(({ label, value, colour, note }, order) => ({
    label,
    value,
    order,
    text: formatNumber(value),
    colour: colour ?? colourAt(value < 0 ? 0 : 2),
    name: note ? `${label}: ${note}` : label,
  }));
  const data = { bars: rows };
  return chart(id, caption, data, {
    height: ROW_HEIGHT * Math.max(1, bars.length),
    data: { name: 'bars' },
    encoding: {
      y: LABELLED_ROWS,
      x: {
        ...quantity('value'),
        title: valueTitle,
        stack: null,
        scale: domain ? { domain, nice: false } : { padding: LABEL_ROOM, nice: false },
        axis: { ...NUMBER_AXIS, tickCount: 5 },
      },
    },
    layer: [
      {
        mark: { type: 'bar', height: { band: 0.7 }, cornerRadius: 2 },
        encoding: { color: OWN_COLOUR, tooltip: tooltipOf({ name: 'name', text: 'value' }) },
      },
      {
        mark: {
          type: 'text',
          align: { expr: "datum.value < 0 ? 'right' : 'left'" },
          dx: { expr: 'datum.value < 0 ? -4 : 4' },
        },
        encoding: { text: { field: 'text' } },
      },
    ],
  });
}

export interface IntervalBar {
  label: string;
  series: string;
  value: number;
  interval: readonly [number, number];
}

const BAR_HEIGHT = 11;

/** For each label from the top down, a bar for each series with a whisker for its interval. */
export function intervalBars({ id, caption, valueTitle, bars }: BarOptions<IntervalBar>): ChartBlock {
  const series = [...new Set(bars.map((bar) => bar.series))];
  const x = { title: valueTitle, axis: { ...NUMBER_AXIS, tickCount: 5 } };
  const rows = bars.map(({ interval: [low, high], ...bar }, order) => ({
    ...bar,
    low,
    high,
    order,
    text: `${formatNumber(bar.value, 3)} (${formatNumber(low, 3)} to ${formatNumber(high, 3)})`,
  }));
  const data = { bars: rows };
  return chart(id, caption, data, {
    height: BAR_HEIGHT * Math.max(bars.length, 4),
    data: { name: 'bars' },
    encoding: {
      y: LABELLED_ROWS,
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
          tooltip: tooltipOf({ label: 'name', series: 'index', text: 'value' }),
        },
      },
      { mark: 'rule', encoding: { x: { ...quantity('low'), ...x }, x2: { field: 'high' } } },
    ],
  });
}
