/**
 * Replaces each switch on the state by a very steep ramp. Where a switch such as if(I > cap, ...) pushes the state back
 * from both sides, no ordinary solution exists; that of the ramped equations tends to the sliding solution as the ramp
 * narrows (Utkin, Sliding Modes in Control and Optimization, 1992, chapter 2).
 */
import {
  add,
  apply,
  choose,
  divide,
  multiply,
  number,
  ONE,
  subtract,
  sum,
  symbol,
  ZERO,
  type Expr,
} from '../expression/expression';
import { dependentNodes, fold, substitute, summandsOf, withArguments } from '../expression/traverse';

/** The constants that ramped equations need. Neither is an identifier, so neither can clash with a user's name. */
export const RAMP_WIDTH = 'ramp width';
export const typicalName = (state: string): string => `typical ${state}`;

/** A switch at zero, as in S > 0, has no scale of its own. It uses this fraction of the compartment's typical size. */
const MIN_SCALE_FRACTION = number(1e-3);

/**
 * `profile` turns the distance above a threshold, in widths, into a weight from 0 to 1. `widen` may change a ramp's
 * width, given that distance in the model's units.
 */
export function withRamps(
  roots: readonly Expr[],
  states: readonly string[],
  profile = clamp,
  widen: (width: Expr, distance: Expr) => Expr = (width) => width,
): Expr[] {
  const typical = new Map(states.map((name) => [name, symbol(typicalName(name))]));
  const variable = dependentNodes(roots, (name) => typical.has(name));
  /** Nodes that were true or false, and now are a weight from 0 to 1. */
  const weights = new Set<Expr>();
  const asWeight = (expr: Expr): Expr => (weights.has(expr) ? expr : apply('!=', expr, ZERO));

  const excess = (value: Expr, threshold: Expr): Expr => {
    const difference = subtract(value, threshold);
    const size = sum(summandsOf(difference).map(({ expr }) => apply('abs', expr)));
    const scale = add(size, multiply(MIN_SCALE_FRACTION, substitute([size], typical)[0]));
    return profile(divide(difference, widen(multiply(symbol(RAMP_WIDTH), scale), difference)));
  };

  const weightOf = (node: Expr, [a, b]: Expr[]): Expr | undefined => {
    const { kind } = node;
    if (kind === '<' || kind === '<=' || kind === '>' || kind === '>=') {
      // The ramp lies above the threshold, so that `S > 0` keeps S positive.
      const isLeftVariable = variable.has(node.args[0]);
      const above = isLeftVariable ? excess(a, b) : excess(b, a);
      return kind.startsWith('>') === isLeftVariable ? above : subtract(ONE, above);
    }
    if (kind === 'named' && weights.has(a)) return a;
    if (kind === 'not') return subtract(ONE, asWeight(a));
    if (kind === 'and') return apply('min', asWeight(a), asWeight(b));
    return kind === 'or' ? apply('max', asWeight(a), asWeight(b)) : undefined;
  };

  return fold<Expr>(roots, (node, args) => {
    if (!variable.has(node)) return node;
    if (node.kind === 'if' && weights.has(args[0])) return blend(args[0], args[1], args[2]);
    if (node.kind === 'floor') return rampedFloor(args[0]);
    if (node.kind === 'ceil') return add(rampedFloor(args[0]), ONE);
    if (node.kind === 'round') return rampedFloor(add(args[0], number(0.5)));
    if (node.kind === 'sign') return subtract(excess(args[0], ZERO), excess(ZERO, args[0]));
    const weight = weightOf(node, args);
    if (weight) weights.add(weight);
    return weight ?? withArguments(node, args);
  });
}

export function clamp(value: Expr): Expr {
  return apply('max', ZERO, apply('min', ONE, value));
}

/** A branch with no weight is left out, since it may be undefined there. */
function blend(weight: Expr, yes: Expr, no: Expr): Expr {
  const between = add(no, multiply(weight, subtract(yes, no)));
  return choose(apply('<=', weight, ZERO), no, choose(apply('>=', weight, ONE), yes, between));
}

function rampedFloor(value: Expr): Expr {
  const whole = apply('floor', value);
  const width = multiply(symbol(RAMP_WIDTH), add(ONE, apply('abs', value)));
  return add(subtract(whole, ONE), clamp(divide(subtract(value, whole), width)));
}
