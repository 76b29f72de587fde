import { withDate } from '../../data/calendar';
import { formatNumber } from '../../text/format-number';
import type { ChartBlock } from '../block';
import { chart } from '../builders';
import { AMOUNT_AXIS, quantity, tooltipOf } from './axes';
import { dateAxis } from './date-axis';
import { colourAt } from './palette';
import { thinCurve, type Curve } from './thin';

export interface Side {
  /** Says which way round the matrix is. */
  title: string;
  labels: readonly string[];
}

interface HeatMapOptions extends Pick<ChartBlock, 'id' | 'caption' | 'subject'> {
  rows: Side;
  columns: Side;
  values: readonly (readonly number[])[];
}

/** Pale at 0 and darker with size in any theme, so that it also reads in grey. */
const RISING = ['#f4f1ea', '#f0c05a', colourAt(2), '#6b1d0e'];
const DIVERGING = [colourAt(0), '#f4f1ea', colourAt(2)];
/** In pixels: the height that the cells share, and the least and the most for a row. */
const HEIGHT = { usual: 230, leastRow: 7, mostRow: 30 };
/** Up to this many columns have room for numbers in their cells. */
const MOST_NUMBERED = 6;
/** Labels lie level if they fit in this many letters together. */
const LETTERS_ACROSS = 48;

const heightOf = (rows: number): number =>
  rows * Math.min(HEIGHT.mostRow, Math.max(HEIGHT.leastRow, Math.round(HEIGHT.usual / rows)));

function colouring(values: readonly number[]) {
  const scale = values.some((value) => value < 0) ? { range: DIVERGING, domainMid: 0 } : { range: RISING, zero: true };
  return {
    ...quantity('value'),
    scale: { ...scale, nice: true, interpolate: 'lab' as const },
    legend: { type: 'gradient' as const, title: null, gradientLength: 160, gradientThickness: 8, ...AMOUNT_AXIS },
  };
}

const along = (field: string, { title, labels }: Side, axis: object = {}) => ({
  field,
  type: 'ordinal' as const,
  title,
  scale: { domain: [...labels] },
  axis: {
    ticks: false,
    domain: false,
    labelOverlap: true,
    labelSeparation: 0,
    labelFontSize: 10,
    labelLimit: 110,
    ...axis,
  },
});

/** A matrix as it is written: the first row on top, and the first column on the left. */
export function heatMap({ id, caption, subject, rows, columns, values }: HeatMapOptions): ChartBlock {
  const largest = Math.max(...values.map((row) => Math.max(...row.map(Math.abs))));
  const isNumbered = columns.labels.length <= MOST_NUMBERED && rows.labels.length <= 2 * MOST_NUMBERED;
  const cells = values.flatMap((line, i) =>
    line.map((value, j) => ({
      row: rows.labels[i],
      column: columns.labels[j],
      value,
      ...(isNumbered && {
        short: formatNumber(value, columns.labels.length > MOST_NUMBERED / 2 ? 2 : 4),
        ink: value > 0.72 * largest ? 'white' : '#1a1a1a',
      }),
    })),
  );
  const isLevel = columns.labels.every(({ length }) => length * columns.labels.length <= LETTERS_ACROSS);
  const tooltip = [...tooltipOf({ row: rows.title, column: columns.title }), { ...quantity('value'), format: '.4~g' }];
  const numbers = {
    mark: { type: 'text' as const, fontSize: 11 },
    encoding: { text: { field: 'short' }, color: { field: 'ink', type: 'nominal' as const, scale: null }, tooltip },
  };
  const fill = { ...colouring(values.flat()), ...(isNumbered && { legend: null }) };
  const spec = {
    height: heightOf(rows.labels.length),
    data: { name: 'cells' },
    encoding: { x: along('column', columns, { labelAngle: isLevel ? 0 : -90 }), y: along('row', rows) },
    layer: [{ mark: 'rect' as const, encoding: { fill, tooltip } }, ...(isNumbered ? [numbers] : [])],
  };
  return { ...chart(id, caption, { cells }, spec), subject };
}

const TIME_STEPS = 45;

interface OverTime extends Pick<ChartBlock, 'id' | 'caption' | 'subject' | 'calendar'> {
  xTitle: string;
  yTitle: string;
  lines: readonly (Curve & { label: string })[];
}

/** A row for each line, coloured by its mean over each step of time. */
export function heatMapOverTime({ id, caption, subject, xTitle, yTitle, lines, calendar }: OverTime): ChartBlock {
  const timeText = (time: number) => withDate(calendar, time, formatNumber(time));
  const cells = lines.flatMap(({ label, ...curve }) =>
    meansOf(curve).map((step) => ({ ...step, row: label, text: formatNumber(step.value), at: timeText(step.x) })),
  );
  const block = chart(
    id,
    caption,
    { cells },
    {
      height: heightOf(lines.length),
      data: { name: 'cells' },
      // Cells overlap a little, which closes the seams between them.
      mark: { type: 'rect', x2Offset: 0.6 },
      encoding: {
        x: {
          ...quantity('x'),
          title: xTitle,
          scale: { nice: false, zero: false },
          axis: {
            format: '~r',
            grid: false,
            ...dateAxis(
              calendar,
              cells.flatMap(({ x, x2 }) => [x, x2]),
            ),
          },
        },
        x2: { field: 'x2' },
        y: along('row', { title: yTitle, labels: lines.map(({ label }) => label) }),
        fill: colouring(cells.map(({ value }) => value)),
        tooltip: tooltipOf({ row: yTitle, at: 'from time', text: 'mean' }),
      },
    },
  );
  return { ...block, subject };
}

function meansOf(curve: Curve): { x: number; x2: number; value: number }[] {
  const points = thinCurve(curve, TIME_STEPS);
  if (points.length < 2) return [];
  const width = (points[points.length - 1].x - points[0].x) / TIME_STEPS;
  const start = (k: number) => points[0].x + k * width;
  const steps = Array.from({ length: TIME_STEPS }, (_, k) => ({ x: start(k), x2: start(k + 1), value: 0 }));
  // A thinned curve has a point at each step's end, so no trapezium lies across two.
  points.slice(1).forEach((to, k) => {
    const from = points[k];
    const step = Math.min(TIME_STEPS - 1, Math.floor(((from.x + to.x) / 2 - start(0)) / width));
    steps[step].value += ((to.x - from.x) * (from.y + to.y)) / (2 * width);
  });
  return steps;
}
