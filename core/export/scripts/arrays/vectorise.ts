/**
 * Turns a template into statements on whole arrays. A summand that stands at only some positions is added to just those:
 *
 *   dS = -mu*S;  dS[1:4] += g[0:3]*S[0:3]
 *
 * Inside a formula, such summands are first added up in an array of their own.
 */
import { groupBy } from '../../../collections';
import { isZero, multiply, number, ONE, operation, PI, symbol, ZERO, type Expr } from '../../../expression/expression';
import { isComparison } from '../../../expression/operators';
import { fold, isNamed, postOrder, summandsOf } from '../../../expression/traverse';
import { boundIndexOf } from '../../../model/written/terms';
import { isPi } from '../print-code';
import type { ArrayDialect } from './array-dialect';
import { axesOf, keyOf, positionsIn, type Domain, type Domains } from './domain';
import { factorsOf, isPolynomial, type Factor } from './factors';
import { placeOf, type Along } from './places';
import { scalar, sizesOf, Values, type Value } from './values';

/** The script that the statements go to. */
export interface Sink {
  /** The variable of a symbol, or of its array. Undefined for what the function at hand cannot know. */
  variableOf(node: Expr): string | undefined;
  /** The vector of an index's positions. */
  positionsOf(index: string): string;
  loopVariable(): string;
  newPart(): string;
  /** What `isStored` must be a double by itself, and not just become one in an array. */
  print(expr: Expr, isStored?: boolean): string;
  emit(target: string, code: string, operator?: '+=' | '-='): void;
}

/** An array to assign to. `along` tells where in it the positions of a domain are. */
export interface Target {
  readonly variable: string;
  readonly sizes: readonly number[];
  along(domain: Domain): Along[];
}

interface Term {
  readonly sign: 1 | -1;
  readonly expr: Expr;
  readonly support: Domain;
}

export class Vectoriser {
  private readonly values: Values;
  /** Code that is part of an array, and no new one. */
  private readonly views = new WeakSet<Expr>();
  /** Each `if` made here around a product that is in range. */
  private readonly gated = new WeakSet<Expr>();

  constructor(
    private readonly domains: Domains,
    private readonly dialect: ArrayDialect,
    private readonly sink: Sink,
  ) {
    this.values = new Values(dialect, (expr) => sink.print(expr, true));
  }

  /** What an index picks in a domain. `positionAt` maps its positions to those of the array. */
  along(index: string, domain: Domain, positionAt = (at: number) => at): Along {
    const own = positionsIn(domain, index);
    const loop = domain.loop === index ? { variable: this.sink.loopVariable(), at: own[0] } : undefined;
    return { positions: own.map(positionAt), axis: own.length > 1 ? index : undefined, loop };
  }

  /** The code of a template that has no axes in the domain. */
  code(template: Expr, domain: Domain): string {
    return this.sink.print(this.summand(template, domain).expr);
  }

  /** Sets the target over the domain. Unless it `exists`, it is made, with 0 elsewhere. */
  assign(target: Target, template: Expr, domain: Domain, exists: boolean): void {
    const groups = groupBy(this.termsOf(template, domain), ({ support }) => [keyOf(support)]);
    const everywhere = groups.get(keyOf(domain));
    const { variable, sizes } = target;
    const isWhole = placeOf(variable, sizes, target.along(domain), this.dialect).written === variable;
    if (!exists && sizes.length > 0 && !(isWhole && everywhere)) this.sink.emit(variable, this.dialect.zeros(sizes));
    if (everywhere || exists || sizes.length === 0) this.store(target, everywhere ?? [], domain, false);
    for (const terms of groups.values()) if (terms !== everywhere) this.store(target, terms, terms[0].support, true);
  }

  private store(target: Target, terms: readonly Term[], domain: Domain, adds: boolean): void {
    const { dialect, values, sink } = this;
    const { read, written, axes, isLinear } = placeOf(target.variable, target.sizes, target.along(domain), dialect);
    if (adds && dialect.isInPlace && !isLinear) {
      const turned = terms.map((term): Term => ({ ...term, sign: term.sign === terms[0].sign ? 1 : -1 }));
      const change = values.aligned(this.added(turned, domain), axes, domain);
      sink.emit(written, sink.print(change), terms[0].sign > 0 ? '+=' : '-=');
    } else this.put(target, this.added(terms, domain, adds ? { expr: symbol(read), axes } : undefined), domain);
  }

