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

const MOST_ROUNDS = 80;
const LONGEST_STEP = 4;
const ROUNDING = 2e-15;
/** A gain below this share of the residual, and below the last gain, means a minimum that is no root. */
const STALLED = 1e-3;
const DAMPING = { first: 1e-2, least: 1e-13, factor: 8, tries: 6 };

/** Newton's method from afar, with the step of Levenberg (1944) where that does better. It may end short of a root. */
export function searchRoot(equations: Equations, start: Float64Array): Root {
  const visit = (z: Float64Array, lastStep: number) => {
    const values = equations.residual(z);
    const residual = lengthOf(values);
    return { z, values, lastStep, residual: Number.isNaN(residual) ? Infinity : residual };
  };
  let here = visit(start, 0);
  const back = (step: Float64Array | undefined) => {
    if (!step) return here;
    const size = Math.min(largestOf(step), LONGEST_STEP);
    return visit(moved(here.z, -size / largestOf(step), step), size);
  };
  let [damping, lastGain] = [DAMPING.first, 0];
  for (let round = 0; round < MOST_ROUNDS && here.residual > ROUNDING && here.residual < Infinity; round++) {
    const jacobian = equations.jacobian(here.z);
    let best = back(solved(jacobian.slice(), here.values));
    for (let tries = 0; tries < DAMPING.tries && best.residual > here.residual / 2; tries++) {
      const damped = back(dampedStep(jacobian, here.values, damping));
      if (damped.residual < best.residual) best = damped;
      const isGain = damped.residual < here.residual;
      damping = isGain ? Math.max(damping / DAMPING.factor, DAMPING.least) : damping * DAMPING.factor;
      if (best.residual < here.residual) break;
    }
    const gain = 1 - best.residual / here.residual;
    if (!(gain > 0)) break;
    here = best;
    if (gain < STALLED && gain < lastGain && lastGain < STALLED) break;
    lastGain = gain;
  }
  return here;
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
