/** From totals to points of the cost-effectiveness plane, with the solvers' noise taken out. */
import type { Option } from './option';
import { mergeTies, type Estimate } from './ties';
import type { Totals } from './totals';

export interface Measured extends Totals {
  name: string;
  isOptimised: boolean;
  /** Whether the optimum rests on a constraint, which it meets only nearly. */
  isConstrained?: boolean;
}

/** Of an integral: a hundred times the integrator's tolerance, for the error that builds up over a run. */
const INTEGRATION_NOISE = 1e-7;
/** J is flat at its minimum, so two solutions of one problem can differ by this share in what they spend. */
const SOLUTION_NOISE = 2e-4;
/** At an optimum further spending buys little, so the effect is surer than the cost. Small gains are often real. */
const EFFECT_NOISE = 1e-5;
/** Of the largest total: a control that is best left off may come out a rounding error above its bound. */
const NEGLIGIBLE_SHARE = 1e-12;

/** The first of `measured` is the baseline. */
export function incrementsOf(measured: readonly Measured[]): Option[] {
  const costs = mergeTies(risesOf(measured, 'cost', () => SOLUTION_NOISE));
  // Options of one cost whose effects are also near are one solution, found twice.
  const rough = risesOf(measured, 'burden', () => SOLUTION_NOISE);
  const twinned = rough.map(({ value }) => value);
  for (const cost of new Set(costs)) {
    const indices = [...costs.keys()].filter((index) => costs[index] === cost);
    mergeTies(indices.map((index) => rough[index])).forEach((value, k) => (twinned[indices[k]] = value));
  }
  const fine = risesOf(measured, 'burden', ({ isConstrained }) => (isConstrained ? SOLUTION_NOISE : EFFECT_NOISE));
  const burdens = mergeTies(fine.map(({ noise }, index) => ({ value: twinned[index], noise })));
  return measured.map(({ name }, index) => ({ name, cost: costs[index], averted: 0 - burdens[index] }));
}

function risesOf(measured: readonly Measured[], key: keyof Totals, shareOf: (each: Measured) => number): Estimate[] {
  const floor = NEGLIGIBLE_SHARE * Math.max(...measured.map((each) => Math.abs(each[key])));
  return measured.map((each, index) => {
    const value = each[key] - measured[0][key];
    const total = Math.abs(each[key]);
    // The optimiser can misplace only what the controls change, and only what they leave.
    const movable = each.isOptimised ? Math.min(Math.abs(value), total) : 0;
    return { value, noise: index === 0 ? 0 : floor + INTEGRATION_NOISE * total + shareOf(each) * movable };
  });
}
