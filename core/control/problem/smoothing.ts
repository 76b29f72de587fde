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
import { clamp, RAMP_WIDTH, typicalName, withRamps } from '../../simulation/ramps';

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
  // At a tie max takes the argument that is no literal, and abs its positive side: their one-sided slopes then cancel.
  const larger = (a: Expr, b: Expr, sizes: ReadonlyMap<string, Expr>): Expr => {
    const difference = a.kind === 'number' ? subtract(b, a) : subtract(a, b);
    return add(apply('max', a, b), bump(difference, sizes));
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
  return withRamps(withRoundCorners(roots, states, controls), states, smoothStep);
}

/** Centred on the threshold and without corners, so an optimum that shuns one side stays clear of it in the true model too. */
function smoothStep(distance: Expr): Expr {
  const share = clamp(add(distance, number(0.5)));
  return multiply(power(share, number(2)), subtract(number(3), multiply(number(2), share)));
}
