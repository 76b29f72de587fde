/**
 * Events that are due together fire in the model file's order, each with the values that it then finds, and none is
 * cancelled. So priorities become the order, and values from the time of the trigger are kept by an event that comes first.
 */
import { memoised, namesOf } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { divide, isTime, multiply, symbol, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Draft } from '../draft';
import { descriptionOf } from './descriptions';
import type { Dynamics } from './dynamics';
import { withFactor, withNames, type FormulaPrinter } from './formulas';
import type { InitialValues } from './initial-values';
import type { Quantity, SbmlEvent } from './network';
import { refuse } from './refusal';
import { flagAt } from './xml';

export class EventWriter {
  constructor(
    private readonly dynamics: Dynamics,
    private readonly start: InitialValues,
    private readonly printer: FormulaPrinter,
    private readonly draft: Draft,
  ) {}

  write(): void {
    const { network } = this.dynamics;
    const events = network.events.toSorted((a, b) => this.rankOf(b) - this.rankOf(a) || 0);
    const jumps = events.map((event, k) => {
      const earlier = events.slice(0, k).filter((other) => this.mayCoincide(event, other));
      for (const other of earlier) this.checkOrder(other, event);
      const values = [...event.assignments.values()];
      const isStale = (other: SbmlEvent) => this.changes(other, values);
      const isKept = flagAt(event.element, 'useValuesFromTriggerTime', true) && earlier.some(isStale);
      return this.jumpOf(isKept ? this.keepValues(event) : event.assignments);
    });
    events.forEach((event, k) => this.add(event.name, event, jumps[k], descriptionOf(event.element)));
  }

  private add(name: string, event: SbmlEvent, jump: Map<string, Expr>, description?: string): void {
    const { trigger, element } = event;
    const when = String(this.printer.print(trigger.expr, trigger.element));
    const atStart = flagAt(trigger.element, 'initialValue', true) ? false : undefined;
    const set = Object.fromEntries(Array.from(jump, ([key, expr]) => [key, this.printer.print(expr, element)]));
    this.draft.set(['events', name], { when, atStart, set, description }, { origin: element.range });
  }

  /** Adds the event that stores the right sides in parameters, and returns the assignments from those. */
  private keepValues(event: SbmlEvent): Map<Quantity, Expr> {
    const { network } = this.dynamics;
    const stored = new Map<string, Expr>();
    const assignments = new Map<Quantity, Expr>();
    for (const [target, expr] of event.assignments) {
      const name = network.freeName(`${target.name}_after_${event.name}`);
      this.draft.set(['parameters', name], 0, { origin: event.element.range });
      stored.set(name, expr);
      assignments.set(target, symbol(name));
    }
    const description = `Works out the values of ${event.name} before another event at that time can change them`;
    this.add(network.freeName(`${event.name}_triggered`), event, stored, description);
    return assignments;
  }

  /** A concentration is assigned at the size before the event, and a new size keeps each amount. */
  private jumpOf(assignments: ReadonlyMap<Quantity, Expr>): Map<string, Expr> {
    const { network, amounts } = this.dynamics;
    const jump = new Map<string, Expr>();
    for (const [target, expr] of assignments) {
      const amount = amounts.get(target);
      jump.set((amount ?? target).name, amount && target.size ? withFactor(expr, target.size.name) : expr);
    }
    const changed = this.dynamics.dependentsOf(jump.keys());
    const after = new Map(jump);
    for (const { name, rule } of this.start.order)
      if (rule && changed.has(name))
        after.set(
          name,
          withNames(rule.expr, (each) => after.get(each)),
        );
    for (const { name, size, derivative } of network.quantities.values()) {
      const newSize = size && derivative && after.get(size.name);
      if (newSize) jump.set(name, divide(multiply(jump.get(name) ?? symbol(name), symbol(size.name)), newSize));
    }
    return jump;
  }

  private checkOrder(first: SbmlEvent, second: SbmlEvent): void {
    const mayCancel = (a: SbmlEvent, b: SbmlEvent) =>
      !flagAt(b.trigger.element, 'persistent', true) && this.changes(a, [b.trigger.expr]);
    const affects = (a: SbmlEvent, b: SbmlEvent) =>
      mayCancel(a, b) ||
      namesOf([...b.assignments.keys()]).some((name) => this.changedBy(a).has(name)) ||
      (!flagAt(b.element, 'useValuesFromTriggerTime', true) && this.changes(a, [...b.assignments.values()]));
    if (first.priority && second.priority && (affects(first, second) || affects(second, first))) {
      const isFixed = this.isConstant(first.priority.expr) && this.isConstant(second.priority.expr);
      if (!isFixed || !(this.rankOf(first) > this.rankOf(second)))
        refuse(second.priority.element, problems.priority(first.name, second.name));
    }
    if (!mayCancel(first, second)) return;
    const { element } = second.trigger;
    if (this.triggerOf(first) === this.triggerOf(second)) refuse(element, problems.cancelled(second.name, first.name));
    if (this.warned.has(second)) return;
    this.warned.add(second);
    this.draft.report(element.range, problems.mayBeCancelled(second.name, first.name));
  }

  private readonly warned = new Set<SbmlEvent>();
  private readonly triggerOf = memoised(({ trigger }: SbmlEvent) => this.printer.print(trigger.expr, trigger.element));
  private readonly changedBy = memoised(({ assignments }: SbmlEvent) =>
    this.dynamics.dependentsOf(namesOf([...assignments.keys()])),
  );

  /** For a trigger such as t ≥ 10. */
  private readonly timeOf = memoised(({ trigger: { expr } }: SbmlEvent): number | undefined => {
    const [later, earlier] = expr.kind === '<' || expr.kind === '<=' ? expr.args.toReversed() : expr.args;
    const isTimed = ['<', '<=', '>', '>=', '=='].includes(expr.kind) && isTime(later) && this.isConstant(earlier);
    return isTimed ? Math.max(0, this.start.numberOf(earlier)) : undefined;
  });

  private mayCoincide(a: SbmlEvent, b: SbmlEvent): boolean {
    const times = [this.timeOf(a), this.timeOf(b)];
    return times.includes(undefined) || times[0] === times[1];
  }

  private changes(event: SbmlEvent, exprs: Expr[]): boolean {
    return [...symbolsOf(exprs)].some((name) => this.changedBy(event).has(name));
  }

  private isConstant(expr: Expr): boolean {
    return [...symbolsOf([expr])].every(this.dynamics.isConstant);
  }

  /** SBML leaves the place of an event without a priority open. */
  private rankOf({ priority }: SbmlEvent): number {
    return priority ? this.start.numberOf(priority.expr) : -Infinity;
  }
}
