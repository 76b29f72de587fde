/** The split x' = 𝓕 - 𝓥 of the infected compartments' equations (van den Driessche and Watmough, 2002). */
import { withSignsTurned } from '../../algebra/write';
import { groupBy, memoised } from '../../collections';
import { derivative } from '../../expression/differentiate';
import { evaluateAll } from '../../expression/evaluate';
import { add, divide, isZero, multiply, negate, subtract, ZERO, type Expr } from '../../expression/expression';
import { fromAbove, substitute } from '../../expression/traverse';
import type { Flow, FlowGraph } from '../../flows/flow-graph';
import { compartmentIndices, namedTermsOf, type RateTerm } from '../../flows/rate-terms';
import { isSame } from '../../flows/values';
import { partition, write } from '../../flows/written-rates';
import { freeze } from './inputs';

/** Its expressions are the model's own, with definitions kept by name. */
export interface Split {
  /** Indices into `model.compartments`. The lists of expressions follow this one. */
  readonly infected: readonly number[];
  /** 𝓕: the rate of new infections. */
  readonly newInfections: readonly Expr[];
  /** 𝓥: the net rate of leaving by any other means. Importation is in neither. */
  readonly transitions: readonly Expr[];
  /** The terms that add up to 𝓕. */
  readonly newTerms: readonly RateTerm[];
  /** Whether `newInfections` in the file gives 𝓕. An infected compartment that it leaves out then has none. */
  readonly isOverridden: boolean;
}

/**
 * Leaves out each compartment H that only holds people during a delay. Of all that enters it, by 𝓕 or by 𝓥, the fraction
 * -(∂𝓥ⱼ/∂H)/(∂𝓥_H/∂H) is passed on to compartment j, which leaves the spectral radius as it was.
 */
export const splitOf = memoised((graph: FlowGraph): Split => {
  const { model, rates } = graph;
  const whole = wholeSplitOf(graph);
  const infects = (i: number) =>
    whole.newTerms.some(
      ({ kinetics: { agents, reactants } }) =>
        agents.includes(i) && reactants.every((k) => k === i || !rates.isInfected(k)),
    );
  const idle = whole.infected.filter((i) => model.holders?.has(i) && !infects(i));
  return idle.reduce((split, holder): Split => {
    const [h, { name }] = [split.infected.indexOf(holder), model.compartments[holder]];
    if (split.infected.length === 1) return split;
    const equations = namedTermsOf(model);
    const slopes = split.transitions.map((rate) => derivative(rate, name));
    const fractions = slopes.map((slope) =>
      isZero(slopes[h]) ? ZERO : write(equations, equations.expansion.termsOf(negate(divide(slope, slopes[h])))),
    );
    const passedOn = (rows: readonly Expr[]) => {
      const empty = substitute(rows, new Map([[name, ZERO]]));
      return rows.flatMap((rate, k) => {
        if (k === h) return [];
        return isZero(fractions[k]) ? rate : add(empty[k], multiply(fractions[k], empty[h]));
      });
    };
    return {
      ...split,
      infected: split.infected.filter((i) => i !== holder),
      newInfections: passedOn(split.newInfections),
      transitions: passedOn(split.transitions),
    };
  }, whole);
});

/** Over all the infected compartments. */
export const wholeSplitOf = memoised((graph: FlowGraph): Split => {
  const { model, equations } = graph;
  const infected = model.compartments.flatMap((compartment, i) => (compartment.infected ? [i] : []));
  if (model.compartments.some(({ newInfections }) => newInfections)) {
    const newInfections = infected.map((i) => model.compartments[i].newInfections?.expr ?? ZERO);
    return {
      ...{ infected, newInfections, isOverridden: true },
      transitions: infected.map((i, k) => subtract(newInfections[k], model.compartments[i].derivative)),
      newTerms: infected.flatMap((i, k) => equations.termsOf(i, newInfections[k])),
    };
  }
  const newTerms = newTermsOf(graph, ({ isInfection }) => isInfection);
  const [fresh, imported] = [newTerms, importationOf(graph)].map(byCompartment);
  const rows = infected.map((i) => {
    const [own, outside] = [fresh.get(i) ?? [], imported.get(i) ?? []];
    const { chosen, rest } = partition(equations, i, own);
    return { chosen, rest: outside.length > 0 ? partition(equations, i, [...own, ...outside]).rest : rest };
  });
  return {
    ...{ infected, newTerms, isOverridden: false },
    newInfections: rows.map(({ chosen }) => chosen),
    transitions: rows.map(({ rest }) => withSignsTurned(rest)),
  };
});

/** Rates as R0 differentiates them: at the start, and as infection falls to 0 from above. */
export function nearDiseaseFree({ model }: FlowGraph, rates: readonly Expr[]): Expr[] {
  return fromAbove(
    freeze(model, rates),
    model.compartments.flatMap(({ name, infected }) => (infected ? name : [])),
  );
}

export const byCompartment = (terms: readonly RateTerm[]) => groupBy(terms, ({ compartment }) => [compartment]);

/** The terms of 𝓕, if just the flows that `isNew` accepts are new infections. */
export function newTermsOf(graph: FlowGraph, isNew: (flow: Flow) => boolean): RateTerm[] {
  const imported = new Set(importationOf(graph));
  return graph.flows.filter(isNew).flatMap(({ terms }) => terms.filter((term) => !imported.has(term)));
}

/** The part of each inflow to the infected that needs nobody to be infected, as ε·S/N is of β·S·(I + ε)/N. */
export const importationOf = memoised(({ model, equations, rates, flows }: FlowGraph): RateTerm[] => {
  const { valueOf } = rates.values.point;
  const uninfected = (name: string) =>
    model.compartments[compartmentIndices(model).get(name) ?? -1]?.infected ? 0 : valueOf(name) || 1;
  return flows.flatMap(({ from, to, terms }) => {
    if (to === undefined || !rates.isInfected(to) || (from !== undefined && rates.isInfected(from))) return [];
    const free = terms.filter(({ kinetics }) => kinetics.agents.length === 0);
    if (free.length === 0) return [];
    // In S - S·exp(-q·I) the first term only cancels the second.
    const others = terms.filter(({ kinetics }) => kinetics.agents.length > 0);
    const halves = [free.slice(0, 1), [...free.slice(1), ...others]].map((some) => write(equations, some));
    const [first, rest] = evaluateAll(halves, uninfected);
    return first !== 0 && isSame(first, -rest) ? [] : free;
  });
});
