/** Finds the steady state that a subsystem settles at: by following it until it is close, then by Newton's method. */
import { eigenvaluesOf } from '../../numerics/eigenvalues';
import { solve } from '../../numerics/lu';
import { dot, largestOf } from '../../numerics/vector';
import { borderedJacobian, type BorderedJacobian } from './conservation';
import type { Subsystem } from './subsystem';

/** A rate below this fraction of its terms is zero. */
const STEADY = 1e-9;
/** A level below this fraction of its population, or a rate below this fraction of its terms, is rounding error. */
const ROUNDING = 1e-14;
/** Newton's method stops at changes of this relative size. At a double root it halves the error in each round. */
const CONVERGED = 1e-13;
const NEWTON_ROUNDS = 60;
/** Newton's answer is believed once the trajectory is within this relative distance of it. */
const CLOSE = 1e-3;
/** An eigenvalue below this fraction of the fastest rate is zero. */
const NEUTRAL = 1e-11;
/** Each leg of the trajectory is this much longer than the last, so that all span 1e18 of the fastest time scale. */
const LEGS = { growth: 8, count: 20, maxSteps: 5000, tolerance: 1e-10, toleranceForCycles: 1e-6 };
const MEAN_SAMPLES = 101;

export interface SteadyState {
  state: Float64Array;
  bordered: BorderedJacobian;
  isStable: boolean;
}

export interface LocalRates {
  rates: Float64Array;
  turnover: Float64Array;
  jacobian: Float64Array;
}

/** Undefined if it never settles. It rests at an unstable state only if nothing tips it off, as where a species is absent. */
export function settle(system: Subsystem, start: Float64Array): SteadyState | undefined {
  const local = localRates(system, start);
  if (system.isAffine || isSteady(system, start, local, scalesOf(system, start, start))) {
    const steady = polish(system, start, start);
    return steady && (steady.isStable || isClose(system, steady.state, start, start)) ? steady : undefined;
  }
  const scales = scalesOf(system, start, start);
  let x = start;
  let relativeTolerance = LEGS.tolerance;
  let unstable: SteadyState | undefined;
  let centre: SteadyState | undefined;
  let end = LEGS.growth / (largestOf(local.jacobian) || 1);
  for (let leg = 0; leg < LEGS.count; leg++) {
    const absoluteTolerance = scales.map((scale) => ROUNDING * (scale || 1));
    const result = system.integrator.run({
      start: 0,
      end,
      initial: x,
      relativeTolerance,
      absoluteTolerance,
      maxSteps: LEGS.maxSteps,
    });
    if (result.outcome !== 'done' && result.outcome !== 'too-many-steps') return unstable;
    x = result.state.slice();
    const steady = polish(system, result.outcome === 'done' ? x : meanAlong(system, x, result.time), start);
    const reached = steady && isClose(system, steady.state, x, start) ? steady : undefined;
    if (reached?.isStable) return reached;
    unstable = reached?.state.includes(0) ? reached : undefined;
    if (result.outcome === 'done') end *= LEGS.growth;
    else if (steady && isDamped(system, steady)) [relativeTolerance, centre] = [LEGS.toleranceForCycles, steady];
    else return unstable;
  }
  // Cycles about a stable state that outlast every leg are taken to end there.
  return unstable ?? centre;
}

/** The mean state over the next part of a leg. Newton's method finds the centre of a cycle from there. */
function meanAlong({ integrator, size }: Subsystem, initial: Float64Array, legLength: number): Float64Array {
  const end = legLength / 4;
  const times = Float64Array.from({ length: MEAN_SAMPLES }, (_, k) => (end * k) / MEAN_SAMPLES);
  const out = new Float64Array(MEAN_SAMPLES * size);
  const relativeTolerance = LEGS.toleranceForCycles;
  integrator.run({ start: 0, end, initial, relativeTolerance, maxSteps: LEGS.maxSteps, sample: { times, out } });
  return initial.map((_, i) => times.reduce((sum, __, k) => sum + out[k * size + i], 0) / MEAN_SAMPLES);
}

/** Whether oscillations about it die away, however slowly, so that it is worth following them further. */
function isDamped(system: Subsystem, { state, isStable }: SteadyState): boolean {
  const modes = eigenvaluesOf(localRates(system, state).jacobian, system.size);
  return isStable && modes.every(([re, im]) => im === 0 || re < -STEADY * Math.abs(im));
}

