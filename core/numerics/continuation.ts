/** Pseudo-arclength continuation (Keller, 1977) of n equations in n + 1 unknowns of order one, the last a parameter. */
import { solved } from './lu';
import { axis, dot, largestOf, lastOf, lengthOf, moved } from './vector';

export interface Curve {
  residual(z: Float64Array): Float64Array;
  /** Row-major and square, with a last row that the caller fills. */
  jacobian(z: Float64Array): Float64Array;
}

export interface Node {
  z: Float64Array;
  /** Of length 1, in the direction of travel. */
  tangent: Float64Array;
}

interface Course {
  low: number;
  high: number;
  /** The longest change of the parameter in one step from this value. */
  stride(parameter: number): number;
  /** Whether the newest step has closed a loop. */
  isLoop(nodes: readonly Node[]): boolean;
}

/** Why the curve ends. At an `asymptote`, the other unknowns diverge while the parameter stays constant. */
export type Ending = 'edge' | 'asymptote' | 'loop' | 'stuck';

const CORRECTOR_TOLERANCE = 1e-9;
const MAX_CORRECTIONS = 10;
const STEP = { first: 0.05, longest: 0.3, inTail: 2, shortest: 1e-8, growth: 1.6, pastCorner: 1e-6 };
/** The cosine of the sharpest turn in one step. */
const MIN_TURN_COSINE = 0.97;
const ZERO_TOLERANCE = 1e-10;
const NEAR_EDGE = 1e-6;
const MAX_NODES = 1500;

/** The Jacobian, with `normal` as its last row. */
export function bordered(curve: Curve, z: Float64Array, normal: Float64Array): Float64Array {
  const matrix = curve.jacobian(z);
  matrix.set(normal, matrix.length - z.length);
  return matrix;
}

export function nodeAt(curve: Curve, z: Float64Array, orientation: Float64Array): Node | undefined {
  const direction = solved(bordered(curve, z, orientation), axis(z.length, z.length - 1));
  const length = direction ? lengthOf(direction) : 0;
  return direction && { z, tangent: direction.map((value) => value / length) };
}

/** The corrector: Newton's method for the point of the curve in the plane through `guess` with normal `normal`. */
function correct(curve: Curve, guess: Float64Array, normal: Float64Array): Node | undefined {
  let z = guess;
  for (let round = 0, before = 1; round < MAX_CORRECTIONS; round++) {
    const step = solved(bordered(curve, z, normal), Float64Array.of(...curve.residual(z), 0));
    if (!step || largestOf(step) > before) return undefined;
    z = moved(z, -1, step);
    before = largestOf(step);
    if (before < CORRECTOR_TOLERANCE) return nodeAt(curve, z, normal);
  }
  return undefined;
}

/** The point of the curve at this fraction of the way between two nodes. */
export function between(curve: Curve, from: Node, to: Node, fraction: number): Node | undefined {
  const chord = moved(to.z, -1, from.z);
  return correct(curve, moved(from.z, fraction, chord), chord);
}

export function follow(curve: Curve, start: Node, course: Course): { nodes: Node[]; ending: Ending } {
  const nodes = [start];
  const end = (ending: Ending) => ({ nodes, ending });
  for (let step = STEP.first; nodes.length < MAX_NODES;) {
    const here = nodes[nodes.length - 1];
    const [parameter, speed] = [lastOf(here.z), lastOf(here.tangent)];
    const edge = speed > 0 ? course.high : course.low;
    const distanceToEdge = (edge - parameter) / speed;
    if ((edge - parameter) * Math.sign(speed) <= 0 && speed !== 0) return end('edge');
    if (nodes.length > 2 && nodes.slice(-2).every(({ tangent }) => Math.abs(lastOf(tangent)) < ZERO_TOLERANCE))
      return end('asymptote');
    const longest = (Math.abs(speed) < 1e-4 ? STEP.inTail : STEP.longest) / largestOf(here.tangent);
    step = Math.min(step, longest, course.stride(parameter) / Math.abs(speed));

    const landed = step >= distanceToEdge ? landOn(curve, here, distanceToEdge, edge) : undefined;
    if (landed) return { nodes: [...nodes, landed], ending: 'edge' };
    const isAtEdge = Math.abs(edge - parameter) < NEAR_EDGE;
    let next = advance(curve, here, step);
    if (next && (lastOf(next.z) > course.high + ZERO_TOLERANCE || lastOf(next.z) < course.low - ZERO_TOLERANCE))
      next = undefined;
    if (isAtEdge && !next) return end('edge');
    if (!next && step < STEP.shortest) next = roundCorner(curve, here);
    if (!next && step < STEP.shortest) return end('stuck');
    step *= next ? STEP.growth : 0.5;
    if (next && nodes.push(next) > 3 && course.isLoop(nodes)) return end('loop');
  }
  return end('stuck');
}

function advance(curve: Curve, here: Node, step: number): Node | undefined {
  const guess = moved(here.z, step, here.tangent);
  const next = correct(curve, guess, here.tangent);
  const isNear = next && lengthOf(moved(next.z, -1, guess)) < step / 4 + CORRECTOR_TOLERANCE;
  return isNear && dot(next.tangent, here.tangent) > MIN_TURN_COSINE ? next : undefined;
}

function landOn(curve: Curve, here: Node, distanceToEdge: number, edge: number): Node | undefined {
  const size = here.z.length;
  const guess = moved(here.z, distanceToEdge, here.tangent).fill(edge, size - 1);
  const normal = axis(size, size - 1).map((value) => value * Math.sign(lastOf(here.tangent)));
  const next = correct(curve, guess, normal);
  next?.z.fill(edge, size - 1);
  return next && dot(next.tangent, here.tangent) > MIN_TURN_COSINE ? next : undefined;
}

/** At a corner, as of min or max, the curve continues along the other piece's tangent, in either direction. */
function roundCorner(curve: Curve, here: Node): Node | undefined {
  const beyond = nodeAt(curve, moved(here.z, STEP.pastCorner / 10, here.tangent), here.tangent);
  if (!beyond) return undefined;
  for (const sense of [1, -1]) {
    const tangent = beyond.tangent.map((value) => sense * value);
    const next = advance(curve, { z: here.z, tangent }, 10 * STEP.pastCorner);
    if (next && dot(next.tangent, here.tangent) > -1 + ZERO_TOLERANCE) return next;
  }
  return undefined;
}
