/** Locates where a test function changes sign along a branch. */
import { LIMITS } from '../../limits';
import { between, type Node } from '../../numerics/continuation';
import { falsePosition, type Closeness, type Sample } from '../../numerics/false-position';
import { scalarMinimum } from '../../numerics/scalar-minimum';
import { lastOf } from '../../numerics/vector';
import { linearise, signOf, type Eigenvalue, type Linearisation } from '../equilibria/stability';
import type { FaceCurve } from './family';

export interface BranchPoint extends Node {
  x: Float64Array;
  linear?: Linearisation;
}

export interface Crossing {
  kind: 'transcritical' | 'fold' | 'hopf' | 'branch';
  /** A node's index, plus the fraction of the way to the next. */
  place: number;
  point: BranchPoint;
  invaders?: number[];
  /** The side, in q, on which the invaders grow. */
  invadedSide?: number;
  frequency?: number;
}

type Test = (point: BranchPoint) => Eigenvalue | undefined;

/** Special points are located to this fraction of a continuation step. */
export const LOCATED: Closeness = { width: () => 1e-12 };
const TANGENT_NOISE = 1e-11;
/** A test that is still this fraction of its values nearby has jumped over zero, not passed through. */
const JUMP = 1e-3;
/** An end of the range is a special point if the test there is within this many times its noise of zero. */
const ON_EDGE = 1e3;

export function branchPointAt(curve: FaceCurve, node: Node): BranchPoint {
  const x = curve.stateAt(node.z);
  return { ...node, x, linear: linearise(curve.family.fieldAt(lastOf(node.z)), x, 0, LIMITS.branchUnknowns) };
}

const turning: Test = ({ tangent }) => ({ value: [lastOf(tangent), 0], noise: TANGENT_NOISE });

export function foldsOf(curve: FaceCurve, points: BranchPoint[]): Crossing[] {
  return zerosOf(curve, points, turning, false).map((zero) => ({ ...zero, kind: 'fold' }));
}

export function crossingsOf(curve: FaceCurve, points: BranchPoint[]): Crossing[] {
  const crossings = foldsOf(curve, points);
  const typical = points[Math.floor(points.length / 2)].linear;
  for (const { members } of typical?.invaders ?? []) {
    const test: Test = ({ linear }) =>
      linear?.invaders.find((each) => each.members.includes(members[0]))?.eigenvalues[0];
    for (const zero of zerosOf(curve, points, test, true).filter(({ isJump }) => !isJump)) {
      // With a delayed loss, the empty compartments may start to oscillate instead.
      const frequency = typical?.delayed ? Math.abs(test(zero.point)?.value[1] ?? 0) : 0;
      crossings.push(
        frequency > 0 ? { ...zero, kind: 'hopf', frequency } : { ...zero, kind: 'transcritical', invaders: members },
      );
    }
  }
  // The k-th largest real part is continuous, whichever eigenvalue holds it.
  // Of the characteristic roots, which have no end, only those that reach the axis somewhere and the next can cross it.
  const reaching = points.map(({ linear }) => linear?.inner.filter((root) => signOf(root) >= 0).length ?? 0);
  const count = typical?.delayed ? Math.max(...reaching) + 1 : (typical?.inner.length ?? 0);
  for (let k = 0; k < count; k++) {
    for (const zero of zerosOf(curve, points, ({ linear }) => linear?.inner[k], true)) {
      const eigenvalue = zero.point.linear?.inner[k];
      const isKnown = crossings.some(({ place }) => Math.abs(place - zero.place) < 1e-3);
      if (!eigenvalue || zero.isJump || isKnown) continue;
      const frequency = Math.abs(eigenvalue.value[1]);
      if (frequency > ON_EDGE * eigenvalue.noise) crossings.push({ ...zero, kind: 'hopf', frequency });
      else if (!zero.isEdge && Math.abs(lastOf(zero.point.tangent)) > JUMP) crossings.push({ ...zero, kind: 'branch' });
    }
  }
  return crossings;
}

function zerosOf(curve: FaceCurve, points: BranchPoint[], test: Test, looksAtEdges: boolean) {
  const at = (place: number): BranchPoint => {
    const k = Math.min(Math.floor(place), points.length - 2);
    const node = Number.isInteger(place) ? undefined : between(curve, points[k], points[k + 1], place - k);
    return node ? branchPointAt(curve, node) : points[Math.round(place)];
  };
  const valueAt = (place: number) => test(at(place))?.value[0] ?? NaN;
  const signed = points.flatMap((point, place) => {
    const eigenvalue = test(point);
    return eigenvalue && signOf(eigenvalue) !== 0
      ? [{ place, value: eigenvalue.value[0], noise: eigenvalue.noise }]
      : [];
  });
  const located = (a: Sample, b: Sample) => {
    const place = falsePosition(valueAt, a, b, LOCATED).place;
    const isJump = !(Math.abs(valueAt(place)) <= JUMP * Math.max(Math.abs(a.value), Math.abs(b.value)));
    const invadedSide = Math.sign(b.value * (lastOf(at(b.place).z) - lastOf(at(a.place).z)));
    return { place, point: at(place), isJump, invadedSide, isEdge: false };
  };
  const zeros = signed.flatMap((here, k) => {
    const [before, after] = [k > 0 ? signed[k - 1] : undefined, signed.at(k + 1)];
    if (!after) return [];
    if (here.value * after.value < 0) return [located(here, after)];
    if (!before || before.value * here.value < 0) return [];
    // Two zeros may hide within a step, where the test dips towards zero.
    const [left, middle, right] = [before, here, after].map(({ value }) => Math.abs(value));
    if (middle > left || middle >= right || middle > left + right - 2 * middle) return [];
    const sign = Math.sign(here.value);
    const dip = scalarMinimum((place) => sign * valueAt(place), before.place, after.place, here.place);
    const bottom = { place: dip.at, value: sign * dip.value };
    return dip.value < -here.noise ? [located(before, bottom), located(bottom, after)] : [];
  });
  return looksAtEdges ? [...zeros, ...zerosOnEdges(curve, points, test, zeros)] : zeros;
}

/** An end of the range may itself be a special point, where no change of sign shows it. */
function zerosOnEdges(curve: FaceCurve, points: BranchPoint[], test: Test, known: readonly { place: number }[]) {
  const places = points.length > 1 ? [0, points.length - 1] : [];
  return places.flatMap((place) => {
    const [point, neighbour] = [points[place], points[place === 0 ? 1 : place - 1]];
    const [eigenvalue, next] = [test(point), test(neighbour)];
    if (!eigenvalue || !next || ![curve.family.low, curve.family.high].includes(lastOf(point.z))) return [];
    const isZero = (each: Eigenvalue) => Math.abs(each.value[0]) <= ON_EDGE * each.noise;
    // With a noise of 0 the rates themselves have vanished, as when a death rate is taken to 0.
    if (
      !isZero(eigenvalue) ||
      isZero(next) ||
      eigenvalue.noise === 0 ||
      known.some((zero) => Math.abs(zero.place - place) < 1)
    )
      return [];
    const invadedSide = Math.sign(next.value[0] * (lastOf(neighbour.z) - lastOf(point.z)));
    return { place, point, isJump: false, invadedSide, isEdge: true };
  });
}
