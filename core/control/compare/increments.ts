/** From totals to points of the cost-effectiveness plane, with the solvers' noise taken out. */
import type { Option } from './option';
import { mergeTies } from './ties';
import type { Totals } from './totals';

export interface Measured extends Totals {
  name: string;
  isOptimised: boolean;
}

/** Of an integral: a hundred times the integrator's tolerance, for the error that builds up over a run. */
const INTEGRATION_NOISE = 1e-7;
/** J is flat at its minimum, so two solutions with the same J split it a little differently into cost and burden. */
const OPTIMISATION_NOISE = 2e-4;
/** Of the largest total: a control that is best left off may come out a rounding error above its bound. */
const NEGLIGIBLE_SHARE = 1e-12;

/** The first of `measured` is the baseline. */
export function incrementsOf(measured: readonly Measured[]): Option[] {
  const costs = risesOf(measured, ({ cost }) => cost);
  const averted = risesOf(measured, ({ burden }) => -burden);
  return measured.map(({ name }, index) => ({ name, cost: costs[index], averted: averted[index] }));
}

function risesOf(measured: readonly Measured[], totalOf: (each: Measured) => number): number[] {
  const totals = measured.map(totalOf);
  const floor = NEGLIGIBLE_SHARE * Math.max(...totals.map(Math.abs));
  const estimates = totals.map((total, index) => {
    const value = total - totals[0];
    // The optimiser can misplace only what the controls change, and only what they leave.
    const movable = measured[index].isOptimised ? Math.min(Math.abs(value), Math.abs(total)) : 0;
    const noise = floor + INTEGRATION_NOISE * Math.abs(total) + OPTIMISATION_NOISE * movable;
    return { value, noise: index === 0 ? 0 : noise };
  });
  return mergeTies(estimates);
}
