/** The statistics of stochastic runs at each time, as a table. */
import type { StochasticResult } from '../../analysis/stochastic/result';
import { elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import type { Block, TableBlock } from '../block';
import { paragraph } from '../builders';
import { MAX_ROW_COLUMNS, ROW_DIGITS } from './runs';

type Column = readonly [heading: string, values: readonly (number | string)[]];

const moments = ({ mean, sd }: StochasticResult, name: string): Column[] => [
  [`${name} mean`, mean[name]],
  [`${name} sd`, sd[name]],
];

function tableOf({ time, dates }: StochasticResult, times: Column[1], series: readonly Column[]): TableBlock {
  const all: Column[] = [['t', times], ...(dates ? [['date', dates] as const] : []), ...series];
  const rows = time.map((_, k) => all.map(([, values]) => values[k]));
  return { kind: 'table', id: 'run-rows', caption: 'At each time', columns: all.map(([heading]) => heading), rows };
}

/** Everything, for a file. */
export function runRowsTable(result: StochasticResult): TableBlock {
  const series = Object.entries(result.quantiles).flatMap(([name, points]): Column[] => [
    ...moments(result, name),
    [`${name} 2.5%`, points.low],
    [`${name} 25%`, points.lowerQuartile],
    [`${name} median`, points.median],
    [`${name} 75%`, points.upperQuartile],
    [`${name} 97.5%`, points.high],
  ]);
  return tableOf(result, result.time, series);
}

/** The means and sds, with each array as its total. */
export function printedRunRows(model: Model, result: StochasticResult): Block[] {
  const series = Object.keys(result.quantiles).flatMap((name) => (elementOf(model, name) ? [] : moments(result, name)));
  if (series.length > MAX_ROW_COLUMNS) return [paragraph('The rows are too wide to print. Use --json, or --out.')];
  return [
    tableOf(
      result,
      result.time.map((t) => formatNumber(t, ROW_DIGITS)),
      series,
    ),
  ];
}
