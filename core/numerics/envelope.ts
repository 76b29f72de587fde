/**
 * LU factors of sparse M-matrices, which need no pivoting. Renumbered in reverse Cuthill–McKee order, the entries lie
 * near the diagonal, and the factors fill only the envelope between them and it (George and Liu, 1981, ch. 4).
 */
import { graphOf } from './graph';

export interface Entry {
  readonly row: number;
  readonly column: number;
  readonly value: number;
}

/** Each overwrites a vector b with A⁻¹ b or A⁻ᵀ b. */
export interface Solver {
  solve: (vector: Float64Array) => void;
  solveTransposed: (vector: Float64Array) => void;
}

/** The entries of a row-major matrix that are not 0. */
export function entriesOf(matrix: Float64Array, size: number): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0; at < size * size; at++)
    if (matrix[at] !== 0) entries.push({ row: Math.floor(at / size), column: at % size, value: matrix[at] });
  return entries;
}

/** The layout of the factors, for any matrix with no entries but these. */
export class Envelope {
  /** The multiplications of one factorisation, roughly. */
  readonly work: number = 0;
  private readonly order: readonly number[];
  private readonly places: Int32Array;
  /** Row i of L and column i of U run from `firsts[i]` up to the diagonal, and have their kth entry at `offsets[i] + k`. */
  private readonly firsts: Int32Array;
  private readonly offsets: Int32Array;
  private readonly length: number = 0;

  constructor(size: number, entries: readonly Entry[]) {
    this.order = nearDiagonalOrder(size, entries);
    const places = (this.places = new Int32Array(size));
    this.order.forEach((original, place) => (places[original] = place));
    const firsts = (this.firsts = places.map((_, i) => i));
    for (const { row, column } of entries) {
      const last = Math.max(places[row], places[column]);
      firsts[last] = Math.min(firsts[last], places[row], places[column]);
    }
    this.offsets = new Int32Array(size);
    for (let i = 0; i < size; i++) {
      this.offsets[i] = this.length - firsts[i];
      this.length += i - firsts[i];
      this.work += (i - firsts[i]) ** 2;
    }
  }

  /**
   * Of a weighted sum of matrices, which must have no positive entry off the diagonal. Undefined if a pivot is not above
   * `leastPivot` times its diagonal entry: at 0, that is exactly when the sum is no invertible M-matrix.
   */
  factorise(
    parts: readonly (readonly [weight: number, entries: readonly Entry[]])[],
    leastPivot = 0,
  ): Solver | undefined {
    const { places, firsts, offsets } = this;
    // A = L D U, with ones on the diagonals of L and U.
    const [L, U, D] = [this.length, this.length, places.length].map((length) => new Float64Array(length));
    for (const [weight, entries] of parts) {
      for (const { row, column, value } of entries) {
        const [i, j] = [places[row], places[column]];
        if (i === j) D[i] += weight * value;
        else if (i > j) L[offsets[i] + j] += weight * value;
        else U[offsets[j] + i] += weight * value;
      }
    }
    for (let i = 0; i < D.length; i++) {
      const [own, diagonal] = [offsets[i], D[i]];
      for (let j = firsts[i]; j < i; j++) {
        const other = offsets[j];
        let left = L[own + j];
        let above = U[own + j];
        for (let k = Math.max(firsts[i], firsts[j]); k < j; k++) {
          left -= L[own + k] * U[other + k];
          above -= U[own + k] * L[other + k];
        }
        L[own + j] = left;
        U[own + j] = above;
      }
      for (let j = firsts[i]; j < i; j++) {
        D[i] -= (L[own + j] /= D[j]) * U[own + j];
        U[own + j] /= D[j];
      }
      if (!(D[i] > leastPivot * Math.abs(diagonal) && D[i] < Infinity)) return undefined;
    }
    return {
      solve: (vector) => this.substitute(L, D, U, vector),
      solveTransposed: (vector) => this.substitute(U, D, L, vector),
    };
  }

  private substitute(lower: Float64Array, D: Float64Array, upper: Float64Array, vector: Float64Array): void {
    const { order, firsts, offsets } = this;
    const x = new Float64Array(D.length);
    for (let i = 0; i < x.length; i++) {
      let sum = vector[order[i]];
      for (let k = firsts[i], own = offsets[i]; k < i; k++) sum -= lower[own + k] * x[k];
      x[i] = sum;
    }
    for (let i = 0; i < x.length; i++) x[i] /= D[i];
    for (let i = x.length - 1; i >= 0; i--) {
      const value = (vector[order[i]] = x[i]);
      if (value !== 0) for (let k = firsts[i], own = offsets[i]; k < i; k++) x[k] -= upper[own + k] * value;
    }
  }
}

/** Breadth first from a vertex with few neighbours, and then backwards (Cuthill and McKee, 1969). */
function nearDiagonalOrder(size: number, entries: readonly Entry[]): number[] {
  // A matrix that is mostly full has no better order.
  if (entries.length > size ** 2 / 2) return Array.from({ length: size }, (_, i) => i);
  const edges = entries.flatMap(({ row, column }) => [[row, column] as const, [column, row] as const]);
  const neighbours = graphOf(size, edges);
  const byDegree = (a: number, b: number) => neighbours[a].length - neighbours[b].length;
  const seen = new Set<number>();
  for (const root of [...neighbours.keys()].sort(byDegree)) {
    if (seen.has(root)) continue;
    const reached = new Set([root]);
    for (const vertex of reached) for (const next of neighbours[vertex].toSorted(byDegree)) reached.add(next);
    for (const vertex of reached) seen.add(vertex);
  }
  return [...seen].reverse();
}
