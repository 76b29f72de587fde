/** Finds the equilibria face by face, from starts spread over many orders of magnitude. */
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { solved } from '../../numerics/lu';
import { searchRoot } from '../../numerics/newton';
import { createRandom } from '../../numerics/sampling';
import { largestOf, moved } from '../../numerics/vector';
import { FaceEquations } from './face-equations';
import { facesOf, onlyMoveAmong, supportOf, type Face } from './faces';
import { refuseTransit } from './stability';
import type { VectorField } from './vector-field';

export interface EquilibriumPoint {
  x: Float64Array;
  /** The dimension of the continuum that it lies in; 0 if it is isolated. */
  dimension: number;
  /** An estimate of the relative error in each compartment. */
  error: number;
}

/** Starts on each face: many for a small model, fewer where each costs more. */
const STARTS = { most: 36, fewest: 6, work: 2500 };
const DECADES = 13;
const ROOT = 1e-12;
/** Roots this close in every logarithm are one. A double root is found to about 1e-8. */
export const SAME_ROOT = 1e-5;
/** A singular value of the equations below this is zero. */
const SINGULAR = 1e-11;
/** A search that ends with a compartment below this fraction of the largest may be converging to a smaller face. */
const VANISHING = 1e-7;

/** `guesses` are states worth starting from, such as the disease-free one. `effort` scales the number of starts. */
export function findEquilibria(field: VectorField, guesses: readonly Float64Array[], effort = 1) {
  // Where no rate depends on the state, there is nothing to solve for.
  if (field.size === 0) return { found: [], isComplete: true };
  const { faces, isComplete } = facesOf(field, guesses.map(supportOf));
  const possible = faces.map((face) => new FaceEquations(field, face)).filter(({ isPossible }) => isPossible);
  const affordable = Math.min(STARTS.most, STARTS.work / (field.size * possible.length));
  const count = Math.max(STARTS.fewest, effort * affordable);
  const found: EquilibriumPoint[] = [];
  const continua: FaceEquations[] = [];
  for (const equations of possible) {
    const random = createRandom(1);
    const { face } = equations;
    const own = guesses.filter((x) => face.every((i) => x[i] > 0)).map((x) => equations.logsOf(x));
    const bases = [...guesses, ...found.map(({ x }) => x), field.initial].filter((x) => largestOf(x) > 0);
    const starts = [...own];
    const known = found.length;
    for (let k = 0; k < count; k++) {
      const base = bases.at(k % (bases.length || 1)) ?? field.sample(1);
      const depth = DECADES * (k / count) ** 2;
      const level = (i: number) => {
        if (k % 3 === 2) return field.scale * 10 ** (2 - depth - random());
        return base[i] > 0 ? base[i] * 10 ** (-random() * (k % 3)) : largestOf(base) * 10 ** (-depth - random());
      };
      starts.push(Float64Array.from(face, (i) => Math.log(level(i))));
    }
    searchFace(equations, starts, found);
    const last = found.at(-1);
    if (!last?.dimension || found.length === known) continue;
    continua.push(equations);
    // A continuum is shown by its disease-free state, even if that differs in a conserved total, as in R/γ − D/δ.
    last.x = guesses.find((x) => liesInContinuum(equations, x)) ?? last.x;
  }
  // The end of a continuum, such as S = 0 after a closed epidemic, looks isolated on its own face.
  const isListed = ({ x, dimension }: EquilibriumPoint) =>
    dimension > 0 || !continua.some((each) => liesInContinuum(each, x));
  for (const { x } of found) refuseTransit(field, x);
  return { found: found.filter(isListed), isComplete };
}

function liesInContinuum({ field, face }: FaceEquations, x: Float64Array): boolean {
  const flows = field.flows(x);
  const isBalanced = x.every((_, i) => Math.abs(flows[i] - flows[x.length + i]) <= ROOT * flows[i]);
  const support = supportOf(x);
  const isWithin = support.every((i) => face.includes(i));
  // On the face, what is empty in x must gain only from itself, or x is only an end point of the continuum.
  const inside = field.flows(field.sample(1).map((value, i) => (face.includes(i) ? value : 0)));
  const fed = face.filter((i) => !(x[i] > 0) && inside[i] + inside[x.length + i] !== 0);
  const isInside = fed.every((i) => inside[i] === 0) || (fed.length > 1 && onlyMoveAmong(field, inside, fed));
  return isBalanced && isWithin && isInside && support.length > 0;
}

function searchFace(equations: FaceEquations, starts: Float64Array[], found: EquilibriumPoint[]): void {
  const roots: Float64Array[] = [];
  for (const start of starts) {
    const point = equilibriumFrom(equations, start);
    if (!point || found.some((known) => isSame(known, point))) continue;
    found.push(point);
    if (point.dimension > 0) return;
    if (supportOf(point.x).length < equations.face.length) continue;
    // Stable and unstable equilibria alternate, so look between and beyond those that are known.
    const z = equations.logsOf(point.x);
    for (const other of roots.slice(-3))
      starts.push(...[-0.5, 0.3, 0.5, 0.7, 1.5].map((fraction) => moved(z, fraction, moved(other, -1, z))));
    roots.push(z);
    if (roots.length > STARTS.most) return;
  }
}

const isSame = (a: EquilibriumPoint, b: EquilibriumPoint): boolean =>
  a.x.every((value, i) => Math.abs(value - b.x[i]) <= (SAME_ROOT + a.error + b.error) * value);

function equilibriumFrom(equations: FaceEquations, start: Float64Array): EquilibriumPoint | undefined {
  const { face, field } = equations;
  const { z, residual, lastStep } = searchRoot(equations, start);
  const x = equations.stateAt(z);
  if (!(residual < ROOT) || !equations.isInvariantAt(x)) return undefined;
  if (face.length === 0) return { x, dimension: 0, error: 0 };
  const jacobian = equations.jacobian(z);
  if (!jacobian.every(Number.isFinite)) return undefined;
  const response = solved(
    jacobian.slice(),
    z.map((_, k) => Math.cos(k * k)),
  );
  const condition = response ? largestOf(response) : Infinity;
  const isSliding = lastStep > 0.05;
  if (condition < 1 / SINGULAR && !(isSliding && condition * ROOT > SAME_ROOT))
    return { x, dimension: 0, error: condition * Math.max(residual, Number.EPSILON) };

  const kept: Face = face.filter((i) => x[i] > VANISHING * Math.max(largestOf(x), field.scale));
  if (kept.length < face.length) {
    const smaller = new FaceEquations(field, kept);
    const point = smaller.isPossible ? equilibriumFrom(smaller, smaller.logsOf(x)) : undefined;
    // Compartments so unequal count as a continuum only if Newton's method has converged on them exactly.
    if (isSliding || residual > 0 || point?.dimension === 0) return point?.dimension === 0 ? point : undefined;
  }
  if (largestOf(x) > field.scale / VANISHING) return undefined;
  const { diagonal } = new SingularValueDecomposition(Matrix.from1DArray(face.length, face.length, jacobian));
  return { x, dimension: Math.max(1, diagonal.filter((value) => value < SINGULAR).length), error: Number.EPSILON };
}
