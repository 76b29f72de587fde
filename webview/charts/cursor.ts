import type { View } from 'vega';
import { withDate } from '../../core/data/calendar';
import type { ChartBlock } from '../../core/report/block';
import { formatNumber } from '../../core/text/format-number';
import { swatch } from '../blocks/simple';
import { html } from '../dom';
import { marksOf, samplesOf, type Sample } from './display';
import { gallery } from './gallery';

/** A shorter drag is a click. */
const SHORTEST_DRAG_PX = 8;
/** Closer in than this share of the run, a thinned line has nothing more to show. */
const NARROWEST_WINDOW = 0.025;
const MOST_READINGS = 36;
/** More stand in two columns, so that the readout fits above a plot. */
const MOST_IN_A_COLUMN = 12;
const TOOLTIP_GAP_PX = 24;
/** The readout names the events that are this near to the pointer. */
const [EVENT_REACH_PX, MOST_EVENTS] = [4, 4];
const TIME_DIGITS = 6;

const tooltip = html('div', { class: 'readout', role: 'status', hidden: true });
document.body.append(tooltip);

/** Reads a time series' values under the pointer or the arrow keys, and zooms by dragging or with plus and minus. */
export class TimeCursor {
  private readonly marker = html('div', { class: 'cursor', hidden: true });
  private time?: number;
  private dragStart?: number;

  constructor(
    private readonly plot: HTMLElement,
    private readonly chart: () => { block: ChartBlock; view: View } | undefined,
  ) {
    plot.append(this.marker);
    const on = <Name extends keyof HTMLElementEventMap>(
      name: Name,
      handle: (event: HTMLElementEventMap[Name]) => void,
    ) =>
      plot.addEventListener(name, (event) => {
        if (this.samples().length > 0) handle(event);
      });
    on('pointerdown', (event) => {
      if (event.button !== 0) return;
      this.dragStart = event.clientX;
      plot.setPointerCapture(event.pointerId);
    });
    on('pointermove', ({ clientX }) => this.point(clientX));
    on('pointerup', ({ clientX }) => this.release(clientX));
    on('dblclick', () => gallery.change({ window: undefined }));
    on('keydown', (event) => this.press(event));
    for (const name of ['pointerleave', 'pointercancel', 'blur']) plot.addEventListener(name, () => this.hide());
  }

  hide(): void {
    if (!this.marker.hidden) tooltip.hidden = true;
    this.marker.hidden = true;
    this.time = this.dragStart = undefined;
  }

  refresh(): void {
    if (this.time !== undefined) this.show(this.time);
  }

  private samples(): Sample[] {
    const block = this.chart()?.block;
    return (block && samplesOf(block)) ?? [];
  }

  /** The plotting area within the element, and the times at its sides. */
  private frame() {
    const view = this.chart()?.view;
    if (!view) return undefined;
    const padding = view.padding() as { left: number; top: number };
    const [from, to] = (view.scale('x') as { domain(): number[] }).domain();
    const [left, top] = [view.origin()[0] + padding.left, view.origin()[1] + padding.top];
    return { left, top, width: view.width(), height: view.height(), from, to };
  }

  private timeAt(clientX: number): number {
    const { left = 0, width = 1, from = 0, to = 0 } = this.frame() ?? {};
    const share = (clientX - this.plot.getBoundingClientRect().left - left) / width;
    return from + (to - from) * Math.min(1, Math.max(0, share));
  }

  /** The times in view at which every line that is there has a point. */
  private stops(): number[] {
    const { from = 0, to = 0 } = this.frame() ?? {};
    const lines = new Map<string, Set<number>>();
    for (const { series, x } of this.samples()) lines.set(series, (lines.get(series) ?? new Set<number>()).add(x));
    const [main, ...others] = [...lines.values()].reverse();
    const inView = [...main].filter((x) => x >= from && x <= to);
    const counts = inView.map((x) => others.filter((line) => line.has(x)).length);
    const most = Math.max(...counts.slice(1), 0);
    return inView.filter((_, k) => counts[k] >= most);
  }

  private point(clientX: number): void {
    const { dragStart } = this;
    if (dragStart === undefined || Math.abs(clientX - dragStart) < SHORTEST_DRAG_PX) {
      this.show(this.timeAt(clientX));
      return;
    }
    this.time = undefined;
    tooltip.hidden = true;
    this.mark(this.timeAt(Math.min(dragStart, clientX)), this.timeAt(Math.max(dragStart, clientX)));
  }

