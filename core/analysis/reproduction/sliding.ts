/**
 * A state can come to rest on a switch, as where doses are given at a fixed rate while anybody is left to take them.
 * The switch is then partly on (Filippov, 1988). A very narrow ramp in its place finds how far.
 */
import { evaluateAll } from '../../expression/evaluate';
import { add, apply, divide, multiply, number, ONE, subtract, ZERO, type Expr } from '../../expression/expression';
import { dependentNodes, fold, withArguments } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { compartmentIndices } from './frozen';
import { typicalValues } from './rate-terms';

/** As a share of the quantities compared. The state, and so R0, is off by about as much. */
const RAMP_WIDTH = 1e-9;

/** The rates with each switch on the state as a ramp. Undefined if they have none. */
export function withRamps(model: Model, rates: readonly Expr[]): Expr[] | undefined {
  const moving = dependentNodes(rates, (name) => compartmentIndices(model).has(name));
  const isSwitch = (node: Expr) => moving.has(node) && ['<', '<=', '>', '>='].includes(node.kind);
  if (![...moving].some(isSwitch)) return undefined;
  return fold<Expr>(rates, (node, args) => {
    const [a, b, c] = args;
    if (node.kind === 'if' && isSwitch(node.args[0])) return add(multiply(a, b), multiply(subtract(ONE, a), c));
    if (!isSwitch(node)) return withArguments(node, args);
    const [left, right] = evaluateAll(node.args, typicalValues(model)).map(Math.abs);
    // The ramp lies where the strict inequality holds, so that S > 0 and S <= 0 stay opposites.
    const excess = node.kind === '>' || node.kind === '<=' ? subtract(a, b) : subtract(b, a);
    const ramp = apply('min', ONE, apply('max', ZERO, divide(excess, number(RAMP_WIDTH * (left + right || 1)))));
    return node.kind === '>' || node.kind === '<' ? ramp : subtract(ONE, ramp);
  });
}
