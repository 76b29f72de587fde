import { groupBy } from '../../collections';
import type { Point } from '../charts/thin';
import type { Box, Direction, PlacedArrow } from './layout';

/** The share of a box's side over which arrows spread. */
const SPREAD = 0.85;

/**
 * Moves the ends of the arrows to the sides of the boxes that face the neighbouring layers, side by side. Aimed at a
 * box's centre, as the layout leaves them, they would cut through the other boxes of its layer.
 */
export function attachToPorts(boxes: readonly Box[], arrows: readonly PlacedArrow[], direction: Direction): void {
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
