/** One quantity over stochastic runs. The spec holds no results, so a page only replaces the data as runs come in. */
import type { RunQuantiles } from '../../analysis/stochastic/result';
import { dateText } from '../../data/calendar';
import type { ChartBlock } from '../block';
import { chart } from '../builders';
import { AMOUNT_AXIS } from './axes';
import { dateAxis } from './date-axis';
import { across, tip, upward, type Titles } from './estimation';
import { BASELINE_DASH, colourAt, GREY } from './palette';

type Values = readonly number[];

export interface RunsOptions extends Titles {
  time: Values;
  /** The places in `time` to draw. */
  rows: Values;
  quantiles: RunQuantiles;
  samples: readonly Values[];
  deterministic?: Values;
  hasLegend: boolean;
}

const KINDS = ['single runs', 'median', 'deterministic'] as const;
const [SINGLE, MEDIAN, DETERMINISTIC] = KINDS;
const SOLID = [1, 0];

/** Bands of the middle 50% and 95% of the runs, under a few of the runs, their median and the deterministic curve. */
export function runsChart(options: RunsOptions): ChartBlock {
  const { id, caption, xTitle, yTitle, calendar, colour = colourAt(0), height = 220 } = options;
  const { time, rows, quantiles, samples, deterministic, hasLegend } = options;
  const curve = (series: string, values: Values, run = 0) =>
    rows.map((k) => ({ series, run, x: time[k], y: values[k] }));
  const data = {
    bands: rows.map((k) => ({
      x: time[k],
      ...(calendar && { date: dateText(calendar, time[k]) }),
      low: quantiles.low[k],
      lowerQuartile: quantiles.lowerQuartile[k],
      median: quantiles.median[k],
      upperQuartile: quantiles.upperQuartile[k],
      high: quantiles.high[k],
    })),
    runs: samples.flatMap((values, run) => curve(SINGLE, values, run + 1)),
    curves: [...curve(MEDIAN, quantiles.median), ...(deterministic ? curve(DETERMINISTIC, deterministic) : [])],
  };
  const x = across(xTitle, dateAxis(calendar, time));
  const y = (field: string) => ({ ...upward(field, yTitle), axis: { ...AMOUNT_AXIS, tickCount: 4 } });
  const legend = hasLegend ? { title: null, symbolType: 'stroke', symbolOpacity: 1 } : null;
  const bySeries = <Value>(range: Value[]) => ({
    field: 'series',
    type: 'nominal' as const,
    scale: { domain: [...KINDS], range },
    legend,
  });
  const band = (low: string, high: string) => ({
    data: { name: 'bands' },
    mark: { type: 'area' as const, color: colour, opacity: 0.16 },
    encoding: { x, y: y(low), y2: { field: high } },
  });
  const lines = (name: string, strokeWidth: number, opacity: number) => ({
    data: { name },
    mark: { type: 'line' as const, strokeJoin: 'round' as const, strokeWidth, opacity },
    encoding: {
      x,
      y: y('y'),
      detail: { field: 'run', type: 'nominal' as const },
      color: bySeries([GREY, colour, colour]),
      strokeDash: bySeries([SOLID, SOLID, BASELINE_DASH]),
    },
  });
  const when = calendar ? { field: 'date', title: xTitle } : tip('x', xTitle);
  const tooltip = [when, tip('high', '97.5%'), tip('median', MEDIAN), tip('low', '2.5%')];
  return chart(id, caption, data, {
    height,
    layer: [
      band('low', 'high'),
      band('lowerQuartile', 'upperQuartile'),
      lines('runs', 0.8, 0.75),
      lines('curves', 2, 1),
      { data: { name: 'bands' }, mark: { type: 'rule', strokeWidth: 6, opacity: 0 }, encoding: { x, tooltip } },
    ],
  });
}
