/** Which triggers wait for an outbreak, as I > 500 does, so that the branching process can leave them out. */
import { evaluate, evaluateAll, type Valuation } from '../../expression/evaluate';
import { TIME_NAME } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { compartmentIndices } from '../../flows/rate-terms';
import type { ModelEvent } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Reaction } from '../../stochastic/reactions';
import { valuationAt } from '../reproduction/inputs';

/** A line of this many rarely ends: at R0 = 1.5, 3 in 10,000 do. */
const FEW = 20;

/**
 * Those of `events` that do not fire at the start, and whose condition is the same in all of `states` and after a few
 * of any one of the `reactions` from there. Each comes with the names that its condition reads.
 */
export function waitingTriggers(
  scenario: Scenario,
  events: readonly ModelEvent[],
  reactions: readonly Reaction[],
  states: readonly Float64Array[],
): Map<ModelEvent, ReadonlySet<string>> {
  const triggers = events.flatMap((event) => (event.when ? { event, expr: event.when.expr } : []));
  if (triggers.length === 0) return new Map();
  const conditions = scenario.system.specialise(triggers.map(({ expr }) => expr));
  const indices = compartmentIndices(scenario.model);
  const nearby = states.flatMap((state) => {
    const valueOf = valuationAt(scenario, state);
    const afterFew = reactions.map(({ changes }): Valuation => (name) => {
      const change = changes.get(indices.get(name) ?? -1);
      return change ? Math.max(0, valueOf(name) + FEW * evaluate(change, valueOf)) : valueOf(name);
    });
    return [valueOf, ...afterFew];
  });
  const holds = nearby.map((at) => Array.from(evaluateAll(conditions, at), (value) => value !== 0));
  return new Map(
    triggers.flatMap(({ event }, k) => {
      const reads = symbolsOf([conditions[k]]);
      const turns = holds.some((at) => at[k] !== holds[0][k]);
      return turns || reads.has(TIME_NAME) || (holds[0][k] && event.atStart) ? [] : [[event, reads] as const];
    }),
  );
}
