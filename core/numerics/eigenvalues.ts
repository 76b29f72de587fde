import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { graphOfMatrix, stronglyConnectedComponents } from './graph';
import { submatrix } from './spectrum';

export type Complex = [re: number, im: number];

/** All eigenvalues, rightmost first, block by block. The QR method needs `scales`, the sizes of the components. */
export function eigenvaluesOf(matrix: Float64Array, scales: readonly number[]): Complex[] {
  const size = scales.length;
  const scaled = matrix.map((entry, at) => entry * (scales[at % size] / scales[Math.floor(at / size)]));
  return stronglyConnectedComponents(graphOfMatrix(scaled, size))
    .flatMap((members): Complex[] => {
      const block = submatrix(scaled, size, members);
      if (members.length === 1) return [[block[0], 0]];
      const found = new EigenvalueDecomposition(Matrix.from1DArray(members.length, members.length, block));
      return found.realEigenvalues.map((re, k) => [re, found.imaginaryEigenvalues[k]]);
    })
    .sort((a, b) => b[0] - a[0] || b[1] - a[1]);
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
