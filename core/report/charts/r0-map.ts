import type { MapAxis, R0MapResult } from '../../analysis/thresholds/result';
import { formatNumber } from '../../text/format-number';
import type { ChartBlock } from '../block';
import { chart } from '../builders';
import { NUMBER_AXIS, quantity, tooltipOf } from './axes';
import { colourAt } from './palette';

/** Pale at R0 = 1 in any theme, so that the dark contour shows on it. */
const COLOURS = [colourAt(0), '#f4f1ea', colourAt(2)];
const INK = '#1a1a1a';
/** The colour scale ends at this quantile of R0, so that one corner with a huge R0 does not take all of it. */
const COLOUR_QUANTILE = 0.9;

/** From halfway to the point before to halfway to the next. */
const edgesOf = ({ values }: MapAxis, k: number): number[] =>
  [Math.max(k - 1, 0), Math.min(k + 1, values.length - 1)].map((other) => (values[k] + values[other]) / 2);

export function r0MapChart({ r0, x, y, values, contour }: R0MapResult): ChartBlock {
  const cells = values.flatMap((row, j) =>
    row.flatMap((value, i) => {
      const [[left, right], [bottom, top]] = [edgesOf(x, i), edgesOf(y, j)];
      const at = `${x.name} = ${formatNumber(x.values[i])}, ${y.name} = ${formatNumber(y.values[j])}`;
      return value === null
        ? []
        : [{ x: left, x2: right, y: bottom, y2: top, r0: value, outline: value, at, text: formatNumber(value) }];
    }),
  );
  const sorted = cells.map((cell) => cell.r0).sort((a, b) => a - b);
  const highest = Number(Math.max(2, sorted.at(Math.floor(COLOUR_QUANTILE * sorted.length)) ?? 0).toPrecision(1));
  const isShown = ({ value, values: all }: MapAxis) => value >= all[0] && value <= all[all.length - 1];
  const position = (field: 'x' | 'y', { name, values: all }: MapAxis) => ({
    ...quantity(field),
    title: name,
    scale: { domain: [all[0], all[all.length - 1]], nice: false, zero: false },
    axis: { ...NUMBER_AXIS, grid: false, tickCount: 5 },
  });
  const colour = {
    ...quantity('r0'),
    scale: { domain: [0, 1, highest], range: COLOURS, clamp: true, interpolate: 'lab' as const },
  };
  const tooltip = tooltipOf({ text: 'R₀', at: 'at' });
  const data = {
    cells,
    contour: contour.flatMap((points, line) => points.map(([px, py], order) => ({ x: px, y: py, line, order }))),
    present:
      isShown(x) && isShown(y) ? [{ x: x.value, y: y.value, text: formatNumber(r0), at: 'the present values' }] : [],
  };
  return chart('r0-map', `R₀ against ${x.name} and ${y.name}`, data, {
    height: 300,
    encoding: { x: position('x', x), y: position('y', y) },
    layer: [
      {
        data: { name: 'cells' },
        // An outline in the cell's own colour closes the seams between cells.
        mark: { type: 'rect', strokeWidth: 0.8 },
        encoding: {
          x2: { field: 'x2' },
          y2: { field: 'y2' },
          fill: {
            ...colour,
            legend: {
              type: 'gradient',
              title: sorted.some((value) => value > highest) ? `R₀ (the scale ends at ${formatNumber(highest)})` : 'R₀',
              gradientLength: 220,
              gradientThickness: 10,
            },
          },
          // Vega-Lite merges the legends of one field, and Vega draws a merged one as swatches.
          stroke: { ...colour, field: 'outline', legend: null },
          tooltip,
        },
      },
      {
        data: { name: 'contour' },
        mark: { type: 'line', color: INK, strokeWidth: 2 },
        encoding: { detail: { field: 'line' }, order: { field: 'order' } },
      },
      {
        data: { name: 'present' },
        mark: { type: 'point', size: 70, fill: 'white', stroke: INK, strokeWidth: 2, opacity: 1 },
        encoding: { tooltip },
      },
    ],
  });
}
