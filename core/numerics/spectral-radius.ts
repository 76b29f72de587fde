/** Spectral radii of row-major matrices, found block by block of their block-triangular form. */
import { eigenvaluesOf, submatrix } from './eigenvalues';
import type { Solver } from './envelope';
import { graphOfMatrix, stronglyConnectedComponents } from './graph';
import { factorise, solve, solveTransposed } from './lu';
import { largestOf } from './vector';

/** The bounds on a Perron root are brought this close, relative to it. */
const PERRON_TOLERANCE = 1e-13;
/** Power iteration is cheap, but may cycle or be slow. It is then damped, and at last inverse iteration takes over. */
const PLAIN_ROUNDS = 8;
const POWER_ROUNDS = 24;
const INVERSE_ROUNDS = 60;

/** For a matrix A ≥ 0, solves with σ − A. Undefined if σ is not above the spectral radius. */
export type Resolvent = (shift: number) => Solver | undefined;

export interface Block {
  members: number[];
  radius: number;
  resolvent?: Resolvent;
}

/** The irreducible diagonal blocks, each with its spectral radius, largest first. A caller may know their resolvents. */
export function blockRadii(
  matrix: Float64Array,
  size: number,
  resolventFor?: (members: readonly number[]) => Resolvent | undefined,
): Block[] {
  return stronglyConnectedComponents(graphOfMatrix(matrix, size))
    .map((members): Block => {
      const [block, resolvent] = [submatrix(matrix, size, members), resolventFor?.(members)];
      if (!resolvent) return { members, radius: irreducibleRadius(block, members.length) };
      const radius = rootByResolvent(block, members.length, resolvent) ?? irreducibleRadius(block, members.length);
      return { members, radius, resolvent };
    })
    .sort((a, b) => b.radius - a.radius);
}

/**
 * Noda's iteration, as below, with the shift just under the upper bound: once the resolvent fails there, the root lies
 * between the two. That needs no lower bound from x, whose entries far from the worst region of a long line underflow.
 */
function rootByResolvent(block: Float64Array, size: number, resolvent: Resolvent): number | undefined {
  const x = new Float64Array(size).fill(1);
  const image = new Float64Array(size);
  for (let round = 0; round < PLAIN_ROUNDS + INVERSE_ROUNDS; round++) {
    const [, high] = collatzBounds(block, x, image);
    if (!Number.isFinite(high)) return undefined;
    if (round < PLAIN_ROUNDS) x.set(image);
    else {
      const shifted = resolvent(high * (1 - PERRON_TOLERANCE));
      if (!shifted) return high;
      shifted.solve(x);
    }
    const largest = largestOf(x);
    for (let i = 0; i < size; i++) x[i] /= largest;
  }
  return undefined;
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
    } else {
      const shifted = denseResolvent(block, size, high * (1 + PERRON_TOLERANCE));
      if (!shifted) return undefined;
      shifted.solve(x);
    }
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

/** Solves with σ − A, for any A. Undefined if that is singular. */
export function denseResolvent(matrix: Float64Array, size: number, shift: number): Solver | undefined {
  const factors = matrix.map((entry) => -entry);
  const pivots = new Int32Array(size);
  for (let i = 0; i < size; i++) factors[i * size + i] += shift;
  if (!factorise(factors, size, pivots)) return undefined;
  return {
    solve: (vector) => solve(factors, size, pivots, vector),
    solveTransposed: (vector) => solveTransposed(factors, size, pivots, vector),
  };
}
