/** The model as a jump process: each flow of the flow graph is a reaction that moves one individual. */
import type { Finding } from '../diagnostics/diagnostic';
import { number, ONE, type Expr } from '../expression/expression';
import { flowGraphOf, rateOf } from '../flows/flow-graph';
import type { Scenario } from '../model/scenario';
import type { Range } from '../text/range';

export interface Reaction {
  /** Such as "S → I". */
  readonly name: string;
  /** How often it happens in a unit of time. `System.specialise` has not been applied. */
  readonly rate: Expr;
  /** By the index of a compartment: what one reaction adds to it, an expression of constants. */
  readonly changes: ReadonlyMap<number, Expr>;
  /** Whether it counts towards the final size. */
  readonly isInfection: boolean;
  readonly range: Range;
}

export interface Reactions {
  readonly reactions: readonly Reaction[];
  /** The scenario's initial state, in whole individuals. */
  readonly initial: Float64Array;
  /** Where the file does not settle the reactions, and which reading was taken. */
  readonly findings: readonly Finding[];
}

export function reactionsOf({ model, valueOf, initial }: Scenario): Reactions {
  const graph = flowGraphOf(model, valueOf);
  const nameOf = (i?: number) => (i === undefined ? '' : model.compartments[i].name);
  const reactions = graph.flows.map((flow): Reaction => {
    const { from, to, isInfection, declared } = flow;
    const changes = new Map<number, Expr>();
    if (from !== undefined) changes.set(from, number(-1));
    if (to !== undefined) changes.set(to, ONE);
    const name = `${nameOf(from)} → ${nameOf(to)}`.trim();
    return { name, rate: rateOf(graph, flow), changes, isInfection, range: declared?.range ?? model.range };
  });
  return { reactions, initial, findings: [] };
}
