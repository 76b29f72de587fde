import { bisect } from './false-position';

const HALVINGS = 64;

/** The positive roots at which a polynomial changes sign, ascending. Its coefficients come highest power first. */
export function positiveRoots(coefficients: readonly number[]): number[] {
  const [first, last] = [coefficients.findIndex((c) => c !== 0), coefficients.findLastIndex((c) => c !== 0)];
  const p = coefficients.slice(first, last + 1);
  const degree = p.length - 1;
  if (degree < 1) return [];
  // Cauchy's bounds. Between them the roots of p′ separate those of p.
  const largest = Math.max(...p.map(Math.abs));
  const [least, most] = [0.5 / (1 + largest / Math.abs(p[degree])), 2 * (1 + largest / Math.abs(p[0]))];
  const turns = positiveRoots(p.slice(0, -1).map((c, k) => c * (degree - k))).filter((x) => x > least && x < most);
  const signAt = (x: number) => Math.sign(p.reduce((value, c) => value * x + c));
  return [least, ...turns].flatMap((low, k) => {
    const high = turns.at(k) ?? most;
    if (signAt(low) * signAt(high) >= 0) return [];
    const at = (place: number) => low * (high / low) ** place;
    return at(bisect((place) => signAt(at(place)) === signAt(low), HALVINGS)[0]);
  });
}