  private release(clientX: number): void {
    const { dragStart = clientX } = this;
    this.dragStart = undefined;
    if (Math.abs(clientX - dragStart) < SHORTEST_DRAG_PX) return;
    const [a, b] = [this.timeAt(dragStart), this.timeAt(clientX)];
    this.hide();
    this.zoom((a + b) / 2, Math.abs(b - a));
  }

  private press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { from = 0, to = 0 } = this.frame() ?? {};
    const stops = this.stops();
    const at = this.time === undefined ? -1 : stops.indexOf(this.time);
    const goTo = (index: number) => this.show(stops[Math.min(stops.length - 1, Math.max(0, index))]);
    const centre = this.time ?? (from + to) / 2;
    const actions: Partial<Record<string, () => void>> = {
      ArrowLeft: () => goTo(at - 1),
      ArrowRight: () => goTo(at + 1),
      Home: () => goTo(0),
      End: () => goTo(stops.length),
      '+': () => this.zoom(centre, (to - from) / 2),
      '=': () => this.zoom(centre, (to - from) / 2),
      '-': () => this.zoom(centre, (to - from) * 2),
      Escape: () => this.zoom(centre, Infinity),
    };
    const action = actions[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  private zoom(centre: number, span: number): void {
    const times = this.samples().map(({ x }) => x);
    const [start, end] = [times.reduce((a, b) => Math.min(a, b)), times.reduce((a, b) => Math.max(a, b))];
    const width = Math.max(span, NARROWEST_WINDOW * (end - start));
    const from = Math.min(end - width, Math.max(start, centre - width / 2));
    gallery.change({ window: width < end - start ? [from, from + width] : undefined });
  }

  private mark(first: number, last: number): void {
    const frame = this.frame();
    if (!frame) return;
    const pixels = (span: number) => (frame.width * span) / (frame.to - frame.from);
    const place = {
      left: frame.left + pixels(first - frame.from),
      width: pixels(last - first),
      top: frame.top,
      height: frame.height,
    };
    for (const [side, value] of Object.entries(place)) this.marker.style.setProperty(side, `${value}px`);
    this.marker.hidden = false;
  }

  private timeText(time: number): string {
    return withDate(this.chart()?.block.calendar, time, `t = ${formatNumber(time, TIME_DIGITS)}`);
  }

  private eventsNear(time: number): string[] {
    const [block, { width = 1, from = 0, to = 0 } = {}] = [this.chart()?.block, this.frame()];
    return (block ? marksOf(block) : [])
      .filter(({ x }) => (width * Math.abs(x - time)) / (to - from) <= EVENT_REACH_PX)
      .slice(0, MOST_EVENTS)
      .map(({ name, run, x }) => `${name}${run && ` (${run})`}: ${this.timeText(x)}`);
  }

  private show(near: number): void {
    const time = this.stops()
      .sort((a, b) => Math.abs(a - near) - Math.abs(b - near))
      .at(0);
    if (time === undefined) {
      this.hide();
      return;
    }
    this.time = time;
    this.mark(time, time);
    const values = new Map(
      this.samples().flatMap(({ series, x, y }) => (x === time && y !== null ? [[series, y] as const] : [])),
    );
    const readings = (this.chart()?.block.series ?? []).toReversed().flatMap((style) => {
      const value = values.get(style.label);
      return value === undefined
        ? []
        : [[swatch(style), html('span', {}, style.label), html('b', {}, formatNumber(value))]];
    });
    const heading = html('header', {}, this.timeText(time));
    const shown = readings.slice(0, MOST_READINGS);
    const rows = shown.length > MOST_IN_A_COLUMN ? Math.ceil(shown.length / 2) : shown.length;
    tooltip.classList.toggle('double', rows < shown.length);
    tooltip.replaceChildren(
      heading,
      ...shown.slice(0, rows).flatMap((cells, k) => [...cells, ...(shown.at(rows + k) ?? [])]),
      ...this.eventsNear(near).map((text) => html('header', {}, text)),
    );
    tooltip.hidden = false;
    placeTooltip(this.marker.getBoundingClientRect());
  }
}

/** Above the plot, or else under it: a small plot has no room to spare. */
function placeTooltip({ left, top, bottom }: DOMRect): void {
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const above = top - TOOLTIP_GAP_PX - height;
  tooltip.style.left = `${Math.max(0, Math.min(left - width / 2, innerWidth - width))}px`;
  tooltip.style.top = `${above >= 0 ? above : Math.min(bottom + TOOLTIP_GAP_PX, innerHeight - height)}px`;
}
