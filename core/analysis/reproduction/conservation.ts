/** Conserved totals, and Newton's equations for a steady state that keeps them. */
import { factorise } from '../../numerics/lu';
import { leftNullSpace } from '../../numerics/null-space';

/**
 * A basis of the weights w for which w·x never changes, from the derivatives at several states or from Jacobians:
 * any row-major matrix with a row for each compartment, whose columns span the directions in which the state can move.
 */
export function conservationLaws(directions: Float64Array, size: number): Float64Array[] {
  return size === 0 ? [] : leftNullSpace(directions, size, directions.length / size);
}

/** The LU factors of [J Z; L 0], where the rows of L are the laws and the columns of Z span the null space of J. */
export interface BorderedJacobian {
  laws: Float64Array[];
  size: number;
  factors: Float64Array;
  pivots: Int32Array;
}

/** Undefined when the totals do not pin down one steady state, as where something grows at a constant rate. */
export function borderedJacobian(jacobian: Float64Array, count: number): BorderedJacobian | undefined {
  const laws = conservationLaws(jacobian, count);
  const transpose = () => jacobian.map((_, at) => jacobian[(at % count) * count + Math.floor(at / count)]);
  const neutral = laws.length > 0 ? leftNullSpace(transpose(), count, count) : [];
  if (neutral.length !== laws.length) return undefined;

  const size = count + laws.length;
  const factors = new Float64Array(size * size);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < count; j++) factors[i * size + j] = jacobian[i * count + j];
    neutral.forEach((direction, k) => (factors[i * size + count + k] = direction[i]));
  }
  laws.forEach((law, k) => factors.set(law, (count + k) * size));
  const pivots = new Int32Array(size);
  return factorise(factors, size, pivots) ? { laws, size, factors, pivots } : undefined;
}
