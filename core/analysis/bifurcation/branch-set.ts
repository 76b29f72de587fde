/** Collects every branch once: from the bifurcations on those already known, and from searches along the range. */
import { between, follow, nodeAt, type Ending, type Node } from '../../numerics/continuation';
import { axis, dot, largestOf, lastOf, lengthOf, moved } from '../../numerics/vector';
import { diseaseFreeGuess } from '../equilibria/equilibria';
import { supportOf } from '../equilibria/faces';
import { findEquilibria, SAME_ROOT } from '../equilibria/search';
import { emergingBranch } from './emergence';
import { FaceCurve, type Family } from './family';
import { branchPointAt, crossingsOf, type BranchPoint, type Crossing } from './special-points';

export interface TracedBranch {
  curve: FaceCurve;
  points: BranchPoint[];
  endings: [first: Ending, last: Ending];
  crossings: (Crossing & { direction?: 'forward' | 'backward' })[];
}

/** Fractions of the range at which all equilibria are sought. The ends themselves are often degenerate. */
const SEARCHES = [0.53, 0.9993, 0.0007, 0.27, 0.79];
const SEARCH_EFFORT = 0.4;
const MOST_BRANCHES = 64;

export class BranchSet {
  readonly branches: TracedBranch[] = [];
  isComplete = true;
  hasContinuum = false;

  constructor(private readonly family: Family) {
    const { from, to, high } = family;
    const places = [...SEARCHES.map((fraction) => fraction * high), family.coordinateOf(from + 0.41 * (to - from))];
    for (const q of places) {
      const field = family.fieldAt(q);
      const { found, isComplete } = findEquilibria(field, diseaseFreeGuess(field), SEARCH_EFFORT);
      this.isComplete &&= isComplete;
      for (const { x, dimension } of found) {
        if (dimension > 0) this.hasContinuum = true;
        else this.seed(x, q);
      }
    }
  }

  private seed(x: Float64Array, q: number): void {
    const curve = new FaceCurve(this.family, supportOf(x));
    const z = Float64Array.of(...curve.face.map((i) => Math.log(x[i])), q);
    if (this.on(curve).some(({ points }) => passesThrough(curve, points, z))) return;
    const start = nodeAt(curve, z, axis(z.length, z.length - 1));
    if (!start) return;
    const ahead = trace(curve, start);
    const behind = ahead.ending === 'loop' ? { nodes: [], ending: ahead.ending } : trace(curve, turned(start));
    this.add(curve, [...behind.nodes.slice(1).reverse().map(turned), ...ahead.nodes], [behind.ending, ahead.ending]);
  }

  private on = ({ face }: FaceCurve) => this.branches.filter(({ curve }) => curve.face.join() === face.join());

  private add(curve: FaceCurve, nodes: Node[], endings: TracedBranch['endings']): void {
    if (this.branches.length >= MOST_BRANCHES) this.isComplete = false;
    if (this.branches.length >= MOST_BRANCHES || nodes.length < 2) return;
    const points = nodes.map((node) => branchPointAt(curve, node));
    const crossings: TracedBranch['crossings'] = crossingsOf(curve, points);
    this.branches.push({ curve, points, endings, crossings });
    for (const crossing of crossings) {
      const { point, invaders, invadedSide } = crossing;
      const child = invaders && emergingBranch(this.family, point.x, lastOf(point.z), invaders);
      if (!child) continue;
      crossing.direction = Math.sign(lastOf(child.node.tangent)) === invadedSide ? 'forward' : 'backward';
      if (this.on(child.curve).some((known) => endsAt(known, point))) continue;
      const { nodes: path, ending } = trace(child.curve, child.node);
      this.add(child.curve, path, ['asymptote', ending]);
    }
  }
}

const turned = ({ z, tangent }: Node): Node => ({ z, tangent: tangent.map((value) => -value) });

export function trace(curve: FaceCurve, start: Node): { nodes: Node[]; ending: Ending } {
  const { low, high, stride } = curve.family;
  const isLoop = (nodes: readonly Node[]) => passesThrough(curve, nodes.slice(-2), start.z);
  const course = follow(curve, start, { low, high, stride, isLoop });
  if (course.ending === 'loop') course.nodes[course.nodes.length - 1] = start;
  return course;
}

function passesThrough(curve: FaceCurve, nodes: readonly Node[], z: Float64Array): boolean {
  return nodes.slice(1).some((to, k) => {
    const [chord, offset] = [moved(to.z, -1, nodes[k].z), moved(z, -1, nodes[k].z)];
    const fraction = dot(offset, chord) / dot(chord, chord);
    if (!(fraction > -0.1 && fraction < 1.1) || lengthOf(moved(offset, -fraction, chord)) > lengthOf(chord) / 2)
      return false;
    const node = between(curve, nodes[k], to, fraction);
    return node !== undefined && largestOf(moved(node.z, -1, z)) < SAME_ROOT;
  });
}

/** Whether a branch ends at this transcritical point. */
function endsAt({ points }: TracedBranch, { x, z }: BranchPoint): boolean {
  return [points[0], points[points.length - 1]].some(
    (end) =>
      Math.abs(lastOf(end.z) - lastOf(z)) < SAME_ROOT &&
      largestOf(moved(end.x, -1, x)) <= 0.02 * (largestOf(x) || Infinity),
  );
}
