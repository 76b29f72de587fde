/** The disease-free state: where the infection-free system settles, starting with everyone back among the susceptibles. */
import { memoised } from '../../collections';
import { evaluate, evaluateAll } from '../../expression/evaluate';
import { divide, multiply, number, subtract, sum, symbol, type Expr } from '../../expression/expression';
import { substitute } from '../../expression/traverse';
import type { FlowGraph } from '../../flows/flow-graph';
import { isSame } from '../../flows/values';
import { RAMP_WIDTH, typicalName, withRamps } from '../../simulation/ramps';
import { infectionFreeOf } from './infection-free';
import { graphOf, layoutOf, type Inputs } from './inputs';
import { matricesAt } from './next-generation';
import { pristineState, type PristineState } from './pristine-state';
import { localRates, settle, type SteadyState } from './settle';
import { Subsystem } from './subsystem';

export interface DiseaseFree {
  /**
   * `steady`: a true equilibrium, but for compartments left out of `subsystem`, which do not matter to infection.
   * `proportions`: a population grows or shrinks for ever, but its make-up settles and R0 depends on that alone.
   * `unsettled`: there is none, and `state` is the start.
   */
  kind: 'steady' | 'proportions' | 'unsettled';
  /** Over all compartments. */
  state: Float64Array;
  /** Where the search began: `pristine`, with the file's `diseaseFree` values. */
  start: Float64Array;
  pristine: PristineState;
  /** It rests on a switch, which is partly on. */
  isSliding?: boolean;
  /** The equations that were solved, and their solution. */
  settled?: { subsystem: Subsystem; steady: SteadyState };
}

/** What tips a system off an unstable empty state, as a fraction of the largest compartment. */
const NUDGE = 1e-6;
const SAME_VALUE = 1e-9;

export function startOfSearch(inputs: Inputs): Pick<DiseaseFree, 'start' | 'pristine'> {
  const pristine = pristineState(inputs);
  const start = pristine.values.slice();
  for (const [i, expr] of infectionFreeOf(graphOf(inputs)).given) start[i] = evaluate(expr, inputs.valueOf);
  return { start, pristine };
}

export function findDiseaseFree(inputs: Inputs): DiseaseFree {
  const graph = graphOf(inputs);
  const { start, pristine } = startOfSearch(inputs);

  const attempt = (kind: DiseaseFree['kind'], subsystem: Subsystem | undefined): DiseaseFree | undefined => {
    const steady = subsystem && settleFrom(subsystem, inputs, start);
    if (!steady) return undefined;
    const state = start.slice();
    subsystem.members.forEach((i, k) => (state[i] = steady.state[k]));
    return { kind, state, start, pristine, settled: { subsystem, steady } };
  };
  const equilibrium =
    attempt('steady', whole(graph)) ??
    attempt('steady', withoutSinks(graph)) ??
    attempt('steady', essentialOnly(graph));
  if (equilibrium && extinctPopulations(graph, equilibrium).length === 0) return equilibrium;
  const proportions = attempt('proportions', inProportions(graph));
  if (proportions && isScaleFree(inputs, proportions.state)) return proportions;
  const sliding = equilibrium ? undefined : attempt('steady', onSwitches(graph));
  if (sliding) return { ...sliding, isSliding: true };
  return equilibrium ?? { kind: 'unsettled', state: start, start, pristine };
}

function settleFrom(subsystem: Subsystem, inputs: Inputs, start: Float64Array): SteadyState | undefined {
  const from = new Float64Array(subsystem.members.map((i) => start[i]));
  subsystem.bind(inputs);
  const steady = settle(subsystem, from);
  if (!steady || steady.isStable) return steady;
  // Logistic growth from nothing still belongs at its carrying level. A predator that is absent stays absent.
  const { fillable } = graphOf(inputs);
  const nudge = NUDGE * (Math.max(...start) || 1);
  const moving = (k: number) => fillable.has(subsystem.members[k]) && steady.bordered.laws.every((law) => law[k] === 0);
  return (
    settle(
      subsystem,
      from.map((value, k) => (value === 0 && moving(k) ? nudge : value)),
    ) ?? steady
  );
}

