import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { graphOfMatrix, stronglyConnectedComponents } from './graph';

export type Complex = [re: number, im: number];

const BALANCING_SWEEPS = 100;

export function submatrix(matrix: Float64Array, size: number, members: readonly number[]): Float64Array {
  const block = new Float64Array(members.length ** 2);
  members.forEach((row, i) => {
    for (let j = 0; j < members.length; j++) block[i * members.length + j] = matrix[row * size + members[j]];
  });
  return block;
}

/** All eigenvalues of a row-major matrix, rightmost first, found block by block of its block-triangular form. */
export function eigenvaluesOf(matrix: Float64Array, size: number): Complex[] {
  return stronglyConnectedComponents(graphOfMatrix(matrix, size))
    .flatMap((members): Complex[] => {
      const [block, count] = [submatrix(matrix, size, members), members.length];
      if (count === 1) return [[block[0], 0]];
      const found = new EigenvalueDecomposition(Matrix.from1DArray(count, count, balanced(block, count)));
      return found.realEigenvalues.map((re, k) => [re, found.imaginaryEigenvalues[k]]);
    })
    .sort((a, b) => b[0] - a[0] || b[1] - a[1]);
}

/**
 * Rescales the components of an irreducible matrix until each row is as large as its column (Osborne, 1960). Without
 * that, an entry of 1e-12 beside one of 1e12 is taken for zero, though their product decides an eigenvalue.
 */
function balanced(original: Float64Array, size: number): Float64Array {
  const matrix = original.slice();
  for (let sweep = 0, isChanged = true; isChanged && sweep < BALANCING_SWEEPS; sweep++) {
    isChanged = false;
    for (let i = 0; i < size; i++) {
      let [row, column] = [0, 0];
      for (let j = 0; j < size; j++) {
        if (j === i) continue;
        row += Math.abs(matrix[i * size + j]);
        column += Math.abs(matrix[j * size + i]);
      }
      const factor = 2 ** Math.trunc(Math.log2(row / column) / 2);
      if (factor === 1 || factor === 0 || !Number.isFinite(factor)) continue;
      isChanged = true;
      for (let j = 0; j < size; j++) {
        matrix[i * size + j] /= factor;
        matrix[j * size + i] *= factor;
      }
    }
  }
  return matrix;
}

/** The monic polynomial with these roots, highest power first. Complex roots must come in conjugate pairs. */
export function polynomialWithRoots(roots: readonly Complex[]): number[] {
  let coefficients = [1];
  for (const [re, im] of roots.filter(([, each]) => each >= 0)) {
    const factor = im === 0 ? [1, -re] : [1, -2 * re, re * re + im * im];
    const next = new Array<number>(coefficients.length + factor.length - 1).fill(0);
    coefficients.forEach((a, i) => factor.forEach((b, j) => (next[i + j] += a * b)));
    coefficients = next;
  }
  return coefficients;
}

/** Routh's array: its first column changes sign once for each root on the right. It stops at a zero there. */
export function routhArray(coefficients: readonly number[]): number[][] {
  const rows = [0, 1].map((parity) => coefficients.filter((_, k) => k % 2 === parity));
  while (rows.length < coefficients.length) {
    const [above, last] = rows.slice(-2);
    if (last[0] === 0) break;
    rows.push(above.slice(1).map((entry, k) => entry - (above[0] * (last.at(k + 1) ?? 0)) / last[0]));
  }
  return rows;
}
