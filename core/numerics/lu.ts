/**
 * Dense LU factorisation with partial pivoting, in place on a row-major matrix (Golub and Van Loan, Matrix
 * Computations, 4th edition, section 3.4). Zeros are skipped, so a sparse matrix costs about size² operations instead
 * of size³.
 */

/**
 * Overwrites `matrix` with L (unit diagonal, not stored) and U. `pivots[k]` is the row that was exchanged with row k.
 * Returns false, leaving the matrix unusable, when a pivot is zero or not finite.
 */
export function factorise(matrix: Float64Array, size: number, pivots: Int32Array): boolean {
  for (let k = 0; k < size; k++) {
    const pivotRow = largestInColumn(matrix, size, k);
    const pivot = matrix[pivotRow * size + k];
    if (pivot === 0 || !Number.isFinite(pivot)) return false;
    pivots[k] = pivotRow;
    if (pivotRow !== k) for (let j = 0; j < size; j++) exchange(matrix, k * size + j, pivotRow * size + j);
    eliminateBelow(matrix, size, k);
  }
  return true;
}

/** Overwrites `vector` b with the solution of A x = b, given the factors of A. */
export function solve(matrix: Float64Array, size: number, pivots: Int32Array, vector: Float64Array): void {
  for (let i = 0; i < size; i++) exchange(vector, i, pivots[i]);
  for (let i = 1; i < size; i++) {
    const row = i * size;
    let sum = vector[i];
    for (let j = 0; j < i; j++) sum -= matrix[row + j] * vector[j];
    vector[i] = sum;
  }
  for (let i = size - 1; i >= 0; i--) {
    const row = i * size;
    let sum = vector[i];
    for (let j = i + 1; j < size; j++) sum -= matrix[row + j] * vector[j];
    vector[i] = sum / matrix[row + i];
  }
}

/** Overwrites `vector` b with the solution of Aᵀ x = b, given the factors of A. */
export function solveTransposed(matrix: Float64Array, size: number, pivots: Int32Array, vector: Float64Array): void {
  for (let i = 0; i < size; i++) {
    const row = i * size;
    const value = (vector[i] /= matrix[row + i]);
    if (value !== 0) for (let j = i + 1; j < size; j++) vector[j] -= matrix[row + j] * value;
  }
  for (let i = size - 1; i > 0; i--) {
    const row = i * size;
    const value = vector[i];
    if (value !== 0) for (let j = 0; j < i; j++) vector[j] -= matrix[row + j] * value;
  }
  for (let i = size - 1; i >= 0; i--) exchange(vector, i, pivots[i]);
}

/** The solution of A x = b as a new vector, for a single solve. It overwrites A, and is undefined if A is singular. */
export function solved(matrix: Float64Array, right: Float64Array): Float64Array | undefined {
  const [pivots, x] = [new Int32Array(right.length), right.slice()];
  if (!factorise(matrix, x.length, pivots)) return undefined;
  solve(matrix, x.length, pivots, x);
  return x.every(Number.isFinite) ? x : undefined;
}

function largestInColumn(matrix: Float64Array, size: number, column: number): number {
  let best = column;
  let largest = Math.abs(matrix[column * size + column]);
  for (let row = column + 1; row < size; row++) {
    const magnitude = Math.abs(matrix[row * size + column]);
    if (magnitude > largest) {
      best = row;
      largest = magnitude;
    }
  }
  return best;
}

function eliminateBelow(matrix: Float64Array, size: number, k: number): void {
  const pivotRow = k * size;
  const pivot = matrix[pivotRow + k];
  let last = size - 1;
  while (matrix[pivotRow + last] === 0) last--;
  for (let row = pivotRow + size; row < size * size; row += size) {
    if (matrix[row + k] === 0) continue;
    const multiplier = (matrix[row + k] /= pivot);
    for (let j = k + 1; j <= last; j++) matrix[row + j] -= multiplier * matrix[pivotRow + j];
  }
}

function exchange(values: Float64Array, first: number, second: number): void {
  const kept = values[first];
  values[first] = values[second];
  values[second] = kept;
}
