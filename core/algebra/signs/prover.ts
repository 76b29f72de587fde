/** The steps of a proof: by parts, by terms, by bounds and by cases. */
import { cached } from '../../collections';
import { evaluateAll } from '../../expression/evaluate';
import { negate, number, ONE, operation, subtract, ZERO, type Expr } from '../../expression/expression';
import { enclose, type Interval } from '../../expression/interval';
import { OPERATIONS } from '../../expression/operators';
import { postOrder, substitute, summandsOf, symbolsOf } from '../../expression/traverse';
import { divides } from '../factorise';
import { basesOf, commonDenominator } from '../polynomials';
import {
  combine,
  constant,
  isNegative,
  negated,
  numberOf,
  over,
  powerOf,
  termOf,
  times,
  type Base,
  type Term,
} from '../terms';
import { isOrder, Reader } from './reader';
import {
  ANY,
  meets,
  NEGATIVE,
  NIL,
  opposite,
  POSITIVE,
  signFrom,
  signOfNumber,
  signOfOperation,
  signOfPower,
  signOfProduct,
  signOfSum,
  type Sign,
} from './sign-sets';

export interface Domain {
  /** Undefined for a symbol of unknown sign. */
  signOf(name: string): 'positive' | 'nonNegative' | undefined;
  /** Comparisons (<, <=, >, >=) that a proof may assume if it says so. Of p < 1 it takes p <= 1 where that is enough. */
  candidates: readonly Expr[];
  /** Comparisons that hold throughout. */
  facts?: readonly Expr[];
}

const MOST_DEPTH = 60;
const MOST_DEGREE = 12;

type Polynomial = readonly Term[];
/** g ≥ 0, or g > 0. */
interface Bound {
  g: Polynomial;
  isStrict: boolean;
}

/** The comparison as gap ≥ 0 or gap > 0. */
function gapOf({ kind, args: [a, b] }: Expr): [gap: Expr, isStrict: boolean] {
  return [kind.startsWith('<') ? subtract(b, a) : subtract(a, b), !kind.endsWith('=')];
}

const CONTRARY = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const;
const contraryOf = ({ kind, args }: Expr): Expr => operation(CONTRARY[kind as keyof typeof CONTRARY], ...args);

/** Proofs under one list of comparisons. */
export class Prover {
  private readonly bounds: Bound[] = [];
  private readonly plain = new Map<Expr, Sign>();
  private readonly signs = new Map<Expr | Base, Sign>();
  private readonly callBounds = new Map<Base, Bound[]>();

  constructor(
    private readonly reader: Reader,
    private readonly domain: Domain,
    private readonly comparisons: readonly Expr[],
    private depth = 0,
  ) {
    for (const comparison of comparisons) this.bounds.push(...this.boundOf(comparison));
  }

  shows(e: Expr, isStrict: boolean): boolean {
    if (meets(this.plainSign(e), isStrict)) return true;
    if (this.depth > MOST_DEPTH || !this.reader.spend(1)) return false;
    this.depth++;
    const ways = [() => this.byTerms(e, isStrict), () => this.byParts(e, isStrict)];
    if (summandsOf(e).length === 1) ways.reverse();
    const holds = ways.some((way) => way()) || this.byCases(e, isStrict);
    this.depth--;
    return holds;
  }

  isZero(e: Expr): boolean {
    // One value spares the algebra for most that are not.
    const values = evaluateAll(postOrder([e]), (name) => 1 + ((this.reader.idOf(name) * Math.SQRT2) % 1));
    if (Math.abs(values[values.length - 1]) > 1e-6 * values.reduce((most, x) => Math.max(most, Math.abs(x)), 0))
      return false;
    const terms = this.reader.termsOf(e);
    return terms !== undefined && (terms.length === 0 || (terms.length > 1 && this.cleared(terms)?.length === 0));
  }

