/**
 * Who contributes to R0, by the elasticities of the next-generation matrix K. With K x = R0 x and yᵀ K = R0 yᵀ, x is the
 * distribution of new infections once the early epidemic has settled, and y holds the reproductive values. Scaled to
 * Σ xᵢ = 1 and Σ xᵢ yᵢ = 1, xᵢ yᵢ is the elasticity of R0 to row i of K, and equally to column i.
 */
import { submatrix } from '../../numerics/eigenvalues';
import { graphOfMatrix, reachable } from '../../numerics/graph';
import { solved } from '../../numerics/lu';
import { blockEigenvectors } from './gradient';
import type { NextGeneration } from './next-generation';
import type { NextGenerationResult } from './result';
import { leadersOf } from './sensitivity';

export function contributionsOf(generation: NextGeneration, infected: readonly string[]): NextGenerationResult {
  const { matrix, entries, blocks, radius } = generation;
  const size = entries.length;
  const compartments = entries.map((row) => infected[row]);
  const isRepeated = radius > 0 && leadersOf(generation).length > 1;
  const isSimple = radius > 0 && !isRepeated && matrix.every((entry) => entry >= -ROUNDING * radius);
  return {
    compartments,
    K: entries.map((_, i) => Array.from(matrix.subarray(i * size, (i + 1) * size), (entry) => entry + 0)),
    structure: isRepeated ? 'repeated' : !isSimple ? 'degenerate' : blocks.length > 1 ? 'reducible' : 'irreducible',
    blocks: blocks.map(({ members, radius: r0 }) => ({ compartments: members.map((k) => compartments[k]), r0 })),
    ...((isSimple && dominantVectors(generation)) || NO_VECTORS),
  };
}

/** A negative entry of K below this fraction of R0 is rounding error. */
const ROUNDING = 1e-12;
const NO_VECTORS = { distribution: null, reproductiveValues: null, contributions: null };

function dominantVectors(generation: NextGeneration) {
  const { matrix, entries, blocks, radius } = generation;
  const size = entries.length;
  const own = blockEigenvectors(generation, 0);
  if (!own) return undefined;
  const transposed = () => matrix.map((_, at) => matrix[(at % size) * size + Math.floor(at / size)]);
  const { members } = blocks[0];
  const x = blocks.length > 1 ? extended(own.right, members, matrix, transposed(), radius) : own.right;
  const y = blocks.length > 1 ? extended(own.left, members, transposed(), matrix, radius) : own.left;
  if (!x || !y) return undefined;
  const total = x.reduce((sum, value) => sum + value, 0);
  return {
    distribution: Array.from(x, (value) => value / total + 0),
    reproductiveValues: Array.from(y, (value) => value * total + 0),
    contributions: Array.from(x, (value, i) => value * y[i] + 0),
  };
}

/**
 * The eigenvector of A, from that of its leading block B. It is 0 but in B and in the groups D that B leads to, where
 * (R0 I − A_DD) x_D = A_DB x_B.
 */
function extended(own: Float64Array, members: number[], A: Float64Array, transposed: Float64Array, radius: number) {
  const size = Math.sqrt(A.length);
  const beyond = [...reachable(graphOfMatrix(transposed, size), members)].slice(members.length);
  const rest = solved(
    submatrix(A, size, beyond).map((entry, at) => (at % (beyond.length + 1) === 0 ? radius - entry : -entry)),
    Float64Array.from(beyond, (i) => members.reduce((sum, j, k) => sum + A[i * size + j] * own[k], 0)),
  );
  if (!rest) return undefined;
  const vector = new Float64Array(size);
  members.forEach((i, k) => (vector[i] = own[k]));
  beyond.forEach((i, k) => (vector[i] = rest[k]));
  return vector;
}
