import { dateText, type Calendar } from '../../core/data/calendar';
import { eventMarks } from '../../core/report/charts/event-marks';
import { evenlyPicked } from '../../core/report/groups/series';
import { formatNumber } from '../../core/text/format-number';
import { shortened } from '../../core/text/list';
import type { Curves } from './curves';
import { curveStrokes, domainOf, image, label, stroke } from './svg';

/** Small enough to leave room for text in a hover of the default size. */
const SIZE = { width: 340, height: 124 };
const BOX = { left: 52, top: 19, width: 276, height: 88 };
const TICK_HEIGHT = 5;
/** The key names this many groups, whose colours place the others, in this many letters together. */
const [MOST_KEYS, KEY_LETTERS] = [6, 44];

/** Round values that enclose the domain, about three steps apart. */
function ticksOver([low, high]: readonly [number, number]): number[] {
  const rough = (high - low) / 4;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 2.5, 5].find((multiple) => multiple * decade >= rough) ?? 10);
  // A bound that is a round number but for rounding error needs no further step.
  const [first, last] = [Math.floor(low / step + 1e-6), Math.ceil(high / step - 1e-6)];
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
}

function distinctLabels(ticks: readonly number[]): string[] {
  for (let digits = 4; ; digits++) {
    const labels = ticks.map((tick) => formatNumber(tick, digits));
    if (new Set(labels).size === ticks.length || digits > 8) return labels;
  }
}

function legend({ colour, baseline, isControlled, groups }: Curves, ink: string): string[] {
  const entry = (text: string, left: number, style: 'solid' | 'dashed'): string =>
    stroke(`M${left} 6h18`, colour, style) + label(text, left + 23, 10, ink);
  if (groups) {
    return evenlyPicked(groups, MOST_KEYS).flatMap((group, k, { length }) => {
      const left = (k * SIZE.width) / Math.max(length, 3);
      const text = shortened(group.label, Math.floor(KEY_LETTERS / Math.max(length, 3)));
      return [stroke(`M${left} 6h10`, group.colour, 'solid'), label(text, left + 13, 10, ink)];
    });
  }
  if (!isControlled) return [];
  return [
    entry('optimal control', BOX.left, 'solid'),
    ...(baseline ? [entry('baseline', BOX.left + 118, 'dashed')] : []),
  ];
}

function eventRules({ main: { x }, events = [] }: Curves, ink: string): string[] {
  const span = x[x.length - 1] - x[0];
  const rules = eventMarks([{ label: '', events }], span).map((mark) => {
    const left = BOX.left + (BOX.width * (mark.x - x[0])) / span;
    return `M${left.toFixed(1)} ${BOX.top + BOX.height}v-${mark.isTick ? TICK_HEIGHT : BOX.height}`;
  });
  return rules.length > 0 ? [stroke([...new Set(rules)].join(''), ink, 'rule')] : [];
}

export function plotSvg(curves: Curves, timeUnit: string | undefined, ink: string, calendar?: Calendar): string {
  const timeText = (time: number) => (calendar ? dateText(calendar, time) : formatNumber(time, 6));
  const title = calendar ? 'date' : timeUnit ? `time (${timeUnit})` : 'time';
  const ticks = ticksOver(domainOf(curves));
  const [low, high] = [ticks[0], ticks[ticks.length - 1]];
  const grid = distinctLabels(ticks).flatMap((text, i) => {
    const y = Math.round(BOX.top + BOX.height * (1 - i / (ticks.length - 1))) + 0.5;
    return [stroke(`M${BOX.left} ${y}h${BOX.width}`, ink, 'rule'), label(text, BOX.left - 5, y + 3.5, ink, 'end')];
  });
  const { x } = curves.main;
  const bottom = SIZE.height - 2;
  return image(SIZE.width, SIZE.height, [
    ...grid,
    ...eventRules(curves, ink),
    label(timeText(x[0]), BOX.left, bottom, ink),
    label(title, BOX.left + BOX.width / 2, bottom, ink, 'middle'),
    label(timeText(x[x.length - 1]), BOX.left + BOX.width, bottom, ink, 'end'),
    ...legend(curves, ink),
    ...curveStrokes(curves, BOX, [low, high]),
  ]);
}
