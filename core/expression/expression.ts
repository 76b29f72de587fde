import { OPERATIONS, type Operator } from './operators';
import type { Table } from './table';

/**
 * An immutable expression. Nodes are shared by identity, so this is a graph and not a tree: walk it with
 * `postOrder` or `fold`, which visit each node once and do not recurse.
 */
export type Expr = NumberNode | SymbolNode | NamedNode | TableNode | OperationNode;

interface Node {
  readonly args: readonly Expr[];
}
export interface NumberNode extends Node {
  readonly kind: 'number';
  readonly value: number;
}
export interface SymbolNode extends Node {
  readonly kind: 'symbol';
  readonly name: string;
  /** Only in a template (`model/template.ts`): the parts of a name such as `C[i,j]`. */
  readonly element?: { readonly array: string; readonly subscripts: readonly Subscript[] };
}
export type Subscript = { readonly index: string; readonly shift: number } | { readonly label: string };
/** Means `args[0]` and prints as its name: a definition, a parameter that varies in time, or `pi`. */
export interface NamedNode extends Node {
  readonly kind: 'named';
  readonly name: string;
}
/** The table's value at `args[0]`. */
export interface TableNode extends Node {
  readonly kind: 'table';
  readonly table: Table;
}
export interface OperationNode extends Node {
  readonly kind: Operator;
}

const NO_ARGS: readonly Expr[] = [];

export const number = (value: number): Expr => ({ kind: 'number', args: NO_ARGS, value });
export const symbol = (name: string): Expr => ({ kind: 'symbol', args: NO_ARGS, name });
export const named = (name: string, body: Expr): Expr => ({ kind: 'named', args: [body], name });
export const lookup = (table: Table, time: Expr): Expr => ({ kind: 'table', args: [time], table });
/** An operation exactly as given. The constructors below simplify as they build. */
export const operation = (kind: Operator, ...args: Expr[]): Expr => ({ kind, args });

export const ZERO = number(0);
export const ONE = number(1);
export const TIME_NAME = 't';
export const TIME = symbol(TIME_NAME);
export const PI = named('pi', number(Math.PI));

export const isNumber = (expr: Expr, value: number): boolean => expr.kind === 'number' && expr.value === value;
export const isTime = (expr: Expr): boolean => expr.kind === 'symbol' && expr.name === TIME_NAME;
export const isZero = (expr: Expr): boolean => isNumber(expr, 0);

export function negate(a: Expr): Expr {
  if (a.kind === 'number') return number(0 - a.value);
  return a.kind === 'negate' ? a.args[0] : operation('negate', a);
}

export function add(a: Expr, b: Expr): Expr {
  if (isZero(a)) return b;
  if (isZero(b)) return a;
  if (b.kind === 'negate') return subtract(a, b.args[0]);
  if (a.kind === 'negate') return subtract(b, a.args[0]);
  return folded('+', [a, b]);
}

export function subtract(a: Expr, b: Expr): Expr {
  if (isZero(b)) return a;
  if (isZero(a)) return negate(b);
  return b.kind === 'negate' ? folded('+', [a, b.args[0]]) : folded('-', [a, b]);
}

export function multiply(a: Expr, b: Expr): Expr {
  if (isZero(a) || isZero(b)) return ZERO;
  if (isNumber(a, 1)) return b;
  if (isNumber(b, 1)) return a;
  if (isNumber(a, -1)) return negate(b);
  if (isNumber(b, -1)) return negate(a);
  // Signs move outward, where sums absorb them.
  if (a.kind === 'negate') return negate(multiply(a.args[0], b));
  if (b.kind === 'negate') return negate(multiply(a, b.args[0]));
  return folded('*', [a, b]);
}

export function divide(a: Expr, b: Expr): Expr {
  if ((isZero(a) && !isZero(b)) || isNumber(b, 1)) return a;
  return a.kind === 'negate' ? negate(divide(a.args[0], b)) : folded('/', [a, b]);
}

export function power(base: Expr, exponent: Expr): Expr {
  if (isZero(exponent)) return ONE;
  return isNumber(exponent, 1) ? base : folded('^', [base, exponent]);
}

export function choose(condition: Expr, a: Expr, b: Expr): Expr {
  if (condition.kind === 'number') return condition.value !== 0 ? a : b;
  return a === b || (isZero(a) && isZero(b)) ? a : operation('if', condition, a, b);
}

export const sum = (terms: readonly Expr[]): Expr => terms.reduce(add, ZERO);
export const product = (factors: readonly Expr[]): Expr => factors.reduce(multiply, ONE);

const SIMPLIFIERS: Partial<Record<Operator, (a: Expr, b: Expr, c: Expr) => Expr>> = {
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': divide,
  '^': power,
  negate,
  if: choose,
};

/** Any operation, with numbers folded and the identities of 0 and 1 applied. */
export function apply(kind: Operator, ...args: Expr[]): Expr {
  return SIMPLIFIERS[kind]?.(args[0], args[1], args[2]) ?? folded(kind, args);
}

function folded(kind: Operator, args: Expr[]): Expr {
  if (!args.every((arg) => arg.kind === 'number')) return { kind, args };
  const [a, b, c] = args.map((arg) => arg.value);
  return number(OPERATIONS[kind](a, b, c));
}
