import type { Expr } from './expression';

export interface Summand {
  sign: 1 | -1;
  expr: Expr;
}

/** The parts of a sum as it was written, from left to right. Definitions stay closed. */
export function summandsOf(expr: Expr): Summand[] {
  const summands: Summand[] = [];
  const pending: Summand[] = [{ sign: 1, expr }];
  for (let next; (next = pending.pop());) {
    const { kind, args } = next.expr;
    const { sign } = next;
    const opposite = sign > 0 ? -1 : 1;
    if (kind === 'negate') pending.push({ sign: opposite, expr: args[0] });
    else if (kind === '+') pending.push({ sign, expr: args[1] }, { sign, expr: args[0] });
    else if (kind === '-') pending.push({ sign: opposite, expr: args[1] }, { sign, expr: args[0] });
    else summands.push(next);
  }
  return summands;
}