  private signOf(e: Expr): Sign {
    return cached(this.signs, e, () => signFrom((sign, isStrict) => this.shows(sign > 0 ? e : negate(e), isStrict)));
  }

  /** What can be seen without any algebra. */
  private plainSign(root: Expr): Sign {
    for (const node of postOrder([root], (each) => this.plain.has(each))) {
      if (this.plain.has(node)) continue;
      const [a, b] = node.args.map((arg) => this.plain.get(arg) ?? ANY);
      this.plain.set(node, node.kind === 'symbol' ? this.signOfSymbol(node.name) : signOfOperation(node, a, b));
      this.reader.work += 0.2;
    }
    return this.plain.get(root) ?? ANY;
  }

  private signOfSymbol(name: string): Sign {
    const call = this.reader.calls.get(name);
    if (!call) return { positive: POSITIVE, nonNegative: POSITIVE | NIL, any: ANY }[this.domain.signOf(name) ?? 'any'];
    if (call.kind === 'exp') return POSITIVE;
    if (this.depth > MOST_DEPTH) return ANY;
    this.depth++;
    const sign = this.signOfCall(call);
    this.depth--;
    return sign;
  }

  private signOfCall(call: Expr): Sign {
    const [a, b, c] = call.args;
    switch (call.kind) {
      case 'if':
        return this.signOf(b) | this.signOf(c);
      case 'sqrt':
      case 'abs':
        return signOfPower(this.signOf(a), 2);
      case 'log':
        return this.signOf(subtract(a, ONE));
      case '^':
        if (this.signOf(a) & NEGATIVE) return ANY;
        return this.signOf(a) === NIL && this.signOf(b) === POSITIVE ? NIL : this.signOf(a) | POSITIVE;
      case 'min':
      case 'max': {
        const [x, y] = [this.signOf(a), this.signOf(b)];
        const pairs = [NEGATIVE, NIL, POSITIVE].flatMap((p) => [NEGATIVE, NIL, POSITIVE].map((q) => [p & x, q & y]));
        const pick = OPERATIONS[call.kind];
        return pairs.reduce((sign, [p, q]) => sign | (p && q ? pick(p, q) : 0), 0);
      }
      default: {
        const [low, high] = this.rangeOf(call);
        return signOfNumber(low) | signOfNumber(high) | (low <= 0 && high >= 0 ? NIL : 0);
      }
    }
  }

  private rangeOf(call: Expr): Interval {
    const ranges = call.args.map((arg): Interval => {
      if (arg.kind === 'number') return [arg.value, arg.value];
      const sign = this.signOf(arg);
      return [sign & NEGATIVE ? -Infinity : 0, sign & POSITIVE ? Infinity : 0];
    });
    return call.kind === 'sin' || call.kind === 'cos' ? [-1, 1] : enclose(call, ranges);
  }

  /** What is known of a call beyond its sign. */
  private boundsOn(base: Base): Bound[] {
    const { expr: y, terms } = base;
    const call = !terms && y.kind === 'symbol' ? this.reader.calls.get(y.name) : undefined;
    if (!call) return [];
    return cached(this.callBounds, base, () => {
      const [x, n] = call.args;
      const [low, high] = call.kind === '^' ? [0, 0] : this.rangeOf(call);
      const isDecay = call.kind === '^' && this.signOf(x) === POSITIVE && !(this.signOf(n) & POSITIVE);
      const known = [
        low !== 0 && Number.isFinite(low) && operation('>=', y, number(low)),
        high !== 0 && Number.isFinite(high) && operation('<=', y, number(high)),
        call.kind === 'exp' && this.signOf(x) === NEGATIVE && operation('<', y, ONE),
        call.kind === 'exp' && operation('>=', y, operation('+', ONE, x)),
        call.kind === 'exp' && operation('<=', operation('*', y, subtract(ONE, x)), ONE),
        isDecay && this.shows(subtract(x, ONE), false) && operation('<=', y, ONE),
        // Bernoulli's inequality.
        isDecay && operation('>=', y, operation('+', ONE, operation('*', n, subtract(x, ONE)))),
        call.kind === 'log' && operation('<=', y, subtract(x, ONE)),
      ];
      return known.flatMap((each) => (each ? this.boundOf(each) : []));
    });
  }

