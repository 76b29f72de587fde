import { RAMP_WIDTH, typicalName, withRamps } from '../../analysis/run/ramps';
import {
  add,
  apply,
  divide,
  multiply,
  negate,
  number,
  power,
  subtract,
  sum,
  symbol,
  ZERO,
  type Expr,
} from '../../expression/expression';
import { summandsOf } from '../../expression/summands';
import { dependentNodes, fold, substitute, withArguments } from '../../expression/traverse';

/** Keeps 0/0 out of a corner of no width. Its square is still a number. */
const NO_WIDTH = number(1e-100);

/** The constants that smoothed expressions need after the system's: the width, and each variable's typical size. */
export const smoothingConstants = (states: readonly string[], controls: readonly string[]): string[] => [
  RAMP_WIDTH,
  ...[...states, ...controls].map(typicalName),
];

/**
 * Rounds each corner that a compartment or a control can reach. An optimum often lies on one, where gradients mislead.
 * Away from a corner nothing changes, and a width of 0 changes nothing at all.
 */
export function withRoundCorners(
  roots: readonly Expr[],
  states: readonly string[],
  controls: readonly string[],
): Expr[] {
  const typical = (names: readonly string[]) => new Map(names.map((name) => [name, symbol(typicalName(name))]));
  const [typicalControls, typicalAll] = [typical(controls), typical([...states, ...controls])];
  const variable = dependentNodes(roots, (name) => typicalAll.has(name));

  // A guard such as max(0, I) has no size but that of I itself, so it stays exact however small I gets.
  const bump = (difference: Expr, sizes: ReadonlyMap<string, Expr>): Expr => {
    const size = sum(summandsOf(difference).map(({ expr }) => apply('abs', expr)));
    const width = add(multiply(symbol(RAMP_WIDTH), substitute([size], sizes)[0]), NO_WIDTH);
    const depth = apply('max', ZERO, subtract(width, apply('abs', difference)));
    return divide(power(depth, number(2)), multiply(number(4), width));
  };
  // The branch is chosen by the test that abs uses, so the two one-sided slopes cancel at the centre.
  const larger = (a: Expr, b: Expr, sizes: ReadonlyMap<string, Expr>): Expr => {
    const difference = subtract(a, b);
    return add(apply('if', apply('<', difference, ZERO), b, a), bump(difference, sizes));
  };

  return fold<Expr>(roots, (node, args) => {
    if (!variable.has(node)) return node;
    const [a, b] = args;
    if (node.kind === 'abs') return larger(a, negate(a), typicalAll);
    if (node.kind === 'max') return larger(a, b, typicalControls);
    return node.kind === 'min' ? negate(larger(negate(a), negate(b), typicalControls)) : withArguments(node, args);
  });
}

/** Also turns each jump on the state into a ramp, since the adjoint equations know nothing of a jump. */
export function smoothed(roots: readonly Expr[], states: readonly string[], controls: readonly string[]): Expr[] {
  return withRoundCorners(withRamps(roots, states), states, controls);
}
