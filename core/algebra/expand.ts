/**
 * The canonical form: an expression multiplied out into monomials in lowest terms. Equal expressions get equal terms
 * however they are spelt: P/D and D^(-1)*P, 1 - K/(K + B) and B/(B + K), one long fraction and a sum of short ones.
 * A monomial's factors are names, calls and the sums that it is divided by.
 */
import { groupBy, memoised } from '../collections';
import {
  apply,
  negate,
  number,
  operation,
  ZERO,
  type Expr,
  type NamedNode,
  type SymbolNode,
} from '../expression/expression';
import { isComparison, isTruthValued } from '../expression/operators';
import { summandsOf, symbolsOf } from '../expression/traverse';
import { commonFactor, divisorsAmong } from './factorise';
import { basesOf, commonDenominator, exactQuotient } from './polynomials';
import { ratio } from './ratio';
import {
  Algebra,
  combine,
  constant,
  groupsOf,
  isNegative,
  keyOf,
  negated,
  numberOf,
  over,
  powerOf,
  raised,
  sumKey,
  termOf,
  times,
  type Base,
  type Term,
} from './terms';
import { Writer } from './write';

/** What a name stands for, or undefined to keep it as a factor. */
export type Meaning = (name: SymbolNode | NamedNode) => Expr | undefined;

export const openDefinitions: Meaning = (node) => node.args.at(0);

/** A product that would give more terms than `each`, or come after `all` terms were made, keeps its brackets. */
const MOST_TERMS = { each: 5000, all: 400_000 };
/** A longer divisor is not searched for factors. */
const MOST_TERMS_TO_FACTOR = 100;

const isSum = ({ kind }: Expr): boolean => kind === '+' || kind === '-' || kind === 'negate';

/** Whether the base is a condition, whose value is 1 or 0. */
export const isCondition = ({ expr: { kind } }: Base): boolean => isTruthValued(kind);

export class Expansion extends Algebra {
  private readonly expanded = new Map<Expr, Term[]>();
  /** The sums that were met as divisors, multiplied out. */
  private readonly divisors = new Set<Base>();
  private readonly writer = new Writer();
  private made = 0;

  /** `meaningOfDelay` may rewrite a delay, which otherwise is a call like any other. */
  constructor(
    private readonly meaningOf: Meaning = openDefinitions,
    private readonly meaningOfDelay: (delay: Expr) => Expr | undefined = () => undefined,
  ) {
    super();
  }

  /** Operands come first, without recursion, so that definitions may be nested to any depth. */
  override termsOf(root: Expr): Term[] {
    for (const pending = [root]; pending.length > 0;) {
      const node = pending[pending.length - 1];
      const missing = this.expanded.has(node) ? [] : this.operandsOf(node).filter((each) => !this.expanded.has(each));
      for (const operand of missing.reverse()) pending.push(operand);
      if (missing.length > 0) continue;
      pending.pop();
      if (!this.expanded.has(node)) this.expanded.set(node, this.expand(node));
    }
    return this.expanded.get(root) ?? [];
  }

  /** Adds up like terms, and cancels each divisor that goes into its numerator. */
  sum(terms: readonly Term[]): Term[] {
    let total = combine(terms);
    for (let count = Infinity; total.length < count && total.length > 1;) {
      count = total.length;
      const fractions = groupBy(total, ({ factors }) =>
        factors.flatMap(({ base, power }) => (power <= -1 ? base : [])),
      );
      for (const [divisor, { length }] of fractions) {
        if (divisor.terms && 2 * length >= divisor.terms.length) total = cancel(total, divisor, divisor.terms);
      }
    }
    return total;
  }

  private operandsOf(node: Expr): readonly Expr[] {
    if (node.kind === 'symbol' || node.kind === 'named') return [this.meaningOf(node) ?? []].flat();
    const meaning = node.kind === 'delay' && this.meaningOfDelay(node);
    if (meaning) return [meaning];
    return isSum(node) ? summandsOf(node).map(({ expr }) => expr) : node.args;
  }

