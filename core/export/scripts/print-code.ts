import { withSignsInFront } from '../../algebra/write';
import { PI, type Expr, type OperationNode, type TableNode } from '../../expression/expression';
import { isComparison, OPERATIONS } from '../../expression/operators';
import { needsBrackets, PRECEDENCE, precedenceOf } from '../../expression/print-text';
import type { Table } from '../../expression/table';
import { fold } from '../../expression/traverse';
import type { Dialect } from './dialect';

export interface Naming {
  nameOf(name: string): string;
  tableOf(table: Table): { times: string; values: string };
}

const isLogical = ({ kind }: Expr): boolean => kind === 'and' || kind === 'or' || kind === 'not';
const isCondition = (node: Expr): boolean => isLogical(node) || isComparison(node.kind);
export const isPi = (node: Expr): boolean => node.kind === 'named' && node.args[0] === PI.args[0];

export function printNumber(value: number, { infinity, notANumber }: Dialect): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? notANumber : `${value < 0 ? '-' : ''}${infinity}`;
  // Python would read the digits of a larger number as an integer, too long for NumPy.
  return (Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value)).replace('e+', 'e');
}

/** MATLAB reads 32 levels of brackets, R 50 and Python 200. One operation adds up to four, and so does a statement. */
const MOST_BRACKETS = 16;
/** A sum is as deep as it is long, and the compilers of Python and R recurse over it. */
const MOST_DEPTH = 50;

interface Printed {
  code: string;
  /** Operations inside each other. It is 0 for a name. */
  depth: number;
  /** Whether its value may be that of a literal, which in Python is no IEEE double. */
  literal?: boolean;
  /** For arithmetic on literals alone that every language gets right, such as 1/14. */
  value?: number;
}

/** These can return an argument as it is. */
const SELECTING = new Set<Expr['kind']>(['if', 'min', 'max', 'abs', 'negate']);

function bracketDepth(code: string): number {
  let [depth, deepest] = [0, 0];
  for (const [mark] of code.matchAll(/[()]/g)) deepest = Math.max(deepest, (depth += mark === '(' ? 1 : -1));
  return deepest;
}

interface Placing {
  /** Is given each part that is too deep to stay in place, and returns the variable that now holds it. */
  nameOfPart?: (code: string) => string;
  /** Whether the value goes to a name of the model. Each of those holds a double. */
  isStored?: boolean;
}

/** The three languages rank arithmetic as the model does, but not logic, so that is always bracketed. */
export function printCode(
  expr: Expr,
  dialect: Dialect,
  naming: Naming,
  { nameOfPart, isStored }: Placing = {},
): string {
  const argument = (node: Expr, index: number, { code, depth }: Printed): string => {
    const arg = node.args[index];
    const isTest = isLogical(node) || (node.kind === 'if' && index === 0);
    if (isTest) {
      const test = isCondition(arg) ? code : `${code} ${dialect.operators['!='] ?? '!='} 0`;
      return isLogical(node) ? `(${test})` : test;
    }
    if (isCondition(arg)) return dialect.asNumber(code);
    return depth > 0 && needsBrackets(node, index) ? `(${code})` : code;
  };
  const spell = (node: Expr, printed: readonly Printed[]): string => {
    const args = printed.map((each, index) => argument(node, index, each));
    if (node.kind === 'table') {
      const { times, values } = naming.tableOf(node.table);
      return dialect.lookup(node.table.interpolation, args[0], times, values);
    }
    if (precedenceOf(node) === PRECEDENCE.atom) return dialect.call(node.kind, args);
    const operator = node.kind === 'negate' ? '-' : (dialect.operators[node.kind] ?? node.kind);
    if (args.length === 1) return `${operator}${args[0]}`;
    const gap = precedenceOf(node) >= PRECEDENCE.product ? '' : ' ';
    return `${args[0]}${gap}${operator}${gap}${args[1]}`;
  };
  const asDouble = (printed: Printed): Printed =>
    printed.literal && dialect.asDouble ? { code: dialect.asDouble(printed.code), depth: 0 } : printed;
  const operate = (node: OperationNode | TableNode, args: readonly Printed[]): Printed => {
    const depth = 1 + Math.max(...args.map((arg) => arg.depth));
    if (node.kind === 'table' || isCondition(node)) return { code: spell(node, args), depth };
    if (precedenceOf(node) !== PRECEDENCE.atom) {
      const [a, b] = args.map((arg) => arg.value ?? NaN);
      const value = OPERATIONS[node.kind](a, b, NaN);
      if (args.every((arg) => arg.value !== undefined) && Math.abs(value) <= Number.MAX_SAFE_INTEGER)
        return { code: spell(node, args), depth, literal: true, value };
    }
    if (SELECTING.has(node.kind)) {
      const choices = args.slice(-2).map((arg) => arg.literal === true);
      const literal = dialect.selectsDoubles ? !choices.includes(false) : args.some((arg) => arg.literal);
      return { code: spell(node, args), depth, literal };
    }
    // One double among its arguments makes an operation one on doubles.
    const doubled = args.every((arg) => arg.literal) ? args.with(0, asDouble(args[0])) : args;
    return { code: spell(node, doubled), depth };
  };
  const root = withSignsInFront(expr);
  const print = (node: Expr, args: Printed[]): Printed => {
    const constant = (value: number) => ({ code: printNumber(value, dialect), depth: 1, literal: true, value });
    if (node.kind === 'number') return constant(node.value);
    if (isPi(node)) return { ...constant(Math.PI), code: dialect.pi };
    if (node.kind === 'symbol' || node.kind === 'named') return { code: naming.nameOf(node.name), depth: 0 };
    if (node.kind === 'table' && node.table.times.length === 1) return constant(node.table.values[0]);
    const printed = operate(node, args);
    if (!nameOfPart || node === root) return printed;
    const isTooDeep = printed.depth >= MOST_DEPTH || bracketDepth(printed.code) >= MOST_BRACKETS;
    return isTooDeep ? { ...printed, code: nameOfPart(printed.code), depth: 0 } : printed;
  };
  const [printed] = fold([root], print, ({ kind }) => kind === 'named');
  return isCondition(expr) ? dialect.asNumber(printed.code) : (isStored ? asDouble(printed) : printed).code;
}