export function localRates(system: Subsystem, x: Float64Array): LocalRates {
  const { size } = system;
  const local = {
    rates: new Float64Array(size),
    turnover: new Float64Array(size),
    jacobian: new Float64Array(size * size),
  };
  const { rates, turnover, jacobian } = local;
  system.derivative(0, x, rates);
  system.turnover(x, turnover);
  system.jacobian(0, x, jacobian);
  for (let k = 0; k < jacobian.length; k++) if (!Number.isFinite(jacobian[k])) jacobian[k] = 0;
  // Births of 0.3 and deaths of 0.1 + 0.2 must balance.
  for (let i = 0, k = 0; i < size; i++, k += size + 1) {
    const noise = ROUNDING * turnover[i];
    if (x[i] !== 0 && Math.abs(rates[i]) < noise && Math.abs(jacobian[k] * x[i]) < noise) jacobian[k] = 0;
  }
  return local;
}

/** The steady state near `from` that has the same conserved totals. */
function polish(system: Subsystem, from: Float64Array, start: Float64Array): SteadyState | undefined {
  const { size } = system;
  const state = from.slice();
  let bordered: BorderedJacobian | undefined;
  for (let round = 0; round < NEWTON_ROUNDS; round++) {
    const local = localRates(system, state);
    if (!bordered || !system.isAffine) bordered = borderedJacobian(local.jacobian, size);
    if (!bordered) return undefined;
    const step = new Float64Array(bordered.size);
    for (let i = 0; i < size; i++) step[i] = -local.rates[i];
    bordered.laws.forEach((law, k) => (step[size + k] = dot(law, from) - dot(law, state)));
    solve(bordered.factors, bordered.size, bordered.pivots, step);
    if (!step.every(Number.isFinite)) return undefined;

    const scales = scalesOf(system, state, start);
    const isConverged = scales.every(
      (scale, i) => Math.abs(step[i]) <= (round < NEWTON_ROUNDS - 1 ? CONVERGED : STEADY) * scale,
    );
    for (let i = 0; i < size; i++) state[i] = snapped(state[i] + step[i], scales[i]);
    if (isConverged)
      return isSteady(system, state, local, scales)
        ? { state, bordered, isStable: isStable(local.jacobian, size) }
        : undefined;
  }
  return undefined;
}

/** An empty compartment is exactly 0, though rounding leaves a trace and integration may overshoot. */
const snapped = (value: number, scale: number): number =>
  value >= -STEADY * scale && value <= CONVERGED * scale ? 0 : value;

/** For each compartment, the largest level in its population, now or at the start. */
function scalesOf({ size, populations }: Subsystem, x: Float64Array, start: Float64Array): Float64Array {
  const scales = new Float64Array(size);
  for (const members of populations) {
    const largest = members.reduce((most, i) => Math.max(most, Math.abs(x[i]), Math.abs(start[i])), 0);
    for (const i of members) scales[i] = largest;
  }
  return scales;
}

function isSteady(
  { size }: Subsystem,
  x: Float64Array,
  { rates, turnover, jacobian }: LocalRates,
  scales: Float64Array,
): boolean {
  return rates.every((rate, i) => {
    let allowed = STEADY * turnover[i];
    for (let j = 0; j < size; j++)
      allowed += Math.abs(jacobian[i * size + j]) * (STEADY * Math.abs(x[j]) + CONVERGED * scales[j]);
    return Math.abs(rate) <= allowed;
  });
}

function isClose(system: Subsystem, steady: Float64Array, x: Float64Array, start: Float64Array): boolean {
  const scales = scalesOf(system, x, start);
  return steady.every((value, i) => Math.abs(value - x[i]) <= CLOSE * Math.abs(value) + STEADY * scales[i]);
}

/** No eigenvalue has a positive real part. Gershgorin's discs settle it for most models without finding any. */
function isStable(jacobian: Float64Array, size: number): boolean {
  const neutral = NEUTRAL * largestOf(jacobian);
  for (let j = 0; j < size; j++) {
    let reach = 0;
    for (let i = 0; i < size; i++) reach += i === j ? jacobian[i * size + j] : Math.abs(jacobian[i * size + j]);
    if (reach > neutral) return eigenvaluesOf(jacobian, size)[0][0] <= neutral;
  }
  return true;
}
