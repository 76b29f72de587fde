/** A running error analysis: the rounding error of a formula follows from the size of the terms that cancel in it. */
import { evaluateAll, type Valuation } from '../../expression/evaluate';
import type { Expr } from '../../expression/expression';
import { postOrder } from '../../expression/traverse';

export interface ValueWithScale {
  value: number;
  /** What the value would be if nothing cancelled. Its rounding error is a few epsilons of this. */
  scale: number;
}

export function evaluatorOf(expr: Expr): (point: Valuation) => ValueWithScale {
  const nodes = postOrder([expr]);
  const indices = new Map(nodes.map((node, index) => [node, index]));
  return (point) => {
    const values = evaluateAll(nodes, point);
    const results: ValueWithScale[] = [];
    for (const [index, node] of nodes.entries()) {
      const args = node.args.map((arg) => results[indices.get(arg) ?? 0]);
      results.push({ value: values[index], scale: scaleOf(node, values[index], args) });
    }
    return results[nodes.length - 1];
  };
}

function scaleOf({ kind }: Expr, value: number, [a, b, c]: ValueWithScale[]): number {
  switch (kind) {
    case '+':
    case '-':
      return a.scale + b.scale;
    case '*':
      return Math.max(a.scale * Math.abs(b.value), Math.abs(a.value) * b.scale);
    case '/':
      return Math.max(a.scale, Math.abs(value) * b.scale) / Math.abs(b.value);
    case 'named':
    case 'negate':
    case 'abs':
      return a.scale;
    case 'if':
      return a.value !== 0 ? b.scale : c.scale;
    case 'min':
    case 'max':
      return a.value === value ? a.scale : b.scale;
    default:
      return Math.abs(value);
  }
}
