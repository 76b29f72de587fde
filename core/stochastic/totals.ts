/**
 * Rewrites the sums in a large model's rates, so that a change in one compartment touches few operations. A sum of counts,
 * such as N = S + I + R, becomes a variable of its own, which reactions change by whole numbers and so without rounding.
 * The other terms are added in pairs.
 */
import { cached } from '../collections';
import { add, negate, symbol, ZERO, type Expr } from '../expression/expression';
import { postOrder, summandsOf, withArguments } from '../expression/traverse';
import type { JumpProcess } from './process';

/** The weight of each compartment in a sum. */
export type Total = ReadonlyMap<number, number>;

const isSum = ({ kind }: Expr): boolean => kind === '+' || kind === '-' || kind === 'negate';

function inPairs(terms: readonly Expr[]): Expr {
  const half = terms.length >> 1;
  return half === 0 ? (terms.at(0) ?? ZERO) : add(inPairs(terms.slice(0, half)), inPairs(terms.slice(half)));
}

/** The same expressions, in terms of the variables and the `totals`, whose names are no identifiers. */
export function withTotals(exprs: readonly Expr[], { variables, units, isFractional }: JumpProcess) {
  const totals = new Map<string, Total>();
  const counts = new Map<string, Total>(
    units.flatMap((unit, i) => (unit > 0 && !isFractional[i] ? [[variables[i], new Map([[i, 1]])]] : [])),
  );
  const names = new Map<string, string>();
  const totalIn = (term: Expr) =>
    term.kind === 'symbol' ? (counts.get(term.name) ?? totals.get(term.name)) : undefined;

  const rewritten = new Map<Expr, Expr>();
  const rewrite = (node: Expr): Expr => cached(rewritten, node, () => rewriteSum(node));
  const rewriteSum = (node: Expr): Expr => {
    const terms = summandsOf(node).map(({ sign, expr }) => ({ sign, expr: rewrite(expr) }));
    const signed = ({ sign, expr }: (typeof terms)[number]) => (sign > 0 ? expr : negate(expr));
    const others = terms.filter(({ expr }) => !totalIn(expr));
    if (terms.length - others.length < 2) return inPairs(terms.map(signed));
    const total = new Map<number, number>();
    for (const { sign, expr } of terms)
      for (const [i, weight] of totalIn(expr) ?? []) total.set(i, (total.get(i) ?? 0) + sign * weight);
    const name = cached(names, [...total].join(';'), () => `total ${names.size}`);
    totals.set(name, total);
    return inPairs([symbol(name), ...others.map(signed)]);
  };
  for (const node of postOrder(exprs).filter((each) => !isSum(each))) {
    const args = node.args.map(rewrite);
    rewritten.set(node, node.kind === 'named' ? args[0] : withArguments(node, args));
  }
  return { exprs: exprs.map(rewrite), totals };
}
