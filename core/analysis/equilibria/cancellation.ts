/**
 * Rates that keep their digits when infection is rare. In floating point, 1 − (1 + x)^(−a), N − N·exp(−x) and
 * log(1 + x) are all noise for small x, and the search would take that noise for equilibria and folds.
 *
 * Each is an operation g(a, b) that is 0 when some compartments are empty, though its arguments a₀, b₀ then are not.
 * So it equals its own increment g(a, b) − g(a₀, b₀), and increments can be passed up an expression without any
 * subtraction of near-equal numbers: δg = ∫₀¹ ∇g(a₀ + θ δa) · δa dθ.
 */
import { chainRule } from '../../expression/differentiate';
import { evaluateAll } from '../../expression/evaluate';
import {
  add,
  apply,
  choose,
  divide,
  isZero,
  multiply,
  named,
  number,
  operation,
  subtract,
  sum,
  ZERO,
  type Expr,
  type OperationNode,
} from '../../expression/expression';
import { isJump, type Operator } from '../../expression/operators';
import { dependentNodes, fold, postOrder, withArguments } from '../../expression/traverse';
import type { System } from '../../model/system';
import { createRandom } from '../../numerics/sampling';

/** Names an increment, which must not be split into the gain and the loss that it is the difference of. */
export const INCREMENT = '(increment)';
/** A result below this fraction of its arguments is zero. */
const ROUNDING = 1e-13;
/** Where the midpoint rule and Simpson's agree to this relative tolerance, Simpson's is exact to rounding. */
const AGREEMENT = 3e-7;
/** Each try costs one evaluation of the whole model. */
const MOST_TRIED_SINGLY = 30;
/** The sets of arguments in which an operation is linear, so that their increments pass straight through. */
const LINEAR_IN: Partial<Record<Operator, number[][]>> = {
  '+': [[0, 1]],
  '-': [[0, 1]],
  negate: [[0]],
  '*': [[0], [1]],
  '/': [[0]],
  if: [[1, 2]],
};

/** The operations that cancel, each with the compartments that are empty where it does. */
export type Cancellations = Map<Expr, { empty: readonly string[]; key: string }>;

/** Empties the infected compartments, then each compartment alone, then all. */
export function cancellationsOf(
  { model, derivatives, states, constants }: System,
  values: Float64Array,
): Cancellations {
  const varying = dependentNodes(derivatives, (name) => states.includes(name));
  const candidates = [...varying].filter(({ kind }) => kind === '+' || kind === '-' || kind.startsWith('log'));
  const random = createRandom(1);
  const generic = new Map(states.map((name) => [name, (0.5 + random()) / (2 * states.length)]));
  constants.forEach((name, k) => generic.set(name, values[k]));
  const infected = model.compartments.flatMap((each) => (each.infected ? [each.name] : []));
  const found: Cancellations = new Map();
  const singly = states.length <= MOST_TRIED_SINGLY ? states.map((name) => [name]) : [];
  [infected, ...singly, states].forEach((empty, attempt) => {
    const [numbers, diseaseFree] = [empty, [...empty, ...infected]].map((zeros) =>
      evaluateAll(
        candidates.flatMap((node) => [node, node.args[0]]),
        (name) => (zeros.includes(name) ? 0 : (generic.get(name) ?? 0)),
      ),
    );
    candidates.forEach((node, k) => {
      // 1 − I/(S + I) cancels without S, but its base 1 − I/I would have no value at the disease-free state.
      if (found.has(node) || Number.isNaN(diseaseFree[2 * k])) return;
      if (Math.abs(numbers[2 * k]) < ROUNDING * Math.abs(numbers[2 * k + 1]))
        found.set(node, { empty, key: `${k}:${attempt}` });
    });
  });
  return found;
}

/** The same functions at every state and parameter value: where the cancellation is not exact, the written form is used. */
export function withoutCancellation(rates: readonly Expr[], cancellations: Cancellations): Expr[] {
  const accurate = new Map<Expr, Expr>();
  for (const node of postOrder(rates)) {
    const written = withArguments(
      node,
      node.args.map((arg) => accurate.get(arg) ?? arg),
    );
    accurate.set(node, written);
    const empty = cancellations.get(node)?.empty;
    if (!empty) continue;
    const [whole, first] = fold<Split>([node, node.args[0]], (each, args) =>
      splitOf(each, accurate.get(each) ?? each, args, empty),
    );
    accurate.set(node, choose(isWithin(whole.base, ROUNDING, first.base), whole.increment, written));
  }
  return rates.map((rate) => accurate.get(rate) ?? rate);
}

/** A value as base + increment, where the base is its value with some compartments empty. */
interface Split {
  base: Expr;
  increment: Expr;
}

const isWithin = (error: Expr, tolerance: number, size: Expr): Expr =>
  apply('<', apply('abs', error), multiply(number(tolerance), apply('abs', size)));

function splitOf(node: Expr, value: Expr, args: Split[], empty: readonly string[]): Split {
  if (node.kind === 'symbol' && empty.includes(node.name)) return { base: ZERO, increment: node };
  const [bases, increments] = [args.map((arg) => arg.base), args.map((arg) => arg.increment)];
  const moves = increments.map((each) => !isZero(each));
  if (!moves.includes(true)) return { base: value, increment: ZERO };
  if (node.kind === 'named' || node.kind === 'number' || node.kind === 'symbol' || node.kind === 'table')
    return args[0];
  const base = withArguments(node, bases);
  const linear = LINEAR_IN[node.kind]?.find((places) => moves.every((is, k) => !is || places.includes(k)));
  if (linear)
    return {
      base,
      increment: apply(node.kind, ...bases.map((each, k) => (linear.includes(k) ? increments[k] : each))),
    };
  if (isZero(base) && bases.some(isZero)) return { base, increment: value };
  return { base, increment: named(INCREMENT, integrated(node, args, subtract(value, base))) };
}

/** By Simpson's rule while the increments are small. Past that, or at a jump, the plain `difference` is as good. */
function integrated(node: OperationNode, args: Split[], difference: Expr): Expr {
  if (isJump(node.kind) || node.kind === 'if') return difference;
  const [first, middle, last] = [0, 0.5, 1].map((theta) => {
    const moved = operation(
      node.kind,
      ...args.map(({ base, increment }) => add(base, multiply(number(theta), increment))),
    );
    return sum(args.map(({ increment }, k) => (isZero(increment) ? ZERO : chainRule(moved, k, increment))));
  });
  const simpson = divide(sum([first, multiply(number(4), middle), last]), number(6));
  return choose(isWithin(subtract(simpson, middle), AGREEMENT, simpson), simpson, difference);
}