  private boundOf(comparison: Expr): Bound[] {
    if (!isOrder(comparison)) return [];
    const [gap, isStrict] = gapOf(comparison);
    const terms = this.reader.termsOf(this.reader.read(gap));
    const g = terms && this.cleared(terms);
    return g ? [{ g, isStrict }] : [];
  }

  /** Factor by factor, or summand by summand. */
  private byParts(e: Expr, isStrict: boolean): boolean {
    const parts = summandsOf(e);
    const signs: Sign[] = [];
    for (const { sign, expr } of parts) {
      let own = this.plainSign(expr);
      const isOpen = own === ANY || (isStrict && own !== POSITIVE && own !== NEGATIVE);
      if (isOpen && expr.args.length > 0)
        own &= signOfOperation(expr, this.signOf(expr.args[0]), this.signOf(expr.args[1]));
      signs.push(sign > 0 ? own : opposite(own));
      if (signs[signs.length - 1] & NEGATIVE) return false;
    }
    return meets(signs.reduce(signOfSum), isStrict);
  }

  private byTerms(e: Expr, isStrict: boolean): boolean {
    const terms = this.reader.termsOf(e);
    return terms !== undefined && this.showsTerms(terms, isStrict);
  }

  private showsTerms(terms: Polynomial, isStrict: boolean): boolean {
    const boundsFor = (p: Polynomial) => [...this.bounds, ...[...basesOf(p)].flatMap((base) => this.boundsOn(base))];
    if (this.byBounds(terms, isStrict, boundsFor(terms))) return true;
    if (terms.every(({ factors }) => factors.every(({ power }) => power > 0))) return false;
    const numerator = this.cleared(terms);
    return numerator !== undefined && this.byBounds(numerator, isStrict, boundsFor(numerator));
  }

  /** Takes the first switch both ways, each with the comparison that leads there. */
  private byCases(e: Expr, isStrict: boolean): boolean {
    const { reader } = this;
    for (const name of reader.calls.size > 0 ? symbolsOf([e]) : []) {
      const cases = this.casesOf(reader.calls.get(name));
      if (!cases) continue;
      return cases.every(([value, condition]) => {
        const here = reader.read(substitute([e], new Map([[name, value]]))[0]);
        if (!condition) return this.shows(here, isStrict);
        const [gap, isGapStrict] = gapOf(contraryOf(condition));
        if (this.shows(reader.read(gap), isGapStrict)) return true;
        return new Prover(reader, this.domain, [...this.comparisons, condition], this.depth).shows(here, isStrict);
      });
    }
    return false;
  }

  private casesOf(call?: Expr): [value: Expr, condition?: Expr][] | undefined {
    if (!call) return undefined;
    const [a, b, c] = call.args;
    const either = (test: Expr | undefined, yes: Expr, no: Expr): [Expr, Expr?][] =>
      test && isOrder(test)
        ? [
            [yes, test],
            [no, contraryOf(test)],
          ]
        : [[yes], [no]];
    if (call.kind === 'if') return either(a.kind === 'symbol' ? this.reader.calls.get(a.name) : undefined, b, c);
    if (call.kind === 'min') return either(operation('<=', a, b), a, b);
    if (call.kind === 'max') return either(operation('>=', a, b), a, b);
    if (call.kind === 'abs') return either(operation('>=', a, ZERO), a, negate(a));
    return isOrder(call) ? either(call, ONE, ZERO) : undefined;
  }

