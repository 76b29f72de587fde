import { expect, test } from 'vitest';
import { thinCurve } from '../../../../core/report/charts/thin';

const x = Array.from({ length: 20_001 }, (_, k) => k / 2000);
const thinned = (f) => thinCurve({ x, y: x.map(f) });

test('a long curve becomes about a hundred points, within a pixel of it', () => {
  const points = thinned(Math.sin);
  expect(points.length).toBeLessThan(200);
  expect([points[0].x, points.at(-1).x]).toEqual([0, 10]);
  points.slice(1).forEach((to, k) => {
    const from = points[k];
    expect(Math.abs((from.y + to.y) / 2 - Math.sin((from.x + to.x) / 2))).toBeLessThan(2 / 500);
  });
});

test('a pulse narrower than a pixel survives', () => {
  expect(thinned((t) => (t === 3.3335 ? 7 : 0))).toContainEqual({ x: 3.3335, y: 7 });
});

test('noise is bounded, and the shortest curves pass', () => {
  expect(thinned((t) => Math.sin(1e6 * t)).length).toBeLessThan(2600);
  expect(thinCurve({ x: [], y: [] })).toEqual([]);
  expect(thinCurve({ x: [1], y: [2] })).toEqual([{ x: 1, y: 2 }]);
});
