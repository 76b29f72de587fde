/** The entries for events. */
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { divide, multiply, symbol, type Expr } from '../../expression/expression';
import { LIMITS } from '../../limits';
import type { Draft } from '../draft';
import { descriptionOf } from './descriptions';
import type { Dynamics } from './dynamics';
import { orderedEvents, type OrderedEvent } from './event-order';
import { withFactor, withNames, type FormulaPrinter } from './formulas';
import type { InitialValues } from './initial-values';
import type { Quantity } from './network';
import { refuse } from './refusal';
import { flagAt } from './xml';

type Assignments = ReadonlyMap<Quantity, Expr>;

export function writeEvents(dynamics: Dynamics, start: InitialValues, printer: FormulaPrinter, draft: Draft): void {
  const { network } = dynamics;
  const excess = network.events.at(LIMITS.events);
  if (excess) refuse(excess.element, problems.tooMany('events', LIMITS.events));

  const write = (
    name: string,
    { when, trigger, element }: OrderedEvent,
    jump: Map<string, Expr>,
    description?: string,
  ) => {
    const atStart = flagAt(trigger.element, 'initialValue', true) ? false : undefined;
    const set = Object.fromEntries(Array.from(jump, ([key, expr]) => [key, printer.print(expr, element)]));
    draft.set(['events', name], { when, atStart, set, description }, { origin: element.range });
  };

  /** An event that comes before all others stores the right sides in parameters. The assignments then read those. */
  const fromStored = (event: OrderedEvent): Assignments => {
    const stored = new Map<string, Expr>();
    const assignments = new Map<Quantity, Expr>();
    for (const [target, expr] of event.assignments) {
      const name = network.freeName(`${target.name}_after_${event.name}`);
      draft.set(['parameters', name], 0, { origin: event.element.range });
      stored.set(name, expr);
      assignments.set(target, symbol(name));
    }
    const description = `Works out the values of ${event.name} before another event at that time can change them`;
    write(network.freeName(`${event.name}_triggered`), event, stored, description);
    return assignments;
  };

  const events = orderedEvents(dynamics, start, printer, draft);
  const assignments = events.map((event) => (event.mustKeepValues ? fromStored(event) : event.assignments));
  for (const [k, event] of events.entries())
    write(event.name, event, jumpOf(assignments[k], dynamics, start), descriptionOf(event.element));
}

/** A concentration is assigned at the size before the event, and a new size keeps each amount. */
function jumpOf(assignments: Assignments, dynamics: Dynamics, start: InitialValues): Map<string, Expr> {
  const jump = new Map<string, Expr>();
  for (const [target, expr] of assignments) {
    const holder = dynamics.holderOf(target);
    jump.set(holder.name, holder !== target && target.size ? withFactor(expr, target.size.name) : expr);
  }
  const diluted = dynamics.dilutedBy(jump.keys());
  if (diluted.length === 0) return jump;

  // A size may come from a rule.
  const changed = dynamics.dependentsOf(jump.keys());
  const after = new Map(jump);
  const valueAfter = (name: string) => after.get(name) ?? symbol(name);
  for (const { name, rule } of start.order)
    if (rule && changed.has(name)) after.set(name, withNames(rule.expr, valueAfter));
  for (const { name, size } of diluted)
    if (size) jump.set(name, divide(multiply(valueAfter(name), symbol(size.name)), valueAfter(size.name)));
  return jump;
}
