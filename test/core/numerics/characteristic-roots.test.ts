import { expect, test } from 'vitest';
import { characteristicRoots } from '../../../core/numerics/characteristic-roots';
import { createRandom } from '../../../core/numerics/sampling';

function rootsOf(delays: number[], matrices: number[][], { exitRates = [] as number[], most = 500 } = {}) {
  const size = Math.sqrt(matrices[0].length);
  const rates = Array.from({ length: size }, (_, i) => exitRates[i]);
  return characteristicRoots(
    { size, delays, matrices: matrices.map((each) => Float64Array.from(each)), exitRates: rates },
    most,
  );
}

test("y' = -y(t - 1) has the roots W(-1) of Lambert's function", () => {
  const { roots, isResolved } = rootsOf([0, 1], [[0], [-1]]);
  expect(isResolved).toBe(true);
  expect(roots[0][0]).toBeCloseTo(-0.318131505204764, 12);
  expect(roots[0][1]).toBeCloseTo(1.337235701430689, 12);
  expect(roots[2][0]).toBeCloseTo(-2.062277729598284, 10);
  expect(roots[2][1]).toBeCloseTo(7.588631178472513, 10);
});

test("y' = -r y(t - 1) gains a pair on the right at each r = π/2 + 2πk", () => {
  for (const r of [1.5, 1.6, 7.8, 7.9, 100]) {
    const unstable = rootsOf([0, 1], [[0], [-r]]).roots.filter(([re]) => re > 0);
    expect(unstable).toHaveLength(2 * Math.ceil((r - Math.PI / 2) / (2 * Math.PI)));
  }
});

test('a fast exit costs no points, and a tiny delay loses no digits', () => {
  const stiff = rootsOf(
    [0, 1],
    [
      [0, 1, 0, -1e6],
      [0, 0, -1e6, 0],
    ],
    { most: 30 },
  );
  expect(stiff.isResolved).toBe(true);
  expect(stiff.roots[0][0]).toBeCloseTo(-0.3181315, 5);
  expect(rootsOf([0, 1e-14], [[-3], [1]]).roots[0][0]).toBeCloseTo(-2, 12);
});

test('the factor of a holder is divided out, even where a true root meets it', () => {
  // y = β ∫ y(t - s) ds over one unit of time has the root 0 only at β = 1.
  const leading = (beta: number) => rootsOf([0, 1], [[beta], [-beta]], { exitRates: [0] }).roots[0][0];
  expect(leading(1)).toBeCloseTo(0, 13);
  expect((0.5 * -Math.expm1(-leading(0.5))) / leading(0.5)).toBeCloseTo(1, 12);
});

test('too few points are reported, and too many histories refused', () => {
  expect(rootsOf([0, 1000], [[0], [-1]], { most: 40 }).isResolved).toBe(false);
  expect(rootsOf([0, 1], [[0], [-1]], { most: 5 })).toBeUndefined();
});

test('random systems have as many roots on the right as the argument principle counts', () => {
  const random = createRandom(3);
  for (let trial = 0; trial < 12; trial++) {
    const delays = [0, 3 * random(), 3 + 5 * random()];
    const matrices = delays.map((_, k) =>
      [1, 0, 0, 1].map((diagonal) => 2 * random() - 1 - (k === 0 ? 2 * diagonal : 0)),
    );
    const phaseAt = (omega: number) => {
      const [a, b, c, d] = [1, 0, 0, 1].map((diagonal, at) =>
        delays.reduce(
          ([re, im], tau, k) => [
            re - matrices[k][at] * Math.cos(omega * tau),
            im + matrices[k][at] * Math.sin(omega * tau),
          ],
          [0, diagonal * omega],
        ),
      );
      const re = a[0] * d[0] - a[1] * d[1] - b[0] * c[0] + b[1] * c[1];
      return Math.atan2(a[0] * d[1] + a[1] * d[0] - b[0] * c[1] - b[1] * c[0], re);
    };
    let turned = 0;
    for (let omega = 0, last = phaseAt(0); omega < 200; omega += omega < 8 ? 0.001 : 0.1) {
      const phase = phaseAt(omega);
      turned += Math.atan2(Math.sin(phase - last), Math.cos(phase - last));
      last = phase;
    }
    const { roots, isResolved } = rootsOf(delays, matrices);
    expect(isResolved).toBe(true);
    expect(roots.filter(([re]) => re > 0).length).toBeCloseTo(1 - turned / Math.PI, 0);
  }
});
