import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { descend } from '../../../core/numerics/gauss-newton';
import { partialRankCorrelations } from '../../../core/numerics/global-sensitivity';
import { drawByMetropolis } from '../../../core/numerics/metropolis';
import { createRandom, latinHypercube, sobolPoints } from '../../../core/numerics/sampling';
import { meanOf, ranksOf, varianceOf } from '../../../core/numerics/statistics';

const columnOf = (points, width, column) => points.filter((_, at) => at % width === column);

test.each([latinHypercube, sobolPoints])('$name puts one point in each stratum of each column', (method) => {
  const points = method(256, 40, createRandom(1));
  for (let column = 0; column < 40; column++) {
    expect(new Set(columnOf(points, 40, column).map((level) => Math.floor(256 * level))).size).toBe(256);
  }
});

test('Sobol points fill the plane evenly too, and integrate far better than chance', () => {
  const points = sobolPoints(4096, 6, createRandom(2));
  const cells = new Set();
  let sum = 0;
  for (let at = 0; at < points.length; at += 6) {
    cells.add(`${Math.floor(64 * points[at])},${Math.floor(64 * points[at + 1])}`);
    sum += points.subarray(at, at + 6).reduce((product, level) => product * (0.5 + level), 1);
  }
  expect(cells.size).toBe(4096);
  // Random points would miss by about 0.012.
  expect(Math.abs(sum / 4096 - 1)).toBeLessThan(0.002);
});

test('tied values share their ranks', () => {
  expect([...ranksOf(Float64Array.of(5, 1, 5, 9, 5))]).toEqual([3, 1, 3, 5, 3]);
});

test('partial rank correlations agree with the formula for three variables', () => {
  const [x, z, y] = [
    [1, 2, 3, 4, 5],
    [2, 1, 4, 3, 5],
    [1, 3, 2, 5, 4],
  ].map((values) => Float64Array.from(values, Math.exp));
  // Spearman's coefficients are 0.8 for x and y, 0.8 for x and z, and 0.3 for y and z.
  const expected = (0.8 - 0.8 * 0.3) / Math.sqrt((1 - 0.64) * (1 - 0.09));
  const [{ coefficient, pValue }] = partialRankCorrelations([x, z], y);
  expect(coefficient).toBeCloseTo(expected, 12);
  // With 2 degrees of freedom, the p-value is 1 - |r|.
  expect(pValue).toBeCloseTo(1 - expected, 10);
});

test('Metropolis draws have the moments of a skewed density, from a poor first guess', () => {
  // x is gamma(3, 1), and y is normal around x.
  const logDensity = ([x, y]) => (x > 0 ? 2 * Math.log(x) - x - (y - x) ** 2 / 2 : -Infinity);
  const draws = drawByMetropolis(
    { logDensity, start: Float64Array.of(2, 2), covariance: Matrix.diag([0.01, 50]) },
    8000,
    createRandom(3),
  );
  const y = columnOf(draws, 2, 1);
  expect(Math.abs(meanOf(y) - 3)).toBeLessThan(0.1);
  expect(Math.abs(varianceOf(y) - 4)).toBeLessThan(0.3);
});

test.each([
  [Infinity, [1, 1]],
  [0.5, [0.5, 0.25]],
])("Gauss-Newton steps solve Rosenbrock's problem with x at most %d", (most, expected) => {
  const objective = ([x, y]) => ({
    value: 100 * (y - x * x) ** 2 + (1 - x) ** 2,
    gradient: Float64Array.of(-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)),
    curvature: Float64Array.of(800 * x * x + 2, -400 * x, -400 * x, 200),
  });
  const box = { lower: Float64Array.of(-Infinity, -Infinity), upper: Float64Array.of(most, Infinity) };
  const { x, converged } = descend(objective, Float64Array.of(-1.2, 1), {
    ...box,
    tolerance: 1e-16,
    maxEvaluations: 100,
  });
  expect(converged).toBe(true);
  expect([...x]).toEqual(expected.map((value) => expect.closeTo(value, 7)));
});
