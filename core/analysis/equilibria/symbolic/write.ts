/** From the result of an elimination to formulas as a paper prints them: in terms of R0, with names for long sums. */
import { commonFactor, multiplyOut } from '../../../algebra/factorise';
import { commonDenominator, exactQuotient, nested } from '../../../algebra/polynomials';
import {
  combine,
  constant,
  negated,
  numberOf,
  over,
  powerOf,
  raised,
  termOf,
  unbracketed,
  type Base,
  type Factor,
  type Term,
} from '../../../algebra/terms';
import { cached } from '../../../collections';
import {
  add,
  named,
  negate,
  number,
  ONE,
  operation,
  power,
  sum,
  ZERO,
  type Expr,
  type NamedNode,
} from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { inlineNames, isNamed, postOrder, substitute, summandsOf } from '../../../expression/traverse';
import { isNothing, productOf } from '../../reproduction/formula/fractions';
import { pairRadius } from '../../reproduction/formula/naming';
import type { Translator } from '../../reproduction/formula/translate';
import type { Coefficient } from './coefficient';
import type { Polynomial, Rational } from './rational';

/** Stand for unknowns and thresholds while terms are written. No model can have such a name. */
export const placeholder = (k: number | string): string => `#${k}`;
export const isPlaceholder = (name: string): boolean => name.startsWith('#');

/** In multiplying out sums to see whether another divides them. */
const MOST_STEPS = { each: 3000, all: 3000 };
/** In names and numbers: a sum gets a name from this length on, the first if it stands twice. */
const NAMED_FROM = { repeated: 5, single: 22 };

/** A reproduction number R without its root, so that R − 1 is a rational function. */
export interface Threshold {
  number: NamedNode;
  /** R0, or what stands for it, such as R0². */
  shown: Expr;
  value: Term;
  /** value − 1. */
  excess: Term;
}

/** cofactor · (R − 1), or the cofactor alone. */
interface Factored {
  cofactor: Term;
  threshold?: Threshold;
}

export class FormulaWriter {
  private readonly thresholds: Threshold[];
  /** The sums that are shown by name. The long ones get theirs when they are first written. */
  private readonly names = new Map<Base, Expr | undefined>();
  private readonly quotients = new Map<Term, Factored>();
  private expanded = 0;
  private readonly tidied = new Map<Base, Term>();

  /** `r0` has its own subterms as named nodes. `fresh` gives a name that is not yet taken. */
  constructor(
    readonly translator: Translator,
    r0: NamedNode | undefined,
    exits: readonly NamedNode[],
    private readonly fresh: () => string,
  ) {
    for (const exit of exits) {
      const { base } = this.read(exit).factors.at(0) ?? {};
      if (!base?.terms || this.names.has(base) || this.read(exit).factors.length > 1) continue;
      translator.fractions.markExit(base);
      this.names.set(base, exit);
    }
    this.thresholds = numbersIn(r0).flatMap((node) => {
      const shown = withoutRoot(node);
      const value = shown && this.read(shown.value);
      const excess = value && translator.fractions.add([value, constant(-1)]);
      return excess && !isNothing(excess) && !isNothing(value)
        ? { number: node, shown: shown.expr, value, excess }
        : [];
    });
  }

  private read(expr: Expr): Term {
    return this.translator.read(inlineNames([expr]))[0];
  }

  termOfCoefficient(coefficient: Coefficient): Term {
    return this.tidy(coefficient.term(this.translator.fractions));
  }

  /** Opens a bracket within a sum where something then cancels, as in (1 − p) + p. */
  private tidy(term: Term): Term {
    const { fractions } = this.translator;
    const tidied = (base: Base, terms: readonly Term[]) => {
      const inner = terms.map((each) => this.tidy(each));
      const opened = inner.flatMap(unbracketed);
      return fractions.algebra.bracket(combine(opened).length < opened.length ? opened : inner);
    };
    const factors = term.factors.map(({ base, power }) => {
      const { terms } = base;
      return raised(
        terms && !this.names.has(base) ? cached(this.tidied, base, () => tidied(base, terms)) : termOf(base),
        power,
      );
    });
    return productOf({ ...term, factors: [] }, ...factors);
  }

