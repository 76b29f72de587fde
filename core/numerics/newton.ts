/** Roots of n equations in n unknowns of order one, such as logarithms. */
import { solved } from './lu';
import { largestOf, lengthOf, moved } from './vector';

export interface Equations {
  residual(z: Float64Array): Float64Array;
  /** Row-major. The caller may overwrite it. */
  jacobian(z: Float64Array): Float64Array;
}

export interface Root {
  z: Float64Array;
  residual: number;
  /** The largest change in the last step: small only where the iteration has closed in on a point. */
  lastStep: number;
}

const MAX_ROUNDS = 80;
const MAX_STEP = 4;
const RESIDUAL_TOLERANCE = 2e-15;
/** Relative decreases of the residual that are below this, and shrinking, mean a local minimum that is not a root. */
const STALL_TOLERANCE = 1e-3;
const DAMPING = { first: 1e-2, least: 1e-13, factor: 8, tries: 6 };

/** Newton's method, with Levenberg's (1944) damped step where that does better. It may end short of a root. */
export function searchRoot(equations: Equations, start: Float64Array): Root {
  const evaluateAt = (z: Float64Array, lastStep: number) => {
    const values = equations.residual(z);
    const residual = lengthOf(values);
    return { z, values, lastStep, residual: Number.isNaN(residual) ? Infinity : residual };
  };
  let current = evaluateAt(start, 0);
  const stepBy = (step: Float64Array | undefined) => {
    if (!step) return current;
    const size = Math.min(largestOf(step), MAX_STEP);
    return evaluateAt(moved(current.z, -size / largestOf(step), step), size);
  };
  let [damping, lastDecrease] = [DAMPING.first, 0];
  for (
    let round = 0;
    round < MAX_ROUNDS && current.residual > RESIDUAL_TOLERANCE && current.residual < Infinity;
    round++
  ) {
    const jacobian = equations.jacobian(current.z);
    let best = stepBy(solved(jacobian.slice(), current.values));
    for (let tries = 0; tries < DAMPING.tries && best.residual > current.residual / 2; tries++) {
      const damped = stepBy(dampedStep(jacobian, current.values, damping));
      if (damped.residual < best.residual) best = damped;
      const isBetter = damped.residual < current.residual;
      damping = isBetter ? Math.max(damping / DAMPING.factor, DAMPING.least) : damping * DAMPING.factor;
      if (best.residual < current.residual) break;
    }
    const decrease = 1 - best.residual / current.residual;
    if (!(decrease > 0)) break;
    current = best;
    if (decrease < STALL_TOLERANCE && decrease < lastDecrease && lastDecrease < STALL_TOLERANCE) break;
    lastDecrease = decrease;
  }
  return current;
}

function dampedStep(jacobian: Float64Array, values: Float64Array, damping: number): Float64Array | undefined {
  const n = values.length;
  const [normal, right] = [new Float64Array(n * n), new Float64Array(n)];
  for (let row = 0; row < n; row++) {
    normal[row * n + row] += damping;
    for (let i = 0; i < n; i++) {
      const entry = jacobian[row * n + i];
      if (entry === 0) continue;
      right[i] += entry * values[row];
      for (let j = 0; j < n; j++) normal[i * n + j] += entry * jacobian[row * n + j];
    }
  }
  return solved(normal, right);
}
