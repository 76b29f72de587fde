import { withSignsInFront } from '../../algebra/write';
import { PI, type Expr } from '../../expression/expression';
import { isComparison } from '../../expression/operators';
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

export function printNumber(value: number, { infinity }: Dialect): string {
  return Number.isFinite(value) ? String(value).replace('e+', 'e') : `${value < 0 ? '-' : ''}${infinity}`;
}

/** The three languages rank arithmetic as the model does, but not logic, so that is always bracketed. */
export function printCode(expr: Expr, dialect: Dialect, naming: Naming): string {
  const argument = (node: Expr, index: number, code: string): string => {
    const arg = node.args[index];
    const isTest = isLogical(node) || (node.kind === 'if' && index === 0);
    if (isTest) {
      const test = isCondition(arg) ? code : `${code} ${dialect.operators['!='] ?? '!='} 0`;
      return isLogical(node) ? `(${test})` : test;
    }
    if (isCondition(arg)) return dialect.asNumber(code);
    return needsBrackets(node, index) ? `(${code})` : code;
  };
  const print = (node: Expr, printed: string[]): string => {
    const args = printed.map((code, index) => argument(node, index, code));
    if (node.kind === 'number') return printNumber(node.value, dialect);
    if (node.kind === 'symbol' || node.kind === 'named') return isPi(node) ? dialect.pi : naming.nameOf(node.name);
    if (node.kind === 'table') {
      const { times, values } = naming.tableOf(node.table);
      return node.table.times.length === 1
        ? printNumber(node.table.values[0], dialect)
        : dialect.lookup(node.table.interpolation, args[0], times, values);
    }
    if (precedenceOf(node) === PRECEDENCE.atom) return dialect.call(node.kind, args);
    const operator = node.kind === 'negate' ? '-' : (dialect.operators[node.kind] ?? node.kind);
    if (args.length === 1) return `${operator}${args[0]}`;
    const gap = precedenceOf(node) >= PRECEDENCE.product ? '' : ' ';
    // Unlike `join`, this does not copy every partial sum of a long sum.
    return `${args[0]}${gap}${operator}${gap}${args[1]}`;
  };
  const [code] = fold<string>([withSignsInFront(expr)], print, ({ kind }) => kind === 'named');
  return isCondition(expr) ? dialect.asNumber(code) : code;
}
