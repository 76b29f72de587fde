/** Linear stability, with conserved totals factored out. */
import { eigenvaluesOf, submatrix, type Complex } from '../../numerics/eigenvalues';
import { graphOfMatrix, stronglyConnectedComponents } from '../../numerics/graph';
import { largestOf } from '../../numerics/vector';
import { supportOf } from './faces';
import type { Stability } from './result';
import type { VectorField } from './vector-field';

/** A real part below this fraction of the rates that it is made of is zero. */
const ROUNDING = 1e-13;

export interface Eigenvalue {
  value: Complex;
  /** The size below which its real part is rounding error. */
  noise: number;
}

export interface Linearisation {
  /** The compartments that the totals leave free, and their Jacobian. */
  free: number[];
  matrix: Float64Array;
  /** Rightmost first, among the occupied compartments. */
  inner: Eigenvalue[];
  /** The groups of empty compartments that could invade together, such as a strain's, each with its eigenvalues. */
  invaders: { members: number[]; eigenvalues: Eigenvalue[] }[];
}

/** Undefined where a rate has no slope, as I/N has none at N = 0. */
export function linearise(field: VectorField, x: Float64Array, error = 0): Linearisation | undefined {
  const { size } = field;
  const jacobian = field.jacobian(x);
  if (!jacobian.every(Number.isFinite)) return undefined;
  const onFace = field.reduce(field.laws, supportOf(x));
  const laws = field.reduce(
    onFace.filter(({ pivot }) => pivot < 0),
    [...x.keys()],
  );
  laws.push(...onFace.filter(({ pivot }) => pivot >= 0));
  const free = [...x.keys()].filter((i) => laws.every(({ pivot }) => pivot !== i));
  const matrix = submatrix(jacobian, size, free);
  for (const { pivot, weights } of laws) {
    free.forEach((i, row) => {
      const slope = jacobian[i * size + pivot];
      if (slope !== 0) free.forEach((j, column) => (matrix[row * free.length + column] -= slope * weights[j]));
    });
  }
  const slopes = field.flowSlopes(x);
  const exitRate = (k: number) => Math.abs(slopes[(size + free[k]) * size + free[k]]) || 0;
  const spectrumOf = (places: number[]): Eigenvalue[] => {
    const block = submatrix(matrix, free.length, places);
    const noise = Math.max(ROUNDING, 10 * error) * Math.max(0, ...places.map(exitRate));
    return eigenvaluesOf(block, places.length).map((value) => ({ value, noise }));
  };
  const empty = [...free.keys()].filter((k) => x[free[k]] === 0);
  const graph = graphOfMatrix(submatrix(matrix, free.length, empty), empty.length);
  const occupied = [...free.keys()].filter((k) => x[free[k]] > 0);
  // The Jacobian is block triangular unless the rate of an empty compartment depends on an occupied one.
  if (empty.some((row) => occupied.some((column) => matrix[row * free.length + column] !== 0)))
    return { free, matrix, inner: spectrumOf([...free.keys()]), invaders: [] };
  const invaders = stronglyConnectedComponents(graph)
    .map((group) => group.map((k) => empty[k]))
    .map((places) => ({ members: places.map((k) => free[k]), eigenvalues: spectrumOf(places) }));
  return { free, matrix, inner: spectrumOf(occupied), invaders };
}

export const signOf = ({ value: [re], noise }: Eigenvalue): number => (Math.abs(re) > noise ? Math.sign(re) : 0);

export const spectrumOf = ({ inner, invaders }: Linearisation): Eigenvalue[] =>
  [...inner, ...invaders.flatMap(({ eigenvalues }) => eigenvalues)].sort((a, b) => b.value[0] - a.value[0]);

export function stabilityOf(field: VectorField, x: Float64Array, linear: Linearisation | undefined): Stability {
  if (!linear) return largestOf(x) === 0 ? stabilityOfExtinction(field) : 'undetermined';
  const signs = spectrumOf(linear).map(signOf);
  if (signs.includes(1)) return 'unstable';
  return signs.includes(0) ? 'neutral' : 'stable';
}

/** The empty state has no Jacobian where a rate is 0/0, so it is judged by whether a very small population grows. */
function stabilityOfExtinction(field: VectorField): Stability {
  const few = field.sample(1e-12);
  const growth = (isIn: (k: number) => boolean) =>
    field
      .flows(few.map((value, k) => (isIn(k) ? value : 0)))
      .reduce((sum, flow, at) => sum + (at < field.size ? flow : -flow), 0);
  const alone = [...few.keys()].map((k) => growth((each) => each === k));
  if (alone.every((rate) => rate < 0) && growth(() => true) < 0) return 'stable';
  const { compartments } = field.inputs.model;
  const healthy = alone.filter((_, k) => !compartments[field.structure.members[k]].infected);
  return healthy.length > 0 && healthy.every((rate) => rate > 0) ? 'unstable' : 'undetermined';
}
