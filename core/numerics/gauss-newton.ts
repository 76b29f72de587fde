/**
 * Gauss-Newton steps in a trust region that is a box, so that bounds are met exactly (Nocedal and Wright, Numerical
 * Optimization, 2006, sections 4.1 and 10.3). A step of 1 should be a large but sensible one in every variable.
 */
import { minimiseOverBox, quadraticAt, type Box, type Quadratic } from './box-quadratic';

/** A function's value, its gradient, and a positive semi-definite approximation of its Hessian. */
export interface Expansion extends Quadratic {
  readonly value: number;
}

/** Undefined where the function cannot be evaluated. */
export type Objective = (x: Float64Array) => Expansion | undefined;

export interface TrustRegionOptions extends Box {
  /** It stops once the next step's predicted decrease is below this. */
  readonly tolerance: number;
  readonly maxEvaluations: number;
}

export interface Minimum {
  readonly x: Float64Array;
  readonly value: number;
  readonly converged: boolean;
}

const INITIAL_RADIUS = 1;
const MAX_RADIUS = 2;
/** The ridge, relative to the predicted decrease. It keeps a variable with almost no effect from drifting. */
const RIDGE_FRACTION = 0.02;
/** Along a curved valley the prediction stays too high, so it also stops when so many steps gain so few tolerances. */
const STALL = { evaluations: 20, tolerances: 100 };

/** Undefined if the start cannot be evaluated. */
export function descend(objective: Objective, start: Float64Array, options: TrustRegionOptions): Minimum | undefined {
  const { lower, upper, tolerance, maxEvaluations } = options;
  let x: Float64Array = start.map((value, i) => Math.min(Math.max(value, lower[i]), upper[i]));
  let current = objective(x);
  if (!current) return undefined;
  let radius = INITIAL_RADIUS;
  const history: number[] = [];

  while (history.push(current.value) < maxEvaluations) {
    const box = {
      lower: x.map((value, i) => Math.max(lower[i] - value, -radius)),
      upper: x.map((value, i) => Math.min(upper[i] - value, radius)),
    };
    const predictedDecrease = -quadraticAt(
      current,
      minimiseOverBox(current, box, (RIDGE_FRACTION * tolerance) / radius ** 2),
    );
    const decreased = (history.at(-STALL.evaluations) ?? Infinity) - current.value;
    if (!(predictedDecrease > tolerance) || decreased < STALL.tolerances * tolerance)
      return { x, value: current.value, converged: true };

    const step = minimiseOverBox(current, box, (RIDGE_FRACTION * predictedDecrease) / radius ** 2);
    const trial = moved(x, step, options);
    const next = objective(trial);
    const gainRatio = next ? (next.value - current.value) / quadraticAt(current, step) : -1;
    const length = step.reduce((longest, change) => Math.max(longest, Math.abs(change)), 0);
    if (!(gainRatio > 0.25)) radius = length / 3;
    else if (gainRatio > 0.6) radius = Math.min(Math.max(radius, 2 * length), MAX_RADIUS);
    if (next && next.value < current.value) [x, current] = [trial, next];
  }
  return { x, value: current.value, converged: false };
}

function moved(x: Float64Array, step: Float64Array, { lower, upper }: Box): Float64Array {
  return x.map((value, i) => {
    if (step[i] <= lower[i] - value) return lower[i];
    return step[i] >= upper[i] - value ? upper[i] : value + step[i];
  });
}
