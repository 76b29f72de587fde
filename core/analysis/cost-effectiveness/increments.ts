/**
 * Incremental costs and effects against the baseline. Differences within the solver's error, about 0.02%, count as
 * ties. Otherwise numerical error could decide a dominance, or become the denominator of an ICER.
 */
import type { Option } from './frontier';
import type { Totals } from './totals';

interface NamedTotals extends Totals {
  name: string;
  isOptimised: boolean;
  /** Whether a constraint is active. It is met only within a tolerance, so the effect is less accurate. */
  isConstrained?: boolean;
}

/** Relative to the integral: 100 times the integrator's tolerance, since error accumulates over a run. */
const INTEGRATION_ERROR = 1e-7;
/** J is flat at its minimum, so the costs of two solutions of one problem can differ by this relative error. */
const OPTIMISED_COST_ERROR = 2e-4;
/** Near an optimum, extra cost has little effect, so the effect is more accurate. Small gains are often real. */
const OPTIMISED_EFFECT_ERROR = 1e-5;
/** Relative to the largest total. A control that should be off may lie a rounding error above its bound. */
const ROUNDING_ERROR = 1e-12;

/** `totals[0]` is the baseline. */
export function incrementsOf(totals: readonly NamedTotals[]): Option[] {
  const costs = mergeTies(differencesOf(totals, 'cost', () => OPTIMISED_COST_ERROR));
  // Options with equal costs and nearly equal effects are the same solution, found twice.
  const rough = differencesOf(totals, 'burden', () => OPTIMISED_COST_ERROR);
  const merged = rough.map(({ value }) => value);
  for (const cost of new Set(costs)) {
    const indices = [...costs.keys()].filter((index) => costs[index] === cost);
    mergeTies(indices.map((index) => rough[index])).forEach((value, k) => (merged[indices[k]] = value));
  }
  const fine = differencesOf(totals, 'burden', ({ isConstrained }) =>
    isConstrained ? OPTIMISED_COST_ERROR : OPTIMISED_EFFECT_ERROR,
  );
  const burdens = mergeTies(fine.map(({ error }, index) => ({ value: merged[index], error: error })));
  return totals.map(({ name }, index) => ({ name, cost: costs[index], averted: 0 - burdens[index] }));
}

function differencesOf(
  totals: readonly NamedTotals[],
  key: keyof Totals,
  relativeErrorOf: (each: NamedTotals) => number,
): Approximation[] {
  const rounding = ROUNDING_ERROR * Math.max(...totals.map((each) => Math.abs(each[key])));
  return totals.map((each, index) => {
    const value = each[key] - totals[0][key];
    const total = Math.abs(each[key]);
    // The optimiser's error scales with the change from the baseline, or with the total if that is smaller.
    const controllable = each.isOptimised ? Math.min(Math.abs(value), total) : 0;
    return {
      value,
      error: index === 0 ? 0 : rounding + INTEGRATION_ERROR * total + relativeErrorOf(each) * controllable,
    };
  });
}

/** A computed number and a bound on its error. */
interface Approximation {
  readonly value: number;
  readonly error: number;
}

/**
 * Makes numbers equal if they differ by less than their errors: each takes the value of a more accurate neighbour. A
 * number that has moved attracts no others, so ties do not form chains.
 */
export function mergeTies(numbers: readonly Approximation[]): number[] {
  const anchors: Approximation[] = [];
  const merged = new Map<number, number>();
  for (const number of numbers.toSorted((a, b) => a.error - b.error)) {
    if (merged.has(number.value)) continue;
    const anchor = anchors.find(({ value, error }) => Math.abs(value - number.value) <= error + number.error);
    if (!anchor) anchors.push(number);
    merged.set(number.value, (anchor ?? number).value);
  }
  return numbers.map(({ value }) => merged.get(value) ?? value);
}
