/**
 * Smooth approximations of abs, min, max and if. The adjoint equations need derivatives, and an optimum often lies
 * exactly on a corner. The width of the smoothing shrinks from mesh to mesh, and the final check uses the exact model.
 *
 *   max(a, b) ≈ max(a, b) + max(0, w − |a − b|)² / 4w,   for a width w.
 */
import { derivative } from '../../expression/differentiate';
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
import { dependentNodes, fold, substitute, summandsOf, withArguments } from '../../expression/traverse';
import { clamp, RAMP_WIDTH, typicalName, withRamps } from '../../simulation/ramps';

/** Avoids 0/0 at a width of 0. Its square does not underflow. */
const MIN_WIDTH = number(1e-100);

/** The constants that smoothed expressions need after the system's: the width, τ, and each variable's typical size. */
export const smoothingConstants = (states: readonly string[], controls: readonly string[]): string[] => [
  RAMP_WIDTH,
  CROSSING_TIME,
  ...[...states, ...controls].map(typicalName),
];

/** Rounds each corner that depends on a compartment or a control. Values away from a corner do not change. */
export function withRoundCorners(
  roots: readonly Expr[],
  states: readonly string[],
  controls: readonly string[],
): Expr[] {
  const typical = (names: readonly string[]) => new Map(names.map((name) => [name, symbol(typicalName(name))]));
  const [typicalControls, typicalAll] = [typical(controls), typical([...states, ...controls])];
  const variable = dependentNodes(roots, (name) => typicalAll.has(name));

  // In a guard such as max(0, I) the width is proportional to I, so the value stays exact however small I gets.
  const correction = (difference: Expr, sizes: ReadonlyMap<string, Expr>): Expr => {
    const size = sum(summandsOf(difference).map(({ expr }) => apply('abs', expr)));
    const width = add(multiply(symbol(RAMP_WIDTH), substitute([size], sizes)[0]), MIN_WIDTH);
    const overlap = apply('max', ZERO, subtract(width, apply('abs', difference)));
    return divide(power(overlap, number(2)), multiply(number(4), width));
  };
  // At a tie, max differentiates as its non-literal argument and abs as its positive side, so the two corners cancel.
  const smoothMax = (a: Expr, b: Expr, sizes: ReadonlyMap<string, Expr>): Expr => {
    const difference = a.kind === 'number' ? subtract(b, a) : subtract(a, b);
    return add(apply('max', a, b), correction(difference, sizes));
  };

  return fold<Expr>(roots, (node, args) => {
    if (!variable.has(node)) return node;
    const [a, b] = args;
    if (node.kind === 'abs') return smoothMax(a, negate(a), typicalAll);
    if (node.kind === 'max') return smoothMax(a, b, typicalControls);
    return node.kind === 'min' ? negate(smoothMax(negate(a), negate(b), typicalControls)) : withArguments(node, args);
  });
}

/** Also replaces each jump in the state by a ramp, since the adjoint equations do not hold across a jump. */
export function smoothed(roots: readonly Expr[], states: readonly string[], controls: readonly string[]): Expr[] {
  return withRamps(withRoundCorners(roots, states, controls), states, smoothStep);
}

/**
 * τ as a fraction of the time span. Its error is O(τ²), like that of the width w. At a corner of the state it is O(τ),
 * which would draw a crossing toward the corner, so τ is also capped.
 */
export const crossingTime = (width: number): number => Math.min(0.1 * Math.sqrt(width), 0.004);
const CROSSING_TIME = 'crossing time';

/**
 * The same where only integrands jump. `roots` are the compartments' rates, then the integrands.
 *
 * A narrow ramp is crossed between two steps, and the time above a threshold then has no gradient. So the ramp in a
 * distance d has the width √(w² + (τ d′)²): it lasts about τ at least, and stays narrow where the state slides along the
 * threshold. It is a logistic curve, whose tail lets Newton's method see the threshold before reaching it.
 */
export function withSmoothIntegrands(
  roots: readonly Expr[],
  states: readonly string[],
  controls: readonly string[],
): Expr[] {
  const rounded = withRoundCorners(roots, states, controls);
  const square = (expr: Expr): Expr => power(expr, number(2));
  const logistic = (s: Expr): Expr => multiply(number(0.5), add(number(1), apply('tanh', multiply(number(6), s))));
  return withRamps(rounded, states, logistic, (width, distance) => {
    const speed = sum(
      rounded.slice(0, states.length).map((rate, i) => multiply(derivative(distance, states[i]), rate)),
    );
    return apply('sqrt', add(square(width), square(multiply(symbol(CROSSING_TIME), speed))));
  });
}

/** 3s² − 2s³, centred on the threshold. An optimum that avoids one side then avoids it in the exact model too. */
function smoothStep(distance: Expr): Expr {
  const s = clamp(add(distance, number(0.5)));
  return multiply(power(s, number(2)), subtract(number(3), multiply(number(2), s)));
}
