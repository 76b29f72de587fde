/**
 * The gradient of a sum F by whole arrays, in reverse mode. Each definition d that F uses gets the array ∂F/∂d, and
 *
 *   ∂F/∂x[i] = (what F has in x[i] itself) + Σ_d Σ_k ∂F/∂d[k] · ∂d[k]/∂x[i],
 *
 * so it costs a few evaluations of F, and a recursion has a recursion backward as its derivative.
 */
import { rolesBy } from '../../../algebra/write';
import { Calculus, lawOfSlope } from '../../../analysis/derivation/hamiltonian';
import { collectedTerms } from '../../../analysis/derivation/indexed/templates';
import { add, choose, multiply, operation, ZERO, type Expr } from '../../../expression/expression';
import { splitElement } from '../../../expression/latex-names';
import { postOrder, symbolsOf } from '../../../expression/traverse';
import { derivativeOfTerms } from '../../../model/written/derivative';
import { negatedTerm, templateOfTerms, type IndexedTerm } from '../../../model/written/terms';
import { arrayOf, type Shape } from '../../../model/written/written-model';
import { isPolynomial } from './factors';
import { namesReadBy, templatesOf, wholly, type Arrays, type Quantity } from './quantities';
import { neededFor } from './schedule';

/** Σ over the shape's elements of weight·term. */
export const weighted = (terms: readonly IndexedTerm[], shape: Shape, weight: Expr): IndexedTerm[] =>
  terms.map(({ over, guards, value }) => ({
    over: [...shape.indices, ...over],
    guards,
    value: multiply(weight, value),
  }));

export class Gradient {
  /** ∂F/∂d for each definition, under the name of d. */
  readonly byDefinition = new Map<string, Quantity>();
  private readonly used: readonly Quantity[];
  private readonly calculus: Calculus;
  private terms: readonly IndexedTerm[] = [];

  /** F is called `title`. `definitions` are the quantities through which it may depend on the state and the controls. */
  constructor(
    private readonly arrays: Arrays,
    title: string,
    terms: readonly IndexedTerm[],
    definitions: ReadonlyMap<string, Quantity>,
    { states, controls }: Record<'states' | 'controls', readonly string[]>,
  ) {
    this.used = neededFor(namesReadBy(terms.map(({ value }) => value)), definitions);
    const following = (names: readonly string[]) => {
      const all = new Set([...names, ...dependents(this.used, names).map(({ shape }) => shape.name)]);
      return (name: string) => all.has(splitElement(name)[0]);
    };
    this.calculus = new Calculus(rolesBy(following(states), following(controls)));
    const links = dependents(this.used, [...states, ...controls]).map((quantity) => {
      const { shape } = quantity;
      const slope = arrays.declare(`∂${title}/∂${shape.name}`, shape, (nameOf) => `d${title}_d${nameOf(shape.name)}`);
      return { shape, slope, own: arrays.termsOf(quantity) };
    });
    const chain = (switched: ReadonlySet<string>) => {
      const throughDefinitions = links.flatMap(({ shape, slope, own }) =>
        weighted(own, shape, slope.symbol).map((term, k) => {
          if (!switched.has(slope.name) || isPolynomial(own[k].value)) return term;
          return { ...term, value: choose(operation('!=', slope.symbol, ZERO), term.value, ZERO) };
        }),
      );
      this.terms = [...terms, ...throughDefinitions];
      for (const { shape, slope } of links) this.byDefinition.set(shape.name, wholly(slope, this.by(shape)));
    };
    chain(new Set());
    // Where a branch that is not taken holds d = I/N, ∂F/∂d is 0 and ∂d/∂I may be infinite. Their product must be 0.
    const slopes = [...this.byDefinition.values()];
    const hasSwitch = (slope: Quantity) => postOrder(templatesOf(slope)).some(({ kind }) => kind === 'if');
    const switched = slopes.filter(hasSwitch).map(({ shape }) => shape.name);
    if (switched.length > 0)
      chain(new Set([...switched, ...dependents(slopes, switched).map(({ shape }) => shape.name)]));
  }

  /** ∂F/∂x at the shape's indices, or its opposite. */
  by(shape: Shape, sign: 1 | -1 = 1): Expr {
    const { scope } = this.arrays.written;
    const terms = this.termsBy(shape).map((term) => (sign > 0 ? term : negatedTerm(term)));
    // A factor such as (p != q) must stay in one product with the 1/0 that it takes out.
    const hasPositions = (value: Expr) => [...symbolsOf([value])].some((name) => scope.indices.has(name));
    const asTheyAre = terms.filter(({ value }) => hasPositions(value) && !isPolynomial(value));
    const collected = collectedTerms(
      this.calculus,
      scope,
      terms.filter((term) => !asTheyAre.includes(term)),
    );
    return add(this.calculus.writer.sum(collected), templateOfTerms(scope, asTheyAre));
  }

  /** The control at which its slope is 0, if each element's slope is linear in that element and has no other. */
  lawOf(control: Shape, slope: Expr): Expr | undefined {
    const quantities = [...this.used, ...this.byDefinition.values()];
    const following = dependents(quantities, [control.name]).map(({ shape }) => shape.name);
    const subscriptsOf = (node: Expr) => JSON.stringify(node.kind === 'symbol' && node.element?.subscripts);
    const isCoupled = postOrder([slope]).some((node) =>
      arrayOf(node) === control.name
        ? subscriptsOf(node) !== subscriptsOf(control.symbol)
        : following.includes(arrayOf(node) ?? ''),
    );
    if (isCoupled || control.symbol.kind !== 'symbol') return undefined;
    const law = lawOfSlope(this.calculus, this.calculus.algebra.termsOf(slope), control.symbol.name);
    return law.kind === 'explicit' ? law.law : undefined;
  }

  private termsBy({ name, symbol, indices }: Shape): IndexedTerm[] {
    const own = this.terms.filter(({ value }) => namesReadBy([value]).includes(name));
    return derivativeOfTerms(this.arrays.written, own, symbol, indices, () => undefined);
  }
}

/** The quantities that use any of the names, directly or not, or have one of them. */
function dependents(quantities: readonly Quantity[], names: readonly string[]): Quantity[] {
  const reads = quantities.map((quantity) => namesReadBy(templatesOf(quantity)));
  const reached = new Set(names);
  for (const name of reached)
    quantities.forEach(({ shape }, k) => {
      if (reads[k].includes(name)) reached.add(shape.name);
    });
  return quantities.filter(({ shape }) => reached.has(shape.name));
}
