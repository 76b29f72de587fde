/** Linear stability, with conserved totals factored out. With delays, the characteristic roots stand for the eigenvalues. */
import { longRunProblems as problems } from '../../diagnostics/catalogue/long-run';
import { diagnosticAt, type Problem } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { LIMITS } from '../../limits';
import {
  characteristicRoots,
  couplingOf,
  FEWEST_POINTS,
  restricted,
  type LinearDelaySystem,
} from '../../numerics/characteristic-roots';
import { eigenvaluesOf, submatrix, type Complex } from '../../numerics/eigenvalues';
import { graphOfMatrix, stronglyConnectedComponents } from '../../numerics/graph';
import { sumOf } from '../../numerics/statistics';
import { largestOf } from '../../numerics/vector';
import { supportOf } from './faces';
import type { Stability } from './result';
import type { VectorField } from './vector-field';

/** A real part below this fraction of the rates that it is made of is zero. */
const ROUNDING = 1e-13;
/** A weighted sum of slopes below this fraction of their sizes is zero. */
const CANCELLED = 1e-9;

export interface Eigenvalue {
  value: Complex;
  /** The size below which its real part is rounding error. */
  noise: number;
}

export interface Linearisation {
  /** The compartments that the totals leave free, and their Jacobian. */
  free: number[];
  matrix: Float64Array;
  /** Over the same compartments. `matrix` is then the steady model's. */
  delayed?: LinearDelaySystem;
  /** False if characteristic roots on the right may be missing. */
  isResolved: boolean;
  /** Rightmost first, among the occupied compartments. */
  inner: Eigenvalue[];
  /** The groups of empty compartments that could invade together, such as a strain's, each with its eigenvalues. */
  invaders: { members: number[]; eigenvalues: Eigenvalue[] }[];
}

/** The totals, with their pivots among the occupied compartments where they can be, and the compartments left free. */
function lawsAt(field: VectorField, x: Float64Array) {
  const onFace = field.reduce(field.laws, supportOf(x));
  const laws = field.reduce(
    onFace.filter(({ pivot }) => pivot < 0),
    [...x.keys()],
  );
  laws.push(...onFace.filter(({ pivot }) => pivot >= 0));
  const free = [...x.keys()].filter((i) => laws.every(({ pivot }) => pivot !== i));
  return { laws, free };
}

/** Undefined where a rate has no slope, as I/N has none at N = 0. */
export function linearise(
  field: VectorField,
  x: Float64Array,
  error = 0,
  mostUnknowns: number = LIMITS.characteristicUnknowns,
): Linearisation | undefined {
  const { size } = field;
  const jacobian = field.jacobian(x);
  if (!jacobian.every(Number.isFinite)) return undefined;
  const { laws, free } = lawsAt(field, x);
  const reduced = (whole: Float64Array): Float64Array => {
    const part = submatrix(whole, size, free);
    for (const { pivot, weights } of laws) {
      free.forEach((i, row) => {
        const slope = whole[i * size + pivot];
        if (slope !== 0) free.forEach((j, column) => (part[row * free.length + column] -= slope * weights[j]));
      });
    }
    return part;
  };
  const matrix = reduced(jacobian);
  const lagged = field.structure.delayed?.(field.inputs, x);
  if (lagged && !couplingOf(lagged).every(Number.isFinite)) return undefined;
  refuseTransit(field, x, lagged);
  const delayed = lagged && { ...restricted(lagged, free), matrices: lagged.matrices.map(reduced) };
  const coupling = delayed ? couplingOf(delayed).map((entry, at) => entry + Math.abs(matrix[at])) : matrix;
  const linear: Linearisation = { free, matrix, delayed, isResolved: true, inner: [], invaders: [] };
  const slopes = field.flowSlopes(x);
  // The steady model's exit from a holder is no rate of the delayed model, and is huge where the delay is short.
  const exitRate = (k: number) =>
    delayed?.exitRates[k] === undefined
      ? Math.abs(slopes[(size + free[k]) * size + free[k]]) || 0
      : sumOf(delayed.matrices.map((each) => Math.abs(each[k * (free.length + 1)])));
  const spectrumOf = (places: number[]): Eigenvalue[] => {
    const noise = Math.max(ROUNDING, 10 * error) * Math.max(0, ...places.map(exitRate));
    if (!delayed)
      return eigenvaluesOf(submatrix(matrix, free.length, places), places.length).map((value) => ({ value, noise }));
    const { roots, isResolved } =
      characteristicRoots(restricted(delayed, places), mostUnknowns) ??
      refuse(field, problems.tooManyHistories(Math.floor(mostUnknowns / (FEWEST_POINTS + 2))));
    linear.isResolved &&= isResolved;
    return roots.map((value) => ({ value, noise }));
  };
  const empty = [...free.keys()].filter((k) => x[free[k]] === 0);
  const graph = graphOfMatrix(submatrix(coupling, free.length, empty), empty.length);
  const occupied = [...free.keys()].filter((k) => x[free[k]] > 0);
  // The Jacobian is block triangular unless the rate of an empty compartment depends on an occupied one.
  if (empty.some((row) => occupied.some((column) => coupling[row * free.length + column] !== 0))) {
    linear.inner = spectrumOf([...free.keys()]);
    return linear;
  }
  linear.inner = spectrumOf(occupied);
  linear.invaders = stronglyConnectedComponents(graph)
    .map((group) => group.map((k) => empty[k]))
    .map((places) => ({ members: places.map((k) => free[k]), eigenvalues: spectrumOf(places) }))
    .filter(({ eigenvalues }) => eigenvalues.length > 0);
  return linear;
}

function refuse({ inputs: { model } }: VectorField, problem: Problem): never {
  throw new ModelError([diagnosticAt(model.text, model.delays[0].range, problem)]);
}

/** A total of the steady model is not the delayed model's, if at this state people leave it and come back later. */
export function refuseTransit(
  field: VectorField,
  x: Float64Array,
  lagged = field.structure.delayed?.(field.inputs, x),
): void {
  if (!lagged) return;
  const { size, matrices } = lagged;
  const { laws, free } = lawsAt(field, x);
  for (const { weights } of laws) {
    const isChanged = (matrix: Float64Array, j: number) => {
      const parts = [...weights].flatMap((weight, i) => [
        weight * matrix[i * size + j],
        ...laws.map((law) => -weight * matrix[i * size + law.pivot] * law.weights[j]),
      ]);
      return Math.abs(sumOf(parts)) > CANCELLED * sumOf(parts.map(Math.abs));
    };
    if (matrices.slice(1).some((matrix) => free.some((j) => x[j] > 0 && isChanged(matrix, j))))
      refuse(field, problems.inTransit(field.structure.names.filter((_, k) => weights[k] !== 0)));
  }
}

export const signOf = ({ value: [re], noise }: Eigenvalue): number => (Math.abs(re) > noise ? Math.sign(re) : 0);

export const spectrumOf = ({ inner, invaders }: Linearisation): Eigenvalue[] =>
  [...inner, ...invaders.flatMap(({ eigenvalues }) => eigenvalues)].sort((a, b) => b.value[0] - a.value[0]);

export function stabilityOf(field: VectorField, x: Float64Array, linear: Linearisation | undefined): Stability {
  if (!linear) return largestOf(x) === 0 ? stabilityOfExtinction(field) : 'undetermined';
  const signs = spectrumOf(linear).map(signOf);
  if (signs.includes(1)) return 'unstable';
  if (!linear.isResolved) return 'undetermined';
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
