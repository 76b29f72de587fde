/**
 * Gauss-Newton steps in a trust region that is a box, so that bounds are met exactly (Nocedal and Wright, Numerical
 * Optimization, 2006, sections 4.1 and 10.3). A step of 1 should be a large but sensible one in every variable.
 */
import { minimiseOverBox, quadraticAt, type Box, type Quadratic } from './box-quadratic';

/** A function's value and gradient, and a positive semi-definite stand-in for its Hessian. */
export interface Expansion extends Quadratic {
  readonly value: number;
}

/** Undefined where the function cannot be evaluated. */
export type Objective = (x: Float64Array) => Expansion | undefined;

export interface Descent extends Box {
  /** It stops once the next step promises less than this. */
  readonly tolerance: number;
  readonly maxEvaluations: number;
}

export interface Minimum {
  readonly x: Float64Array;
  readonly value: number;
  readonly converged: boolean;
}

const FIRST_RADIUS = 1;
const LARGEST_RADIUS = 2;
/** A variable that would earn less than this share of a step's promise stays put, and does not drift out of play. */
const WORTHWHILE_SHARE = 0.02;
/** Along a curved valley every step promises more than it gains. So many steps must together gain this many tolerances. */
const CRAWL = { evaluations: 20, tolerances: 100 };

/** Undefined if the start cannot be evaluated. */
export function descend(objective: Objective, start: Float64Array, descent: Descent): Minimum | undefined {
  const { lower, upper, tolerance, maxEvaluations } = descent;
  let x: Float64Array = start.map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]));
  let here = objective(x);
  if (!here) return undefined;
  let radius = FIRST_RADIUS;
  const history: number[] = [];

  while (history.push(here.value) < maxEvaluations) {
    const box = {
      lower: x.map((value, i) => Math.max(lower[i] - value, -radius)),
      upper: x.map((value, i) => Math.min(upper[i] - value, radius)),
    };
    const promise = -quadraticAt(here, minimiseOverBox(here, box, (WORTHWHILE_SHARE * tolerance) / radius ** 2));
    const gained = (history.at(-CRAWL.evaluations) ?? Infinity) - here.value;
    if (!(promise > tolerance) || gained < CRAWL.tolerances * tolerance)
      return { x, value: here.value, converged: true };

    const step = minimiseOverBox(here, box, (WORTHWHILE_SHARE * promise) / radius ** 2);
    const trial = moved(x, step, descent);
    const there = objective(trial);
    const gainRatio = there ? (there.value - here.value) / quadraticAt(here, step) : -1;
    const length = step.reduce((longest, change) => Math.max(longest, Math.abs(change)), 0);
    if (!(gainRatio > 0.25)) radius = length / 3;
    else if (gainRatio > 0.6) radius = Math.min(Math.max(radius, 2 * length), LARGEST_RADIUS);
    if (there && there.value < here.value) [x, here] = [trial, there];
  }
  return { x, value: here.value, converged: false };
}

function moved(x: Float64Array, step: Float64Array, { lower, upper }: Box): Float64Array {
  return x.map((value, i) => {
    if (step[i] <= lower[i] - value) return lower[i];
    return step[i] >= upper[i] - value ? upper[i] : value + step[i];
  });
}
