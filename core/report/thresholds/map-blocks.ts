import type { MapAxis, R0MapResult } from '../../analysis/thresholds/result';
import { variedLabel } from '../../analysis/variable';
import { formatNumber } from '../../text/format-number';
import type { Block } from '../block';
import { paragraph, section, table } from '../builders';
import { r0MapChart } from '../charts/r0-map';

/** The rows and columns of a table that stands in for the map. */
const TABLE_POINTS = 9;

function spread<Item>(items: readonly Item[]): Item[] {
  const count = Math.min(TABLE_POINTS, items.length);
  return Array.from({ length: count }, (_, k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}

function summaryOf({ values, contour }: R0MapResult): string {
  const known = values.flat().filter((value) => value !== null);
  if (known.length === 0) return 'There is no R₀ anywhere in this range.';
  const blank = known.length < values.flat().length ? ' Blank: no R₀, a negative rate or no population.' : '';
  if (contour.length > 0) return `The line is R₀ = 1, and the dot marks the present values.${blank}`;
  const sides = new Set(known.map((value) => (value > 1 ? 'above 1' : 'at or below 1')));
  return `${sides.size === 1 ? `R₀ is ${[...sides].join()} at every point of the map.` : 'R₀ passes 1 only across a gap.'}${blank}`;
}

const labelled = (axis: MapAxis): MapAxis => ({ ...axis, name: variedLabel(axis.name, axis) });

export function mapBlocks(result: R0MapResult): Block[] {
  const values = section('map-values', 'Values', valueTables(result), { collapsed: true });
  return [
    r0MapChart({ ...result, x: labelled(result.x), y: labelled(result.y) }),
    paragraph(summaryOf(result)),
    ...values,
  ];
}

/** The map for where no chart can be drawn. */
export function mapTables(result: R0MapResult): Block[] {
  return [...valueTables(result), ...(result.contour.length > 0 ? [] : [paragraph(summaryOf(result))])];
}

function valueTables({ x, y, values, contour }: R0MapResult): Block[] {
  const [across, up] = [labelled(x).name, labelled(y).name];
  const ys = spread(y.values);
  const columns = ['', ...spread(x.values).map((value) => formatNumber(value))];
  const rows = spread(values).map((row, k) => [formatNumber(ys[k]), ...spread(row)]);
  return [
    ...table('r0-grid', `R₀ by ${up} (down) and ${across} (across)`, columns, rows),
    ...table('r0-contour', 'Points where R₀ = 1', [across, up], contour.flatMap(spread)),
  ];
}
