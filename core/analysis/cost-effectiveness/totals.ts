/**
 * The total cost and burden of given controls: ∫ exp(−r (t − start)) c(t) dt, with discount rate r. Nothing is
 * optimised here, so it is cheap enough to repeat for every sample of an uncertainty analysis.
 */
import { cached, memoised, namesOf } from '../../collections';
import { valuesAtEnd } from '../../control/objective';
import { linearSignal } from '../../control/verify';
import { findTimeSwitches } from '../../expression/breakpoints';
import { evaluate } from '../../expression/evaluate';
import { apply, isZero, multiply, ONE, subtract, sum, symbol, TIME, type Expr } from '../../expression/expression';
import { inlineNames, substitute } from '../../expression/traverse';
import { switchedParameters } from '../../model/events';
import type { Model } from '../../model/model';
import { formulasInForce, type Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import type { Series, Trajectory } from '../../simulation/result';
import { Runner, type ControlSignal } from '../../simulation/runner';
import type { Option } from './frontier';

/** Discounted integrals over the whole run. Averted and cost are their differences from the baseline's. */
export interface Totals {
  cost: number;
  burden: number;
}

/** Controls that are linear between the times. It is plain data, so it can be sent to a worker. */
export interface ControlPlan {
  time: readonly number[];
  controls: Series;
}

/** Names of extra constants. Each contains a space, so it cannot clash with a user's name. */
const DISCOUNT_RATE = 'discount rate';
const START = 'start time';
const baselineName = (parameter: string): string => `baseline ${parameter}`;

/** The optimised controls of a solution. The others follow the scenario in which the plan is used. */
export function planOf({ time, controls }: Trajectory, optimised: readonly string[]): ControlPlan {
  return { time, controls: Object.fromEntries(optimised.map((name) => [name, controls[name]])) };
}

export const discountRateOf = ({ model, valueOf }: Scenario): number =>
  evaluate(model.costEffectiveness.discountRate.expr, valueOf);

/**
 * The dynamics and the costs have the parameters of `scenario`. The burden and the discount rate have those of
 * `baseline`, which is the same `set` without a strategy. Throws a `SolverError` where the run fails.
 */
export function totalsOf(scenario: Scenario, baseline: Scenario, plan?: ControlPlan): Totals {
  const { parameters, compartments } = scenario.model;
  const free = Object.keys(plan?.controls ?? {});
  const extra = new Map([
    ...parameters.map(({ name }) => [baselineName(name), baseline.valueOf(name)] as const),
    [DISCOUNT_RATE, discountRateOf(baseline)],
    [START, baseline.start],
  ]);
  const extended: Scenario = {
    ...scenario,
    overrides: scenario.overrides,
    constants: Float64Array.from([...scenario.constants, ...extra.values()]),
    valueOf: (name) => extra.get(name) ?? scenario.valueOf(name),
  };
  const runners = runnersOf(scenario.system)(baseline.system);
  const key = [...free, ...switchedParameters(baseline.model).filter((name) => baseline.overrides.has(name))].join();
  const runner = cached(runners, key, () => compile(scenario.system, baseline, [...extra.keys()], free));
  const { state } = runner.run(extended, { controls: plan && free.length > 0 ? signalOf(plan) : undefined });
  return {
    cost: state[compartments.length],
    burden: state[compartments.length + 1] + finalBurdenOf(extended, baseline, state),
  };
}

function finalBurdenOf(extended: Scenario, baseline: Scenario, state: Float64Array): number {
  const { model, start, end } = extended;
  const { finalBurden } = model.costEffectiveness;
  if (!finalBurden) return 0;
  const [expr] = substitute(inlineNames(baseline.system.specialise([finalBurden.expr])), baselineParameters(baseline));
  return Math.exp(discountRateOf(baseline) * (start - end)) * evaluate(expr, valuesAtEnd(extended, state));
}

export const hasBurden = ({ costEffectiveness: { burden, finalBurden } }: Model): boolean =>
  finalBurden !== undefined || !isZero(burden.expr);
export const hasCosts = ({ controls }: Model): boolean => controls.some(({ cost }) => !isZero(cost.expr));

const runnersOf = memoised<System, (baseline: System) => Map<string, Runner>>(() => memoised(() => new Map()));

function compile(system: System, baseline: Scenario, extra: readonly string[], free: readonly string[]): Runner {
  const { controls, costEffectiveness } = system.model;
  const constants = [...system.constants, ...extra];
  const held = new Set(constants.filter((name) => !free.includes(name)));
  const switchesOf = (exprs: readonly Expr[]) => findTimeSwitches(exprs, (name) => held.has(name));
  const exponent = multiply(symbol(DISCOUNT_RATE), subtract(symbol(START), TIME));
  const discount = isZero(costEffectiveness.discountRate.expr) ? ONE : apply('exp', exponent);
  const rates = [sum(controls.map(({ cost }) => cost.expr)), baselineBurden(baseline)];
  const integrands = rates.map((rate) => multiply(discount, rate));
  return new Runner({ ...system, constants, switchesOf }, { integrands, free });
}

/** The burden with its parameters renamed and its definitions written out, so that no strategy can change them. */
function baselineBurden(baseline: Scenario): Expr {
  const { model, system } = baseline;
  const written = inlineNames(system.specialise([model.costEffectiveness.burden.expr], namesOf(model.controls)));
  return substitute(written, baselineParameters(baseline))[0];
}

/** What events set is part of the run, like the state, so it keeps its name. What is defined from that follows it. */
function baselineParameters(baseline: Scenario): Map<string, Expr> {
  const { parameters, events } = baseline.model;
  const isSet = (name: string) => events.some(({ set }) => set.has(name));
  const held = namesOf(parameters).filter((name) => !isSet(name));
  const values = new Map<string, Expr>(held.map((name) => [name, symbol(baselineName(name))]));
  const switched = switchedParameters(baseline.model);
  for (const { name, formula } of formulasInForce(baseline))
    if (switched.includes(name) && !isSet(name)) values.set(name, substitute(inlineNames([formula.expr]), values)[0]);
  return values;
}

function signalOf({ time, controls }: ControlPlan): ControlSignal {
  const columns = Object.values(controls);
  return linearSignal(time, Float64Array.from(time.flatMap((_, k) => columns.map((column) => column[k]))));
}

/**
 * Incremental costs and effects against the baseline. Differences within the solver's error, about 0.02%, count as
 * ties. Otherwise numerical error could decide a dominance, or become the denominator of an ICER.
 */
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
