/** The equations that are left when nobody is infected. */
import { memoised } from '../../collections';
import { add, isZero, ZERO, type Expr } from '../../expression/expression';
import { fold, substitute, symbolsOf, withArguments } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { connectedComponents, reachable, type Graph } from '../../numerics/graph';
import { compartmentIndices, freeze } from './frozen';
import { rateTermsOf } from './rate-terms';
import { infectedIn, splitOf } from './split';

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

export const infectionFreeOf = memoised((model: Model): InfectionFree => {
  const { compartments } = model;
  const given = new Map(
    compartments.flatMap(({ infected, diseaseFree }, i) =>
      diseaseFree && !infected ? [[i, freeze(model, [diseaseFree.expr])[0]] as const] : [],
    ),
  );
  const isFree = (i: number) => !compartments[i].infected && !given.has(i);
  const freeIn = (exprs: readonly Expr[]) =>
    [...symbolsOf(exprs)].flatMap((name) => compartmentIndices(model).get(name) ?? []).filter(isFree);

  const derivatives = freeze(model, withoutImportation(model));
  const rates = substitute(
    withoutInfection(model, derivatives),
    new Map([...given].map(([i, expr]) => [compartments[i].name, expr])),
  );
  const dependencies = rates.map((rate, i) => (isFree(i) ? freeIn([rate]) : []));
  const { newInfections, transitions } = splitOf(model);
  return {
    free: compartments.map((_, i) => i).filter(isFree),
    given,
    rates,
    dependencies,
    essential: reachable(dependencies, freeIn([...newInfections, ...transitions])),
    populations: connectedComponents(dependencies).filter(([first]) => isFree(first)),
  };
});

/** Infection from outside, as in beta*S*(I + imported), is infection too: it must not drain the susceptibles. */
function withoutImportation(model: Model): Expr[] {
  const { compartments } = model;
  const derivatives = compartments.map(({ derivative }) => derivative);
  for (const term of rateTermsOf(model)) {
    const { source, compartment, expr } = term;
    if (source === undefined || compartments[source].infected || !compartments[compartment].infected) continue;
    if (infectedIn(model, term, false).length === 0) derivatives[source] = add(derivatives[source], expr);
  }
  return derivatives;
}

/** Sets the infected compartments to 0. A share of nobody, such as I/(I + A), is taken as 0 too. */
export function withoutInfection({ compartments }: Model, exprs: readonly Expr[]): Expr[] {
  const infected = new Set(compartments.flatMap((each) => (each.infected ? [each.name] : [])));
  return fold<Expr>(exprs, (node, args) => {
    if (node.kind === 'symbol') return infected.has(node.name) ? ZERO : node;
    return node.kind === '/' && isZero(args[0]) ? ZERO : withArguments(node, args);
  });
}
