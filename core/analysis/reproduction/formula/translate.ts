/** From expressions to factored fractions, and back. */
import { constant, isNegative, negated, raised, type Base, type Term } from '../../../algebra/terms';
import { cached } from '../../../collections';
import {
  apply,
  divide,
  lookup,
  negate,
  number,
  power,
  product,
  sum,
  symbol,
  type Expr,
} from '../../../expression/expression';
import { dependentNodes, postOrder, summandsOf } from '../../../expression/traverse';
import { inverse, isNothing, productOf, type Fractions } from './fractions';
import { NoFormula, REASONS } from './no-formula';

/** Reading recurses, and no formula comes of more nodes than this anyway. */
const MOST_NODES = 4000;

export class Translator {
  /** `order` gives each name's place in a product. */
  constructor(
    readonly fractions: Fractions,
    private readonly order: ReadonlyMap<string, number>,
  ) {}

  /** Sums that hold one of the `variables` go over a common denominator. The expressions have no named nodes. */
  read(exprs: readonly Expr[], variables: ReadonlyMap<string, Term> = new Map()): Term[] {
    if (postOrder(exprs).length > MOST_NODES) throw new NoFormula(REASONS.tooLarge);
    const variable = dependentNodes(exprs, (name) => variables.has(name));
    const known = new Map<Expr, Term>();
    const visit = (node: Expr): Term => cached(known, node, () => readAnew(node));
    const readAnew = (node: Expr): Term => {
      if (node.kind === 'symbol') return variables.get(node.name) ?? this.atom(node);
      if (node.kind !== '+' && node.kind !== '-' && node.kind !== 'negate')
        return this.applied(node, node.args.map(visit));
      const terms = summandsOf(node).map(({ sign, expr }) => productOf(constant(sign), visit(expr)));
      return variable.has(node) ? this.fractions.add(terms) : this.fractions.addAsWritten(terms);
    };
    return exprs.map(visit);
  }

  private applied(node: Expr, args: Term[]): Term {
    const [a, b] = args;
    if (node.kind === 'number') return constant(node.value);
    if (node.kind === '*') return productOf(a, b);
    if (node.kind === '/') return productOf(a, inverse(b));
    if (node.kind === 'symbol' || node.kind === 'named') return a;
    const written = args.map((arg) => this.write(arg));
    if (node.kind === 'table') return this.atom(lookup(node.table, written[0]));
    if (node.kind === '^' && written[1].kind === 'number' && Number.isInteger(written[1].value) && !isNothing(a))
      return productOf(raised(a, written[1].value));
    return this.atom(apply(node.kind, ...written));
  }

  atom(expr: Expr): Term {
    if (expr.kind === 'number' && !Number.isFinite(expr.value)) throw new NoFormula(REASONS.notSmooth);
    const { algebra } = this.fractions;
    return algebra.bracket(algebra.termsOf(expr));
  }

  variable(name: string): Term {
    return this.atom(symbol(name));
  }

  /** The term with `value` in place of a name. */
  replace(term: Term, name: string, value: Term): Term {
    const known = new Map<Base, Term>();
    const inBase = (base: Base): Term =>
      cached(known, base, () =>
        base.terms ? this.fractions.add(base.terms.map(inTerm)) : this.read([base.expr], new Map([[name, value]]))[0],
      );
    const inTerm = ({ coefficient, factors }: Term): Term =>
      productOf(
        { coefficient, factors: factors.filter(({ base }) => !base.symbols.has(name)) },
        ...factors
          .filter(({ base }) => base.symbols.has(name))
          .map(({ base, power }) => raised(power < 0 ? inverse(inBase(base)) : inBase(base), Math.abs(power))),
      );
    return inTerm(term);
  }

  /** One fraction, with every bracket turned so that it is positive. `wrap` may give a bracket a name. */
  write(term: Term, wrap: (base: Base, expr: Expr) => Expr = (_, expr) => expr): Expr {
    const known = new Map<Base, Expr>();
    const ofBase = (base: Base): Expr => {
      if (!base.terms) return base.expr;
      const terms = this.isTurned(base) ? base.terms.map(negated) : base.terms;
      const positiveFirst = terms.toSorted((a, b) => Number(this.hasMinus(a)) - Number(this.hasMinus(b)));
      return cached(known, base, () => wrap(base, sum(positiveFirst.map(ofTerm))));
    };
    const ofTerm = (each: Term): Expr => {
      const sorted = each.factors.toSorted((a, b) => this.placeOf(a.base) - this.placeOf(b.base));
      const side = (sign: number, scale: number) =>
        product([
          number(Math.abs(scale)),
          ...sorted.filter((f) => sign * f.power > 0).map((f) => power(ofBase(f.base), number(sign * f.power))),
        ]);
      const [top, bottom] = [side(1, each.coefficient.numerator), side(-1, each.coefficient.denominator)];
      const size: Expr = isPlainFraction(top, bottom) ? { kind: '/', args: [top, bottom] } : divide(top, bottom);
      return this.hasMinus(each) ? negate(size) : size;
    };
    return ofTerm(term);
  }

  private isTurned(base: Base): boolean {
    return base.terms !== undefined && this.fractions.valueOfBase(base) < 0;
  }

  private hasMinus(term: Term): boolean {
    const turns = term.factors.filter(({ base, power }) => power % 2 !== 0 && this.isTurned(base)).length;
    return isNegative(term) !== (turns % 2 === 1);
  }

  /** Names in the order of the file, then exit rates, then brackets and calls from the shortest up. */
  private placeOf(base: Base): number {
    const { size } = this.order;
    if (!base.terms && base.expr.kind === 'symbol') return this.order.get(base.expr.name) ?? size;
    if (this.fractions.isExit(base)) return size + 1 - 1 / (2 + this.fractions.exitNumber(base));
    return size + 1 + base.symbols.size;
  }
}

/** 1/14 stays so, where `divide` would give its decimals. */
const isPlainFraction = (top: Expr, bottom: Expr): boolean =>
  top.kind === 'number' && bottom.kind === 'number' && bottom.value !== 1 && Number.isInteger(bottom.value);