  /** The coefficients, cleared of divisors and of their common factor, which is returned beside them. */
  primitive(polynomial: Polynomial): { content: Term; coefficients: Term[] } {
    const terms = polynomial.map(({ coefficient }) => this.termOfCoefficient(coefficient));
    const denominator = commonDenominator(terms, () => true);
    let [content, coefficients] = [raised(denominator, -1), terms.map((term) => productOf(term, denominator))];
    const takeOut = (shown: Term[]) => {
      const common = commonFactor(shown);
      [content, coefficients] = [productOf(content, common), shown.map((term) => over(term, common))];
    };
    takeOut(coefficients);
    // A sum that is a factor of one coefficient may be hidden in the others.
    for (const { base, power } of this.shortest(coefficients).factors) {
      for (let k = 0; base.terms && k < power; k++) {
        const shown = coefficients.map((term) => this.withFactor(term, base));
        if (!shown.every((term) => term !== undefined)) break;
        takeOut(shown);
      }
    }
    return { content, coefficients };
  }

  /** Unknown k is written as `placeholder(k)`. */
  termOf({ top, factors }: Rational): Term {
    const { translator } = this;
    const written = (polynomial: Polynomial): Term => {
      const { content, coefficients } = this.primitive(polynomial);
      const monomials = polynomial.map(({ powers }, i) =>
        productOf(
          coefficients[i],
          ...powers.split('').map((code, k) => raised(translator.variable(placeholder(k)), code.charCodeAt(0))),
        ),
      );
      return productOf(
        content,
        translator.fractions.algebra.bracket(
          monomials.flatMap((each) => (this.names.has(each.factors[0]?.base) ? each : unbracketed(each))),
        ),
      );
    };
    return productOf(written(top), ...[...factors].map(([factor, exponent]) => raised(written(factor), exponent)));
  }

  /** Takes out R − 1 where that divides the term. */
  factored(term: Term): Factored {
    return cached(this.quotients, term, () => this.overThreshold(term));
  }

  private overThreshold(term: Term): Factored {
    for (const threshold of this.thresholds) {
      const parts = threshold.excess.factors.filter(({ base, power }) => power > 0 && base.terms);
      const multiple = parts.reduce<Term | undefined>((rest, { base }) => rest && this.withFactor(rest, base), term);
      if (multiple && parts.length > 0) return { cofactor: over(multiple, threshold.excess), threshold };
    }
    return { cofactor: term };
  }

  private withFactor(term: Term, wanted: Base): Term | undefined {
    const { fractions } = this.translator;
    const sums = term.factors.filter(({ base, power }) => power > 0 && base.terms).map(({ base }) => base);
    if (sums.includes(wanted)) return term;
    for (const isOpened of [(base: Base) => !fractions.isExit(base), () => true]) {
      for (const base of sums.filter(({ symbols }) => [...wanted.symbols].every((name) => symbols.has(name)))) {
        if (this.expanded > MOST_STEPS.all) return undefined;
        const [dividend, divisor] = [base, wanted].map((sum) =>
          multiplyOut([termOf(sum)], (each) => (isOpened(each) ? each.terms : undefined), MOST_STEPS.each),
        );
        this.expanded += dividend?.length ?? MOST_STEPS.each / 4;
        const quotient = dividend && divisor && exactQuotient(dividend, divisor);
        if (quotient) return productOf(over(term, termOf(base)), termOf(wanted), nested(fractions.algebra, quotient));
      }
    }
    return undefined;
  }

  /** The term with R − 1 in it where that is a factor. With `mayScale`, also with R or 1/R where that is shorter. */
  withThresholds(term: Term, mayScale: boolean): Term {
    const { translator } = this;
    const { cofactor, threshold } = this.factored(term);
    const candidates = this.thresholds.flatMap((each, k) => {
      const [R, excess, deficit] = ['R', '+', '-'].map((kind) => translator.variable(placeholder(`${kind}${k}`)));
      const base =
        each === threshold
          ? productOf(cofactor, translator.fractions.valueOf(cofactor) > 0 ? excess : negated(deficit))
          : term;
      const exponents = threshold && each !== threshold ? [] : mayScale ? [0, 1, -1] : [0];
      return exponents.map((exponent) => productOf(base, raised(over(R, each.value), exponent)));
    });
    return this.shortest(candidates.length > 0 ? candidates : [term]);
  }

  shortest(terms: readonly Term[]): Term {
    const { fractions } = this.translator;
    return terms.reduce((best, term) => (fractions.sizeOf(term) < fractions.sizeOf(best) ? term : best));
  }

