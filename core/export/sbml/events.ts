/**
 * Events. SBML has only triggers, so each time under `at` is an event of its own, and one that repeats counts its
 * firings. Priorities keep the file's order, and each event reads the values that the one before it has left.
 */
import { evaluate } from '../../expression/evaluate';
import {
  add,
  apply,
  divide,
  multiply,
  number,
  ONE,
  operation,
  subtract,
  symbol,
  TIME,
  ZERO,
  type Expr,
} from '../../expression/expression';
import { inlineNames } from '../../expression/traverse';
import { jumpOf, timesOf } from '../../model/events';
import type { ModelEvent } from '../../model/model';
import type { SbmlDocument } from './document';
import { element, listOf, notes } from './xml';

/** As a fraction of `every`. at + k·every is rounded, and may so just miss the start or `until`. */
const ROUNDING = number(1e-9);

interface Trigger {
  id: string;
  condition: Expr;
  /** Whether it fires if the condition holds at the start. */
  atStart: boolean;
  /** The k of its next time, at + k·every. */
  counter?: string;
}

export interface WrittenEvent {
  event: ModelEvent;
  triggers: Trigger[];
  xml: string[];
}

export function writeEvents(document: SbmlDocument): WrittenEvent[] {
  const { ids, scenario, switched, inForce } = document;
  const { model } = scenario;
  const targets = new Set(model.events.flatMap(({ set }) => [...set.keys()]));
  const all = model.events.map((event) => ({ event, triggers: triggersOf(document, event) }));
  const count = all.flatMap(({ triggers }) => triggers).length;
  let priority = count;
  return all.map(({ event, triggers }) => {
    const { name, range, set, description } = event;
    const assignment = (variable: string, expr: Expr, place = range) =>
      element('eventAssignment', { variable }, [document.write({ expr, range: place })]);
    // The followers that no event sets have rules.
    const assignments = [...jumpOf(model, event, inForce, [...switched])]
      .filter(([target]) => targets.has(target))
      .map(([target, expr]) =>
        assignment(ids.of(target), set.has(target) ? expr : inlineNames([expr])[0], set.get(target)?.range),
      );
    const xml = triggers.map(({ id, condition, atStart, counter }) =>
      element('event', { id, name: id === name ? undefined : name, useValuesFromTriggerTime: false }, [
        notes(description),
        element('trigger', { initialValue: !atStart, persistent: true }, [
          document.write({ expr: condition, range: event.when?.range ?? range }, 'condition'),
        ]),
        count > 1 ? element('priority', {}, [document.math.number(number(priority--))]) : '',
        listOf('EventAssignments', [
          ...assignments,
          ...(counter ? [assignment(counter, add(symbol(counter), ONE))] : []),
        ]),
      ]),
    );
    return { event, triggers, xml };
  });
}

function triggersOf(document: SbmlDocument, event: ModelEvent): Trigger[] {
  const { ids, scenario } = document;
  const { name, when, atStart } = event;
  if (when) return [{ id: ids.fresh(name), condition: when.expr, atStart }];
  const { valueOf, start, end } = scenario;
  const timesFor = (at: ModelEvent['at']): number[] => timesOf({ ...event, at }, valueOf, start, end) ?? [];
  const once = (at: Expr): Trigger => ({
    id: ids.fresh(name),
    condition: operation('>=', TIME, at),
    atStart: evaluate(at, valueOf) >= start,
  });
  // Where two of its times coincide, an event fires once.
  const times = timesFor(event.at);
  if (event.at.flatMap((at) => timesFor([at])).length > times.length) return times.map((time) => once(number(time)));
  const [every, until] = [event.every?.expr, event.until?.expr];
  return event.at.map(({ expr: at }) => (every ? repeating(document, event, { at, every, until }) : once(at)));
}

function repeating(
  document: SbmlDocument,
  { name, range }: ModelEvent,
  { at, every, until }: { at: Expr; every: Expr; until: Expr | undefined },
): Trigger {
  const id = document.ids.fresh(name);
  const counter = document.ids.fresh(`${id}_count`);
  const stepsTo = (time: Expr) => divide(subtract(time, at), every);
  const skipped = apply('max', ZERO, apply('ceil', subtract(stepsTo(document.start), ROUNDING)));
  const value = document.assign(counter, { expr: skipped, range }, false);
  document.addParameter({ id: counter, value, constant: false });
  const isDue = operation('>=', TIME, add(at, multiply(symbol(counter), every)));
  const isLeft = until && operation('<=', symbol(counter), apply('floor', add(stepsTo(until), ROUNDING)));
  return { id, condition: isLeft ? operation('and', isDue, isLeft) : isDue, atStart: true, counter };
}
