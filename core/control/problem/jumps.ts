/**
 * Events at times in a control problem. At each, x⁺ = g(t, x⁻) and λ⁻ = g_xᵀ λ⁺ (Bryson and Ho, Applied Optimal
 * Control, 1975, section 3.7). A parameter that events set is one more state, with derivative 0.
 */
import { memoised, rowAt } from '../../collections';
import { eventProblems as problems } from '../../diagnostics/catalogue/events';
import { modelError } from '../../diagnostics/errors';
import { evaluate, type Valuation } from '../../expression/evaluate';
import { TIME_NAME, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { LIMITS } from '../../limits';
import { jumpOf, switchedConstants, TIME_ROUNDING, timesOf } from '../../model/events';
import type { ModelEvent } from '../../model/model';
import { formulasInForce, type Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import type { Differentiable, RecordKernel } from './hamiltonian';

/** The new values of the states at `targets`. */
export interface Jump<Kernel = RecordKernel> extends Differentiable<Kernel> {
  readonly targets: readonly number[];
}

/** The switched parameters whose values follow the state. The others keep to a `Timetable`, whatever the controls. */
export const feedbackParameters = memoised((system: System): string[] => {
  const { model, states, specialise, initialisation } = system;
  const assignments = model.events.flatMap((event) =>
    Array.from(jumpOf(model, event, initialisation, switchedConstants(system)), ([name, value]) => ({
      name,
      isTriggered: event.when !== undefined,
      reads: [...symbolsOf(specialise([value]))],
    })),
  );
  const following = new Set(states);
  for (let size = 0; size < following.size;) {
    size = following.size;
    for (const { name, isTriggered, reads } of assignments)
      if (isTriggered || reads.some((each) => following.has(each))) following.add(name);
  }
  return switchedConstants(system).filter((name) => following.has(name));
});

/** A control's value at one instant costs nothing, so it has no optimum. Its limits must be known beforehand. */
export function checkJumps(system: System, free: readonly string[]): void {
  const { model } = system;
  if (model.events.length === 0) return;
  const firstIn = (exprs: Expr[], names: readonly string[]) =>
    [...symbolsOf(system.specialise(exprs, free))].find((name) => names.includes(name));
  for (const { name, set } of model.events) {
    for (const { expr, range } of set.values()) {
      const control = firstIn([expr], free);
      if (control) throw modelError(model, range, problems.controlInJump(name, control));
    }
  }
  for (const control of model.controls.filter(({ name }) => free.includes(name))) {
    for (const key of ['min', 'max', 'hold', 'maxRate'] as const) {
      const [limit, isBound] = [control[key], key === 'min' || key === 'max'];
      const moving = limit && firstIn([limit.expr], isBound ? feedbackParameters(system) : switchedConstants(system));
      if (moving) throw modelError(model, limit.range, problems.switchedLimit(control.name, key, moving, isBound));
    }
  }
}

/** The events that are due at each time, in the file's order. As in a run, 3 × 0.1 and 0.3 are one time. */
export function eventsByTime({ model, valueOf, start, end }: Scenario): [number, ModelEvent[]][] {
  const slack = TIME_ROUNDING * Math.max(Math.abs(start), Math.abs(end));
  const firings = model.events.flatMap((event, k) =>
    (timesOf(event, valueOf, start, end) ?? []).map((time) => ({ time, k })),
  );
  const due: [number, Set<number>][] = [];
  for (const { time, k } of firings.sort((a, b) => a.time - b.time)) {
    const last = due.at(-1);
    if (last && time - last[0] <= slack) last[1].add(k);
    else due.push([time, new Set([k])]);
  }
  return due.map(([time, places]) => [time, [...places].sort((a, b) => a - b).map((k) => model.events[k])]);
}

/** When a scenario's events are due, and what they make of the parameters that do not follow the state. */
export class Timetable {
  readonly times: readonly number[];
  readonly events: readonly (readonly ModelEvent[])[];
  readonly jumps: ReadonlyMap<ModelEvent, ReadonlyMap<string, Expr>>;
  /** The switched parameters before the first time, then after each. */
  private readonly levels: Float64Array[];

  constructor(
    private readonly scenario: Scenario,
    private readonly switched: readonly string[],
  ) {
    const { model, system } = scenario;
    const due = eventsByTime(scenario);
    if (due.length > LIMITS.controlJumps)
      throw modelError(model, model.events[0].range, problems.tooManyJumps(LIMITS.controlJumps));
    const inForce = due.length > 0 ? formulasInForce(scenario) : [];
    this.times = due.map(([time]) => time);
    this.events = due.map(([, events]) => events);
    this.jumps = new Map(model.events.map((event) => [event, jumpOf(model, event, inForce, switched)]));
    let level = Float64Array.from(this.switched, scenario.valueOf);
    this.levels = [level];
    for (const [time, events] of due) {
      for (const event of events) {
        const before = this.valuation(level, time);
        level = level.map((old, k) => {
          const value = this.jumps.get(event)?.get(this.switched[k]);
          return value ? evaluate(system.specialise([value])[0], before) : old;
        });
      }
      this.levels.push(level);
    }
  }

  /** In the order of `switched`, after the events at that time. */
  levelsAt(time: number): Float64Array {
    return this.levels[rowAt(this.times, time) + 1];
  }

  /** The scenario in parts, over each of which the parameters are constant. */
  get stretches(): Scenario[] {
    const { scenario, times } = this;
    if (this.switched.length === 0) return [scenario];
    return this.levels.flatMap((level, k) => {
      const [start, end] = [times[k - 1] ?? scenario.start, times[k] ?? scenario.end];
      return start < end ? { ...scenario, start, end, valueOf: this.valuation(level, start) } : [];
    });
  }

  private valuation(level: Float64Array, time: number): Valuation {
    return (name) => (name === TIME_NAME ? time : (level[this.switched.indexOf(name)] ?? this.scenario.valueOf(name)));
  }
}
