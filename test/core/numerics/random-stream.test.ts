import { expect, test } from 'vitest';
import { RandomStream } from '../../../core/numerics/random-stream';
import { SumTree } from '../../../core/numerics/sum-tree';

/** Pearson's statistic for uniform variates, in standard deviations from its mean. */
function misfit(draw: (k: number) => number, count: number, bins: number): number {
  const counts = new Float64Array(bins);
  for (let k = 0; k < count; k++) counts[Math.floor(draw(k) * bins)]++;
  const statistic = counts.reduce((sum, seen) => sum + (seen - count / bins) ** 2 / (count / bins), 0);
  return Math.abs(statistic - bins + 1) / Math.sqrt(2 * (bins - 1));
}

test('a stream depends on its seed and index alone', () => {
  const first = (stream: RandomStream) => [stream.uniform(), stream.exponential()];
  const used = new RandomStream(9, 9);
  first(used);
  used.reset(3, 4);
  expect(first(used)).toEqual(first(new RandomStream(3, 4)));
  const others = [new RandomStream(3, 4), new RandomStream(4, 3), new RandomStream(3 + 2 ** 32, 4)];
  expect(new Set(others.flatMap(first)).size).toBe(6);
});

test('variates are uniform in their first bits and their last, and in pairs across neighbouring runs', () => {
  const stream = new RandomStream(1, 0);
  expect(misfit(() => stream.uniform(), 500_000, 1000)).toBeLessThan(4);
  expect(misfit(() => (stream.uniform() * 2 ** 42) % 1, 500_000, 1024)).toBeLessThan(4);
  const digit = (index: number) => (stream.reset(1, index), Math.floor(30 * stream.uniform()));
  expect(misfit((k) => (30 * digit(2 * k) + digit(2 * k + 1) + 0.5) / 900, 50_000, 900)).toBeLessThan(4);
});

test('exponential variates have their distribution, in the tail too', () => {
  const stream = new RandomStream(2, 0);
  const draws = Float64Array.from({ length: 2_000_000 }, () => stream.exponential());
  expect(misfit((k) => Math.exp(-draws[k]), draws.length, 2000)).toBeLessThan(4);
  for (const level of [6, 8, 10]) {
    const expected = draws.length * Math.exp(-level);
    expect(Math.abs(draws.filter((x) => x > level).length - expected)).toBeLessThan(4 * Math.sqrt(expected));
  }
});

test('a sum tree keeps no trace of an old weight, and never draws a weight of 0', () => {
  const tree = new SumTree(5);
  [0, 1e20, 0.25, 0.75, 0].forEach((weight, k) => tree.set(k, weight));
  tree.set(1, 0);
  expect(tree.total).toBe(1);
  expect([0, 0.24, 0.26, 1].map((u) => tree.draw(u))).toEqual([2, 2, 3, 3]);
});
