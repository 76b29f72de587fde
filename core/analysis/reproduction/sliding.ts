/**
 * A state can come to rest on a switch, as where doses are given at a fixed rate while anybody is left to take them.
 * The switch is then partly on (Filippov, 1988). A very narrow ramp in its place finds how far.
 */
import { number, type Expr } from '../../expression/expression';
import { substitute } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { RAMP_WIDTH, typicalName, withRamps } from '../../simulation/ramps';
import { layoutOf } from './frozen';
import { typicalValues } from './rate-terms';

/** As a share of the quantities compared. The state, and so R0, is off by about as much. */
const WIDTH = 1e-9;

/** The rates with each switch on the state as a ramp. Undefined if they have none. */
export function slidingRates(model: Model, rates: readonly Expr[]): Expr[] | undefined {
  const { states } = layoutOf(model);
  const ramped = withRamps(rates, states);
  if (ramped.every((rate, i) => rate === rates[i])) return undefined;
  const sizes = states.map((name) => [typicalName(name), number(typicalValues(model)(name))] as const);
  return substitute(ramped, new Map([[RAMP_WIDTH, number(WIDTH)], ...sizes]));
}