  private signOfBase(base: Base): Sign {
    const { terms, expr } = base;
    if (!terms) return expr.kind === 'symbol' ? this.plainSign(expr) : ANY;
    const plain = this.signOfTerms(terms);
    if (plain !== ANY) return plain;
    return cached(this.signs, base, () =>
      signFrom((sign, isStrict) => this.showsTerms(sign > 0 ? terms : terms.map(negated), isStrict)),
    );
  }

  private signOfTerm(term: Term): Sign {
    return term.factors.reduce(
      (sign, { base, power }) => signOfProduct(sign, signOfPower(this.signOfBase(base), power)),
      signOfNumber(numberOf(term)),
    );
  }

  private signOfTerms(terms: Polynomial): Sign {
    return terms.reduce((sign, term) => signOfSum(sign, this.signOfTerm(term)), NIL);
  }

  /** Times a positive common denominator, multiplied out. A divisor of unknown sign goes in squared. */
  private cleared(terms: Polynomial): Polynomial | undefined {
    const multipliers = commonDenominator(terms, () => true).factors.map(({ base, power }) =>
      termOf(base, this.signOfBase(base) & NEGATIVE ? power + (power % 2) : power),
    );
    const opened: Term[] = [];
    for (const term of terms) {
      const { coefficient, factors } = times(term, ...multipliers);
      const sums = factors.filter(({ base, power }) => base.terms && power > 0);
      if (sums.some(({ power }) => power > MOST_DEGREE)) return undefined;
      const product = this.product(
        [{ coefficient, factors: factors.filter((factor) => !sums.includes(factor)) }],
        ...sums.flatMap(({ base, power }) => copies(base.terms ?? [], power)),
      );
      if (!product) return undefined;
      opened.push(...product);
    }
    return combine(opened);
  }

  private product(first: Polynomial, ...others: Polynomial[]): Polynomial | undefined {
    let total = first;
    for (const next of others) {
      if (!this.reader.spend(total.length * next.length)) return undefined;
      total = combine(total.flatMap((a) => next.map((b) => times(a, b))));
    }
    return total;
  }

  /** Takes away multiples m·g ≥ 0 of the bounds, for as long as that leaves fewer terms that may be negative. */
  private lessMultiples(p: Polynomial, bounds: readonly Bound[]): Polynomial {
    const doubtful = (terms: Polynomial) => terms.filter((term) => this.signOfTerm(term) & NEGATIVE);
    const [first, ...others] = doubtful(p) as (Term | undefined)[];
    for (const { g } of first ? bounds : []) {
      for (const part of g) {
        const m = first && divides(part.factors, first) ? over(first, part) : undefined;
        if (!m || this.signOfTerm(m) & NEGATIVE || !this.reader.spend(p.length + g.length)) continue;
        const rest = combine([...p, ...g.map((term) => negated(times(m, term)))]);
        if (doubtful(rest).length <= others.length) return this.lessMultiples(rest, bounds);
      }
    }
    return p;
  }

  private byBounds(p: Polynomial, isStrict: boolean, bounds: readonly Bound[]): boolean {
    if (!this.reader.spend(p.length + bounds.length)) return false;
    if (meets(this.signOfTerms(p), isStrict) || meets(this.signOfTerms(this.lessMultiples(p, bounds)), isStrict))
      return true;
    // A term that may be negative needs a bound on one of its factors, or a bound from below on what outweighs it.
    const present = basesOf(p);
    const moves = bounds.flatMap((bound) =>
      [...basesOf(bound.g)].flatMap((x) => (present.has(x) ? [{ bound, x }] : [])),
    );
    const movesFor = ({ factors }: Term) =>
      moves.filter(({ bound: { g }, x }) => {
        const holds = (terms: Polynomial, base: Base) => terms.some((term) => powerOf(term, base) !== 0);
        const lost = g.filter(isNegative);
        if (factors.some(({ base }) => base === x)) return holds(lost, x) || (this.signOfBase(x) & NEGATIVE) !== 0;
        return (
          !holds(lost, x) &&
          lost.some((term) => term.factors.length === 0 || factors.some(({ base }) => holds([term], base)))
        );
      });
    const [fewest = moves] = p
      .filter((term) => this.signOfTerm(term) & NEGATIVE)
      .map(movesFor)
      .sort((a, b) => a.length - b.length);
    return fewest.some(({ bound, x }) =>
      this.byRemoving(
        x,
        p,
        isStrict,
        bound,
        bounds.filter((other) => other !== bound),
      ),
    );
  }

