/**
 * The exact gradient of R0, in one reverse sweep: through the eigenvalue, F and V, the disease-free state and its
 * conserved totals, down to the parameters and the initial values.
 */
import { cached, memoised } from '../../collections';
import { directionalDerivatives, gradient } from '../../expression/differentiate';
import { evaluateAll, type Valuation } from '../../expression/evaluate';
import { multiply, number, sum, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { compartmentIndices } from '../../flows/rate-terms';
import { submatrix } from '../../numerics/eigenvalues';
import { solveTransposed } from '../../numerics/lu';
import { denseResolvent, type Resolvent } from '../../numerics/spectral-radius';
import { dot } from '../../numerics/vector';
import type { DiseaseFree } from './disease-free';
import { infectionFreeOf } from './infection-free';
import { graphOf, valuationAt, type Inputs } from './inputs';
import type { NextGeneration } from './next-generation';
import type { Reproduction } from './r0-value';
import type { Route } from './result';
import { localRates } from './settle';
import { nearDiseaseFree, splitOf } from './split';

/** Derivatives by name, where a compartment stands for its initial value. Missing is 0, and NaN is unknown. */
export type Gradient = Map<string, number>;

export interface R0Gradient {
  gradient: Gradient;
  /** The constants that cannot change without upsetting a conserved total, such as a birth rate equal to a death rate. */
  balanced: string[];
}

/** Inverse iteration this close to an eigenvalue gains about ten digits in each round. */
const SHIFT = 1 + 1e-10;
const INVERSE_ROUNDS = 4;
const NEGLIGIBLE = 1e-8;

/** The derivatives of `expr` by each of its symbols. */
export function gradientAt(expr: Expr, valueOf: Valuation): Gradient {
  const names = [...symbolsOf([expr])];
  const values = evaluateAll(gradient(expr, names), valueOf);
  return new Map(names.map((name, k) => [name, values[k]]));
}

export function accumulate(total: Gradient, part: Gradient, weight: number): void {
  if (weight !== 0) for (const [name, slope] of part) total.set(name, (total.get(name) ?? 0) + weight * slope);
}

const weightedSum = (exprs: readonly Expr[], weightOf: (k: number) => number): Expr =>
  sum(exprs.map((expr, k) => multiply(number(weightOf(k)), expr)));

/** For one block of the next-generation matrix. Undefined where this method does not apply. */
export function blockGradient(inputs: Inputs, reproduction: Reproduction, block: number): R0Gradient | undefined {
  const change = eigenvalueChange(inputs, reproduction, block);
  if (!change) return undefined;
  const total = gradientAt(change, valuationAt(inputs, reproduction.diseaseFree.state));
  const byState = takeCompartments(inputs, total);
  const { given } = infectionFreeOf(graphOf(inputs));
  for (const [i, expr] of given) accumulate(total, gradientAt(expr, inputs.valueOf), byState[i]);

  const settling = throughSettling(inputs, reproduction.diseaseFree, byState, total);
  if (!settling) return undefined;
  const weightedStart = weightedSum(reproduction.diseaseFree.pristine.levels, (i) => settling.byStart[i]);
  accumulate(total, gradientAt(weightedStart, inputs.valueOf), 1);
  return { gradient: total, balanced: settling.balanced };
}

/** Removes the derivatives by compartments from a gradient, and returns them. */
function takeCompartments({ model }: Inputs, from: Gradient): Float64Array {
  const byState = new Float64Array(model.compartments.length);
  for (const [name, i] of compartmentIndices(model)) {
    byState[i] = from.get(name) ?? 0;
    from.delete(name);
  }
  return byState;
}

/** With x and y the right and left eigenvectors of a block of F V⁻¹, scaled to y·x = 1: y, z = V⁻¹ x and w = V⁻ᵀ Fᵀ y. */
function generationVectors(
  { matrices, generation }: Reproduction,
  block: number,
): Record<'y' | 'z' | 'w', Float64Array> | undefined {
  const { members } = generation.blocks[block];
  const vectors = blockEigenvectors(generation, block);
  if (!vectors) return undefined;
  const { size } = matrices;
  const [z, y, w] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
  members.forEach((member, k) => {
    const row = generation.entries[member];
    z[row] = vectors.right[k];
    y[row] = vectors.left[k];
    for (let j = 0; j < size; j++) w[j] += y[row] * matrices.F[row * size + j];
  });
  generation.solveV(z);
  generation.solveTransposedV(w);
  return { y, z, w };
}

/**
 * The routes of infection: R0 = Σ yᵢ Fᵢⱼ zⱼ. Each term over R0 is the elasticity of R0 to that entry of F
 * (Matser et al., 2009). Where all cases start alike, the terms are the usual R0 = R_I + R_A. Largest first.
 */
export function routesOf(reproduction: Reproduction, infected: readonly string[]): Route[] {
  const vectors = reproduction.r0 > 0 ? generationVectors(reproduction, 0) : undefined;
  if (!vectors) return [];
  const { size, F } = reproduction.matrices;
  return infected
    .map((from, j) => {
      const into = infected.flatMap((name, i) => {
        const part = vectors.y[i] * F[i * size + j] * vectors.z[j];
        return part === 0 ? [] : [[name, part] as const];
      });
      const contribution = into.reduce((total, [, part]) => total + part, 0);
      return { from, contribution, share: contribution / reproduction.r0, into: Object.fromEntries(into) };
    })
    .filter(({ contribution }) => contribution !== 0)
    .sort((a, b) => Math.fround(b.share) - Math.fround(a.share));
}

/** The eigenvalue changes by yᵀ dF z - wᵀ dV z. This is yᵀ F z - wᵀ V z with those vectors held fixed. */
function eigenvalueChange(inputs: Inputs, reproduction: Reproduction, block: number): Expr | undefined {
  const { model } = inputs;
  const vectors = generationVectors(reproduction, block);
  if (!vectors) return undefined;
  const { y, z, w } = vectors;
  const { infected, newInfections, transitions } = splitOf(graphOf(inputs));
  // One derivative along z, which is as small as the rates are, where F alone may have size² entries.
  const direction = new Map(infected.map((i, k) => [model.compartments[i].name, number(z[k])]));
  const weighted = sum([weightedSum(newInfections, (k) => y[k]), weightedSum(transitions, (k) => -w[k])]);
  return directionalDerivatives(nearDiseaseFree(graphOf(inputs), [weighted]), direction)[0];
}

const vectorsOf = memoised<NextGeneration, Map<number, ReturnType<typeof eigenvectors>>>(() => new Map());

/** Over the block's members, and scaled to left·right = 1. */
export function blockEigenvectors(generation: NextGeneration, block: number): ReturnType<typeof eigenvectors> {
  const { members, radius, resolvent } = generation.blocks[block];
  return cached(vectorsOf(generation), block, () =>
    eigenvectors(submatrix(generation.matrix, generation.entries.length, members), members.length, radius, resolvent),
  );
}

/** Undefined if the radius is not itself an eigenvalue, which takes negative entries. */
function eigenvectors(
  matrix: Float64Array,
  size: number,
  radius: number,
  resolvent: Resolvent | undefined,
): { left: Float64Array; right: Float64Array } | undefined {
  const shifted = resolvent?.(radius * SHIFT) ?? denseResolvent(matrix, size, radius * SHIFT);
  if (!shifted) return undefined;
  const [right, left] = [shifted.solve, shifted.solveTransposed].map((solver) => {
    let vector = new Float64Array(size).fill(1);
    for (let round = 0; round < INVERSE_ROUNDS; round++) {
      solver(vector);
      const length = Math.hypot(...vector);
      vector = vector.map((value) => value / length);
    }
    return vector;
  });
  const overlap = dot(left, right);
  const image = right.map((_, i) => dot(matrix.subarray(i * size, (i + 1) * size), right));
  if (!(Math.abs(dot(left, image) / overlap - radius) <= NEGLIGIBLE * radius)) return undefined;
  return { right, left: left.map((value) => value / overlap) };
}

/**
 * The state y solves g(y, p) = 0 with L y = L y₀. If [α β] solves the transposed bordered system for the gradient by y,
 * then R0 changes by -α·(∂g/∂p) dp + βᵀ L dy₀. Adds the first to `total`, and returns the gradient by y₀.
 */
function throughSettling(
  inputs: Inputs,
  { settled, start, state }: DiseaseFree,
  byState: Float64Array,
  total: Gradient,
): { byStart: Float64Array; balanced: string[] } | undefined {
  if (!settled) return undefined;
  const { subsystem, steady } = settled;
  const { members, rates, size } = subsystem;
  const { laws, factors, pivots } = steady.bordered;
  const adjoint = new Float64Array(steady.bordered.size);
  members.forEach((i, k) => (adjoint[k] = byState[i]));
  solveTransposed(factors, adjoint.length, pivots, adjoint);
  const slopesAt = (x: Float64Array, weights: Float64Array): Gradient => {
    const slopes = gradientAt(
      weightedSum(rates, (k) => weights[k]),
      valuationAt(inputs, x),
    );
    takeCompartments(inputs, slopes);
    return slopes;
  };
  accumulate(total, slopesAt(state, adjoint), -1);

  // All this holds only if the total βᵀ L y is conserved the whole way from the start, and stays so as p changes.
  const weights = new Float64Array(size).map((_, k) =>
    laws.reduce((weight, law, l) => weight + adjoint[size + l] * law[k], 0),
  );
  subsystem.bind(inputs);
  const [first, last] = [start, state].map((x) => localRates(subsystem, new Float64Array(members.map((i) => x[i]))));
  const steepest = members.reduce((most, i) => Math.max(most, Math.abs(byState[i])), 0);
  const noise = NEGLIGIBLE * steepest * [...first.turnover, ...last.turnover].reduce((a, b) => a + b, 0);
  if (Math.abs(dot(weights, first.rates)) > noise) return undefined;
  const driftAtStart = slopesAt(start, weights);
  const balanced: string[] = [];
  for (const [name, drift] of slopesAt(state, weights)) {
    const isFelt = (slope: number) => Math.abs(slope * inputs.valueOf(name)) > noise;
    if (isFelt(drift - (driftAtStart.get(name) ?? 0))) total.set(name, NaN);
    else if (isFelt(drift)) balanced.push(name);
  }
  const byStart = new Float64Array(start.length);
  members.forEach((i, k) => (byStart[i] = weights[k]));
  return { byStart, balanced };
}
