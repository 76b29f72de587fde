/**
 * F and V, the derivatives of 𝓕 and 𝓥 by the infected compartments at the disease-free state, and the next-generation
 * matrix F V⁻¹, cut down to the compartments that new infections enter (Diekmann et al., 2010).
 */
import { memoised } from '../../collections';
import { sparseJacobian, type JacobianEntry } from '../../expression/differentiate';
import { evaluateAll } from '../../expression/evaluate';
import type { FlowGraph } from '../../flows/flow-graph';
import { compileKernel } from '../../kernel/kernel';
import { submatrix } from '../../numerics/eigenvalues';
import { graphOfMatrix, reachable, reversed, stronglyConnectedComponents, type Graph } from '../../numerics/graph';
import { factorise, solve, solveTransposed } from '../../numerics/lu';
import { blockRadii, type Block } from '../../numerics/spectral-radius';
import { freeze, graphOf, layoutOf, valuationAt, type Inputs } from './inputs';
import { sparseGeneration } from './sparse-generation';
import { nearDiseaseFree, splitOf } from './split';

/** Row-major, over the infected compartments in the order of the split. */
export interface Matrices {
  size: number;
  F: Float64Array;
  V: Float64Array;
  /** Whether some entry was 0/0 and is given as a limit. One that has no limit is not finite. */
  isLimit: boolean;
}

/** Two amounts of infection, as fractions of the population, small enough that a rate with a limit has reached it. */
const APPROACHES = [1e-30, 1e-60];
const SAME_LIMIT = 1e-6;

/** The entries that are not identically zero, at any state, with rates that vary in time as plain symbols. */
export const symbolicMatricesOf = memoised((graph: FlowGraph): { F: JacobianEntry[]; V: JacobianEntry[] } => {
  const { model } = graph;
  const { infected, newInfections, transitions } = splitOf(graph);
  const names = infected.map((i) => model.compartments[i].name);
  return {
    F: sparseJacobian(nearDiseaseFree(graph, newInfections), names),
    V: sparseJacobian(nearDiseaseFree(graph, transitions), names),
  };
});

const kernelOf = memoised((graph: FlowGraph) => {
  const { F, V } = symbolicMatricesOf(graph);
  const size = splitOf(graph).infected.length;
  const positions = [F, V].flatMap((entries, half) =>
    entries.map(({ row, column }) => (half * size + row) * size + column),
  );
  return compileKernel(
    [...F, ...V].map(({ value }) => value),
    layoutOf(graph.model),
    positions,
  );
});

/** F and V at a state without infection. */
export function matricesAt(inputs: Inputs, state: Float64Array): Matrices {
  const { constants, start } = inputs;
  const graph = graphOf(inputs);
  const { infected } = splitOf(graph);
  const size = infected.length;
  const { prepare, run } = kernelOf(graph);
  const prepared = prepare(constants);
  const evaluate = (x: Float64Array): Float64Array => {
    const out = new Float64Array(2 * size * size);
    run(prepared, start, x, out);
    return out;
  };
  const entries = evaluate(state);
  const isLimit = !entries.every(Number.isFinite);
  if (isLimit)
    infected.forEach((compartment, column) =>
      takeLimits(entries, size, column, (fraction) => evaluate(approach(state, compartment, fraction))),
    );
  return { size, F: entries.subarray(0, size * size), V: entries.subarray(size * size), isLimit };
}

/** The infected compartments whose new infections jump as infection appears, as B/(K + B) does at K = 0. */
export function jumpingInfections(inputs: Inputs, state: Float64Array): number[] {
  const { infected, newInfections } = splitOf(graphOf(inputs));
  const rates = freeze(inputs.model, newInfections);
  return infected.flatMap((agent) => {
    const [far, close] = APPROACHES.map((fraction) =>
      evaluateAll(rates, valuationAt(inputs, approach(state, agent, fraction))),
    );
    return infected.filter((_, k) => Math.abs(close[k]) > Math.abs(far[k]) / 2);
  });
}

/** A little infection in one compartment, and far less in any other that is empty. */
function approach(state: Float64Array, compartment: number, fraction: number): Float64Array {
  const scale = Math.max(...state) || 1;
  return state.map((value, i) => value || scale * (i === compartment ? fraction : fraction * fraction));
}

function takeLimits(
  entries: Float64Array,
  size: number,
  column: number,
  near: (fraction: number) => Float64Array,
): void {
  let values: Float64Array[] | undefined;
  for (let at = column; at < entries.length; at += size) {
    if (Number.isFinite(entries[at])) continue;
    values ??= APPROACHES.map(near);
    const [far, close] = values.map((each) => each[at]);
    if (Math.abs(close - far) <= SAME_LIMIT * Math.abs(far)) entries[at] = close;
    else if (Math.abs(close) < Math.abs(far)) entries[at] = 0;
  }
}

/** A pivot this small beside its compartment's exit rate is a zero, spoilt by rounding. */
const SINGULAR_PIVOT = 1e-13;
/** A sojourn time below this fraction of the longest may be rounding error. */
const TRACE = 1e-11;

export interface NextGeneration {
  /** The rows of F that are not zero. */
  entries: number[];
  /** Row-major, over `entries`. */
  matrix: Float64Array;
  /** The irreducible blocks, such as strains, largest radius first. Members index `entries`. */
  blocks: Block[];
  radius: number;
  /** Overwrite a vector b with V⁻¹ b and V⁻ᵀ b. */
  solveV: (vector: Float64Array) => void;
  solveTransposedV: (vector: Float64Array) => void;
}

type Pair = Pick<Matrices, 'size' | 'F' | 'V'>;

export type Inverse = Pick<NextGeneration, 'solveV' | 'solveTransposedV'>;

/** Undefined if an infectious compartment has no exit. A caller may know V's inverse and F's nonzero rows already. */
export function nextGeneration(
  matrices: Pair,
  known: { inverse?: Inverse; entries?: number[] } = {},
): NextGeneration | undefined {
  const sparse = sparseGeneration(matrices, SINGULAR_PIVOT);
  if (sparse) return sparse;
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

/** Rounding error where nobody can arrive would join separate strains, or make an R0 of 0 positive. */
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

/** Where V⁻¹ 1 is not positive, infection grows by transitions alone. If nowhere, V is an M-matrix. */
export function selfSustaining(matrices: Pair, { solveV }: Inverse): number[] {
  const sojourn = new Float64Array(matrices.size).fill(1);
  solveV(sojourn);
  return [...infectiousCompartments(matrices)].filter((k) => !(sojourn[k] > 0));
}
