/** Spectral radii of row-major matrices, found block by block of their block-triangular form. */
import { eigenvaluesOf, submatrix } from './eigenvalues';
import { graphOfMatrix, stronglyConnectedComponents } from './graph';
import { factorise, solve } from './lu';

/** The bounds on a Perron root are brought this close, relative to it. */
const PERRON_TOLERANCE = 1e-13;
/** Power iteration is cheap, but may cycle or be slow. It is then damped, and at last inverse iteration takes over. */
const PLAIN_ROUNDS = 8;
const POWER_ROUNDS = 24;
const INVERSE_ROUNDS = 60;

/** The irreducible diagonal blocks, each with its spectral radius, largest first. */
export function blockRadii(matrix: Float64Array, size: number): { members: number[]; radius: number }[] {
  return stronglyConnectedComponents(graphOfMatrix(matrix, size))
    .map((members) => ({ members, radius: irreducibleRadius(submatrix(matrix, size, members), members.length) }))
    .sort((a, b) => b.radius - a.radius);
}

function irreducibleRadius(block: Float64Array, size: number): number {
  if (size === 1) return Math.abs(block[0]);
  if (!block.every(Number.isFinite)) return NaN;
  const root = block.every((entry) => entry >= 0) ? perronRoot(block, size) : undefined;
  if (root !== undefined) return root;
  return Math.max(...eigenvaluesOf(block, size).map(([re, im]) => Math.hypot(re, im)));
}

/**
 * For a positive x, the Perron root lies between the least and the greatest (A x)_i / x_i (Collatz, 1942). Those bounds
 * do not depend on the units of the components, and the iteration of Noda (1971) closes them quadratically.
 */
function perronRoot(block: Float64Array, size: number): number | undefined {
  if (size === 2) {
    const [a, b, c, d] = block;
    return (a + d) / 2 + Math.sqrt(((a - d) / 2) ** 2 + b * c);
  }
  const x = new Float64Array(size).fill(1);
  const image = new Float64Array(size);
  for (let round = 0; round < POWER_ROUNDS + INVERSE_ROUNDS; round++) {
    const [low, high] = collatzBounds(block, x, image);
    if (high - low <= PERRON_TOLERANCE * high) return (low + high) / 2;
    if (round < PLAIN_ROUNDS) x.set(image);
    else if (round < POWER_ROUNDS) {
      for (let i = 0; i < size; i++) x[i] = Math.sqrt(x[i]) * Math.sqrt(image[i]);
    } else if (!solveShifted(block, high * (1 + PERRON_TOLERANCE), x)) return undefined;
    const largest = Math.max(...x);
    for (let i = 0; i < size; i++) x[i] /= largest;
    if (!x.every((value) => value > 0)) return undefined;
  }
  return undefined;
}

/** Leaves A x in `image`. */
function collatzBounds(block: Float64Array, x: Float64Array, image: Float64Array): [low: number, high: number] {
  let [low, high] = [Infinity, 0];
  for (let i = 0; i < x.length; i++) {
    let sum = 0;
    for (let j = 0; j < x.length; j++) sum += block[i * x.length + j] * x[j];
    image[i] = sum;
    low = Math.min(low, sum / x[i]);
    high = Math.max(high, sum / x[i]);
  }
  return [low, high];
}

/** Overwrites x with (shift I - A)⁻¹ x. */
function solveShifted(block: Float64Array, shift: number, x: Float64Array): boolean {
  const shifted = block.map((entry) => -entry);
  const pivots = new Int32Array(x.length);
  for (let i = 0; i < x.length; i++) shifted[i * x.length + i] += shift;
  if (!factorise(shifted, x.length, pivots)) return false;
  solve(shifted, x.length, pivots, x);
  return true;
}
