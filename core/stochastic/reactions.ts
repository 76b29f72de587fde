/**
 * The model as a jump process. Each reaction's changes times its rate add up to the derivatives.
 *
 *   1. A declared flow is a reaction as it is written.                       here
 *   2. Equations are split by their flow graph.                              equation-reactions.ts
 *   3. A counter moves in the reaction that it counts.                       copies.ts
 *   4. The initial values become whole individuals.                          lattice.ts
 *   5. No rate is negative, or takes from an empty compartment.              propensities.ts
 */
import { groupBy, memoised } from '../collections';
import type { Finding } from '../diagnostics/diagnostic';
import { multiply, ZERO, type Expr } from '../expression/expression';
import { flowGraphOf } from '../flows/flow-graph';
import { compartmentIndices } from '../flows/rate-terms';
import type { Model } from '../model/model';
import type { Scenario } from '../model/scenario';
import type { Range } from '../text/range';
import { withCopiesJoined } from './copies';
import { Drafting, move, type Draft } from './drafts';
import { equationReactions, infects } from './equation-reactions';
import { latticeOf, reportLevels } from './lattice';
import { reportOtherReadings } from './other-readings';
import { stoppedWhenEmpty, withoutNegativeRates } from './propensities';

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
  /** By compartment: 1 for a count, else its smallest change, or 0 if nothing changes it. */
  readonly units: readonly number[];
  /** Where the file does not settle the reactions, and which reading was taken. */
  readonly findings: readonly Finding[];
}

/** Throws a `ModelError` where no reading is sound. The model has no delays. */
export const reactionsOf = memoised((scenario: Scenario): Reactions => {
  const drafting = new Drafting(scenario, flowGraphOf(keepingSetNames(scenario.model), scenario.valueOf));
  const written = withStatedInfections(drafting, [...declaredReactions(drafting), ...equationReactions(drafting)]);
  const joined = withCopiesJoined(drafting, written);
  const lattice = latticeOf(drafting, joined);
  reportLevels(drafting, joined);
  const oneWay = withoutNegativeRates(drafting, joined, lattice);
  reportOtherReadings(drafting, oneWay);
  const reactions = oneWay.map((draft): Reaction => {
    const { rate, changes, isInfection, range } = stoppedWhenEmpty(drafting, draft, lattice);
    return { name: drafting.label(draft), rate, changes, isInfection, range };
  });
  return { reactions, initial: lattice.initial, units: lattice.steps, findings: drafting.findings };
});

/** The flow graph writes out a parameter's formula. One that an event sets must keep its name in the rates. */
const keepingSetNames = memoised((model: Model): Model => {
  const isSet = (name: string) => model.events.some(({ set }) => set.has(name));
  const parameters = model.parameters.map((each) =>
    isSet(each.name) && each.value.expr.kind !== 'number' ? { ...each, value: { ...each.value, expr: ZERO } } : each,
  );
  return parameters.every((each, k) => each === model.parameters[k]) ? model : { ...model, parameters };
});

function declaredReactions(drafting: Drafting): Draft[] {
  const { model, flows, rates } = drafting.graph;
  const indexOf = (name = '') => compartmentIndices(model).get(name);
  const infections = flows.filter(infects);
  const infecting = new Set(infections.flatMap(({ terms }) => terms.map(({ declared }) => declared)));
  const infectionsOf = groupBy(infections, ({ to }) => [to]);
  return model.flows.map((declared): Draft => {
    const { from, to, rate, range } = declared;
    const changes = move(indexOf(from), indexOf(to));
    for (const [name, { expr }] of declared.changes ?? []) changes.set(indexOf(name) ?? 0, expr);
    const draft = { rate: rate.expr, changes, isInfection: infecting.has(declared), range, declared };
    if (!declared.changes) return draft;

    // The graph has the terms of such a flow, but not where they came from.
    const kinetics = new Set(drafting.termsOf(rate.expr).map((term) => term.kinetics));
    const sources = drafting.ends(draft, -1).filter((i) => !model.compartments[i].reservoir);
    const isOnward = sources.length > 0 && sources.every(rates.isInfected);
    const reached = drafting.ends(draft, 1).flatMap((i) => infectionsOf.get(i) ?? []);
    const isInfection = !isOnward && reached.some(({ terms }) => terms.some((term) => kinetics.has(term.kinetics)));
    return { ...draft, isInfection };
  });
}

/** Where the file gives `newInfections`, a reaction is an infection if it brings a term of those. */
function withStatedInfections(drafting: Drafting, drafts: Draft[]): Draft[] {
  const { compartments } = drafting.graph.model;
  if (!compartments.some(({ newInfections }) => newInfections)) return drafts;
  const stated = compartments.map(
    ({ newInfections }) => new Set(drafting.termsOf(newInfections?.expr ?? ZERO).map(({ key }) => key)),
  );
  return drafts.map((draft) => {
    const brings = (i: number) =>
      !compartments[i].reservoir &&
      drafting.termsOf(multiply(draft.changes.get(i) ?? ZERO, draft.rate)).some(({ key }) => stated[i].has(key));
    return { ...draft, isInfection: drafting.ends(draft, 1).some(brings) };
  });
}
