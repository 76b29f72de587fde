/** Templates as products. */
import type { Expr } from '../../../expression/expression';
import { isComparison } from '../../../expression/operators';
import { isNamed, postOrder } from '../../../expression/traverse';

export interface Factor<Base = Expr> {
  readonly base: Base;
  readonly divides: boolean;
}

/** Whether it is finite wherever its names are. */
export const isPolynomial = (root: Expr): boolean =>
  postOrder([root], isNamed).every(
    ({ kind }) =>
      ['number', 'symbol', 'named', '+', '-', '*', 'negate', 'sum', 'if', 'and'].includes(kind) || isComparison(kind),
  );

/** The factors of a product. A divisor stays whole. */
export function factorsOf(root: Expr): { sign: 1 | -1; factors: Factor[] } {
  const factors: Factor[] = [];
  const pending: Factor[] = [{ base: root, divides: false }];
  let sign: 1 | -1 = 1;
  for (let next; (next = pending.pop());) {
    const { kind, args } = next.base;
    if (next.divides || !['*', '/', 'negate'].includes(kind)) factors.push(next);
    else pending.push(...args.map((base, k) => ({ base, divides: kind === '/' && k === 1 })).reverse());
    if (!next.divides && kind === 'negate') sign = sign > 0 ? -1 : 1;
  }
  return { sign, factors };
}
