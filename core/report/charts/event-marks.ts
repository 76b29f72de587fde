/** Events on a plot against time: a faint rule for each firing, and the event's name at its first. */
import type { TopLevelSpec } from 'vega-lite';
import { distinct } from '../../collections';
import { shortened } from '../../text/list';
import type { Row } from '../block';
import { BASELINE_DASH } from './palette';

export type Firings = readonly { name: string; time: number }[];

/** `run` names a run other than the main one. `top` is the place of a label, in lines from above. */
export type EventMark = { x: number; name: string; run: string; isTick: boolean; label: string; top: number };

/** More rules would hide the curves, so the firings are then ticks on the axis. */
const MOST_RULES = 24;
/** Firings of an event that are closer than this fraction of the run share a mark. */
const CLOSEST = 1 / 400;
const [MOST_LABELS, LONGEST_LABEL] = [3, 16];
/** In pixels. In a lower plot labels would cover the curves. */
const LOWEST_LABELLED = 150;

/** The main run comes last. A firing that another run shares with it is marked once. */
export function eventMarks(runs: readonly { label: string; events: Firings }[], span: number): EventMark[] {
  const marks = new Map<string, { x: number; name: string; run: string }>();
  for (const [k, { label, events }] of runs.toReversed().entries()) {
    for (const { name, time } of events) {
      const key = `${Math.round(time / (CLOSEST * span))} ${name}`;
      if (!marks.has(key)) marks.set(key, { x: time, name, run: k > 0 ? label : '' });
    }
  }
  const all = [...marks.values()];
  const names = distinct(all.map(({ name }) => name));
  const firsts = names.length > MOST_LABELS ? [] : names.map((name) => all.find((mark) => mark.name === name));
  return all.map((mark) => ({
    ...mark,
    isTick: all.length > MOST_RULES,
    label: firsts.includes(mark) ? shortened(mark.name, LONGEST_LABEL) : '',
    top: Math.max(0, firsts.indexOf(mark)),
  }));
}

/** The last step before drawing. Until then a time series is one mark, whose scales and legend are easy to change. */
export function withEventMarks(spec: TopLevelSpec, data: Record<string, Row[]>): TopLevelSpec {
  if (!('mark' in spec && Object.hasOwn(data, 'events'))) return spec;
  const { mark, encoding, ...frame } = spec;
  const ofEvents = { data: { name: 'events' }, encoding: { x: (encoding as { x: object }).x } };
  const rule = {
    type: 'rule',
    opacity: { expr: 'datum.isTick ? 0.7 : 0.22' },
    strokeDash: { expr: `datum.run ? [${BASELINE_DASH.join()}] : [1, 0]` },
    y: { expr: 'datum.isTick ? height - 5 : 0' },
    y2: { expr: 'height' },
  };
  const isLate = "scale('x', datum.x) > 0.7 * width";
  const label = {
    type: 'text',
    text: { expr: 'datum.label' },
    align: { expr: `${isLate} ? 'right' : 'left'` },
    dx: { expr: `${isLate} ? -2 : 2` },
    y: { expr: '10 * datum.top' },
    baseline: 'top',
    fontSize: 9,
    opacity: 0.65,
  };
  const layer = [
    { ...ofEvents, mark: rule },
    { mark, encoding },
    ...(Number(spec.height) < LOWEST_LABELLED
      ? []
      : [{ ...ofEvents, transform: [{ filter: 'datum.label' }], mark: label }]),
  ];
  return { ...frame, layer } as TopLevelSpec;
}
