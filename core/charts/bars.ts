import type { ChartBlock } from '../report/block';
import { formatNumber } from '../text/format-number';
import { NUMBER_AXIS } from './axes';
import { colourAt } from './palette';

export interface Bar {
  label: string;
  value: number;
  /** By default warm above zero and cool below. */
  colour?: string;
  /** Shown in the tooltip. */
  note?: string;
}

export interface BarOptions {
  id: string;
  caption: string;
  valueTitle: string;
  /** From the top down. Their labels must differ. */
  bars: readonly Bar[];
}

const ROW_HEIGHT = 19;
/** Pixels left free at each end of the axis for the bars' numbers. */
const LABEL_ROOM = 44;

/** Horizontal bars from zero, each with its value. Sorted by size, they make a tornado plot. */
export function barChart({ id, caption, valueTitle, bars }: BarOptions): ChartBlock {
  const rows = bars.map(({ label, value, colour, note }, order) => ({
    label,
    value,
    order,
    text: formatNumber(value),
    colour: colour ?? colourAt(value < 0 ? 0 : 2),
    name: note ? `${label}: ${note}` : label,
  }));
  return {
    kind: 'chart',
    id,
    caption,
    data: { bars: rows },
    spec: {
      height: ROW_HEIGHT * Math.max(1, bars.length),
      data: { name: 'bars' },
      encoding: {
        y: {
          field: 'label',
          type: 'nominal',
          title: null,
          sort: { field: 'order', op: 'min' },
          axis: { ticks: false, domain: false },
        },
        x: {
          field: 'value',
          type: 'quantitative',
          title: valueTitle,
          stack: null,
          scale: { padding: LABEL_ROOM, nice: false },
          axis: { ...NUMBER_AXIS, tickCount: 5 },
        },
      },
      layer: [
        {
          mark: { type: 'bar', height: { band: 0.7 }, cornerRadius: 2 },
          encoding: {
            color: { field: 'colour', type: 'nominal', scale: null },
            tooltip: [
              { field: 'name', title: 'name' },
              { field: 'text', title: 'value' },
            ],
          },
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
    },
  };
}