  private put(target: Target, value: Value, domain: Domain): void {
    const { dialect, values, sink } = this;
    const { written, axes, isLinear } = placeOf(target.variable, target.sizes, target.along(domain), dialect);
    const isWhole = written === target.variable;
    const isRepeated = value.axes.length < axes.length && (isWhole || value.axes.length > 0);
    let code = sink.print(values.aligned(value, axes, domain), isWhole && !isRepeated);
    if (isRepeated) {
      code = isZero(value.expr) ? dialect.zeros(sizesOf(axes, domain)) : dialect.filled(code, sizesOf(axes, domain));
    } else if (isWhole && axes.length > 0 && dialect.isInPlace && this.views.has(value.expr)) code = `${code}.copy()`;
    sink.emit(written, isLinear ? dialect.flattened(code) : code);
  }

  private termsOf(template: Expr, domain: Domain): Term[] {
    return summandsOf(template).flatMap(({ sign, expr }) => {
      const support = this.domains.supportOf(expr, domain);
      return support ? { sign, expr, support } : [];
    });
  }

  private added(terms: readonly Term[], domain: Domain, first?: Value): Value {
    const parts = terms.map(({ sign, expr }) => ({ sign, value: this.lowered(this.guarded(expr, domain), domain) }));
    return this.total(first ? [{ sign: 1, value: first }, ...parts] : parts, domain);
  }

  private total(parts: readonly { sign: 1 | -1; value: Value }[], domain: Domain): Value {
    let total: Value | undefined;
    for (const { sign, value } of parts) {
      if (total) total = this.values.combined(sign > 0 ? '+' : '-', [total, value], domain);
      else total = sign > 0 ? value : this.values.combined('negate', [value], domain);
    }
    return total ?? scalar(ZERO);
  }

  /** The value of a template that is 0 wherever it would read beyond a range. */
  private summand(template: Expr, domain: Domain): Value {
    const terms = this.termsOf(template, domain);
    if (terms.every(({ support }) => keyOf(support) === keyOf(domain))) return this.added(terms, domain);
    return this.part(this.domains.freeIn(template), domain, (part) => this.assign(part, template, domain, false));
  }

  /** A new array along those of the indices that have an axis. */
  private part(indices: readonly string[], domain: Domain, make: (part: Target) => void): Value {
    const axes = axesOf(domain).filter((axis) => indices.includes(axis));
    const variable = this.sink.newPart();
    const along = (within: Domain) =>
      axes.map((axis) => this.along(axis, within, (at) => positionsIn(domain, axis).indexOf(at)));
    make({ variable, sizes: sizesOf(axes, domain), along });
    return { expr: symbol(variable), axes };
  }

  /** A factor such as (p != q) takes the whole product out, even where the rest is 1/0. */
  private guarded(term: Expr, domain: Domain): Expr {
    const { domains } = this;
    const gates = factorsOf(term).factors.flatMap(({ base, divides }) =>
      !divides && domains.isPositional(base) && domains.truthOf(base, domain) === undefined ? base : [],
    );
    if (gates.length === 0 || gates[0] === term || isPolynomial(term)) return term;
    const gated = operation(
      'if',
      gates.reduce((all, gate) => operation('and', all, gate)),
      term,
      ZERO,
    );
    this.gated.add(gated);
    return gated;
  }

  /** `node` must be in range all over the domain. */
  private lowered(node: Expr, domain: Domain): Value {
    const { domains, values } = this;
    if (node.kind === 'symbol' || node.kind === 'named') return this.read(node, domain);
    if (this.isPlain(node)) {
      const plain = (each: Expr, args: Expr[]) =>
        each.kind === 'symbol' || each.kind === 'named' ? this.read(each, domain).expr : { ...each, args };
      return scalar(fold([node], plain, isNamed)[0]);
    }
    if (node.kind === 'number' || node.kind === 'table') return scalar(node);
    if (node.kind === '+' || node.kind === '-') return this.summand(node, domain);
    if (node.kind === 'sum') return this.sum(boundIndexOf(node), node.args[1], domain);
    const [test, a, b] = node.args;
    if (node.kind === 'if') {
      const truth = domains.isPositional(test) ? domains.truthOf(test, domain) : undefined;
      if (truth !== undefined) return this.summand(truth ? a : b, domain);
      const first = this.gated.has(node) ? this.lowered(a, domain) : this.summand(a, domain);
      return values.combined('if', [this.lowered(test, domain), first, this.summand(b, domain)], domain);
    }
    if (isComparison(node.kind) && domains.isPositional(node)) {
      const truth = domains.truthOf(node, domain);
      if (truth !== undefined) return scalar(truth ? ONE : ZERO);
    }
    const args = node.args.map((arg) => this.lowered(arg, domain));
    const others = node.kind === '*' ? args.filter(({ expr }) => expr !== ONE) : [];
    return others.length === 1 ? others[0] : values.combined(node.kind, args, domain);
  }

