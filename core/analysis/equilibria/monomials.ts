/**
 * The rates as fᵢ(x) = Σ cᵢₘ·m(x), multiplied out, and bounds on each monomial m for x ≥ 0. The monomials and the
 * steps that bound them are symbolic. Numbers enter only through the coefficients and `rangeOf`.
 */
import { Expansion, openDefinitions } from '../../algebra/expand';
import { divides } from '../../algebra/factorise';
import {
  constant,
  keyOf,
  negated,
  over,
  sumKey,
  termOf,
  times,
  unitTerm,
  type Factor,
  type Term,
} from '../../algebra/terms';
import { Writer } from '../../algebra/write';
import { memoised } from '../../collections';
import { evaluate } from '../../expression/evaluate';
import { symbol, TIME_NAME } from '../../expression/expression';
import { enclose, type Interval } from '../../expression/interval';
import { fold } from '../../expression/traverse';
import { delaysOf } from '../../flows/rate-terms';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';

/** Weights by the index of the compartment. */
export type Weights = ReadonlyMap<number, number>;
/** Upper bounds that are known already, by the name of the compartment. */
export type Box = ReadonlyMap<string, number>;
/** A sum of monomials with their coefficients, by `keyOf` the monomial. */
export type Polynomial = Map<string, { monomial: Term; value: number }>;

/** m ≤ fraction·`majorant`. The fractions of one `whole`, such as S/N and I/N, add up to at most 1. */
export interface Saturation {
  majorant: Term;
  whole: string;
  fraction: string;
}

/** A sum below this fraction of its terms is zero. */
const CANCELLED = 1e-12;

/** Splits terms into a monomial in the compartments and time, and its coefficient. The theorems share it. */
export function monomialsIn(states: readonly string[], expansion = new Expansion()) {
  const isVariable = new Set([...states, TIME_NAME]);
  const varies = ({ base }: Factor) => [...base.symbols].some((name) => isVariable.has(name));
  const split = ({ coefficient, factors }: Term) => {
    const monomial = unitTerm(factors.filter(varies));
    const rest: Term = { coefficient, factors: factors.filter((factor) => !varies(factor)) };
    return { monomial, key: keyOf(monomial.factors), rest };
  };
  /** The factors that damp a monomial, each with the terms dₖ for which dₖ·factor ≤ 1 if none of them is negative. */
  const dampersOf = ({ factors }: Term): { factor: Term; parts: readonly Term[]; isExponential?: true }[] => {
    const decays = factors.filter(({ base, power }) => base.expr.kind === 'exp' && power > 0);
    const exponents = decays.flatMap(({ base, power }) =>
      expansion.termsOf(base.expr.args[0]).map((each) => times(negated(each), constant(power))),
    );
    return [
      ...factors.flatMap(({ base, power }) =>
        base.terms && power <= -1 ? [{ factor: termOf(base, -1), parts: base.terms }] : [],
      ),
      { factor: unitTerm(decays), parts: exponents, isExponential: true },
    ];
  };
  return { expansion, varies, split, dampersOf, states: states.map((name) => expansion.termsOf(symbol(name))[0]) };
}

const expandedOf = memoised(({ model, derivatives, states }: System) => {
  const monomials = monomialsIn(states, new Expansion(openDefinitions, delaysOf(model)));
  const writer = new Writer();
  const rates = derivatives.map((rate) =>
    monomials.expansion
      .termsOf(rate)
      .map(monomials.split)
      .map(({ monomial, key, rest }) => ({ monomial, key, coefficient: writer.term(rest) })),
  );
  return { ...monomials, writer, rates };
});

/** A product of intervals in which 0·∞ is 0, since ∞ only stands for "no bound". */
export function productOf(a: Interval, b: Interval): Interval {
  const corners = a.flatMap((x) => b.map((y) => (x === 0 || y === 0 ? 0 : x * y)));
  return [Math.min(...corners), Math.max(...corners)];
}

export class Monomials {
  /** Each compartment as a monomial. */
  readonly states: readonly Term[];
  private readonly expanded;
  private readonly rates;

  constructor(private readonly scenario: Scenario) {
    this.expanded = expandedOf(scenario.system);
    this.states = this.expanded.states;
    this.rates = this.expanded.rates.map((terms) =>
      terms.map((term) => ({ ...term, value: evaluate(term.coefficient, scenario.valueOf) })),
    );
  }

  /** Σ wᵢ·fᵢ, without the terms that cancel. */
  rateOf(weights: Weights): Polynomial {
    const sums = new Map<string, { monomial: Term; value: number; gross: number }>();
    for (const [i, weight] of weights) {
      for (const { key, monomial, value } of this.rates[i]) {
        const sum = sums.get(key) ?? { monomial, value: 0, gross: 0 };
        sums.set(key, { monomial, value: sum.value + weight * value, gross: sum.gross + Math.abs(weight * value) });
      }
    }
    return new Map([...sums].filter(([, { value, gross }]) => !(Math.abs(value) <= CANCELLED * gross)));
  }

  /** The coefficient of one monomial in each compartment's rate. */
  coefficientsOf(key: string): number[] {
    return this.rates.map((terms) => terms.reduce((sum, term) => sum + (term.key === key ? term.value : 0), 0));
  }

  /** Encloses a term for all x ≥ 0 in the box, by interval arithmetic. */
  rangeOf(term: Term, box: Box): Interval {
    const { system, valueOf } = this.scenario;
    return fold<Interval>([this.expanded.writer.term(term)], (node, args) => {
      const [a, b] = args;
      if (node.kind === 'number') return [node.value, node.value];
      if (node.kind === '*') return productOf(a, b);
      if (node.kind === '/' && b[0] >= 0) return productOf(a, [1 / b[1], 1 / Math.abs(b[0])]);
      if (node.kind !== 'symbol') return enclose(node, args);
      if (system.states.includes(node.name)) return [0, box.get(node.name) ?? Infinity];
      return node.name === TIME_NAME ? [-Infinity, Infinity] : [valueOf(node.name), valueOf(node.name)];
    })[0];
  }

  /** For m ≥ 0 and terms dₖ ≥ 0, by dₖ/Σd ≤ 1 and by dₖ·exp(−Σd) ≤ 1/e. */
  saturationsOf(monomial: Term): Saturation[] {
    const { dampersOf, varies } = this.expanded;
    return dampersOf(monomial)
      .filter(({ parts }) => parts.every((part) => this.rangeOf(part, new Map())[0] >= 0))
      .flatMap(({ factor, parts, isExponential }) =>
        parts
          .filter(({ factors }) => factors.some(varies) && divides(factors.filter(varies), monomial))
          .map((part) => ({
            majorant: over(monomial, times(part, factor, constant(isExponential ? Math.E : 1))),
            whole: keyOf(factor.factors),
            fraction: sumKey([part]),
          })),
      );
  }
}