  private expand(node: Expr): Term[] {
    if (isSum(node))
      return this.sum(
        summandsOf(node).flatMap(({ sign, expr }) => (sign > 0 ? this.termsOf(expr) : this.termsOf(expr).map(negated))),
      );
    const operands = this.operandsOf(node).map((operand) => this.termsOf(operand));
    const [a, b, c] = operands;
    switch (node.kind) {
      case 'number':
        return node.value === 0 ? [] : [constant(node.value)];
      case 'symbol':
      case 'named':
        return operands.length > 0 ? a : [this.atom(node)];
      case 'delay':
        return operands.length === 1 ? a : this.call(node, operands);
      case '*':
        return this.product(a, b);
      case '/':
        return b.length === 0 ? [this.atom(node)] : this.product(a, this.power(node.args[1], -1));
      case 'sqrt':
        return this.power(node.args[0], 1 / 2);
      case '^':
        return node.args[0].kind === 'exp'
          ? this.exponential(this.product(this.termsOf(node.args[0].args[0]), b))
          : this.exponential(b, node.args[0]);
      case 'exp':
        return this.exponential(a);
      case 'if':
        return this.sum([
          ...this.product([this.condition(node.args[0], true)], b),
          ...this.product([this.condition(node.args[0], false)], c),
        ]);
      default:
        return isComparison(node.kind) ? [this.condition(node, true)] : this.call(node, operands);
    }
  }

  private product(a: readonly Term[], b: readonly Term[]): Term[] {
    const count = a.length * b.length;
    const isTooLong = count > Math.max(MOST_TERMS.each, a.length, b.length) || (this.made += count) > MOST_TERMS.all;
    if (isTooLong && count > 1) return [times(this.bracket(a), this.bracket(b))];
    const terms = a.flatMap((left) => b.map((right) => times(left, right)));
    // Multiplying by names alone makes no terms alike, and cancels no sum.
    const isPlain = (side: readonly Term[]) => side.length === 1 && side[0].factors.every(({ base }) => !base.terms);
    return isPlain(a) || isPlain(b) ? terms : this.sum(terms);
  }

  private power(base: Expr, exponent: number): Term[] {
    const terms = this.termsOf(base);
    const isWhole = Number.isInteger(exponent);
    if (terms.length === 0 || (!isWhole && terms.every(isNegative)))
      return exponent > 0 && terms.length === 0 ? [] : [this.atom(operation('^', base, number(exponent)))];
    if (!isWhole) return [raised(this.bracket(terms, base), exponent)];
    return this.opened(raised(exponent > 0 ? this.bracket(terms) : this.factored(base), exponent));
  }

  /** The term with the sums in its numerator multiplied out. */
  private opened({ coefficient, factors }: Term): Term[] {
    const sums = factors.filter(({ base, power }) => base.terms && Number.isInteger(power) && power > 0);
    let terms: Term[] = [{ coefficient, factors: factors.filter((factor) => !sums.includes(factor)) }];
    for (const { base, power } of sums) {
      const content = base.terms ?? [];
      if (content.length ** power > MOST_TERMS.each) terms = this.product(terms, [termOf(base, power)]);
      else for (let k = 0; k < power; k++) terms = this.product(terms, content);
    }
    return terms;
  }

  /** A divisor as a product of sums that have no factor left in them: 1 + a·S + b·I + a·b·S·I is (1 + a·S)(1 + b·I). */
  private readonly factored: (divisor: Expr) => Term = memoised((divisor: Expr) => {
    const { kind, args } = divisor;
    if (kind === '*') return times(this.factored(args[0]), this.factored(args[1]));
    const exponent = kind === '^' && args[1].kind === 'number' ? args[1].value : NaN;
    if (Number.isInteger(exponent)) return raised(this.factored(args[0]), exponent);
    return this.factorsOf(this.termsOf(divisor), divisor);
  });

  private factorsOf(terms: readonly Term[], written?: Expr): Term {
    if (terms.length === 1) return terms[0];
    const denominator = commonDenominator(terms, () => true);
    const cleared = combine(terms.flatMap((term) => this.opened(times(term, denominator))));
    if (cleared.length <= 1) return this.bracket(terms);
    // Scaled so that the smallest coefficient is 1, which no order of the terms changes.
    const smallest = cleared.reduce((least, term) => Math.min(least, Math.abs(numberOf(term))), Infinity);
    const content = { coefficient: ratio(smallest), factors: commonFactor(cleared).factors };
    const rest = cleared.map((term) => over(term, content));
    const outside = over(content, denominator);
    for (const factor of rest.length > MOST_TERMS_TO_FACTOR ? [] : this.likelyFactors(rest)) {
      const quotient = factor.length < rest.length ? exactQuotient(rest, factor) : undefined;
      if (quotient) return times(outside, this.factorsOf(factor), this.factorsOf(quotient));
    }
    const isAsWritten = outside.factors.length === 0 && smallest === 1;
    const primitive = this.bracket(rest, isAsWritten ? written : undefined);
    for (const { base } of primitive.factors) this.divisors.add(base);
    return times(outside, primitive);
  }

