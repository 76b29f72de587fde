/** The disease-free state: where the infection-free system settles, starting with everyone back among the susceptibles. */
import { memoised } from '../../collections';
import { evaluate, evaluateAll } from '../../expression/evaluate';
import { divide, multiply, subtract, sum, symbol, type Expr } from '../../expression/expression';
import type { Model } from '../../model/model';
import type { Inputs } from './frozen';
import { infectionFreeOf } from './infection-free';
import { matricesAt } from './matrices';
import { typicalValues } from './rate-terms';
import { localRates, settle, type Rest } from './settle';
import { slidingRates } from './sliding';
import { Subsystem } from './subsystem';
import { emptiedCompartments, returnHome, susceptiblesOf } from './susceptibles';
import { isSame } from './terms';

export interface DiseaseFree {
  /**
   * `steady`: a true equilibrium, but for compartments left out of `subsystem`, which do not matter to infection.
   * `proportions`: a population grows or shrinks for ever, but its make-up settles and R0 depends on that alone.
   * `unsettled`: there is none, and `state` is the start.
   */
  kind: 'steady' | 'proportions' | 'unsettled';
  /** Over all compartments. */
  state: Float64Array;
  /** Where the search began, and the compartments that were emptied for it. */
  start: Float64Array;
  emptied: readonly number[];
  /** It rests on a switch, which is partly on. */
  isSliding?: boolean;
  /** The equations that were solved, and their solution. */
  settled?: { subsystem: Subsystem; rest: Rest };
}

/** What tips a system off an unstable empty state, as a share of the largest compartment. */
const NUDGE = 1e-6;
const SAME_VALUE = 1e-9;

export function findDiseaseFree(inputs: Inputs): DiseaseFree {
  const { model } = inputs;
  const emptied = emptiedCompartments(inputs);
  const start = returnHome(inputs, emptied);
  for (const [i, expr] of infectionFreeOf(model).given) start[i] = evaluate(expr, inputs.valueOf);

  const attempt = (kind: DiseaseFree['kind'], subsystem: Subsystem | undefined): DiseaseFree | undefined => {
    const rest = subsystem && settleFrom(subsystem, inputs, start);
    if (!rest) return undefined;
    const state = start.slice();
    subsystem.members.forEach((i, k) => (state[i] = rest.state[k]));
    return { kind, state, start, emptied, settled: { subsystem, rest } };
  };
  const steady =
    attempt('steady', whole(model)) ??
    attempt('steady', withoutSinks(model)) ??
    attempt('steady', essentialOnly(model));
  if (steady && extinctPopulations(model, steady).length === 0) return steady;
  const proportions = attempt('proportions', inProportions(model));
  if (proportions && isScaleFree(inputs, proportions.state)) return proportions;
  const sliding = steady ? undefined : attempt('steady', onSwitches(model));
  if (sliding) return { ...sliding, isSliding: true };
  return steady ?? { kind: 'unsettled', state: start, start, emptied };
}

function settleFrom(subsystem: Subsystem, inputs: Inputs, start: Float64Array): Rest | undefined {
  const from = new Float64Array(subsystem.members.map((i) => start[i]));
  subsystem.bind(inputs);
  const rest = settle(subsystem, from);
  if (!rest || rest.isStable) return rest;
  // Logistic growth from nothing still belongs at its carrying level.
  const nudge = NUDGE * (Math.max(...start) || 1);
  const moving = (k: number) => rest.bordered.laws.every((law) => law[k] === 0);
  return (
    settle(
      subsystem,
      from.map((value, k) => (value === 0 && moving(k) ? nudge : value)),
    ) ?? rest
  );
}

function subsystemOf(model: Model, isMember: (i: number) => boolean): Subsystem {
  const { free, rates } = infectionFreeOf(model);
  const members = free.filter(isMember);
  return new Subsystem(
    model,
    members,
    members.map((i) => rates[i]),
  );
}

const whole = memoised((model: Model) => subsystemOf(model, () => true));
const essentialOnly = memoised((model: Model) => subsystemOf(model, (i) => infectionFreeOf(model).essential.has(i)));
/** Leaves out counters, such as doses given, which nothing depends on and which may grow for ever. */
const withoutSinks = memoised((model: Model) => {
  const { dependencies, essential } = infectionFreeOf(model);
  const used = new Set([...dependencies.flat(), ...essential]);
  return subsystemOf(model, (i) => used.has(i));
});

const onSwitches = memoised((model: Model): Subsystem | undefined => {
  const { members, rates } = withoutSinks(model);
  const ramped = slidingRates(model, rates);
  return ramped && new Subsystem(model, members, ramped);
});

/** The groups of essential compartments that hold susceptibles, and whose rates double when they do. */
const scalablePopulations = memoised((model: Model): number[][] => {
  const { populations, essential, rates } = infectionFreeOf(model);
  const valueOf = typicalValues(model);
  return populations
    .map((members) => members.filter((i) => essential.has(i)))
    .filter((members) => {
      if (!members.some((i) => susceptiblesOf(model).naive.has(i))) return false;
      const names = new Set(members.map((i) => model.compartments[i].name));
      const at = (scale: number) =>
        evaluateAll(
          members.map((i) => rates[i]),
          (name) => valueOf(name) * (names.has(name) ? scale : 1),
        );
      const [single, double] = [at(1), at(2)];
      return single.every((rate, k) => isSame(2 * rate, double[k]));
    });
});

/** With y' = g(y) - y Σg / Σy, a scalable population keeps its total and changes its make-up as it would under g. */
const inProportions = memoised((model: Model): Subsystem | undefined => {
  const { rates } = infectionFreeOf(model);
  const level = (i: number) => symbol(model.compartments[i].name);
  const projected = new Map<number, Expr>();
  for (const members of scalablePopulations(model)) {
    const [growth, total] = [sum(members.map((i) => rates[i])), sum(members.map(level))];
    for (const i of members) projected.set(i, subtract(rates[i], multiply(growth, divide(level(i), total))));
  }
  if (projected.size === 0) return undefined;
  const { members } = essentialOnly(model);
  return new Subsystem(
    model,
    members,
    members.map((i) => projected.get(i) ?? rates[i]),
  );
});

/** Whether F and V stay the same when the populations that drift are made larger. */
function isScaleFree(inputs: Inputs, state: Float64Array): boolean {
  const { model } = inputs;
  const original = essentialOnly(model);
  original.bind(inputs);
  const { rates, turnover } = localRates(original, new Float64Array(original.members.map((i) => state[i])));
  const drifting = new Set(original.members.filter((_, k) => Math.abs(rates[k]) > SAME_VALUE * turnover[k]));
  const before = matricesAt(inputs, state);
  return scalablePopulations(model)
    .filter((members) => members.some((i) => drifting.has(i)))
    .every((members) => {
      const after = matricesAt(
        inputs,
        state.map((value, i) => (members.includes(i) ? 2 * value : value)),
      );
      return (['F', 'V'] as const).every((name) => before[name].every((value, k) => isSame(value, after[name][k])));
    });
}

/** The populations with susceptibles that have somebody at the start and nobody at the disease-free state. */
export function extinctPopulations(model: Model, { start, state }: DiseaseFree): (readonly number[])[] {
  const { naive } = susceptiblesOf(model);
  return infectionFreeOf(model).populations.filter(
    (members) => members.every((i) => state[i] === 0) && members.some((i) => naive.has(i) && start[i] > 0),
  );
}
