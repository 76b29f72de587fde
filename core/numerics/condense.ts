/**
 * Condensing (Bock and Plitt, 1984): eliminates the states from a stagewise quadratic programme, which leaves one dense
 * stage in the inputs alone. That is far cheaper to solve when the states are many and the inputs few.
 */
import type { Hinge, StagewiseProgram } from './interior-point';
import { RiccatiChain } from './riccati';

export type QuadraticModel = Pick<StagewiseProgram, 'chain' | 'hessians' | 'hinges'>;

/** The same cost and hinges, as a function of all the inputs in their order. */
export function condensed({ chain, hessians, hinges }: QuadraticModel): QuadraticModel {
  const { stages, states, inputs, width, transitions } = chain;
  const size = (stages + 1) * inputs;
  const dense = new Float64Array(size * size);
  const denseHinges: Hinge[] = [];
  // The derivative of each of the stage's variables by all the inputs.
  let derivatives: Float64Array[] = Array.from({ length: states }, () => new Float64Array(size));

  for (let stage = 0; stage < stages; stage++) {
    const activeInputs = (stage + 2) * inputs;
    for (let i = stage * inputs; i < activeInputs; i++) derivatives.push(new Float64Array(size).fill(1, i, i + 1));
    const combine = (matrix: Float64Array, row: number) => combination(derivatives, matrix, row * width, activeInputs);

    derivatives.forEach((derivative, i) =>
      addLowerProduct(dense, derivative, combine(hessians, stage * width + i), activeInputs),
    );
    for (const hinge of hinges)
      if (hinge.stage === stage) denseHinges.push({ ...hinge, stage: 0, row: combine(hinge.row, 0) });
    derivatives = Array.from({ length: states }, (_, i) => combine(transitions, stage * states + i));
  }
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) dense[j * size + i] = dense[i * size + j];
  return { chain: new RiccatiChain(1, 0, size, size), hessians: dense, hinges: denseHinges };
}

/** The sum of the vectors, weighted by the numbers from `first` on. They are zero from `length` on. */
function combination(
  vectors: readonly Float64Array[],
  weights: Float64Array,
  first: number,
  length: number,
): Float64Array {
  const total = new Float64Array(vectors[0].length);
  vectors.forEach((vector, k) => {
    const weight = weights[first + k];
    if (weight !== 0) for (let j = 0; j < length; j++) total[j] += weight * vector[j];
  });
  return total;
}

function addLowerProduct(matrix: Float64Array, left: Float64Array, right: Float64Array, length: number): void {
  for (let i = 0; i < length; i++) {
    const [factor, row] = [left[i], i * left.length];
    if (factor !== 0) for (let j = 0; j <= i; j++) matrix[row + j] += factor * right[j];
  }
}
