import { describe, expect, it } from 'vitest';
import { eigenvaluesOf } from '../../../core/numerics/eigenvalues';
import { connectedComponents, stronglyConnectedComponents } from '../../../core/numerics/graph';
import { leftNullSpace } from '../../../core/numerics/null-space';
import { blockRadii } from '../../../core/numerics/spectral-radius';

const matrix = (...rows) => Float64Array.from(rows.flat());

describe('components', () => {
  const graph = [[1], [2, 3], [0], [4], [3], [], [5, 6]];
  it('are strongly connected', () =>
    expect(stronglyConnectedComponents(graph).sort()).toEqual([[0, 1, 2], [3, 4], [5], [6]]));
  it('are connected', () =>
    expect(connectedComponents(graph).sort()).toEqual([
      [0, 1, 2, 3, 4],
      [5, 6],
    ]));
});

describe('the left null space', () => {
  it('holds the total of a closed chain with rates of any size', () => {
    const [law, ...others] = leftNullSpace(matrix([-1e-12, 0, 0.3], [1e-12, -1e3, 0], [0, 1e3, -0.3]), 3, 3);
    expect(others).toEqual([]);
    law.forEach((weight) => expect(weight / law[0]).toBeCloseTo(1, 12));
  });

  it('is empty when there is a leak, however slow', () =>
    expect(leftNullSpace(matrix([-1e3, 0], [1e3, -1e-14]), 2, 2)).toEqual([]));
});

describe('spectra', () => {
  it('give the radius of a badly scaled cycle, on which power iteration never converges', () => {
    expect(blockRadii(matrix([0, 2e12, 0], [0, 0, 4e-12], [1, 0, 0]), 3)[0].radius).toBeCloseTo(2, 12);
  });

  it('give the radius of a badly scaled cycle with a negative entry', () => {
    expect(blockRadii(matrix([0, -2e12, 0], [0, 0, 4e-12], [1, 0, 0]), 3)[0].radius).toBeCloseTo(2, 12);
  });

  it('give complex eigenvalues, and their radius', () => {
    const rotation = matrix([3, -4, 9], [4, 3, 9], [0, 0, -1]);
    expect(blockRadii(rotation, 3).map(({ radius }) => radius)).toEqual([expect.closeTo(5, 12), 1]);
    expect(eigenvaluesOf(rotation, 3).flat()).toEqual([3, 4, 3, -4, -1, 0].map((part) => expect.closeTo(part, 12)));
  });
});
