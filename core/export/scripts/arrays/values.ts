/** Arithmetic on whole arrays: values meet along the axes of the same index, and a sum of products is a matrix product. */
import { areEqual, groupBy } from '../../../collections';
import { number, ONE, operation, symbol, type Expr } from '../../../expression/expression';
import { isComparison, type Operator } from '../../../expression/operators';
import { PRECEDENCE, precedenceOf } from '../../../expression/print-text';
import { isInOrder, type ArrayDialect } from './array-dialect';
import { axesOf, positionsIn, type Domain } from './domain';
import type { Factor } from './factors';

/** An expression whose symbols are pieces of code. Its value has one axis for each of these indices, in this order. */
export interface Value {
  readonly expr: Expr;
  readonly axes: readonly string[];
}

export const scalar = (expr: Expr): Value => ({ expr, axes: [] });

export class Values {
  constructor(
    private readonly dialect: ArrayDialect,
    readonly print: (expr: Expr) => string,
  ) {}

  /** Code that anything may follow or precede. */
  operand({ expr }: Value): string {
    const code = this.print(expr);
    return precedenceOf(expr) === PRECEDENCE.atom || isComparison(expr.kind) ? code : `(${code})`;
  }

  /** The value with its axes placed to meet one that has `axes`. */
  aligned(value: Value, axes: readonly string[], domain: Domain): Expr {
    if (value.axes.length === 0 || areEqual(value.axes, axes)) return value.expr;
    const places = value.axes.map((axis) => axes.indexOf(axis));
    const operand = this.operand(value);
    const code = this.dialect.aligned(operand, places, sizesOf(axes, domain));
    return code === operand ? value.expr : symbol(code);
  }

  combined(kind: Operator, given: readonly Value[], domain: Domain): Value {
    const widest = given.reduce((a, b) => (b.axes.length > a.axes.length ? b : a));
    const used = axesOf(domain).filter((axis) => given.some(({ axes }) => axes.includes(axis)));
    const axes = used.length === widest.axes.length ? widest.axes : used;
    // R takes the shape of a minimum from its first argument, and leaves a number or a column to be recycled.
    const isRecycled = ({ axes: own }: Value) =>
      own.length < Math.min(2, axes.length) && isInOrder(own.map((axis) => axes.indexOf(axis)));
    const args = (kind === 'min' || kind === 'max') && isRecycled(given[0]) ? given.toReversed() : given;
    return { expr: operation(kind, ...args.map((arg) => this.aligned(arg, axes, domain))), axes };
  }

  product(factors: readonly Factor<Value>[], domain: Domain): Value {
    const [first, ...rest] = [
      ...factors.filter(({ divides }) => !divides),
      ...factors.filter(({ divides }) => divides),
    ];
    if (factors.length === 0) return scalar(ONE);
    const start = first.divides ? this.combined('/', [scalar(ONE), first.base], domain) : first.base;
    return rest.reduce((left, { base, divides }) => this.combined(divides ? '/' : '*', [left, base], domain), start);
  }

  /** Σ over the index of a product. Factors without the index stay outside. */
  contracted(factors: readonly Factor<Value>[], index: string, domain: Domain): Value {
    const inner = factors.filter(({ base }) => base.axes.includes(index));
    const outer = factors.filter((factor) => !inner.includes(factor) && factor.base.expr !== ONE);
    const count = positionsIn(domain, index).length;
    if (count === 1) return this.product(factors, domain);
    const total = inner.length === 0 ? scalar(number(count)) : this.total(inner, index, domain);
    return this.product([...outer, { base: total, divides: false }], domain);
  }

  private total(factors: readonly Factor<Value>[], index: string, domain: Domain): Value {
    const others = ({ axes }: Value) => axesOf(domain).filter((axis) => axis !== index && axes.includes(axis));
    const kept = axesOf(domain).filter((axis) => factors.some(({ base }) => others(base).includes(axis)));
    const groups = groupBy(factors, ({ base }) => [others(base).join()]);
    const along = groups.get('') ?? [];
    const isMatrixProduct = factors.every(({ base }) => base.axes.length <= 2) && kept.length <= 2;
    if (isMatrixProduct && kept.length > 0 && groups.size > 1) {
      const [rows, columns] = [kept[0], kept.at(1)];
      const right = [...(columns === undefined ? [] : (groups.get(columns) ?? [])), ...along];
      const side = (own: readonly Factor<Value>[], axes: string[]) =>
        this.operand(scalar(this.aligned(this.product(own, domain), axes, domain)));
      const matrix = side(groups.get(rows) ?? [], [rows, index]);
      const code = this.dialect.product(matrix, side(right, [index, ...kept.slice(1)]), kept.length === 1 ? 1 : 2);
      return { expr: symbol(code), axes: kept };
    }
    const summand = this.product(factors, domain);
    const axes = summand.axes.filter((axis) => axis !== index);
    const code = this.print(this.aligned(summand, [...axes, index], domain));
    return { expr: symbol(this.dialect.total(code, axes.length + 1)), axes };
  }
}

export const sizesOf = (axes: readonly string[], domain: Domain): number[] =>
  axes.map((axis) => positionsIn(domain, axis).length);
