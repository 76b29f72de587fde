import { expect, test } from 'vitest';
import { meanOf, quantileOfSorted, varianceOf } from '../../../core/numerics/statistics';
import { Tally } from '../../../core/numerics/tally';

const LEVELS = [0, 0.025, 0.25, 0.5, 0.75, 0.975, 1];
const spread = (of) => Float64Array.from({ length: 3000 }, (_, k) => of((0.5 + k * 0.6180339887) % 1));
function tallied(values) {
  const tally = new Tally(256);
  tally.add(values, 0, 1);
  return tally;
}

test.each([
  ['small counts', (u) => Math.floor(256 * u * u), 0],
  ['a lattice of thirds', (u) => Math.floor(40 * u) / 3 - 5, 0],
  ['a narrow law far from 0', (u) => 1e8 + Math.round(5000 * u), 2 / 255],
  ['a heavy tail', (u) => -1 / u, 2 / 255],
  ['tiny numbers', (u) => 1e-100 * u, 2 / 255],
])('%s have the moments and, within the bound, the quantiles of the sorted values', (_, of, bound) => {
  const values = spread(of);
  const [tally, sorted] = [tallied(values), values.toSorted()];
  expect(tally.mean / meanOf(values)).toBeCloseTo(1, 11);
  expect(tally.sd / Math.sqrt(varianceOf(values))).toBeCloseTo(1, 11);
  const errors = tally.quantiles(LEVELS).map((x, k) => Math.abs(x - quantileOfSorted(sorted, LEVELS[k])));
  expect(Math.max(...errors)).toBeLessThanOrEqual(bound * (tally.greatest - tally.least));
});

test('runs that died out keep their quantiles beside small counts in the same bin', () => {
  const tally = tallied(spread((u) => (u < 0.6 ? 0 : Math.ceil(1e6 * (u - 0.6) ** 4))));
  expect(tally.quantiles([0.025, 0.5])).toEqual([0, 0]);
});

test('runs that died out keep their quantiles beside those of a million', () => {
  const tally = tallied(spread((u) => (u < 0.6 ? 0 : 1e6 * u)));
  expect(tally.quantiles([0.025, 0.5])).toEqual([0, 0]);
});

test('a constant has no spread, and what is not finite is left out', () => {
  const tally = tallied(Float64Array.of(NaN, 1e8 + 0.1, Infinity, 1e8 + 0.1, 1e8 + 0.1));
  expect([tally.count, tally.mean, tally.sd]).toEqual([3, 1e8 + 0.1, 0]);
  const empty = tallied(Float64Array.of(NaN));
  expect([empty.mean, empty.sd, ...empty.quantiles([0.5])]).toEqual([NaN, NaN, NaN]);
});
