/**
 * Expressions as sums of terms, c · b₁^p₁ · b₂^p₂ ⋯, in which like terms add up and equal factors cancel.
 * `Algebra` keeps definitions and brackets, as an author does; `Expansion` opens them all.
 */
import { groupBy } from '../collections';
import { ONE, operation, type Expr } from '../expression/expression';
import { summandsOf, symbolsOf } from '../expression/traverse';
import { addRatios, multiplyRatios, raiseRatio, ratio, type Ratio } from './ratio';

/** What is not taken apart: a name, a function call or a bracketed sum. Equal ones are the same object. */
export interface Base {
  readonly id: number;
  readonly symbols: ReadonlySet<string>;
  /** For a name or a call. For a sum it is `ONE`, or the sum as it was written. */
  readonly expr: Expr;
  /** For a sum. */
  readonly terms?: readonly Term[];
}

export interface Factor {
  readonly base: Base;
  /** Not 0. A whole number, except in an `Expansion`. */
  readonly power: number;
}

export interface Term {
  readonly coefficient: Ratio;
  readonly factors: readonly Factor[];
}

export const constant = (value: number): Term => ({ coefficient: ratio(value), factors: [] });
export const unitTerm = (factors: readonly Factor[]): Term => ({ coefficient: ratio(1), factors });
export const termOf = (base: Base, power = 1): Term => unitTerm([{ base, power }]);
export const numberOf = ({ coefficient }: Term): number => coefficient.numerator / coefficient.denominator;
export const powerOf = ({ factors }: Term, base: Base): number =>
  factors.find((factor) => factor.base === base)?.power ?? 0;
export const isNegative = ({ coefficient }: Term): boolean => coefficient.numerator < 0;
export const negated = ({ coefficient: { numerator, denominator }, factors }: Term): Term => ({
  coefficient: { numerator: -numerator, denominator },
  factors,
});

export function times(...terms: Term[]): Term {
  const factors: Factor[] = [];
  const places = new Map<Base, number>();
  let { coefficient } = terms[0];
  for (const [k, term] of terms.entries()) {
    if (k > 0) coefficient = multiplyRatios(coefficient, term.coefficient);
    for (const factor of term.factors) {
      const { base, power } = factor;
      const place = places.get(base);
      if (place === undefined) places.set(base, factors.push(factor) - 1);
      else factors[place] = { base, power: factors[place].power + power };
    }
  }
  return { coefficient, factors: factors.filter(({ power }) => power !== 0) };
}

export const raised = ({ coefficient, factors }: Term, exponent: number): Term => ({
  coefficient: raiseRatio(coefficient, exponent),
  factors: factors.map(({ base, power }) => ({ base, power: power * exponent })),
});

export const over = (term: Term, divisor: Term): Term => times(term, raised(divisor, -1));

/** Equal for the same factors in any order. */
export function keyOf(factors: readonly Factor[]): string {
  let key = '';
  for (const { base, power } of factors.toSorted((a, b) => a.base.id - b.base.id)) key += `${base.id}^${power} `;
  return key;
}

/** The groups in the order of their first members. */
export const groupsOf = <Item>(items: readonly Item[], key: (item: Item) => unknown): Item[][] => [
  ...groupBy(items, (item) => [key(item)]).values(),
];

/** Adds up like terms and drops those that cancel. */
export function combine(terms: readonly Term[]): Term[] {
  const sums = new Map<string, Term>();
  for (const term of terms) {
    const key = terms.length > 1 ? keyOf(term.factors) : '';
    const earlier = sums.get(key);
    sums.set(key, earlier ? { ...earlier, coefficient: addRatios(earlier.coefficient, term.coefficient) } : term);
  }
  return [...sums.values()].filter(({ coefficient }) => coefficient.numerator !== 0);
}

/** A term that is only a multiple of a bracket, as the terms inside it. */
export function unbracketed(term: Term): readonly Term[] {
  const [{ base, power } = { base: undefined, power: 0 }, ...others] = term.factors;
  if (!base?.terms || power !== 1 || others.length > 0) return [term];
  return base.terms.map((inner) => times(inner, { ...term, factors: [] }));
}

/** Coefficients that agree in this many digits differ by rounding alone, as 1/3 and 0.1/0.3 do. */
const KEY_DIGITS = 13;

