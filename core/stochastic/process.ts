/** A scenario's reactions with their numbers: what every method of simulation starts from. */
import { namesOf } from '../collections';
import { jumpProblems as problems } from '../diagnostics/catalogue/jumps';
import { modelError } from '../diagnostics/errors';
import { evaluate } from '../expression/evaluate';
import { lookup, TIME, TIME_NAME, type Expr } from '../expression/expression';
import { substitute, symbolsOf } from '../expression/traverse';
import { switchedConstants } from '../model/events';
import type { Scenario } from '../model/scenario';
import { reactionsOf, type Reaction } from './reactions';
import type { SolvedControls } from './sampler';

/** One reaction adds `amounts[j]` to the compartment `places[j]`. */
export interface Jump extends Pick<Reaction, 'name' | 'isInfection' | 'range'> {
  readonly places: readonly number[];
  readonly amounts: readonly number[];
}

export interface JumpProcess {
  readonly scenario: Scenario;
  /** The names in a state: the compartments, then the constants that events switch. */
  readonly variables: readonly string[];
  readonly initial: Float64Array;
  readonly jumps: readonly Jump[];
  /** Of each jump, in terms of the variables, t and the system's constants. */
  readonly rates: readonly Expr[];
  readonly variesInTime: boolean;
  /** By compartment: what one individual adds to it, which is 1 for a count. It is 0 if no reaction changes it. */
  readonly units: readonly number[];
  /** By compartment: whether some reaction changes it by a number that is not whole, so that sums are rounded. */
  readonly isFractional: readonly boolean[];
  /** The infected compartments, and those of them that hold people and not a pathogen. */
  readonly infected: readonly number[];
  readonly infectedPeople: readonly number[];
  /** Substitutes the policies and the solved controls in expressions of the model. */
  readonly specialise: (exprs: readonly Expr[]) => Expr[];
}

export function processOf(scenario: Scenario, controls?: SolvedControls): JumpProcess {
  const { model, system, valueOf } = scenario;
  const { reactions, initial, units } = reactionsOf(scenario);
  const switched = switchedConstants(system);
  const tables = tablesOf(controls);
  const specialise = (exprs: readonly Expr[]) => substitute(system.specialise(exprs, controls?.names), tables);
  const rates = specialise(reactions.map(({ rate }) => rate));

  const isFractional = units.map(() => false);
  const jumps = reactions.map(({ name, isInfection, range, changes }): Jump => {
    const moving = switched.length > 0 ? [...symbolsOf([...changes.values()])].find((of) => switched.includes(of)) : '';
    if (moving) throw modelError(model, range, problems.switchedChange(name, moving));
    const moves = Array.from(changes, ([i, change]) => [i, evaluate(change, valueOf)]).filter(([, by]) => by !== 0);
    for (const [i, amount] of moves) isFractional[i] ||= !Number.isInteger(amount);
    return { name, isInfection, range, places: moves.map(([i]) => i), amounts: moves.map(([, amount]) => amount) };
  });
  const infected = [...initial.keys()].filter((i) => model.compartments[i].infected);
  return {
    scenario,
    variables: [...namesOf(model.compartments), ...switched],
    initial: Float64Array.from([...initial, ...switched.map(valueOf)]),
    jumps,
    rates,
    variesInTime: symbolsOf(rates).has(TIME_NAME),
    units,
    isFractional,
    infected,
    infectedPeople: infected.filter((i) => !model.compartments[i].reservoir),
    specialise,
  };
}

/** Where a time is repeated, a table is read from the later row, so the control jumps there. */
function tablesOf(controls?: SolvedControls): Map<string, Expr> {
  if (!controls) return new Map();
  const { names, time: times, values } = controls;
  return new Map(names.map((name, k) => [name, lookup({ times, values: values[k], interpolation: 'linear' }, TIME)]));
}

/** In individuals: far above the rounding error of one sum, and far below one. */
const NEAR_LATTICE = 1e-6;

/** A multiple of `unit` without its rounding error, so that 0.3 − 0.1 − 0.1 − 0.1 is empty. Other values stay. */
export function onLattice(value: number, unit: number): number {
  const perUnit = 1 / unit;
  const count = Math.round(value * perUnit);
  return Math.abs(value * perUnit - count) < NEAR_LATTICE ? count / perUnit + 0 : value;
}
