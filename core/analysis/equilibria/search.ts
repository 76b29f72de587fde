/** Finds the equilibria face by face, from starts spread over many orders of magnitude. */
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { solved } from '../../numerics/lu';
import { searchRoot } from '../../numerics/newton';
import { createRandom } from '../../numerics/sampling';
import { dot, largestOf, moved } from '../../numerics/vector';
import { FaceEquations } from './face-equations';
import { facesOf, supportOf, type Face } from './faces';
import type { Field } from './field';

export interface Rest {
  x: Float64Array;
  /** The dimension of the continuum that it lies in; 0 if it is isolated. */
  freedom: number;
  /** An estimate, relative to each compartment. */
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
/** A search that ends with a compartment below this share of the largest may be sliding to a smaller face. */
const VANISHING = 1e-7;

/** `guesses` are states worth starting from, such as the disease-free one. `effort` scales the number of starts. */
export function findRests(field: Field, guesses: readonly Float64Array[], effort = 1) {
  // Where no rate depends on the state, nothing pulls it to rest.
  if (field.size === 0) return { rests: [], isComplete: true };
  const { faces, isComplete } = facesOf(field, guesses.map(supportOf));
  const possible = faces.map((face) => new FaceEquations(field, face)).filter(({ isPossible }) => isPossible);
  const affordable = Math.min(STARTS.most, STARTS.work / (field.size * possible.length));
  const count = Math.max(STARTS.fewest, effort * affordable);
  const rests: Rest[] = [];
  for (const equations of possible) {
    const random = createRandom(1);
    const { face } = equations;
    const own = guesses.filter((x) => face.every((i) => x[i] > 0)).map((x) => equations.logsOf(x));
    const bases = [...guesses, ...rests.map(({ x }) => x), field.initial].filter((x) => largestOf(x) > 0);
    const starts = [...own];
    const known = rests.length;
    for (let k = 0; k < count; k++) {
      const base = bases.at(k % (bases.length || 1)) ?? field.probe(1);
      const depth = DECADES * (k / count) ** 2;
      const level = (i: number) => {
        if (k % 3 === 2) return field.scale * 10 ** (2 - depth - random());
        return base[i] > 0 ? base[i] * 10 ** (-random() * (k % 3)) : largestOf(base) * 10 ** (-depth - random());
      };
      starts.push(Float64Array.from(face, (i) => Math.log(level(i))));
    }
    searchFace(equations, starts, rests);
    const last = rests.at(-1);
    // A continuum is best shown by a state that means something, such as the disease-free one.
    if (last?.freedom && rests.length > known) last.x = guesses.find((x) => restsOn(equations, x)) ?? last.x;
  }
  return { rests, isComplete };
}

function restsOn({ field, face }: FaceEquations, x: Float64Array): boolean {
  const flows = field.flows(x);
  const isBalanced = x.every((_, i) => Math.abs(flows[i] - flows[x.length + i]) <= ROOT * flows[i]);
  const keepsTotals = field.laws.every(({ weights, total }) => Math.abs(dot(weights, x) - total) <= ROOT * field.scale);
  const support = supportOf(x);
  const isWithin = support.every((i) => face.includes(i));
  // What it leaves empty must be idle on the face, or it is only an end of the continuum.
  const inside = field.flows(field.probe(1).map((value, i) => (face.includes(i) ? value : 0)));
  return isBalanced && keepsTotals && isWithin && face.every((i) => x[i] > 0 || inside[i] === 0) && support.length > 0;
}

function searchFace(equations: FaceEquations, starts: Float64Array[], rests: Rest[]): void {
  const roots: Float64Array[] = [];
  for (const start of starts) {
    const rest = restFrom(equations, start);
    if (!rest || rests.some((known) => isSame(known, rest))) continue;
    rests.push(rest);
    if (rest.freedom > 0) return;
    if (supportOf(rest.x).length < equations.face.length) continue;
    // Stable and unstable equilibria alternate, so look between and beyond those that are known.
    const z = equations.logsOf(rest.x);
    for (const other of roots.slice(-3))
      starts.push(...[-0.5, 0.3, 0.5, 0.7, 1.5].map((share) => moved(z, share, moved(other, -1, z))));
    roots.push(z);
    if (roots.length > STARTS.most) return;
  }
}

const isSame = (a: Rest, b: Rest): boolean =>
  a.x.every((value, i) => Math.abs(value - b.x[i]) <= (SAME_ROOT + a.error + b.error) * value);

function restFrom(equations: FaceEquations, start: Float64Array): Rest | undefined {
  const { face, field } = equations;
  const { z, residual, lastStep } = searchRoot(equations, start);
  const x = equations.stateAt(z);
  if (!(residual < ROOT) || !equations.isClosedAt(x)) return undefined;
  if (face.length === 0) return { x, freedom: 0, error: 0 };
  const jacobian = equations.jacobian(z);
  if (!jacobian.every(Number.isFinite)) return undefined;
  const response = solved(
    jacobian.slice(),
    z.map((_, k) => Math.cos(k * k)),
  );
  const condition = response ? largestOf(response) : Infinity;
  const isSliding = lastStep > 0.05;
  if (condition < 1 / SINGULAR && !(isSliding && condition * ROOT > SAME_ROOT))
    return { x, freedom: 0, error: condition * Math.max(residual, Number.EPSILON) };

  const kept: Face = face.filter((i) => x[i] > VANISHING * Math.max(largestOf(x), field.scale));
  if (kept.length < face.length) {
    const smaller = new FaceEquations(field, kept);
    const rest = smaller.isPossible ? restFrom(smaller, smaller.logsOf(x)) : undefined;
    // Only a continuum that is met head on may hold compartments so far apart.
    if (isSliding || residual > 0 || rest?.freedom === 0) return rest?.freedom === 0 ? rest : undefined;
  }
  if (largestOf(x) > field.scale / VANISHING) return undefined;
  const { diagonal } = new SingularValueDecomposition(Matrix.from1DArray(face.length, face.length, jacobian));
  return { x, freedom: Math.max(1, diagonal.filter((value) => value < SINGULAR).length), error: Number.EPSILON };
}
