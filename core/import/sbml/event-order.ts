/**
 * Events that are due together fire in the model file's order, each with the values that it then finds, and none is
 * cancelled. So SBML's priorities become the order, and what an order cannot say is refused where it could matter.
 */
import { intersect, namesOf } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { isTime, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Draft } from '../draft';
import type { Dynamics } from './dynamics';
import type { FormulaPrinter } from './formulas';
import type { InitialValues } from './initial-values';
import type { SbmlEvent } from './network';
import { asCondition } from './operators';
import { refuse } from './refusal';
import { flagAt } from './xml';

export interface OrderedEvent extends SbmlEvent {
  /** Its trigger, as the file has it. */
  readonly when: string;
  /** It uses the values from the time of its trigger, and an earlier event at that time could change them. */
  readonly mustKeepValues: boolean;
}

type Names = ReadonlySet<string>;

/** What decides how an event bears on another. */
interface Footprint extends SbmlEvent {
  readonly when: string;
  /** Its priority at the start. SBML leaves the place of an event without one open. */
  readonly rank: number;
  readonly hasFixedRank: boolean;
  /** For a trigger such as t ≥ 10. */
  readonly time?: number;
  /** With all that rules make depend on its targets. */
  readonly changes: Names;
  /** By its right sides: when it is triggered, or when it fires. */
  readonly readsEarly: Names;
  readonly readsLate: Names;
  /** Its trigger's, if it is not persistent. */
  readonly needs: Names;
}

const mayCoincide = (a: Footprint, b: Footprint) => a.time === undefined || b.time === undefined || a.time === b.time;

const affects = ({ changes }: Footprint, other: Footprint) =>
  [other.changes, other.readsLate, other.needs].some((names) => intersect(changes, names));

export function orderedEvents(
  dynamics: Dynamics,
  start: InitialValues,
  printer: FormulaPrinter,
  draft: Draft,
): OrderedEvent[] {
  const events = dynamics.network.events
    .map((event) => ({
      ...footprintOf(event, dynamics, start),
      when: String(printer.print(asCondition(event.trigger.expr), event.trigger.element)),
    }))
    .sort((a, b) => b.rank - a.rank || 0);
  return events.map((event, k) => {
    const { name, priority, trigger } = event;
    const earlier = events.slice(0, k).filter((other) => mayCoincide(event, other));
    const isAhead = (other: Footprint) => other.hasFixedRank && event.hasFixedRank && other.rank > event.rank;
    const isRival = (other: Footprint) =>
      other.priority && !isAhead(other) && (affects(event, other) || affects(other, event));
    const rival = priority && earlier.find(isRival);
    if (rival) refuse(priority.element, problems.priority(rival.name, name));

    const cancelling = earlier.filter(({ changes }) => intersect(changes, event.needs));
    const certain = cancelling.find(
      ({ when, time }) => when === event.when || (time !== undefined && time === event.time),
    );
    if (certain) refuse(trigger.element, problems.cancelled(name, certain.name));
    if (cancelling.length > 0) draft.report(trigger.element.range, problems.mayBeCancelled(name, cancelling[0].name));
    return { ...event, mustKeepValues: earlier.some(({ changes }) => intersect(changes, event.readsEarly)) };
  });
}

function footprintOf(event: SbmlEvent, dynamics: Dynamics, start: InitialValues): Omit<Footprint, 'when'> {
  const { element, trigger, priority, assignments } = event;
  const values = [...assignments.values()];
  const isEarly = flagAt(element, 'useValuesFromTriggerTime', true);
  const threshold = thresholdOf(trigger.expr);
  const targets = [...assignments.keys()];
  return {
    ...event,
    rank: priority ? start.numberOf(priority.expr) : -Infinity,
    hasFixedRank: !priority || dynamics.isOfConstants(priority.expr),
    time: threshold && dynamics.isOfConstants(threshold) ? Math.max(0, start.numberOf(threshold)) : undefined,
    changes: dynamics.dependentsOf(namesOf(targets.map(dynamics.holderOf), dynamics.dilutedBy(namesOf(targets)))),
    readsEarly: symbolsOf(isEarly ? values : []),
    readsLate: symbolsOf(isEarly ? [] : values),
    needs: symbolsOf(flagAt(trigger.element, 'persistent', true) ? [] : [trigger.expr]),
  };
}

/** What t must reach. */
function thresholdOf({ kind, args: [a, b] }: Expr): Expr | undefined {
  if ((kind === '>' || kind === '>=' || kind === '==') && isTime(a)) return b;
  return (kind === '<' || kind === '<=') && isTime(b) ? a : undefined;
}