  /** Whether it has nothing to do with indices. */
  private isPlain(root: Expr): boolean {
    const { indices } = this.domains.scope;
    return postOrder([root], isNamed).every(
      (node) => node.kind !== 'symbol' || !(node.element ?? indices.has(node.name)),
    );
  }

  private read(node: Expr & { name: string }, domain: Domain): Value {
    const { domains, sink, dialect } = this;
    const { scope } = domains;
    const view = (variable: string, sizes: number[], along: Along[]): Value => {
      const { read, axes } = placeOf(variable, sizes, along, dialect);
      const expr = symbol(read);
      this.views.add(expr);
      return { expr, axes };
    };
    if (domain.positions.has(node.name)) {
      const along = this.along(node.name, domain);
      if (along.axis === undefined && !along.loop) return scalar(number(along.positions[0] + 1));
      return view(sink.positionsOf(node.name), [scope.range(node.name).length], [along]);
    }
    const variable = isPi(node) ? undefined : sink.variableOf(node);
    // Only elements that are not needed here can read what is not known here.
    if (variable === undefined) return scalar(node.name === 'pi' ? PI : ZERO);
    const element = node.kind === 'symbol' ? node.element : undefined;
    const dimensions = scope.arrays.get(element?.array ?? '')?.indices ?? [];
    const along = (element?.subscripts ?? []).map((subscript, d) =>
      'index' in subscript
        ? this.along(subscript.index, domain, (at) => domains.positionOf(dimensions[d], subscript, at))
        : { positions: [domains.positionOf(dimensions[d], subscript)] },
    );
    const sizes = dimensions.map(({ labels }) => labels.length);
    return view(variable, sizes, along);
  }

  private sum(index: string, body: Expr, domain: Domain): Value {
    const { domains } = this;
    const inner = domains.inside(domain, index);
    const terms = this.termsOf(body, inner).flatMap((term) => this.separated(term));
    const isSimple = ({ expr, support }: Term) =>
      keyOf(support) === keyOf(inner) &&
      domains.freeIn(expr).includes(index) &&
      (expr.kind === 'symbol' || domains.freeIn(expr).length === 1);
    if (terms.length > 1 && terms.every(isSimple))
      return this.values.contracted([{ base: this.added(terms, inner), divides: false }], index, inner);
    const parts = terms.map(({ sign, expr, support }) => {
      const product = factorsOf(this.guarded(expr, support));
      const factors = product.factors.flatMap((factor) => this.unmasked(factor));
      const lowered = factors.map(({ base, divides }) => ({ base: this.lowered(base, support), divides }));
      const total = this.values.contracted(lowered, index, support);
      const outer = domains.outside(support, index, domain);
      const padded = (part: Target) => {
        this.sink.emit(part.variable, this.dialect.zeros(part.sizes));
        this.put(part, total, outer);
      };
      const free = domains.freeIn(expr).filter((each) => each !== index);
      const value = keyOf(outer) === keyOf(domain) ? total : this.part(free, domain, padded);
      return { sign: sign === product.sign ? (1 as const) : (-1 as const), value };
    });
    return this.total(parts, domain);
  }

  /** if(p != q, a - b, 0) as two terms, each of which may be a matrix product. */
  private separated(term: Term): Term[] {
    const [test, a, b] = term.expr.args;
    if (term.expr.kind !== 'if' || !this.domains.isPositional(test) || !isZero(b)) return [term];
    return summandsOf(a).flatMap(({ sign, expr: part }) => {
      const expr = operation('if', test, part, ZERO);
      const support = this.domains.supportOf(expr, term.support);
      return support ? { sign: sign === term.sign ? 1 : -1, expr, support } : [];
    });
  }

  /** if(p != q, m[p,q]*S[p], 0) as the factors if(p != q, m[p,q], 0) and S[p], where those are finite. */
  private unmasked(factor: Factor): Factor[] {
    const { domains } = this;
    const [test, a, b] = factor.base.args;
    if (factor.divides || factor.base.kind !== 'if' || !domains.isPositional(test) || !isZero(b)) return [factor];
    const { sign, factors } = factorsOf(a);
    const masked = factors.filter(({ base }) =>
      domains.freeIn(test).every((each) => domains.freeIn(base).includes(each)),
    );
    const others = factors.filter((each) => !masked.includes(each));
    if (masked.length === 0 || sign < 0 || others.some(({ base, divides }) => divides || !isPolynomial(base)))
      return [factor];
    const product = masked.reduce(
      (left, { base, divides }) => (divides ? operation('/', left, base) : multiply(left, base)),
      ONE,
    );
    const base = operation('if', test, product, ZERO);
    this.gated.add(base);
    return [{ base, divides: false }, ...others];
  }
}
