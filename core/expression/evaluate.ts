import type { Expr } from './expression';
import { OPERATIONS } from './operators';
import { tableValue } from './table';
import { fold } from './traverse';

export type Valuation = (name: string) => number;

/** The plain interpreter, for values needed once. Loops use a kernel. */
export function evaluateAll(roots: readonly Expr[], valueOf: Valuation): number[] {
  return fold<number>(roots, (node, [a, b, c]) => {
    switch (node.kind) {
      case 'number':
        return node.value;
      case 'symbol':
        return valueOf(node.name);
      case 'named':
        return a;
      case 'table':
        return tableValue(node.table, a);
      default:
        return OPERATIONS[node.kind](a, b, c);
    }
  });
}

export function evaluate(expr: Expr, valueOf: Valuation): number {
  return expr.kind === 'number' ? expr.value : evaluateAll([expr], valueOf)[0];
}
