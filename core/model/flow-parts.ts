/** What a flow adds to the derivative of each compartment: its change times its rate, where `from` is -1 and `to` is 1. */
import { divide, multiply, negate, type Expr } from '../expression/expression';
import type { Flow } from './model';

export interface FlowPart {
  readonly flow: Flow;
  readonly compartment: string;
  /** As written, so a change of "n" is a gain whatever the value of n. */
  readonly sign: 1 | -1;
  readonly size: Expr;
}

export function partsOf(flow: Flow): FlowPart[] {
  const { from, to, changes = [], rate } = flow;
  const parts = Array.from(changes, ([compartment, { expr }]) => ({ flow, compartment, ...scaled(expr, rate.expr) }));
  if (from !== undefined) parts.push({ flow, compartment: from, sign: -1, size: rate.expr });
  if (to !== undefined) parts.push({ flow, compartment: to, sign: 1, size: rate.expr });
  return parts;
}

/** change × rate as one would write it in an equation: -1/V gives -(rate/V). */
export function scaled(change: Expr, rate: Expr): Pick<FlowPart, 'sign' | 'size'> {
  if (change.kind === 'negate' || (change.kind === 'number' && change.value < 0)) {
    const { sign, size } = scaled(negate(change), rate);
    return { sign: sign > 0 ? -1 : 1, size };
  }
  if (change.kind !== '/' && change.kind !== '*') return { sign: 1, size: multiply(change, rate) };
  const [first, second] = change.args;
  const { sign, size } = scaled(first, change.kind === '*' ? multiply(second, rate) : rate);
  return { sign, size: change.kind === '/' ? divide(size, second) : size };
}