/** Equal for the same terms in any order. */
export const sumKey = (terms: readonly Term[]): string =>
  String(terms.map((term) => `(${numberOf(term).toPrecision(KEY_DIGITS)} ${keyOf(term.factors)})`).sort());

/** Reads expressions into terms. Terms can be compared only with those of the same algebra. */
export class Algebra {
  private readonly bases = new Map<string, Base>();
  private readonly tables = new Map<unknown, number>();
  private readonly read = new Map<Expr, Term[]>();

  termsOf(expr: Expr): Term[] {
    let terms = this.read.get(expr);
    if (!terms) {
      const products = summandsOf(expr).map(({ sign, expr: part }) => times(constant(sign), this.productOf(part)));
      terms = combine(products.flatMap((term) => (isWholeMultiple(term) ? unbracketed(term) : term)));
      this.read.set(expr, terms);
    }
    return terms;
  }

  /** A sum as one term, in brackets if it needs them. `written` is how to print it, where that is known. */
  bracket(sum: readonly Term[], written = ONE): Term {
    const terms = combine(sum);
    if (terms.length <= 1) return terms.at(0) ?? constant(0);
    const opposite = this.bases.get(sumKey(terms.map(negated)));
    if (opposite) return negated(termOf(opposite));
    if (terms.every(isNegative)) return negated(this.bracket(terms.map(negated)));
    const symbols = () => new Set(terms.flatMap(({ factors }) => factors.flatMap(({ base }) => [...base.symbols])));
    return this.intern(sumKey(terms), () => ({ expr: written, terms, symbols: symbols() }));
  }

  private productOf(expr: Expr): Term {
    const parts: Term[] = [];
    let left = expr;
    // Products lean to the left, so a loop down that side keeps a long one off the stack.
    for (; left.kind === '*' || left.kind === '/'; left = left.args[0]) {
      const right = this.factorOf(left.args[1]);
      if (left.kind === '*') parts.push(right);
      else
        parts.push(
          right.coefficient.numerator === 0 ? this.atom(operation('/', ONE, left.args[1])) : raised(right, -1),
        );
    }
    return times(this.operandOf(left), ...parts.reverse());
  }

  /** The sign of -(1 - u) stays outside the bracket. */
  private factorOf(expr: Expr): Term {
    return expr.kind === 'negate' ? negated(this.factorOf(expr.args[0])) : this.bracket(this.termsOf(expr));
  }

  private operandOf(expr: Expr): Term {
    if (expr.kind === 'number') return constant(expr.value);
    if (expr.kind === '+' || expr.kind === '-' || expr.kind === 'negate') return this.factorOf(expr);
    if (expr.kind !== '^') return this.atom(expr);
    const [base, power] = expr.args.map((arg) => this.factorOf(arg));
    const exponent = numberOf(power);
    const isWhole = power.factors.length === 0 && Number.isInteger(exponent) && base.coefficient.numerator !== 0;
    if (!isWhole) return this.atom(expr);
    return exponent === 0 ? constant(1) : raised(base, exponent);
  }

  protected atom(expr: Expr): Term {
    return this.intern(this.describe(expr), () => ({ expr, symbols: symbolsOf([expr]) }));
  }

  private describe(expr: Expr): string {
    // In a template, S[a] may be the element with that label or the one at that index.
    if (expr.kind === 'symbol' && expr.element)
      return `${expr.name} ${expr.element.subscripts.map((each) => 'label' in each).join()}`;
    if (expr.kind === 'symbol' || expr.kind === 'named') return `${expr.kind} ${expr.name}`;
    if (expr.kind === 'table' && !this.tables.has(expr.table)) this.tables.set(expr.table, this.tables.size);
    const head = expr.kind === 'table' ? `table ${this.tables.get(expr.table) ?? 0}` : expr.kind;
    return `${head} ${expr.args.map((arg) => sumKey(this.termsOf(arg))).join(';')}`;
  }

  protected intern(key: string, create: () => Omit<Base, 'id'>): Term {
    const base = this.bases.get(key) ?? { ...create(), id: this.bases.size };
    this.bases.set(key, base);
    return termOf(base);
  }
}

/** `-(a + b)` loses its brackets in a sum, but `0.5*(a + b)` keeps them. */
const isWholeMultiple = ({ coefficient }: Term): boolean => Math.abs(coefficient.numerator) === coefficient.denominator;
