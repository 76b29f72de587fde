/** The infection-free equations, F, V and the repeated events, compiled with their dependence on time. */
import { cached, memoised, namesOf } from '../../../collections';
import { findTimeSwitches } from '../../../expression/breakpoints';
import { sparseJacobian, type JacobianEntry } from '../../../expression/differentiate';
import { multiply, symbol, TIME_NAME, type Expr } from '../../../expression/expression';
import { fromAbove, substitute, symbolsOf } from '../../../expression/traverse';
import type { FlowGraph } from '../../../flows/flow-graph';
import { compartmentIndices } from '../../../flows/rate-terms';
import { compileJacobian, compileKernel } from '../../../kernel/kernel';
import { jumpOf, switchedParameters } from '../../../model/events';
import { formulasInForce } from '../../../model/scenario';
import type { System } from '../../../model/system';
import { connectedComponents, reachable, reversed } from '../../../numerics/graph';
import { infectionFreeOf, withoutInfection, withoutInfectionFlows } from '../infection-free';
import { freeze, frozenInputsOf, graphOf, type Inputs } from '../inputs';
import { symbolicMatricesOf } from '../next-generation';
import { splitOf } from '../split';

export type PeriodicEquations = NonNullable<ReturnType<typeof compile>>;

/** A constant that varies in time is scaled as a whole when an analysis moves it, by a factor of this name. */
export const factorName = (name: string): string => `factor on ${name}`;

const keptOf = memoised<FlowGraph, (system: System) => Map<string, PeriodicEquations | undefined>>(() =>
  memoised(() => new Map()),
);

/** Undefined where there is no period, or nothing that R0 rests on changes with time. */
export function periodicEquationsOf(inputs: Inputs): PeriodicEquations | undefined {
  const { model, system } = inputs;
  if (!model.time.period) return undefined;
  const { overrides } = inputs;
  const held = [...switchedParameters(model), ...namesOf(model.controls)].filter((name) => overrides.has(name));
  return cached(keptOf(graphOf(inputs))(system), held.join(), () => compile(inputs));
}

