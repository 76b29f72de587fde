/** What a flow adds to the derivative of each compartment: its change times its rate, where `from` is -1 and `to` is 1. */
import { groupBy, memoised } from '../collections';
import { divide, isNumber, isZero, negate, ONE, product, sum, symbol, type Expr } from '../expression/expression';
import type { Flow, Formula, Model } from './model';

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

/** By compartment, in the order of the file. A change of 0 adds nothing. */
export const partsByCompartment = memoised(({ flows }: Model) =>
  groupBy(flows.flatMap(partsOf), ({ flow, compartment, size }) => (flow.changes && isZero(size) ? [] : [compartment])),
);

/** Those of all flows, each with its compartment. */
export const changesIn = memoised(({ flows }: Model) => flows.flatMap(({ changes = [] }) => [...changes]));

/** The model's equations and its flows with `from` or `to`. Only its flow graph is of use: the derivatives are kept. */
export const withoutChanges = memoised((model: Model): Model =>
  model.flows.some(({ changes }) => changes)
    ? { ...model, flows: model.flows.filter(({ changes }) => !changes) }
    : model,
);

/** Each compartment's symbol with its change: for this copy of the flow, or with their indices. */
export const changesOf = ({ changes, template }: Flow, withIndices = false): readonly (readonly [Expr, Formula])[] =>
  (withIndices ? template?.changes : undefined) ??
  Array.from(changes ?? [], ([name, change]) => [symbol(name), change]);

/** What a reaction takes and what it gives, as chemists write them: 2·P → D. */
export function sidesOf(flow: Flow, withIndices = false): (Expr | undefined)[] {
  const parts = changesOf(flow, withIndices).map(([end, { expr, template }]) =>
    scaled((withIndices && template?.expr) || expr, end),
  );
  return [-1, 1]
    .map((side) => sum(parts.flatMap(({ sign, size }) => (sign === side ? size : []))))
    .map((side) => (isZero(side) ? undefined : side));
}

/** change × rate as one would write it in an equation: -p/V times V·k·S is -(p·k·S). */
export function scaled(change: Expr, rate: Expr): Pick<FlowPart, 'sign' | 'size'> {
  if (change.kind === 'negate') {
    const { sign, size } = scaled(change.args[0], rate);
    return { sign: sign > 0 ? -1 : 1, size };
  }
  const [numerator, divisor] = change.kind === '/' ? change.args : [change, ONE];
  const [first, ...others] = factorsOf(numerator);
  const isLoss = first.kind === 'negate' || (first.kind === 'number' && first.value < 0);
  const [sign, multiplier] = [isLoss ? -1 : 1, product([isLoss ? negate(first) : first, ...others])] as const;
  if (isNumber(multiplier, 1) && divisor === ONE) return { sign, size: rate };
  const factors = factorsOf(rate);
  const common = factors.findIndex(
    (each) => each.kind === 'symbol' && divisor.kind === 'symbol' && each.name === divisor.name,
  );
  const size = product([multiplier, ...factors.filter((_, k) => k !== common)]);
  return { sign, size: common < 0 ? divide(size, divisor) : size };
}

/** Those of a·b·c. */
function factorsOf(expr: Expr): Expr[] {
  const factors: Expr[] = [];
  for (; expr.kind === '*'; expr = expr.args[0]) factors.push(expr.args[1]);
  return [expr, ...factors.reverse()];
}
