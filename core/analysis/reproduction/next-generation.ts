/** The next-generation matrix F V⁻¹, cut down to the compartments that new infections enter (Diekmann et al., 2010). */
import { submatrix } from '../../numerics/eigenvalues';
import { graphOfMatrix, reachable, reversed, stronglyConnectedComponents, type Graph } from '../../numerics/graph';
import { factorise, solve, solveTransposed } from '../../numerics/lu';
import { blockRadii } from '../../numerics/spectral-radius';
import type { Matrices } from './matrices';

/** A pivot this small beside its compartment's exit rate is a zero, spoilt by rounding. */
const SINGULAR_PIVOT = 1e-13;
/** A stay this much shorter than the longest may be what rounding leaves of none. */
const TRACE = 1e-11;

export interface NextGeneration {
  /** The rows of F that are not zero. */
  entries: number[];
  /** Row-major, over `entries`. */
  matrix: Float64Array;
  /** The irreducible blocks, such as strains, largest radius first. Members index `entries`. */
  blocks: { members: number[]; radius: number }[];
  radius: number;
  /** Overwrite a vector b with V⁻¹ b and V⁻ᵀ b. */
  solveV: (vector: Float64Array) => void;
  solveTransposedV: (vector: Float64Array) => void;
}

type Pair = Pick<Matrices, 'size' | 'F' | 'V'>;

export type Inverse = Pick<NextGeneration, 'solveV' | 'solveTransposedV'>;

/** Undefined when some who infect never stop, so that V is singular. A caller may know V's inverse and F's rows already. */
export function nextGeneration(
  matrices: Pair,
  known: { inverse?: Inverse; entries?: number[] } = {},
): NextGeneration | undefined {
  const { size, F } = matrices;
  const inverse = known.inverse ?? invert(matrices.V, size) ?? invert(withoutDeadEnds(matrices), size);
  if (!inverse) return undefined;
  const entries = known.entries ?? nonzeroRows(F, size);

  const count = entries.length;
  const matrix = new Float64Array(count * count);
  const sojourn = new Float64Array(size);
  let transfers: Graph | undefined;
  entries.forEach((entry, column) => {
    sojourn.fill(0)[entry] = 1;
    inverse.solveV(sojourn);
    if (hasTraces(sojourn)) clearUnreached(sojourn, entry, (transfers ??= reversed(graphOfMatrix(matrices.V, size))));
    for (let j = 0; j < size; j++) {
      if (sojourn[j] === 0) continue;
      for (let row = 0; row < count; row++) matrix[row * count + column] += F[entries[row] * size + j] * sojourn[j];
    }
  });
  const blocks = blockRadii(matrix, count);
  return { entries, matrix, blocks, radius: blocks.at(0)?.radius ?? 0, ...inverse };
}

function hasTraces(sojourn: Float64Array): boolean {
  let [least, most] = [Infinity, 0];
  for (const time of sojourn) {
    if (time === 0) continue;
    least = Math.min(least, Math.abs(time));
    most = Math.max(most, Math.abs(time));
  }
  return least < TRACE * most;
}

/** A trace where nobody can arrive would join separate strains, or make an R0 of 0 positive. */
function clearUnreached(sojourn: Float64Array, entry: number, transfers: Graph): void {
  const reached = reachable(transfers, [entry]);
  for (let j = 0; j < sojourn.length; j++) if (!reached.has(j)) sojourn[j] = 0;
}

function nonzeroRows(matrix: Float64Array, size: number): number[] {
  const rows: number[] = [];
  for (let i = 0; i < size; i++) {
    let j = 0;
    while (j < size && matrix[i * size + j] === 0) j++;
    if (j < size) rows.push(i);
  }
  return rows;
}

/** Factorises the transpose, whose transposed solve skips the many zeros of a unit vector. */
export function invert(V: Float64Array, size: number): Inverse | undefined {
  const factors = new Float64Array(size * size);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) factors[j * size + i] = V[i * size + j];
  const pivots = new Int32Array(size);
  if (!factorise(factors, size, pivots)) return undefined;
  for (let k = 0; k < size * size; k += size + 1)
    if (Math.abs(factors[k]) <= SINGULAR_PIVOT * Math.abs(V[k])) return undefined;
  return {
    solveV: (vector) => solveTransposed(factors, size, pivots, vector),
    solveTransposedV: (vector) => solve(factors, size, pivots, vector),
  };
}

/** The compartments that infect, or lead to one that does. */
export function infectiousCompartments({ size, F, V }: Pair): Set<number> {
  return reachable(graphOfMatrix(V, size), graphOfMatrix(F, size).flat());
}

/** How long people stay where they can never infect is no matter to R0, so any exit rate will do there. */
function withoutDeadEnds(matrices: Pair): Float64Array {
  const { size, V } = matrices;
  const infectious = infectiousCompartments(matrices);
  return V.map((value, at) => (infectious.has(at % size) ? value : Number(at % (size + 1) === 0)));
}

/** The infectious compartments that make V singular. */
export function traps(matrices: Pair): number[] {
  const { size } = matrices;
  const V = withoutDeadEnds(matrices);
  return stronglyConnectedComponents(graphOfMatrix(V, size))
    .filter((members) => !invert(submatrix(V, size, members), members.length))
    .flat();
}
