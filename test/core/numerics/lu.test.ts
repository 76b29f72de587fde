import { describe, expect, it } from 'vitest';
import { factorise, solve, solveTransposed } from '../../../core/numerics/lu';

const rows = [
  [0, 2, 0, 1],
  [1, 0, 0, 0],
  [4, -3, 1, 0],
  [0, 9, 5, -2],
];
const solution = [1, -2, 3, 0.5];

describe('LU factorisation', () => {
  it.each([
    ['A x = b', solve, (i, j) => rows[i][j]],
    ['the transposed system', solveTransposed, (i, j) => rows[j][i]],
  ])('solves %s when rows must be exchanged', (_, solver, entry) => {
    const matrix = Float64Array.from(rows.flat());
    const pivots = new Int32Array(4);
    const vector = Float64Array.from(solution, (_, i) => solution.reduce((sum, x, j) => sum + entry(i, j) * x, 0));
    expect(factorise(matrix, 4, pivots)).toBe(true);
    solver(matrix, 4, pivots, vector);
    solution.forEach((x, i) => expect(vector[i]).toBeCloseTo(x, 13));
  });

  it.each([[[1, 2, 2, 4]], [[1, NaN, 2, 4]]])('refuses the matrix %j', (entries) => {
    expect(factorise(Float64Array.from(entries), 2, new Int32Array(2))).toBe(false);
  });
});
