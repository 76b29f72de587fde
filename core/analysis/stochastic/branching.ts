/**
 * The chance that the initial infections die out, by the multitype branching process at the disease-free state (Allen
 * and van den Driessche, 2013). While the infected are few, a reaction's rate is Σ aⱼxⱼ. So each individual of type j
 * sets it off at the rate aⱼ, and is replaced by itself plus the reaction's changes. With qⱼ the chance that the line of
 * one such individual ends, that of all is Π qⱼ^xⱼ.
 */
import { namesOf } from '../../collections';
import { branchingNotes as notes } from '../../diagnostics/catalogue/reactions';
import { sparseJacobian } from '../../expression/differentiate';
import { evaluate, evaluateAll, type Valuation } from '../../expression/evaluate';
import { TIME_NAME, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { isSame } from '../../flows/values';
import { jumpOf, switchedConstants, timesOf } from '../../model/events';
import type { ModelEvent } from '../../model/model';
import { formulasInForce, type Scenario } from '../../model/scenario';
import { extinctionChances, type Fate } from '../../numerics/extinction';
import type { Reaction, Reactions } from '../../stochastic/reactions';
import { findDiseaseFree } from '../reproduction/disease-free';
import { infectionFreeOf } from '../reproduction/infection-free';
import { graphOf, valuationAt } from '../reproduction/inputs';
import type { StochasticResult } from './result';
import { waitingTriggers } from './triggers';

type Branching = Pick<StochasticResult, 'branching' | 'branchingByCompartment' | 'branchingNote'>;

/** Two amounts of infection, so small that a rate with a slope at 0 has reached it. */
const APPROACHES = [1e-30, 1e-60];
/** A rate or a slope below this is what those amounts, or rounding, leave of 0. */
const NEGLIGIBLE = 1e-14;

/** A little, but enough for 1 − exp(−x) to show it. */
const TRACE = 1e-6;

const none = (branchingNote: string): Branching => ({ branching: null, branchingNote });

export function branchingOf(scenario: Scenario, { reactions, initial }: Reactions): Branching {
  const { compartments } = scenario.model;
  const types = compartments.flatMap(({ infected }, i) => (infected ? i : []));
  if (types.length === 0) return none(notes.noInfected());
  const relevant = reactions.filter(({ changes }) => [...changes.keys()].some((i) => compartments[i].infected));
  const rates = scenario.system.specialise(relevant.map(({ rate }) => rate));
  const used = namesUsed(scenario, rates);
  if (used.has(TIME_NAME)) return none(notes.variesInTime());
  const events = eventsSetting(scenario, used);
  const timed = events.find(({ when }) => !when);
  if (timed) return none(notes.event(timed.name));

  const { kind, state, settled } = findDiseaseFree(scenario);
  const isGiven = infectionFreeOf(graphOf(scenario)).given.size > 0;
  if ((kind === 'unsettled' && !isGiven) || state.some((value) => value < 0)) return none(notes.noDiseaseFreeState());
  const waiting = waitingTriggers(scenario, events, relevant, [initial, state]);
  // Another event may move a trigger's threshold.
  const watched = new Set([...waiting.values()].flatMap((names) => [...names]));
  const early = [...events, ...eventsSetting(scenario, watched)].find((event) => !waiting.has(event));
  if (early) return none(notes.event(early.name));
  const fates =
    hiddenType(scenario, reactions, state) ?? fatesOf(scenario, { types, reactions: relevant, rates, state });
  if (typeof fates === 'string') return none(fates);
  const fractional = types.find((i) => !Number.isInteger(initial[i]) || initial[i] < 0);
  if (fractional !== undefined) return none(notes.notWhole(compartments[fractional].name));
  const chances = extinctionChances(fates);
  if (!chances) return none(notes.notConverged());

  const farOff = [...graphOf(scenario).naive].find((i) => isFarFrom(scenario, initial, state, i));
  const cautions = [
    ...(types.every((i) => initial[i] === 0) ? [notes.nobodyAtStart()] : []),
    ...(events.length > 0 ? [notes.beforeTriggers(namesOf(events))] : []),
    ...(farOff === undefined ? [] : [notes.startsElsewhere(compartments[farOff].name, state[farOff], initial[farOff])]),
    ...(settled?.steady.isStable === false ? [notes.unstable()] : []),
  ];
  return {
    branching: types.reduce((all, i, k) => all * chances[k] ** initial[i], 1),
    branchingByCompartment: Object.fromEntries(types.map((i, k) => [compartments[i].name, chances[k]])),
    ...(cautions.length > 0 && { branchingNote: cautions.join(' ') }),
  };
}

/** Susceptibles that start within this fraction of the disease-free state give much the same chance. */
const NEARBY = 0.1;

function isFarFrom({ model }: Scenario, initial: Float64Array, state: Float64Array, i: number): boolean {
  const infected = model.compartments.reduce(
    (total, { infected, reservoir }, k) => total + (infected && !reservoir ? initial[k] : 0),
    0,
  );
  return Math.abs(initial[i] - state[i]) > NEARBY * state[i] + infected;
}

/** What the infected, and the disease-free state, depend on. */
function namesUsed(scenario: Scenario, rates: readonly Expr[]): Set<string> {
  const { model, system } = scenario;
  const { essential } = infectionFreeOf(graphOf(scenario));
  const used = symbolsOf([...rates, ...Array.from(essential, (i) => system.derivatives[i])]);
  return new Set([...used, ...namesOf(model.compartments.filter(({ infected }) => infected))]);
}

/** The events that may set one of these names during the run. */
function eventsSetting(scenario: Scenario, names: ReadonlySet<string>): ModelEvent[] {
  const { model, system, valueOf, start, end } = scenario;
  return model.events.filter(
    (each) =>
      (each.when !== undefined || timesOf(each, valueOf, start, end)?.length !== 0) &&
      [...jumpOf(model, each, formulasInForce(scenario), switchedConstants(system)).keys()].some((name) =>
        names.has(name),
      ),
  );
}

/** An empty compartment that the infected fill, and from which infection follows, is a type that the file has not marked. */
function hiddenType(scenario: Scenario, reactions: readonly Reaction[], state: Float64Array): string | undefined {
  const { model, system, valueOf } = scenario;
  const { compartments } = model;
  const rates = system.specialise(reactions.map(({ rate }) => rate));
  const isSeed = (i: number) => !compartments[i].infected && state[i] === 0;
  const filledFrom = (present: ReadonlySet<number>): number[] => {
    const near = state.map((value, i) => (present.has(i) ? TRACE : value));
    const values = evaluateAll(rates, valuationAt(scenario, near));
    return reactions.flatMap(({ changes }, k) =>
      values[k] > NEGLIGIBLE * TRACE
        ? [...changes].flatMap(([i, change]) => (evaluate(change, valueOf) > 0 ? i : []))
        : [],
    );
  };
  const isInfectious = (present: readonly number[]) =>
    filledFrom(new Set(present)).some((i) => compartments[i].infected);
  if (isInfectious([])) return notes.imported();
  const used = symbolsOf(rates);
  if (!compartments.some(({ name }, i) => isSeed(i) && used.has(name))) return undefined;
  const filled = new Set(compartments.flatMap(({ infected }, i) => (infected ? i : [])));
  for (let known = 0; known < filled.size;) {
    known = filled.size;
    for (const i of filledFrom(filled).filter(isSeed)) filled.add(i);
  }
  const seeds = [...filled].filter(isSeed);
  const hidden = seeds.length > 0 && isInfectious(seeds) ? seeds.find((i) => isInfectious([i])) : undefined;
  return hidden === undefined ? undefined : notes.hidden(compartments[hidden].name);
}

interface Process {
  /** The infected compartments. */
  readonly types: readonly number[];
  /** Those that change them, with their specialised rates. */
  readonly reactions: readonly Reaction[];
  readonly rates: readonly Expr[];
  readonly state: Float64Array;
}

/** By type, or why there are none. */
function fatesOf(scenario: Scenario, { types, reactions, rates, state }: Process): Fate[][] | string {
  const { compartments } = scenario.model;
  const near = APPROACHES.map((amount): Valuation => {
    const levels = state.map((value, i) => (compartments[i].infected ? amount : value));
    return valuationAt(scenario, levels);
  });
  const jumping = evaluateAll(rates, near[1]).findIndex((rate) => !(Math.abs(rate) < NEGLIGIBLE));
  if (jumping >= 0) return notes.notLinear(reactions[jumping].name);

  const entries = sparseJacobian(rates, namesOf(types.map((i) => compartments[i])));
  const exprs = entries.map(({ value }) => value);
  const [far, slopes] = near.map((at) => evaluateAll(exprs, at));
  const places = new Map(types.map((i, k) => [i, k]));
  const byRate = types.map((): Fate[] => []);
  for (const [k, { row, column }] of entries.entries()) {
    const { name, changes } = reactions[row];
    const hasLimit = isSame(slopes[k], far[k]);
    if (slopes[k] === 0 || (!hasLimit && Math.abs(slopes[k]) < Math.abs(far[k]))) continue;
    if (!hasLimit || slopes[k] < 0) return notes.notLinear(name);
    const offspring = new Map([[column, 1]]);
    for (const [i, change] of changes) {
      const type = places.get(i);
      if (type === undefined) continue;
      const count = evaluate(change, scenario.valueOf) + Number(type === column);
      if (count < 0) return notes.notLinear(name);
      if (!isSame(count, Math.round(count))) return notes.notWhole(compartments[i].name);
      if (count > 0) offspring.set(type, Math.round(count));
      else offspring.delete(type);
    }
    byRate[column].push({ chance: slopes[k], offspring });
  }
  return byRate.map((fates) => {
    const total = fates.reduce((sum, { chance }) => sum + chance, 0);
    return fates.map(({ chance, offspring }) => ({ chance: chance / total, offspring }));
  });
}
