import { describe, expect, test } from 'vitest';
import { nextGeneration } from '../../../core/analysis/reproduction/next-generation';
import { entriesOf, Envelope } from '../../../core/numerics/envelope';
import { solved } from '../../../core/numerics/lu';
import { createRandom } from '../../../core/numerics/sampling';
import { blockRadii } from '../../../core/numerics/spectral-radius';

const matrixOf = (size: number, entry: (i: number, j: number) => number) =>
  Float64Array.from({ length: size * size }, (_, at) => entry(Math.floor(at / size), at % size));

/** Minus the rates off the diagonal, and on it all that leaves each column. */
function transitions(size: number, exit: number, rate: (to: number, from: number) => number): Float64Array {
  const V = matrixOf(size, (i, j) => (i === j ? 0 : 0 - rate(i, j)));
  for (let j = 0; j < size; j++) {
    let total = exit;
    for (let i = 0; i < size; i++) total -= V[i * size + j];
    V[j * size + j] = total;
  }
  return V;
}

test.each([0.02, 0.2, 1])('solves as the dense factors do, with %f of the entries filled', (fill) => {
  const [size, random] = [40, createRandom(1)];
  const A = transitions(size, 0.1, () => (random() < fill ? random() : 0));
  const entries = entriesOf(A, size);
  const solver = new Envelope(size, entries).factorise([[1, entries]]);
  const right = Float64Array.from({ length: size }, () => random() - 0.5);
  const transposed = matrixOf(size, (i, j) => A[j * size + i]);
  for (const [solve, matrix] of [
    [solver?.solve, A],
    [solver?.solveTransposed, transposed],
  ] as const) {
    const x = right.slice();
    solve?.(x);
    solved(matrix, right)?.forEach((value, i) => expect(x[i]).toBeCloseTo(value, 11));
  }
  expect.assertions(2 * size);
});

test('a ring costs by its length, however it is numbered', () => {
  const size = 200;
  const ring = transitions(size, 1, (i, j) => Number((i + 77) % size === j));
  expect(new Envelope(size, entriesOf(ring, size)).work).toBeLessThan(8 * size);
});

test('what is no M-matrix has no factors', () => {
  const entries = entriesOf(Float64Array.of(1, -2, -1, 1), 2);
  expect(new Envelope(2, entries).factorise([[1, entries]])).toBeUndefined();
});

describe('the next-generation matrix of a large model', () => {
  test('on a line that people also leave at its ends, R0 = β/(γ + 2m(1 − cos(π/(n + 1))))', () => {
    const size = 150;
    const V = matrixOf(size, (i, j) => (i === j ? 0.2 + 2 * 0.05 : Math.abs(i - j) === 1 ? -0.05 : 0));
    const generation = nextGeneration({ size, F: matrixOf(size, (i, j) => (i === j ? 0.5 : 0)), V });
    expect(generation?.blocks[0].resolvent).toBeDefined();
    expect(generation?.radius).toBeCloseTo(0.5 / (0.2 + 0.1 * (1 - Math.cos(Math.PI / (size + 1)))), 11);
  });

  test.each([
    ['sparse', 1],
    ['full', 100],
  ])('with %s contacts and two separate parts, it is as dense arithmetic finds it', (_, reach) => {
    const [count, random] = [80, createRandom(2)];
    const size = 2 * count;
    const isLinked = (i: number, j: number, most: number) =>
      Math.abs(i - j) <= most && i % count < 70 === j % count < 70;
    const F = matrixOf(size, (i, j) => (i < count && j >= count && isLinked(i, j - count, reach) ? random() : 0));
    const V = transitions(size, 0.1, (i, j) =>
      i === j + count ? 0.3 : i < count === j < count && isLinked(i, j, 1) ? 0.01 : 0,
    );
    const columns = Array.from(
      { length: count },
      (__, j) => solved(V.slice(), new Float64Array(size).with(j, 1)) ?? [],
    );
    const K = matrixOf(count, (i, j) =>
      F.subarray(i * size, (i + 1) * size).reduce((sum, f, k) => sum + f * columns[j][k], 0),
    );
    const generation = nextGeneration({ size, F, V });
    expect(K.every((entry, at) => Math.abs(entry - (generation?.matrix[at] ?? NaN)) < 1e-12)).toBe(true);
    expect(generation?.blocks.map(({ radius }) => radius)).toEqual(
      blockRadii(K, count).map(({ radius }) => expect.closeTo(radius, 9) as number),
    );

    const { members, radius, resolvent } = generation?.blocks[0] ?? blockRadii(K, count)[0];
    const shifted = resolvent?.(2 * radius);
    for (const isTransposed of [false, true]) {
      const x = Float64Array.from(members, (i) => i);
      const A = matrixOf(
        x.length,
        (i, j) => 2 * radius * Number(i === j) - K[isTransposed ? j * count + i : i * count + j],
      );
      const expected = solved(A, x);
      (isTransposed ? shifted?.solveTransposed : shifted?.solve)?.(x);
      x.forEach((value, i) => expect(value).toBeCloseTo(expected?.[i] ?? NaN, 10));
    }
  });
});