function compile(inputs: Inputs) {
  const { model, system } = inputs;
  const graph = graphOf(inputs);
  const { infected } = splitOf(graph);
  const switched = new Set(switchedParameters(model));
  const isTimed = (exprs: readonly Expr[]) =>
    [...symbolsOf(exprs)].some((name) => name === TIME_NAME || switched.has(name));

  // R0's expressions have what varies as plain symbols. Here they get their formulas back.
  const inForce = formulasInForce(inputs, frozenInputsOf(system));
  const controls = new Set(namesOf(model.controls));
  const follows = (name: string) => switched.has(name) && !model.events.some(({ set }) => set.has(name));
  const scaled = inForce.filter(
    ({ name, formula }) =>
      system.constants.includes(name) &&
      (formula.dependence !== 'constant' || follows(name) || (controls.has(name) && isTimed([formula.expr]))),
  );
  const formulas = new Map<string, Expr>();
  for (const { name, formula } of scaled)
    formulas.set(name, multiply(symbol(factorName(name)), substitute([formula.expr], formulas)[0]));
  const inTime = (exprs: readonly Expr[]) => substitute(freeze(model, exprs), formulas);

  const { F, V } = symbolicMatricesOf(graph);
  const entries = inTime([...F, ...V].map(({ value }) => value));
  const rates = withoutInfection(model, inTime(withoutInfectionFlows(graph)));
  const ownNames = infected.map((i) => system.states[i]);
  const events = model.events
    .filter(({ every }) => every)
    .map((event) => {
      const jump = jumpOf(model, event, inForce);
      const after = inTime(system.states.map((name) => jump.get(name) ?? symbol(name)));
      const targets = [...jump.keys()].filter((name) => switched.has(name));
      const values = inTime(targets.map((name) => jump.get(name) ?? symbol(name)));
      const ofInfected = fromAbove(
        infected.map((i) => after[i]),
        ownNames,
      );
      return {
        event,
        after: withoutInfection(model, after),
        parameters: new Map(targets.map((name, k) => [name, values[k]])),
        slopes: ownNames.some((name) => jump.has(name)) ? sparseJacobian(ofInfected, ownNames) : undefined,
      };
    });
  const slopes = events.flatMap((each) => each.slopes ?? []).map(({ value }) => value);
  const members = movingCompartments(graph, rates, events, [...entries, ...slopes], isTimed);
  if (members.all.length === 0 && !events.some((each) => each.slopes) && !isTimed(entries)) return undefined;

  const own = (exprs: readonly Expr[]) => members.all.map((i) => exprs[i]);
  const layout = {
    constants: [...system.constants, ...system.states, ...scaled.map(({ name }) => factorName(name))],
    states: members.all.map((i) => system.states[i]),
  };
  const flowing = [...entries, ...own(rates)];
  const all = [
    ...flowing,
    ...slopes,
    ...events.flatMap(({ after, parameters }) => [...own(after), ...parameters.values()]),
  ];
  const timings = [model.time.period, ...events.flatMap(({ event }) => [...event.at, event.every])].flatMap(
    (formula) => formula?.expr ?? [],
  );
  const inCycle = symbolsOf([rates, ...events.map(({ after }) => after)].flatMap(own));
  const size = infected.length;
  const positionsOf = (some: readonly JacobianEntry[]) => some.map(({ row, column }) => row * size + column);
  return {
    size,
    layout,
    scaled,
    /** The compartments that follow the cycle, and their populations as positions among them. The others stand still. */
    members: members.all,
    populations: members.populations,
    rates: compileKernel(own(rates), layout),
    jacobian: compileJacobian(own(rates), layout.states, layout),
    /** The places of the constants that the cycle depends on. */
    ofCycle: layout.constants.flatMap((name, k) => (inCycle.has(name) ? k : [])),
    /** Those of F that are not zero, then those of V. */
    entries: compileKernel(entries, layout),
    countOfF: F.length,
    rows: Int32Array.from([...F, ...V], ({ row }) => row),
    columns: Int32Array.from([...F, ...V], ({ column }) => column),
    switches: findTimeSwitches(flowing, (name) => !compartmentIndices(model).has(name)),
    /** All that must repeat with the period. */
    repeating: { count: all.length, kernel: compileKernel(all, layout) },
    symbols: symbolsOf([...all, ...timings, ...scaled.map(({ name }) => symbol(name))]),
    events: events.map(({ event, after, parameters, slopes: some }) => ({
      event,
      parameters,
      imports: infected.map((i) => after[i]),
      jump: compileKernel(own(after), layout),
      slopes:
        some &&
        compileKernel(
          some.map(({ value }) => value),
          layout,
          positionsOf(some),
        ),
    })),
  };
}

/** None if infection meets a steady state. Counters are left out, and so is a `diseaseFree` value that nothing moves. */
function movingCompartments(
  graph: FlowGraph,
  rates: readonly Expr[],
  events: readonly { after: readonly Expr[] }[],
  ofInfection: readonly Expr[],
  isTimed: (exprs: readonly Expr[]) => boolean,
): { all: number[]; populations: number[][] } {
  const { model } = graph;
  const { compartments } = model;
  const uninfectedIn = (exprs: readonly Expr[]) =>
    [...symbolsOf(exprs)]
      .flatMap((name) => compartmentIndices(model).get(name) ?? [])
      .filter((i) => !compartments[i].infected);
  const jumps = compartments.map(({ name }, i) =>
    events.map(({ after }) => after[i]).filter((expr) => expr.kind !== 'symbol' || expr.name !== name),
  );
  const uninfected = compartments.flatMap(({ infected }, i) => (infected ? [] : i));
  const uses = compartments.map(({ infected }, i) => (infected ? [] : uninfectedIn([rates[i], ...jumps[i]])));
  const forced = uninfected.filter((i) => jumps[i].length > 0 || isTimed([rates[i]]));
  const moving = reachable(reversed(uses), forced);
  const isHeld = (i: number) => infectionFreeOf(graph).given.has(i) && !moving.has(i);
  const links = uses.map((used, i) => (isHeld(i) ? [] : used.filter((j) => !isHeld(j))));
  const essential = uninfectedIn(ofInfection);
  if (![...reachable(links, essential)].some((i) => moving.has(i))) return { all: [], populations: [] };
  const kept = reachable(links, [...essential, ...uninfectedIn(uninfected.map((i) => rates[i]))]);
  const all = uninfected.filter((i) => kept.has(i) && !isHeld(i));
  return { all, populations: connectedComponents(all.map((i) => links[i].map((j) => all.indexOf(j)))) };
}