  /** Names the long sums in these terms, inner ones first. */
  nameSums(terms: readonly Term[]): void {
    const uses = new Map<Base, number>();
    const visit = ({ factors }: Term): void => {
      for (const { base } of factors) {
        if (!base.terms || this.names.has(base)) continue;
        if (!uses.has(base)) base.terms.forEach(visit);
        uses.set(base, (uses.get(base) ?? 0) + 1);
      }
    };
    terms.forEach(visit);
    const lengthOf = (base: Base): number =>
      this.names.has(base) || !base.terms
        ? 1
        : base.terms.reduce((sum, { factors }) => factors.reduce((own, factor) => own + lengthOf(factor.base), sum), 0);
    for (const [base, count] of uses) {
      const mayBeNamed = count > 1 || ![...base.symbols].some(isPlaceholder);
      const isWhole = count === 1 && terms.some((term) => powerOf(term, base) === 1);
      if (mayBeNamed && !isWhole && lengthOf(base) >= (count > 1 ? NAMED_FROM.repeated : NAMED_FROM.single))
        this.names.set(base, undefined);
    }
  }

  /** `unknowns` has what to write for each placeholder. */
  write(term: Term, unknowns: readonly Expr[] = []): Expr {
    const { fractions } = this.translator;
    // −(a − b)·c is written (b − a)·c.
    const isDifference = ({ base, power }: Factor) =>
      power === 1 &&
      !this.names.has(base) &&
      base.terms?.some((each) => fractions.valueOf(each) < 0) &&
      base.terms.every(({ factors }) => factors.length > 0);
    const turned = fractions.valueOf(term) < 0 ? term.factors.find(isDifference)?.base : undefined;
    const expr = this.translator.write(withPlainNumber(turned ? negated(term) : term), (base, body) => {
      if (base === turned)
        return sum(
          summandsOf(body)
            .sort((a, b) => a.sign - b.sign)
            .map(({ sign, expr }) => (sign > 0 ? negate(expr) : expr)),
        );
      if (this.names.has(base) && !this.names.get(base)) this.names.set(base, named(this.fresh(), body));
      return this.names.get(base) ?? body;
    });
    const meanings = [
      ...unknowns.map((unknown, k) => [k, unknown] as const),
      ...this.thresholds.flatMap(({ shown }, k) => [
        [`R${k}`, shown] as const,
        [`+${k}`, operation('-', shown, ONE)] as const,
        [`-${k}`, operation('-', ONE, shown)] as const,
      ]),
    ];
    return substitute([expr], new Map(meanings.map(([key, meaning]) => [placeholder(key), meaning])))[0];
  }
}

/** 0.012/1.2 is 0.01, while 1/14 stays. */
function withPlainNumber(term: Term): Term {
  const value = numberOf(term);
  const isShort = Math.abs(Number(value.toPrecision(6)) / value - 1) < 1e-14;
  return isShort && !Object.values(term.coefficient).every(Number.isInteger)
    ? { ...term, coefficient: constant(value).coefficient }
    : term;
}

/** R0, or the number of each strain where R0 is the largest of them. */
function numbersIn(r0: NamedNode | undefined): NamedNode[] {
  const leaves = (node: Expr): Expr[] => (node.kind === 'max' ? node.args.flatMap(leaves) : [node]);
  if (r0?.args[0].kind !== 'max') return r0 ? [r0] : [];
  return leaves(r0.args[0]).filter((node) => node.kind === 'named');
}

/** What lies on the same side of 1 as R and has no root: R itself, a power of it, or a + c where R² = a·R + c. */
function withoutRoot(R: NamedNode): { expr: Expr; value: Expr } | undefined {
  const [body] = R.args;
  const [radicand, exponent] = body.args;
  const parts = postOrder([body], isNamed).filter(isNamed);
  const hasRoot = (expr: Expr) => postOrder([expr]).some(({ kind }) => kind === 'sqrt' || kind === 'max');
  const degree =
    body.kind === 'sqrt' ? number(2) : body.kind === '^' && exponent.kind === '/' ? exponent.args[1] : undefined;
  if (degree) return hasRoot(radicand) ? undefined : { expr: power(R, degree), value: radicand };
  if (!hasRoot(body)) return { expr: R, value: body };
  const [a, c] = parts;
  const isPair = parts.length === 2 && printText(body) === printText(pairRadius(a, ZERO, c));
  return isPair && !parts.some(hasRoot) ? { expr: add(a, c), value: add(a, c) } : undefined;
}
