import type { Complex } from './eigenvalues';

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
