import { formatNumber } from '../../text/format-number';
import { shortened } from '../../text/list';
import type { ChartBlock, Row } from '../block';
import { chart } from '../builders';
import { LABELLED_ROWS, NUMBER_AXIS, OWN_COLOUR, quantity, tooltipOf } from './axes';
import { GREY } from './palette';

export interface PlanePoint {
  label: string;
  averted: number;
  cost: number;
  colour: string;
  /** Shown in the tooltip. */
  note: string;
  onFrontier: boolean;
  /** Whether its label is written beside it, where there is room. */
  isNamed: boolean;
}

const HEIGHT = 250;
/** Pixels left free around the outermost points, for their labels. */
const MARGIN = 18;
/** The room that a label takes, as fractions of a narrow plot's width and of its height. */
const CHARACTER_WIDTH = 0.019;
const LINE_HEIGHT = 0.06;
const LONGEST_LABEL = 24;
const MARKER_SIZE = 70;

/** Cost against effect. Options on the frontier are filled and joined; the others are hollow. */
export function costPlaneChart(id: string, caption: string, points: readonly PlanePoint[]): ChartBlock {
  const scale = { padding: MARGIN, nice: false };
  const axis = { ...NUMBER_AXIS, tickCount: 5 };
  const data = { points: rowsOf(points) };
  return chart(id, caption, data, {
    height: HEIGHT,
    data: { name: 'points' },
    encoding: {
      x: { ...quantity('averted'), title: 'averted', scale, axis },
      y: { ...quantity('cost'), title: 'cost', scale, axis },
    },
    layer: [
      { transform: [{ filter: 'datum.onFrontier' }], mark: { type: 'line', color: GREY, strokeWidth: 1.5 } },
      {
        mark: { type: 'point', size: MARKER_SIZE, opacity: 1, fillOpacity: { expr: 'datum.onFrontier ? 1 : 0' } },
        encoding: {
          stroke: OWN_COLOUR,
          fill: OWN_COLOUR,
          tooltip: tooltipOf({ name: 'strategy', avertedText: 'averted', costText: 'cost', note: 'status' }),
        },
      },
      {
        mark: { type: 'text', align: { expr: 'datum.align' }, dy: { expr: 'datum.above ? -11 : 12' } },
        encoding: { text: { field: 'label' } },
      },
    ],
  });
}

/** Where a label lies, in fractions of the plot. */
interface Box {
  left: number;
  right: number;
  y: number;
}

const overlap = (a: Box, b: Box): boolean => a.left < b.right && b.left < a.right && Math.abs(a.y - b.y) < LINE_HEIGHT;

/** Each label goes above or below its point, or is left to the tooltip where both places are taken. */
function rowsOf(points: readonly PlanePoint[]): Row[] {
  const across = fractionIn(points.map(({ averted }) => averted));
  const up = fractionIn(points.map(({ cost }) => cost));
  const taken: Box[] = [];
  const frontierFirst = points.toSorted((a, b) => Number(b.onFrontier) - Number(a.onFrontier));
  return frontierFirst.map(({ label, averted, cost, colour, note, onFrontier, isNamed }) => {
    const text = shortened(label, LONGEST_LABEL);
    const [x, y, width] = [across(averted), up(cost), text.length * CHARACTER_WIDTH];
    const left = Math.max(0, Math.min(1 - width, x - width / 2));
    const align = width < 4 * CHARACTER_WIDTH || left === x - width / 2 ? 'center' : x < 0.5 ? 'left' : 'right';
    // Nothing lies below the frontier, so its labels go there, but for the last, where the line comes from below.
    const places = (onFrontier && x < 1 ? [-1, 1] : [1, -1]).map((side) => ({
      left,
      right: left + width,
      y: y + side * LINE_HEIGHT,
    }));
    const place = isNamed ? places.find((box) => !taken.some((other) => overlap(box, other))) : undefined;
    if (place) taken.push(place);
    const texts = { name: label, avertedText: formatNumber(averted), costText: formatNumber(cost), note };
    return { averted, cost, colour, onFrontier, ...texts, label: place ? text : '', align, above: (place?.y ?? y) > y };
  });
}

function fractionIn(values: readonly number[]): (value: number) => number {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  return (value) => (high > low ? (value - low) / (high - low) : 0.5);
}

export interface WillingnessBand {
  label: string;
  colour: string;
  from: number;
  /** Null for the last, which has no end. */
  to: number | null;
}

const BAND_HEIGHT = 22;
/** The logarithmic axis reaches this factor beyond the first and the last switch. */
const AXIS_MARGIN = 10;

/** A bar for each option over the willingness to pay at which it is best. It needs two bands or more. */
export function willingnessChart(id: string, caption: string, bands: readonly WillingnessBand[]): ChartBlock {
  const rows = bands.map(({ label, colour, from, to }, order) => ({
    label,
    colour,
    order,
    left: order === 0 ? bands[1].from / AXIS_MARGIN : from,
    right: to ?? from * AXIS_MARGIN,
    range: to === null ? `above ${formatNumber(from)}` : `${formatNumber(from)} to ${formatNumber(to)}`,
  }));
  const data = { bands: rows };
  return chart(id, caption, data, {
    height: BAND_HEIGHT * bands.length,
    data: { name: 'bands' },
    mark: { type: 'bar', height: { band: 0.7 } },
    encoding: {
      y: LABELLED_ROWS,
      x: {
        ...quantity('left'),
        title: 'willingness to pay for a unit averted',
        scale: { type: 'log', nice: false },
        axis: { ...NUMBER_AXIS, tickCount: 4, labelOverlap: true, grid: false },
      },
      x2: { field: 'right' },
      color: OWN_COLOUR,
      tooltip: tooltipOf({ label: 'best', range: 'willingness to pay' }),
    },
  });
}
