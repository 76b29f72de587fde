import { LIMITS } from '../limits';
import { evaluateAll, type Valuation } from './evaluate';
import { isTime, lookup, number, operation, TIME, TIME_NAME, ZERO, type Expr } from './expression';
import { factsOf, isStepFunction } from './functions';
import { enclose, type Interval } from './interval';
import { isComparison } from './operators';
import { dependentNodes, postOrder } from './traverse';

/** The jumps and corners that depend on t alone, such as t < 30. The solver restarts at each of their times. */
export interface TimeSwitches {
  /** Whole-numbered functions of time and constants: a breakpoint is where one changes. */
  readonly indicators: readonly Expr[];
  readonly tableTimes: readonly number[];
}

export interface Breakpoints {
  /** Sorted, and strictly inside the span. A jump lies within `resolution` of its time. */
  times: number[];
  resolution: number;
  /** False when there are more than the limit allows, so that some are missing. */
  complete: boolean;
}

/** Bisection stops at this many rounding errors of the largest time. */
const RESOLUTION_IN_ROUNDINGS = 8;
/** Halvings needed to locate one breakpoint, with room for loose enclosures. */
const ENCLOSURES_PER_BREAKPOINT = 150;

/** `isConstant` tells parameters from compartments and controls, whose switches are left to step-size control. */
export function findTimeSwitches(roots: readonly Expr[], isConstant: (name: string) => boolean): TimeSwitches {
  const timed = dependentNodes(roots, (name) => name === TIME_NAME);
  if (timed.size === 0) return { indicators: [], tableTimes: [] };
  const unknown = dependentNodes(roots, (name) => name !== TIME_NAME && !isConstant(name));
  const knownInAdvance = (node: Expr): boolean => timed.has(node) && !unknown.has(node);
  const nodes = [...timed];
  return {
    indicators: nodes.flatMap((node) => {
      if (node.kind === 'if' && knownInAdvance(node.args[0])) return [operation('!=', node.args[0], ZERO)];
      return knownInAdvance(node) ? indicatorsOf(node) : [];
    }),
    tableTimes: nodes.flatMap((node) => (node.kind === 'table' && isTime(node.args[0]) ? node.table.times : [])),
  };
}

function indicatorsOf(node: Expr): Expr[] {
  const [a, b] = node.args;
  if (node.kind === 'table' && !isTime(a)) {
    // Under a delay a table is read at t − τ. Its row then tells the breakpoints.
    const { times } = node.table;
    const row = lookup({ ...node.table, values: times.map((_, k) => k) }, a);
    return [operation('<', a, number(times[0])), operation('floor', row)];
  }
  if (isComparison(node.kind) || isStepFunction(node.kind)) return [node];
  switch (node.kind) {
    case 'and':
    case 'or':
    case 'not':
      return [node];
    case 'mod':
      return [operation('floor', operation('/', a, b))];
    case 'min':
    case 'max':
      return [operation('<', a, b), operation('>', a, b)];
    case 'abs':
      return [operation('<', a, ZERO)];
    default:
      return (factsOf(node.kind)?.landmarks ?? []).map((level) => operation('<', a, number(level)));
  }
}

/** Bisects with interval arithmetic, which cannot miss a pulse however short, as sampling could. */
export function findBreakpoints(switches: TimeSwitches, valueOf: Valuation, start: number, end: number): Breakpoints {
  const resolution = RESOLUTION_IN_ROUNDINGS * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
  const found = [...switches.tableTimes];
  const budget = { enclosures: ENCLOSURES_PER_BREAKPOINT * LIMITS.breakpoints };
  for (const indicator of switches.indicators) {
    const stated = statedTimeOf(indicator);
    if (stated !== undefined) found.push(stated);
    else
      for (const time of changesOf(enclosureOverTime(indicator, valueOf), [start, end], resolution, budget))
        found.push(time);
  }
  const times: number[] = [];
  for (const time of found.sort((a, b) => a - b)) {
    if (time - (times.at(-1) ?? start) > 2 * resolution && end - time > 2 * resolution) times.push(time);
  }
  return { times, resolution, complete: budget.enclosures > 0 && times.length <= LIMITS.breakpoints };
}

/** `t < 30` needs no search, which would take longer than the run where a table has many such pieces. */
function statedTimeOf({ kind, args: [a, b] }: Expr): number | undefined {
  if (kind === '!=' && b === ZERO) return statedTimeOf(a);
  return kind === '<' && a === TIME && b.kind === 'number' && Number.isFinite(b.value) ? b.value : undefined;
}

function changesOf(
  over: (span: Interval) => Interval,
  whole: Interval,
  resolution: number,
  budget: { enclosures: number },
): number[] {
  const changes: number[] = [];
  const pending = [whole];
  for (let span; (span = pending.pop()) && budget.enclosures-- > 0 && changes.length <= LIMITS.breakpoints + 2;) {
    const [low, high] = over(span);
    if (low === high) continue;
    const [from, to] = span;
    const middle = (from + to) / 2;
    if (to - from > resolution) pending.push([middle, to], [from, middle]);
    else if (over([from, from])[0] !== over([to, to])[0]) changes.push(roundestBetween(from, to));
  }
  return changes;
}

/** So that `t < 30` gives 30, and not its neighbour. */
function roundestBetween(from: number, to: number): number {
  if (from <= 0 && to >= 0) return 0;
  const rounded = Number(((from + to) / 2).toPrecision(13));
  return from <= rounded && rounded <= to ? rounded : to;
}

function enclosureOverTime(expr: Expr, valueOf: Valuation): (span: Interval) => Interval {
  const timed = dependentNodes([expr], (name) => name === TIME_NAME);
  const order = postOrder([expr], (node) => !timed.has(node));
  const constants = order.filter((node) => !timed.has(node));
  const nodes = [...constants, ...order.filter((node) => timed.has(node))];
  const slots = new Map(nodes.map((node, slot) => [node, slot]));
  const argumentSlots = nodes.map((node) => node.args.map((arg) => slots.get(arg) ?? 0));
  const values = evaluateAll(constants, valueOf).map((value): Interval => [value, value]);
  return (span) => {
    for (let slot = constants.length; slot < nodes.length; slot++) {
      const args = argumentSlots[slot].map((argument) => values[argument]);
      values[slot] = nodes[slot].kind === 'symbol' ? span : enclose(nodes[slot], args);
    }
    return values[nodes.length - 1];
  };
}
