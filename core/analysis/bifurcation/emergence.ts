/** Branch switching at a transcritical point: finds the branch on which the invading compartments are positive. */
import { bordered, nodeAt, type Node } from '../../numerics/continuation';
import { searchRoot } from '../../numerics/newton';
import { axis, largestOf, lastOf } from '../../numerics/vector';
import { invariantFace, supportOf } from '../equilibria/faces';
import { FaceCurve, type Family } from './family';

/** The invaders are made rarer until the parameter is this close to the bifurcation, in q. */
const CLOSE = 1e-7;
/** Closer than this while the invaders are still common, the branch is vertical. */
const VERTICAL = 1e-12;
const RAREST_DECADE = 20;

/** Its tangent points towards more invaders. Undefined if no branch leaves, or only a vertical one. */
export function emergingBranch(family: Family, x: Float64Array, q: number, invaders: readonly number[]) {
  const field = family.fieldAt(q);
  const face = invariantFace(field, field.sample(1), [...supportOf(x), ...invaders]);
  if (![...supportOf(x), ...invaders].every((i) => face.includes(i))) return undefined;
  const curve = new FaceCurve(family, face);
  const lead = face.indexOf(invaders[0]);
  const heading = axis(face.length + 1, lead);
  for (let decade = 2; decade <= RAREST_DECADE; decade++) {
    const level = Math.log((largestOf(x) || field.scale) * 10 ** -decade);
    const { z, residual } = searchRoot(
      {
        residual: (at) => Float64Array.of(...curve.residual(at), at[lead] - level),
        jacobian: (at) => bordered(curve, at, heading),
      },
      Float64Array.of(...face.map((i) => (x[i] > 0 ? Math.log(x[i]) : level)), q),
    );
    const offset = Math.abs(lastOf(z) - q);
    if (!(residual < 1e-11 && offset < CLOSE)) continue;
    const node: Node | undefined = nodeAt(curve, z, heading);
    return node && Math.abs(lastOf(node.tangent)) > VERTICAL ? { curve, node } : undefined;
  }
  return undefined;
}
