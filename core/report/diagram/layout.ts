import { Graph, layout } from '@dagrejs/dagre';
import { groupBy } from '../../collections';
import type { Model } from '../../model/model';
import type { Point } from '../charts/thin';
import { drawnCompartments, type Arrow } from './parts';
import { drawnLength, drawnName, rateLines } from './labels';

export interface Box extends Point {
  width: number;
  height: number;
}

export interface PlacedArrow extends Arrow {
  /** Control points of the smooth curves to and from its label. An arrow in or out of the model has one. */
  legs: Point[][];
  lines: string[];
  label: Point;
}

export interface DiagramLayout {
  width: number;
  height: number;
  /** By compartment. `x` and `y` are the centre. */
  boxes: Box[];
  arrows: PlacedArrow[];
}

export type Direction = 'down' | 'across';

export const LABEL_SIZE = 12;
export const LINE_HEIGHT = 14;
export const NAME_SIZE = 15;
/** Of the font size: no font is at hand to measure. */
const LETTER_WIDTH = 0.5;
const BOLD_WIDENING = 1.2;
const BOX = { width: 54, height: 34, padding: 20 };
/** How hard the layout tries to keep an arrow short and straight. */
const WEIGHTS = { infection: 4, transfer: 2, open: 1 };
const LABEL_PADDING = 4;

const widthOf = (text: string, size: number): number => LETTER_WIDTH * size * drawnLength(text);

const lengthOf = (points: readonly Point[]): number =>
  points.slice(1).reduce((sum, { x, y }, i) => sum + Math.hypot(x - points[i].x, y - points[i].y), 0);

/** Ways for the layout to line things up. The one with the shortest arrows is kept. */
const ALIGNMENTS = [undefined, 'UL', 'UR', 'DL', 'DR'] as const;
const MOST_ARROWS_FOR_TRIALS = 60;

/** Layers the compartments along the flows, with each arrow's label as a stop on its way. */
export function layOut(model: Model, all: readonly Arrow[], direction: Direction): DiagramLayout {
  const arrows = labelled(all);
  const alignments = arrows.length > MOST_ARROWS_FOR_TRIALS ? ALIGNMENTS.slice(0, 1) : ALIGNMENTS;
  const trials = alignments.map((align) => layOutAligned(model, arrows, direction, align));
  const costs = trials.map(({ arrows: placed, width }) =>
    placed.reduce((sum, { legs }) => sum + lengthOf(legs.flat()), width),
  );
  const best = trials[costs.indexOf(Math.min(...costs))];
  attachToPorts(best.boxes, best.arrows, direction);
  return best;
}

type Labelled = Omit<PlacedArrow, 'legs' | 'label'>;
const MOST_VARIANTS = 3;

/** Rates that hold for different groups between the same ends share one arrow. */
function labelled(arrows: readonly Arrow[]): Labelled[] {
  const sharing = groupBy(arrows, (arrow) => [arrow.note ? JSON.stringify(arrow.ends) : arrow]);
  return Array.from(sharing.values(), (variants) => ({
    ...variants[0],
    isInfection: variants.some(({ isInfection }) => isInfection),
    isControlled: variants.some(({ isControlled }) => isControlled),
    lines: [
      ...variants.slice(0, MOST_VARIANTS).flatMap(({ rate, note }) => rateLines(rate, note)),
      ...(variants.length > MOST_VARIANTS ? ['…'] : []),
    ],
  }));
}

