/** Turns a rate such as if(t == 5, 100, 0), which moves nobody, into the event that moves 100 at t = 5. */
import { findNodeAtOffset } from 'jsonc-parser';
import { add, apply, isTime, isZero, negate, ONE, subtract, symbol, ZERO, type Expr } from '../expression/expression';
import { printText } from '../expression/print-text';
import { fold, isNamed, postOrder, summandsOf } from '../expression/traverse';
import { changesOf, scaled } from '../model/flow-parts';
import type { Flow } from '../model/model';
import { addToSection, extentOf, keyOf, propertyAt, removeMember } from './json-tree';
import type { Fault, QuickFix } from './offers';

/** For t == at, and for mod(t, every) == at. */
function timingOf({ kind, args }: Expr): { at: Expr; every?: Expr } | undefined {
  if (kind !== '==') return undefined;
  const [clock, at] = isTime(args[1]) ? args.toReversed() : args;
  if (isTime(clock)) return { at };
  return clock.kind === 'mod' && isTime(clock.args[0]) ? { at, every: clock.args[1] } : undefined;
}

/** The expression where the condition is known to be 1 or 0. */
const given = (expr: Expr, condition: Expr, value: Expr): Expr =>
  fold<Expr>([expr], (node, args) => {
    if (node === condition) return value;
    return node.kind === 'number' || node.kind === 'symbol' || node.kind === 'named' || node.kind === 'table'
      ? node
      : apply(node.kind, ...args);
  })[0];

/** By key, with its indices. */
function changesWrittenIn(flow: Flow): (readonly [string, Expr])[] {
  const [from, to] = (['from', 'to'] as const).map((end) =>
    flow.template?.[end] ? printText(flow.template[end]) : flow[end],
  );
  return [
    ...(from === undefined ? [] : [[from, negate(ONE)] as const]),
    ...(to === undefined ? [] : [[to, ONE] as const]),
    ...changesOf(flow, true).map(([end, { expr, template }]) => [printText(end), template?.expr ?? expr] as const),
  ];
}

const asJson = (expr: Expr): string => JSON.stringify(expr.kind === 'number' ? expr.value : printText(expr));

export function writeEvent({ reading: { text, draft }, root, range }: Fault): QuickFix[] {
  const flow = draft?.flows.find(({ rate }) => rate.range.start === range.start);
  const formula =
    flow?.rate ?? draft?.compartments.find((each) => each.equation?.range.start === range.start)?.equation;
  const [rate, node] = [formula?.template?.expr ?? formula?.expr, findNodeAtOffset(root, range.start)];
  const condition = rate && postOrder([rate], isNamed).find(timingOf);
  const timing = condition && timingOf(condition);
  if (!rate || !timing || !node?.parent?.parent) return [];

  const summands = summandsOf(rate);
  const pulses = summands.filter(({ expr }) => postOrder([expr], isNamed).includes(condition));
  if (pulses.length === 0 || !pulses.every(({ expr }) => isZero(given(expr, condition, ZERO)))) return [];
  const total = (from: Expr, parts: typeof summands, change = ONE) =>
    parts.reduce((sum, { sign, expr }) => {
      const part = scaled(change, given(expr, condition, ONE));
      return (sign * part.sign > 0 ? add : subtract)(sum, part.size);
    }, from);
  const entry = node.parent.parent;
  const changes = flow ? changesWrittenIn(flow) : [[keyOf(node.parent), ONE] as const];
  const set = changes.map(
    ([name, change]) => `${JSON.stringify(name)}: ${asJson(total(symbol(name), pulses, change))}`,
  );

  let name = 'pulse';
  for (let k = 2; propertyAt(root, 'events', name); k++) name = `pulse ${k}`;
  const times = Object.entries(timing).map(([key, expr]) => `"${key}": ${asJson(expr)}`);
  const rest = total(
    ZERO,
    summands.filter((each) => !pulses.includes(each)),
  );
  const edits = [
    ...(flow && isZero(rest) ? removeMember(text, entry) : [{ range: extentOf(node), text: asJson(rest) }]),
    ...addToSection(text, root, 'events', `"${name}": { ${times.join(', ')}, "set": { ${set.join(', ')} } }`),
  ];
  return [{ title: `Write ${printText(condition)} as an event`, edits }];
}
