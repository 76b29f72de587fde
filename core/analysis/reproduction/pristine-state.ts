/** The initial state as it would be had there never been any infection: where the search for the disease-free state starts. */
import { memoised } from '../../collections';
import { divide, multiply, number, ONE, sum, symbol, type Expr } from '../../expression/expression';
import { ratioOf, type FlowGraph } from '../../flows/flow-graph';
import { compileKernel, type Kernel } from '../../kernel/kernel';
import { infectionFreeOf } from './infection-free';
import { freeze, graphOf, layoutOf, type Inputs } from './inputs';
import { wholeSplitOf } from './split';

export interface PristineState {
  /** The infected compartments, and those that only infection can fill. With vaccination at 0, R is one of them. */
  emptied: readonly number[];
  /** For each compartment, in terms of the initial values. */
  levels: readonly Expr[];
  values: Float64Array;
}

/** Stands for "somebody" in a compartment that starts empty, as a fraction of the largest. */
const TRACE = 1e-6;

const keptOf = memoised((graph: FlowGraph) => ({
  rates: compileKernel(infectionFreeOf(graph).rates, layoutOf(graph.model)),
  states: new Map<string, { levels: Expr[]; kernel: Kernel }>(),
}));

export function pristineState(inputs: Inputs): PristineState {
  const { constants, initial, start } = inputs;
  const graph = graphOf(inputs);
  const emptied = [...wholeSplitOf(graph).infected, ...filledOnlyByInfection(inputs)];
  const hasEmptyHomes = (i: number) =>
    graph.homes[i].length > 1 && graph.homes[i].every((home) => !initial[home.compartment]);
  const key = `${emptied.join()};${emptied.filter(hasEmptyHomes).join()}`;
  let kept = keptOf(graph).states.get(key);
  if (!kept) {
    const levels = levelsWithout(graph, emptied, hasEmptyHomes);
    keptOf(graph).states.set(key, (kept = { levels, kernel: compileKernel(levels, layoutOf(graph.model)) }));
  }
  const values = new Float64Array(initial.length);
  kept.kernel.run(kept.kernel.prepare(constants), start, initial, values);
  return { emptied, levels: kept.levels, values };
}

function filledOnlyByInfection(inputs: Inputs): readonly number[] {
  const { constants, initial, start } = inputs;
  const graph = graphOf(inputs);
  const { prepare, run } = keptOf(graph).rates;
  const prepared = prepare(constants);
  const rates = new Float64Array(initial.length);
  const anyAmount = TRACE * (Math.max(...initial) || 1);
  let empty = graph.aftermath;
  for (let count = Infinity; empty.length < count && empty.length > 0;) {
    count = empty.length;
    const state = initial.map((value) => value || anyAmount);
    for (const i of empty) state[i] = 0;
    run(prepared, start, state, rates);
    empty = empty.filter((i) => !(rates[i] > 0));
  }
  return empty;
}

/** Those who are `emptied` go back to their homes, in proportion to their sizes or `evenly`. */
function levelsWithout(graph: FlowGraph, emptied: readonly number[], evenly: (i: number) => boolean): Expr[] {
  const own = graph.model.compartments.map(({ name }) => symbol(name));
  const parts = own.map((level) => [level]);
  for (const i of emptied) {
    const homes = graph.homes[i];
    const weights = homes.map(({ compartment }) => (homes.length === 1 || evenly(i) ? ONE : own[compartment]));
    const total = homes.length === 1 || evenly(i) ? number(homes.length) : sum(weights);
    homes.forEach(({ compartment, ratios }, k) => {
      const people = ratios.reduce((level, ratio) => divide(level, ratioOf(graph, ratio)), own[i]);
      parts[compartment].push(divide(multiply(weights[k], people), total));
    });
    parts[i] = [];
  }
  return freeze(graph.model, parts.map(sum));
}
