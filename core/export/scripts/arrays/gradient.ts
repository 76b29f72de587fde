/**
 * The gradient of a sum F by whole arrays, in reverse mode. Each definition d that F uses gets the array ∂F/∂d, and
 *
 *   ∂F/∂x[i] = (what F has in x[i] itself) + Σ_d Σ_k ∂F/∂d[k] · ∂d[k]/∂x[i],
 *
 * so it costs a few evaluations of F, and a recursion has a recursion backward as its derivative.
 */
import { choose, multiply, operation, ZERO, type Expr } from '../../../expression/expression';
import { postOrder } from '../../../expression/traverse';
import { derivativeOfTerms } from '../../../model/written/derivative';
import { templateOfTerms, type IndexedTerm } from '../../../model/written/terms';
import type { Shape } from '../../../model/written/written-model';
import { namesReadBy, templatesOf, wholly, type Arrays, type Quantity } from './quantities';
import { neededFor } from './schedule';
import { isPolynomial } from './vectorise';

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
  private terms: readonly IndexedTerm[] = [];

  /** F is called `title`. `definitions` are the quantities through which it may depend on the arrays `inputs`. */
  constructor(
    private readonly arrays: Arrays,
    title: string,
    terms: readonly IndexedTerm[],
    definitions: ReadonlyMap<string, Quantity>,
    inputs: readonly string[],
  ) {
    const used = neededFor(namesReadBy(terms.map(({ value }) => value)), definitions);
    const links = dependents(used, inputs).map((quantity) => {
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

  /** ∂F/∂x at the shape's indices. */
  termsBy({ name, symbol, indices }: Shape): IndexedTerm[] {
    const own = this.terms.filter(({ value }) => namesReadBy([value]).includes(name));
    return derivativeOfTerms(this.arrays.written, own, symbol, indices, () => undefined);
  }

  by(shape: Shape): Expr {
    return templateOfTerms(this.arrays.written.scope, this.termsBy(shape));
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
