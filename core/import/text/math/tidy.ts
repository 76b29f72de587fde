/** Expressions are built as they were written, so that 1/68 stays 1/68, and with no needless brackets. */
import { apply, isNumber, number, operation, type Expr } from '../../../expression/expression';
import type { Operator } from '../../../expression/operators';
import { fold } from '../../../expression/traverse';
import type { Names } from '../relation';

export const chain = (kind: Operator, terms: readonly Expr[]) => terms.reduce((a, b) => operation(kind, a, b));

/** The product with its first factor changed. */
function withFirstFactor(product: Expr, change: (first: Expr) => Expr): Expr {
  const later: Expr[] = [];
  let first = product;
  for (; first.kind === '*' || first.kind === '/'; first = first.args[0]) later.push(first);
  return later.reduceRight((left, { kind, args }) => operation(kind === '*' ? '*' : '/', left, args[1]), change(first));
}

/** These two spare the brackets of -(a*b) and a*(b/c). */
export const negated = (expr: Expr) => withFirstFactor(expr, (first) => operation('negate', first));
export const times = (a: Expr, b: Expr) =>
  withFirstFactor(b, (first) => (first !== b && isNumber(first, 1) ? a : operation('*', a, first)));

/** NaN unless it is a number. */
export function constantOf(expr: Expr, names?: Names): number {
  const [folded] = fold<Expr>([expr], (node, args) => {
    if (node.kind === 'symbol') return number(names?.numberOf(node.name) ?? NaN);
    return node.kind === 'number' || node.kind === 'named' || node.kind === 'table' ? node : apply(node.kind, ...args);
  });
  return folded.kind === 'number' ? folded.value : NaN;
}