function subsystemOf(graph: FlowGraph, isMember: (i: number) => boolean): Subsystem {
  const { free, rates } = infectionFreeOf(graph);
  const members = free.filter(isMember);
  return new Subsystem(
    graph,
    members,
    members.map((i) => rates[i]),
  );
}

const whole = memoised((graph: FlowGraph) => subsystemOf(graph, () => true));
const essentialOnly = memoised((graph: FlowGraph) =>
  subsystemOf(graph, (i) => infectionFreeOf(graph).essential.has(i)),
);
/** Leaves out counters, such as doses given, which nothing depends on and which may grow for ever. */
const withoutSinks = memoised((graph: FlowGraph) => {
  const { dependencies, essential } = infectionFreeOf(graph);
  const used = new Set([...dependencies.flat(), ...essential]);
  return subsystemOf(graph, (i) => used.has(i));
});

/** The width of a ramp, as a fraction of the quantities compared. The state, and so R0, is off by about as much. */
const SWITCH_WIDTH = 1e-9;

/**
 * A state can come to rest on a switch, as where doses are given at a fixed rate while anybody is left to take them.
 * The switch is then partly on (Filippov, 1988). A very narrow ramp in its place finds how far.
 */
const onSwitches = memoised((graph: FlowGraph): Subsystem | undefined => {
  const { members, rates } = withoutSinks(graph);
  const { states } = layoutOf(graph.model);
  const ramped = withRamps(rates, states);
  if (ramped.every((rate, i) => rate === rates[i])) return undefined;
  const sizes = states.map((name) => [typicalName(name), number(graph.rates.values.point.valueOf(name))] as const);
  return new Subsystem(graph, members, substitute(ramped, new Map([[RAMP_WIDTH, number(SWITCH_WIDTH)], ...sizes])));
});

/** The groups of essential compartments that hold susceptibles, and whose rates double when they do. */
const scalablePopulations = memoised((graph: FlowGraph): number[][] => {
  const { populations, essential, rates } = infectionFreeOf(graph);
  const valueOf = graph.rates.values.point.valueOf;
  return populations
    .map((members) => members.filter((i) => essential.has(i)))
    .filter((members) => {
      if (!members.some((i) => graph.naive.has(i))) return false;
      const names = new Set(members.map((i) => graph.model.compartments[i].name));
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
const inProportions = memoised((graph: FlowGraph): Subsystem | undefined => {
  const { rates } = infectionFreeOf(graph);
  const level = (i: number) => symbol(graph.model.compartments[i].name);
  const projected = new Map<number, Expr>();
  for (const members of scalablePopulations(graph)) {
    const [growth, total] = [sum(members.map((i) => rates[i])), sum(members.map(level))];
    for (const i of members) projected.set(i, subtract(rates[i], multiply(growth, divide(level(i), total))));
  }
  if (projected.size === 0) return undefined;
  const { members } = essentialOnly(graph);
  return new Subsystem(
    graph,
    members,
    members.map((i) => projected.get(i) ?? rates[i]),
  );
});

/** Whether F and V stay the same when the populations that drift are made larger. */
function isScaleFree(inputs: Inputs, state: Float64Array): boolean {
  const graph = graphOf(inputs);
  const original = essentialOnly(graph);
  original.bind(inputs);
  const { rates, turnover } = localRates(original, new Float64Array(original.members.map((i) => state[i])));
  const drifting = new Set(original.members.filter((_, k) => Math.abs(rates[k]) > SAME_VALUE * turnover[k]));
  const before = matricesAt(inputs, state);
  return scalablePopulations(graph)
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
export function extinctPopulations(graph: FlowGraph, { start, state }: DiseaseFree): (readonly number[])[] {
  const { naive } = graph;
  return infectionFreeOf(graph).populations.filter(
    (members) => members.every((i) => state[i] === 0) && members.some((i) => naive.has(i) && start[i] > 0),
  );
}