  /** Other divisors, and the coefficient of each name: that of K in (K + B)(S + I) is S + I. */
  private *likelyFactors(terms: readonly Term[]): Iterable<readonly Term[]> {
    const isLinear = terms.every(({ factors }) => factors.length < 2 && factors.every(({ power }) => power === 1));
    if (terms.length < 3 || isLinear) return;
    for (const base of this.divisors) yield base.terms ?? [];
    for (const base of basesOf(terms)) {
      const highest = Math.max(...terms.map((term) => powerOf(term, base)));
      const leading = terms.filter((term) => powerOf(term, base) === highest);
      const common = commonFactor(leading);
      if (leading.length > 1) yield leading.map((term) => over(term, common));
    }
  }

  /** base^(x - y) is base^x / base^y. Without a base it is the exponential function. */
  private exponential(exponents: readonly Term[], base?: Expr): Term[] {
    const radix = base && sumKey(this.termsOf(base));
    const factors = exponents.map((exponent): Term[] => {
      if (exponent.factors.length === 0)
        return base ? this.power(base, numberOf(exponent)) : [constant(Math.exp(numberOf(exponent)))];
      const size = isNegative(exponent) ? negated(exponent) : exponent;
      const written = this.writer.term(size);
      // exp(-x) is the factor that is kept, since it cannot overflow.
      const expr = base ? operation('^', base, written) : apply('exp', negate(written));
      const factor = this.named(`${radix ?? 'e'} ^ ${sumKey([size])}`, expr);
      return [raised(factor, isNegative(exponent) === Boolean(base) ? -1 : 1)];
    });
    return factors.reduce((total, factor) => this.product(total, factor), [constant(1)]);
  }

  /** The factor that is 1 where `test` comes out as `holds`. So a < b, b > a and not a >= b are one factor. */
  private condition(test: Expr, holds: boolean): Term {
    while (test.kind === 'named' && this.meaningOf(test)) test = test.args[0];
    if (test.kind === 'not') return this.condition(test.args[0], !holds);
    const { kind, args } = test;
    const expr = holds ? operation('!=', test, ZERO) : operation('not', test);
    if (!['<', '<=', '>', '>='].includes(kind)) return this.named(`${holds} ${sumKey(this.plain(test))}`, expr);
    const [low, high] = kind.startsWith('<') === holds ? args : args.toReversed();
    const gap = this.sum([...this.termsOf(high), ...this.termsOf(low).map(negated)]);
    return this.named(`${kind.endsWith('=') === holds ? '0 <=' : '0 <'} ${sumKey(gap)}`, holds ? test : expr);
  }

  private plain(test: Expr): Term[] {
    return isComparison(test.kind) ? [this.atom(test)] : this.termsOf(test);
  }

  private call(node: Expr, operands: readonly Term[][]): Term[] {
    if (node.kind === 'min' || node.kind === 'max')
      return [this.named(`${node.kind} ${operands.map(sumKey).sort().join(';')}`, node)];
    return [this.atom(node)];
  }

  private named(key: string, expr: Expr): Term {
    return this.intern(key, () => ({ expr, symbols: symbolsOf([expr]) }));
  }
}

const partsDividing = memoised((parts: readonly Term[]) => divisorsAmong(parts, ({ factors }) => factors));

/** Takes q·(d₁ + d₂ + ⋯)/divisor out as q, wherever that leaves fewer terms. */
function cancel(terms: Term[], divisor: Base, parts: readonly Term[]): Term[] {
  const fractions = terms.filter((term) => powerOf(term, divisor) <= -1);
  const present = new Map(terms.map((term) => [keyOf(term.factors), term]));
  const quotients = fractions.flatMap((term) =>
    partsDividing(parts)(term).map((part) => times(over(term, part), termOf(divisor))),
  );
  const isOpposite = (a: Term, b?: Term) => b !== undefined && combine([a, b]).length === 0;
  for (const [quotient, ...equal] of groupsOf(quotients, (each) => sumKey([each])).sort(
    (a, b) => b.length - a.length,
  )) {
    if (2 * (1 + equal.length) < parts.length) break;
    const change = [quotient, ...parts.map((part) => negated(over(times(quotient, part), termOf(divisor))))];
    const old = change.map(({ factors }) => present.get(keyOf(factors)));
    const removed = change.filter((term, k) => isOpposite(term, old[k])).length;
    const added = old.filter((term) => !term).length;
    // β·I·(S + V + R)/N is not shortened to β·I - β·I²/N, which would bring in a term that nobody wrote.
    const isNatural = isOpposite(quotient, old[0]) || old.slice(1).every(Boolean);
    if (removed <= added || !isNatural) continue;
    change.forEach((term, k) => {
      const total = combine([old[k] ?? [], term].flat()).at(0);
      if (total) present.set(keyOf(term.factors), total);
      else present.delete(keyOf(term.factors));
    });
  }
  return [...present.values()];
}