function layOutAligned(
  model: Model,
  arrows: readonly Labelled[],
  direction: Direction,
  align: (typeof ALIGNMENTS)[number],
): DiagramLayout {
  const graph = new Graph();
  const rankdir = direction === 'down' ? 'TB' : 'LR';
  graph.setGraph({ rankdir, align, nodesep: 10, edgesep: 8, ranksep: 34, marginx: 4, marginy: 4 });
  drawnCompartments(model).forEach(({ name }, i) => {
    const width = Math.max(BOX.width, BOLD_WIDENING * widthOf(drawnName(name), NAME_SIZE) + BOX.padding);
    graph.setNode(`c${i}`, { width, height: BOX.height });
  });
  const place = readingOrder(model, arrows);
  const routes = arrows.map(({ from, to, lines, isInfection }, k) => {
    const width = Math.max(...lines.map((line) => widthOf(line, LABEL_SIZE))) + LABEL_PADDING;
    graph.setNode(`a${k}`, { width, height: LINE_HEIGHT * lines.length + LABEL_PADDING });
    const isOpen = from === undefined || to === undefined;
    const isBackward = !isOpen && place(from) > place(to);
    const stops = [from === undefined ? [] : `c${from}`, `a${k}`, to === undefined ? [] : `c${to}`].flat();
    if (isBackward) stops.reverse();
    // A loop is laid out as one edge to its label, so that nothing comes between its two legs.
    if (from === to) stops.pop();
    const weight = isOpen ? WEIGHTS.open : isInfection ? WEIGHTS.infection : WEIGHTS.transfer;
    for (let i = 1; i < stops.length; i++) graph.setEdge(stops[i - 1], stops[i], { weight });
    return { stops, isBackward };
  });
  layout(graph);

  const { width, height } = graph.graph() as Box;
  return {
    width: Math.ceil(width),
    height: Math.ceil(height),
    boxes: drawnCompartments(model).map((_, i) => graph.node(`c${i}`) as Box),
    arrows: arrows.map((arrow, k) => {
      const { stops, isBackward } = routes[k];
      const legs = stops.slice(1).map((stop, i) => (graph.edge(stops[i], stop) as { points: Point[] }).points);
      const { x, y } = graph.node(`a${k}`) as Point;
      return {
        ...arrow,
        label: { x, y },
        legs:
          arrow.from === arrow.to
            ? loopAlong(legs[0], direction)
            : isBackward
              ? legs.map((leg) => leg.toReversed()).reverse()
              : legs,
      };
    }),
  };
}

/** In pixels: how far a loop's legs lie from its middle, on the way and at its label. */
const LOOP = { narrow: 3, wide: 8 };

function loopAlong(path: readonly Point[], direction: Direction): Point[][] {
  const across = direction === 'down' ? 'x' : 'y';
  const shifted = (side: number) =>
    path.map((point, k) => ({
      ...point,
      [across]: point[across] + side * (k < path.length - 1 ? LOOP.narrow : LOOP.wide),
    }));
  return [shifted(-1), shifted(1).reverse()];
}

/** The order of the file, which is usually the course of the disease, unless it lists the susceptibles late. */
function readingOrder(model: Model, arrows: readonly Arrow[]): (compartment: number) => number {
  const infections = arrows.flatMap(({ from, to, isInfection }) =>
    isInfection && from !== undefined && to !== undefined ? [{ from, to }] : [],
  );
  const isListedLate = infections.every(({ from, to }) => from > to);
  const early = new Set(isListedLate ? infections.map(({ from }) => from) : []);
  return (i) => (early.has(i) ? i - drawnCompartments(model).length : i);
}

/** The fraction of a box's side over which arrows spread. */
const SPREAD = 0.85;

/**
 * Moves the ends of the arrows to the sides of the boxes that face the neighbouring layers, side by side. Aimed at a
 * box's centre, as the layout leaves them, they would cut through the other boxes of its layer.
 */
function attachToPorts(boxes: readonly Box[], arrows: readonly PlacedArrow[], direction: Direction): void {
  const [along, across] = direction === 'down' ? (['y', 'x'] as const) : (['x', 'y'] as const);
  const ends = arrows.flatMap(({ from, to, legs }) => [
    ...(from === undefined ? [] : [{ box: from, leg: legs[0], next: legs[0][1], isHead: false }]),
    ...legs
      .slice(-1)
      .flatMap((leg) => (to === undefined ? [] : [{ box: to, leg, next: leg[leg.length - 2], isHead: true }])),
  ]);
  const sideOf = ({ box, next }: (typeof ends)[number]) => Math.sign(next[along] - boxes[box][along]);
  for (const group of groupBy(ends, (end) => [`${end.box} ${sideOf(end)}`]).values()) {
    const box = boxes[group[0].box];
    const [depth, breadth] = direction === 'down' ? [box.height, box.width] : [box.width, box.height];
    group
      .sort((a, b) => a.next[across] - b.next[across])
      .forEach((end, k) => {
        const port: Point = { x: box.x, y: box.y };
        port[along] += (sideOf(end) * depth) / 2;
        port[across] += SPREAD * breadth * ((k + 0.5) / group.length - 0.5);
        const bend = { ...port, [along]: end.next[along] };
        if (end.isHead) end.leg.splice(-1, 1, bend, port);
        else end.leg.splice(0, 1, port, bend);
      });
  }
}
