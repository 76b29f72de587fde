/** The equations that are left when nobody is infected. */
import { negated, over } from '../../algebra/terms';
import { groupBy, memoised } from '../../collections';
import { add, apply, choose, divide, isZero, multiply, ZERO, type Expr } from '../../expression/expression';
import { fold, substitute, symbolsOf, withArguments } from '../../expression/traverse';
import type { FlowGraph } from '../../flows/flow-graph';
import { compartmentIndices } from '../../flows/rate-terms';
import { inLowestTerms, partition } from '../../flows/written-rates';
import type { Model } from '../../model/model';
import { connectedComponents, reachable, type Graph } from '../../numerics/graph';
import { freeze } from './inputs';
import { splitOf } from './split';

export interface InfectionFree {
  /** The uninfected compartments without a `diseaseFree` value: those whose level is to be found. */
  readonly free: readonly number[];
  /** The `diseaseFree` values that the file gives. */
  readonly given: ReadonlyMap<number, Expr>;
  /** Every compartment's derivative, in the free compartments alone. */
  readonly rates: readonly Expr[];
  /** The free compartments that each free compartment's rate depends on. */
  readonly dependencies: Graph;
  /** The free compartments that infection depends on, directly or not. */
  readonly essential: ReadonlySet<number>;
  /** The free compartments, in groups that have nothing to do with each other. */
  readonly populations: readonly (readonly number[])[];
}

export const infectionFreeOf = memoised((graph: FlowGraph): InfectionFree => {
  const { model } = graph;
  const { compartments } = model;
  const given = new Map(
    compartments.flatMap(({ infected, diseaseFree }, i) =>
      diseaseFree && !infected ? [[i, freeze(model, [diseaseFree.expr])[0]] as const] : [],
    ),
  );
  const isFree = (i: number) => !compartments[i].infected && !given.has(i);
  const freeIn = (exprs: readonly Expr[]) =>
    [...symbolsOf(exprs)].flatMap((name) => compartmentIndices(model).get(name) ?? []).filter(isFree);

  const derivatives = freeze(model, withoutInfectionFlows(graph));
  const rates = substitute(
    withoutInfection(model, derivatives).map((rate) => inLowestTerms(graph.equations, rate)),
    new Map([...given].map(([i, expr]) => [compartments[i].name, expr])),
  );
  const dependencies = rates.map((rate, i) => (isFree(i) ? freeIn([rate]) : []));
  const { newInfections, transitions } = splitOf(graph);
  return {
    free: compartments.map((_, i) => i).filter(isFree),
    given,
    rates,
    dependencies,
    essential: reachable(dependencies, freeIn([...newInfections, ...transitions])),
    populations: connectedComponents(dependencies).filter(([first]) => isFree(first)),
  };
});

/**
 * Takes out the flows to the infected that have a term free of infection. Infection from outside, as in β·S·(I + ε), must
 * not drain the susceptibles, and S - S·exp(-q·I) must leave no rounding error.
 */
export function withoutInfectionFlows({ model, equations, flows, rates }: FlowGraph): Expr[] {
  const derivatives = model.compartments.map(({ derivative }) => derivative);
  const infections = groupBy(flows, ({ from, to, terms }) => {
    const isInfection = from !== undefined && to !== undefined && rates.isInfected(to) && !rates.isInfected(from);
    return isInfection && terms.some(({ kinetics }) => kinetics.agents.length === 0) ? [from] : [];
  });
  for (const [from, own] of infections) {
    const lost = own.flatMap(({ terms, ratio }) =>
      terms.map((term) => equations.placed(from, negated(ratio ? over(term, ratio) : term), term.declared)),
    );
    derivatives[from] = partition(equations, from, lost).rest;
  }
  return derivatives;
}

/** Sets the infected compartments to 0. A fraction 0/0, such as I/(I + A), is taken as 0 too. */
export function withoutInfection({ compartments }: Model, exprs: readonly Expr[]): Expr[] {
  const infected = new Set(compartments.flatMap((each) => (each.infected ? [each.name] : [])));
  return fold<Expr>(exprs, (node, args) => {
    if (node.kind === 'symbol') return infected.has(node.name) ? ZERO : node;
    return node.kind === '/' && isZero(args[0]) ? ZERO : withArguments(node, args);
  });
}

/** For each rate, the sum of the sizes of its terms: the yardstick for whether the rate is zero. */
export function turnoverOf(rates: readonly Expr[]): Expr[] {
  return fold<Expr>(rates, (node, [a, b, c]) => {
    if (node.kind === 'named' || node.kind === 'negate') return a;
    if (node.kind === '+' || node.kind === '-') return add(a, b);
    if (node.kind === '*') return multiply(a, b);
    if (node.kind === '/') return divide(a, apply('abs', node.args[1]));
    return node.kind === 'if' ? choose(node.args[0], b, c) : apply('abs', node);
  });
}
