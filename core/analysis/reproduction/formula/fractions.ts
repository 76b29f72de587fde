/** Arithmetic on factored fractions, which keeps each result as short as it can find. */
import { commonFactor, multiplyOut, writtenLength } from '../../../algebra/factorise';
import { basesOf, commonDenominator, exactQuotient, nested } from '../../../algebra/polynomials';
import {
  Algebra,
  combine,
  constant,
  over,
  raised,
  termOf,
  times,
  unbracketed,
  type Base,
  type Term,
} from '../../../algebra/terms';
import { evaluate, type Valuation } from '../../../expression/evaluate';
import { NoFormula, REASONS } from './no-formula';

/** The terms that one derivation may handle. It keeps giving up to a fraction of a second. */
const MOST_WORK = 12_000;
/** Longer sums are not searched for factors. */
const MOST_TERMS_TO_FACTOR = 80;

export const NOTHING = constant(0);
export const isNothing = ({ coefficient }: Term): boolean => coefficient.numerator === 0;

export function inverse(term: Term): Term {
  if (isNothing(term)) throw new NoFormula(REASONS.notSmooth);
  return raised(term, -1);
}

export function productOf(...terms: Term[]): Term {
  return terms.some(isNothing) ? NOTHING : times(constant(1), ...terms);
}

export class Fractions {
  readonly algebra = new Algebra();
  /** The sums that mean something, such as 1 - p or an exit rate. They are opened only where that shortens a result. */
  private readonly kept = new Set<Base>();
  private readonly exits = new Set<Base>();
  private readonly values = new Map<Base, number>();
  private readonly sizes = new Map<Base, number>();
  private work = 0;

  /** `witness` is a point in general position, which tells the signs of terms and which of them vanish. */
  constructor(
    private readonly witness: Valuation,
    private readonly mostWork = MOST_WORK,
  ) {}

  /** Over a common denominator. */
  add(terms: readonly Term[]): Term {
    return this.sum(terms, () => true);
  }

  /** Over a common denominator, or as a sum of fractions where that is shorter. */
  addShortest(terms: readonly Term[]): Term {
    const [together, apart] = [this.add(terms), this.sum(terms, () => false)];
    return this.sizeOf(apart) < this.sizeOf(together) ? apart : together;
  }

  /** A sum of constants as the author wrote it, with 1/D + mu left so. */
  addAsWritten(terms: readonly Term[]): Term {
    const total = this.sum(terms, () => false);
    this.keep(total);
    return total;
  }

  keep(term: Term): void {
    for (const { base } of term.factors) if (base.terms) this.kept.add(base);
  }

  valueOf({ coefficient, factors }: Term): number {
    return factors.reduce(
      (value, { base, power }) => value * this.valueOfBase(base) ** power,
      coefficient.numerator / coefficient.denominator,
    );
  }

  valueOfBase(base: Base): number {
    const value =
      this.values.get(base) ??
      base.terms?.reduce((total, term) => total + this.valueOf(term), 0) ??
      evaluate(base.expr, this.witness);
    this.values.set(base, value);
    return value;
  }

  /** The names and numbers that a reader sees, where a kept sum counts as little more than one name. */
  sizeOf({ coefficient, factors }: Term): number {
    const own = factors.length === 0 || Math.abs(coefficient.numerator) !== coefficient.denominator ? 1 : 0;
    return factors.reduce((size, { base }) => size + (this.kept.has(base) ? 1.5 : this.sizeOfBase(base)), own);
  }

  private sizeOfBase(base: Base): number {
    const size =
      this.sizes.get(base) ??
      base.terms?.reduce((total, term) => total + this.sizeOf(term), 0) ??
      writtenLength(base.expr);
    this.sizes.set(base, size);
    return size;
  }

  expand(terms: readonly Term[], isOpened: (base: Base) => boolean): Term[] | undefined {
    const expanded = multiplyOut(terms, (base) => (isOpened(base) ? base.terms : undefined));
    this.spend(expanded?.length ?? 2 * MOST_TERMS_TO_FACTOR);
    return expanded;
  }

  private spend(amount: number): void {
    this.work += amount;
    if (this.work > this.mostWork) throw new NoFormula(REASONS.tooLarge);
  }

  private sum(summands: readonly Term[], isCleared: (base: Base) => boolean): Term {
    const terms = combine(summands);
    if (terms.length <= 1) return terms.at(0) ?? NOTHING;
    this.spend(terms.length);
    const denominator = commonDenominator(terms, isCleared);
    const cleared = terms.map((term) => times(term, denominator));
    const shared = commonFactor(cleared);
    const outside = over(shared, denominator);
    const inside = cleared.map((term) => over(term, shared));
    const divisors = [...new Set([...basesOf([outside, ...inside]), ...this.kept])].filter((base) => base.terms);
    const candidates = [
      nested(this.algebra, inside),
      nested(this.algebra, inside.flatMap(unbracketed)),
      this.factored(inside, divisors, (base) => !this.kept.has(base)),
      this.factored(inside, divisors, () => true),
    ].flatMap((candidate) => (candidate ? [productOf(outside, candidate)] : []));
    const cost = (term: Term) => (isNothing(term) ? 0 : this.costOf(term));
    return candidates.reduce((best, candidate) => (cost(candidate) < cost(best) ? candidate : best));
  }

  /** A bracket within a bracket costs a little, so that a + (b + c) is flattened. */
  private costOf(term: Term): number {
    const inner = term.factors.flatMap(({ base }) => (this.kept.has(base) ? [] : (base.terms ?? [])));
    const bare = inner.flatMap((each) => (unbracketed(each).length > 1 ? each.factors : []));
    return bare.reduce((cost, { base }) => cost + (this.isExit(base) ? 0 : this.sizeOfBase(base)), this.sizeOf(term));
  }

  /** Marks a sum that will be shown by name. */
  markExit(base: Base): void {
    this.kept.add(base);
    this.exits.add(base);
  }

  exitNumber(base: Base): number {
    return [...this.exits].indexOf(base);
  }

  isExit(base: Base): boolean {
    return this.exits.has(base);
  }

  /** Multiplies out, and divides by each of the `divisors` that goes in exactly. */
  private factored(
    terms: readonly Term[],
    divisors: readonly Base[],
    isOpened: (base: Base) => boolean,
  ): Term | undefined {
    let rest = this.expand(terms, isOpened);
    if (!rest || rest.length > MOST_TERMS_TO_FACTOR) return undefined;
    const found: Term[] = [];
    const names = new Set([...basesOf(rest)].flatMap(({ symbols }) => [...symbols]));
    const isAmong = ({ symbols }: Base) => [...symbols].every((name) => names.has(name));
    for (const base of divisors) {
      const divisor = isOpened(base) && isAmong(base) ? this.expand([termOf(base)], isOpened) : undefined;
      for (let quotient; divisor && (quotient = exactQuotient(rest, divisor)); rest = quotient)
        found.push(termOf(base));
    }
    return productOf(...found, nested(this.algebra, rest));
  }
}