  /**
   * For p = Σ pₖ·xᵏ of degree d, and a bound that is linear in x.
   * - If g = A − c·x with c, x ≥ 0, then Aᵈ·p = Σ pₖ·(A·x)ᵏ·(c·x + g)ᵈ⁻ᵏ, a form in x and g.
   * - Otherwise g = A ± c·x with c > 0, and cᵈ·p = Σ pₖ·cᵈ⁻ᵏ·(±g ∓ A)ᵏ, a polynomial in g.
   */
  private byRemoving(x: Base, p: Polynomial, isStrict: boolean, bound: Bound, others: readonly Bound[]): boolean {
    const xSign = this.signOfBase(x);
    const lowest = Math.min(0, ...p.map((term) => powerOf(term, x)));
    const d = Math.max(...p.map((term) => powerOf(term, x))) - lowest;
    if (d > MOST_DEGREE || (lowest < 0 && xSign & NEGATIVE)) return false;
    const partOf = (terms: Polynomial, power: number) =>
      terms.filter((term) => powerOf(term, x) === power).map((term) => over(term, termOf(x, power)));
    const [A, slope] = [partOf(bound.g, 0), partOf(bound.g, 1)];
    if (A.length + slope.length < bound.g.length) return false;
    const slopeSign = this.signOfTerms(slope);
    const isFalling = !(slopeSign & POSITIVE);
    const c = isFalling ? slope.map(negated) : slope;
    const isSteep = slopeSign === POSITIVE || slopeSign === NEGATIVE;
    const isBetween = isFalling && !(xSign & NEGATIVE) && (isSteep || this.signOfTerms(A) === POSITIVE);
    if (!isBetween && !isSteep) return false;

    const coefficients: Polynomial[] = [];
    for (let j = 0; j <= d; j++) {
      const terms: Term[] = [];
      for (let k = isBetween ? 0 : j; k <= (isBetween ? j : d); k++) {
        const factors = isBetween
          ? [[constant(binomial(d - k, j - k))], ...copies(A, k), ...copies(c, j - k)]
          : [
              [constant(binomial(k, j) * (isFalling ? (-1) ** j : (-1) ** (k - j)))],
              ...copies(A, k - j),
              ...copies(c, d - k),
            ];
        const product = this.product(partOf(p, k + lowest), ...factors);
        if (!product) return false;
        terms.push(...product);
      }
      coefficients.push(combine(terms));
    }
    // From 1 − p − q ≥ 0 it follows that 1 − p ≥ 0.
    const implied = { g: A, isStrict: bound.isStrict || (isSteep && xSign === POSITIVE) };
    const bounds = isBetween && this.signOfTerms(A) & NEGATIVE ? [...others, implied] : others;
    if (!coefficients.every((each) => this.byBounds(each, false, bounds))) return false;
    if (!isStrict) return true;
    const isPositive = (j: number) => this.byBounds(coefficients[j], true, bounds);
    const isPresent = (j: number) =>
      isBetween ? (j === 0 || xSign === POSITIVE) && (j === d || bound.isStrict) : j === 0 || bound.isStrict;
    return coefficients.some((_, j) => isPresent(j) && isPositive(j)) || (isBetween && isPositive(0) && isPositive(d));
  }
}

const copies = (p: Polynomial, count: number): Polynomial[] => new Array<Polynomial>(count).fill(p);
const binomial = (n: number, k: number): number => (k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k);
