/**
 * Fires a model's events during a run. Each comparison a > b in a condition is followed as the sign of a − b
 * (numerics/crossings.ts), and a condition is worked out from those signs alone.
 */
import { cached, distinct } from '../collections';
import { findBreakpoints, type TimeSwitches } from '../expression/breakpoints';
import { evaluate } from '../expression/evaluate';
import { apply, operation, subtract, sum, symbol, ZERO, type Expr } from '../expression/expression';
import { isComparison } from '../expression/operators';
import { fold, postOrder, summandsOf, symbolsOf } from '../expression/traverse';
import { bindKernel, compileKernel, type BoundKernel, type Kernel, type Layout } from '../kernel/kernel';
import { LIMITS } from '../limits';
import { switchedConstants, timesOf } from '../model/events';
import type { Model } from '../model/model';
import { dependentsOf, formulasInForce, type Scenario } from '../model/scenario';
import type { Input } from '../model/values';
import { Crossings } from '../numerics/crossings';
import type { Interpolant } from '../numerics/dense-output';
import type { EventHandler, Firing, IntegrationOutcome } from '../numerics/ode';
import type { ControlSignal } from './equations';

/** Times that differ by this much, relative to the largest, are one time: 3 × 0.1 and 0.3, say. */
const SAME_TIME = 1e-12;
/** An event on a condition that fires at three times within this fraction of the run will never get past them. */
const ACCUMULATION = 1e-8;
/** Within this many absolute tolerances of 0, a compartment's sign is integration error, so conditions read it as 0. */
const NOISE = 100;

/** Each event's condition, then the right sides of all. */
export const expressionsOfEvents = ({ events }: Model): Expr[] => [
  ...events.map(({ when }) => when?.expr ?? ZERO),
  ...events.flatMap(({ set }) => Array.from(set.values(), ({ expr }) => expr)),
];

export const isConnective = ({ kind }: Expr): boolean =>
  kind === 'and' || kind === 'or' || kind === 'not' || kind === 'named';

/** Where a corner, or the turn of a square, lies. A condition may hold just there, and give no sign of it from afar. */
function turnsOf({ kind, args: [a, b] }: Expr): Expr[] {
  if (kind === 'min' || kind === 'max') return [operation('<', a, b)];
  const isEven = kind === 'abs' || (kind === '^' && b.kind === 'number' && b.value % 2 === 0);
  return isEven ? [operation('<', a, ZERO)] : [];
}

export class CompiledEvents {
  /** a − b for each comparison. */
  readonly gaps: readonly Expr[];
  readonly gapKernel: Kernel;
  /** From the signs of the gaps, as its state, to the conditions. */
  readonly conditions: BoundKernel;
  /** Where each event's new values go in a state. */
  readonly targets: readonly (readonly number[])[];
  private readonly rightSides: readonly Expr[][];
  private readonly jumps = new Map<number, Kernel>();

  /** `exprs` are `expressionsOfEvents`, as a run reads them. */
  constructor(
    { events }: Model,
    exprs: readonly Expr[],
    readonly layout: Layout,
  ) {
    const [whens, values] = [exprs.slice(0, events.length), exprs.slice(events.length)];
    const tests = postOrder(whens, (node) => !isConnective(node)).filter((node) => !isConnective(node));
    const inner = postOrder(whens).flatMap((node) => (isComparison(node.kind) ? [node] : turnsOf(node)));
    const watched = distinct([...tests, ...inner]).filter(({ kind }) => kind !== 'number');
    const signs = new Map(watched.map((node, k) => [node, `sign ${k}`]));
    const conditions = fold<Expr>(whens, (node, args) => {
      const sign = signs.get(node);
      if (sign) return operation(isComparison(node.kind) ? node.kind : '!=', symbol(sign), ZERO);
      if (node.kind === 'and' || node.kind === 'or' || node.kind === 'not') return operation(node.kind, ...args);
      return node.kind === 'named' ? args[0] : node;
    });
    const onSigns = compileKernel(conditions, { constants: [], states: [...signs.values()] });
    this.conditions = bindKernel(onSigns, new Float64Array());
    this.gaps = watched.map((node) => (isComparison(node.kind) ? subtract(node.args[0], node.args[1]) : node));
    const sizes = this.gaps.map((gap) => sum(summandsOf(gap).map(({ expr }) => apply('abs', expr))));
    this.gapKernel = compileKernel([...this.gaps, ...sizes], layout);
    this.rightSides = events.map(({ set }) => values.splice(0, set.size));
    this.targets = events.map(({ set }) => Array.from(set.keys(), (name) => layout.states.indexOf(name)));
  }

  jumpKernel(event: number): Kernel {
    return cached(this.jumps, event, () => compileKernel(this.rightSides[event], this.layout));
  }
}

/** The events at times, in order. Undefined if they are too many. */
export function scheduleOf({ model, valueOf, start }: Scenario, end: number) {
  const times = model.events.map((event) => timesOf(event, valueOf, start, end));
  if (times.reduce((total, each) => total + (each?.length ?? Infinity), 0) > LIMITS.firings) return undefined;
  return times.flatMap((each = [], event) => each.map((time) => ({ time, event }))).sort((a, b) => a.time - b.time);
}

/** What one run supplies. */
interface Setting {
  scenario: Scenario;
  end: number;
  signal: ControlSignal | undefined;
  /** The switches in time that move with what events set, such as t < reopening. */
  moving: TimeSwitches;
}

export class EventRun implements EventHandler {
  fired: Firing[] = [];
  private readonly schedule: ReturnType<typeof scheduleOf>;
  private position = 0;
  private crossings: Crossings | undefined;
  private readonly holds: Float64Array;
  private readonly conditions: Float64Array;
  private readonly due = new Set<number>();
  /** The last two times at which each event on a condition fired. */
  private recent: number[][] = [];
  private readonly inputs: Float64Array;
  private readonly movers: ReadonlySet<string>;
  private readonly jumps = new Map<number, { kernel: BoundKernel; followers: Input[]; movesSwitches: boolean }>();

  constructor(
    private readonly compiled: CompiledEvents,
    private readonly setting: Setting,
  ) {
    const { model } = setting.scenario;
    this.schedule = scheduleOf(setting.scenario, setting.end);
    [this.holds, this.conditions] = [0, 0].map(() => new Float64Array(model.events.length));
    this.inputs = new Float64Array(compiled.layout.inputs?.length ?? 0);
    this.movers = symbolsOf(setting.moving.indicators);
  }

  get nextTime(): number {
    return this.schedule?.at(this.position)?.time ?? Infinity;
  }

  reset(initial: Float64Array, absoluteTolerance: ArrayLike<number>): void {
    const { scenario, end, signal } = this.setting;
    const { events, compartments } = scenario.model;
    const state = initial.slice();
    const kernel = bindKernel(this.compiled.gapKernel, scenario.constants);
    const gaps = (t: number, x: Float64Array, out: Float64Array): void => {
      signal?.at(t, this.inputs);
      state.set(x);
      for (let i = 0; i < compartments.length; i++) if (Math.abs(x[i]) < NOISE * absoluteTolerance[i]) state[i] = 0;
      kernel(t, state, out, this.inputs);
    };
    const { length } = this.compiled.gaps;
    this.crossings = length > 0 ? new Crossings(gaps, length, { start: scenario.start, end }, initial) : undefined;
    this.fired = [];
    this.position = 0;
    this.recent = events.map(() => []);
    this.due.clear();
    this.holds.set(events.map(({ atStart }) => (atStart ? 0 : 1)));
    this.trigger(this.crossings?.signs ?? new Float64Array());
  }

  locate(step: Interpolant): number | undefined {
    const root = this.crossings?.locate(step);
    if (root === undefined || !this.crossings) return undefined;
    this.trigger(this.crossings.atRoot);
    this.trigger(this.crossings.signs);
    return root;
  }

  fire(t: number, x: Float64Array, announce: (time: number) => void): IntegrationOutcome | undefined {
    const { schedule, due, fired, crossings } = this;
    const { scenario, end } = this.setting;
    if (!schedule) return 'too-many-firings';
    const slack = SAME_TIME * Math.max(Math.abs(scenario.start), Math.abs(end));
    const time = this.nextTime <= t + slack ? this.nextTime : t;
    while (this.nextTime <= t + slack) due.add(schedule[this.position++].event);
    if (due.size === 0) return undefined;

    let movesSwitches = false;
    const most = fired.length + scenario.model.events.length + LIMITS.chainedFirings;
    while (due.size > 0) {
      const event = Math.min(...due);
      due.delete(event);
      fired.push({ name: scenario.model.events[event].name, time });
      if (fired.length > most || this.accumulates(event, t)) return 'endless-events';
      if (fired.length > LIMITS.firings) return 'too-many-firings';
      if (crossings) crossings.across(t, x, () => this.jump(event, t, x));
      else this.jump(event, t, x);
      if (!x.every(Number.isFinite)) return 'undefined-jump';
      if (crossings) this.trigger(crossings.signs);
      movesSwitches ||= this.jumpOf(event).movesSwitches;
    }
    announce(t);
    if (!movesSwitches) return undefined;
    const { times, complete } = findBreakpoints(this.setting.moving, this.valuationAt(x), t, end);
    times.forEach((each) => announce(each));
    return complete ? undefined : 'too-many-steps';
  }

  /** Makes due the events whose conditions have turned true. */
  private trigger(signs: Float64Array): void {
    const { conditions, holds } = this;
    this.compiled.conditions(0, signs, conditions);
    for (let event = 0; event < holds.length; event++) if (conditions[event] && !holds[event]) this.due.add(event);
    holds.set(conditions);
  }

  private accumulates(event: number, t: number): boolean {
    const { scenario, end } = this.setting;
    const [last, earlier = -Infinity] = this.recent[event];
    if (!scenario.model.events[event].when || t === last) return false;
    this.recent[event] = [t, last];
    return t - earlier < ACCUMULATION * (end - scenario.start);
  }

  private jump(event: number, t: number, x: Float64Array): void {
    const { layout, targets } = this.compiled;
    const { kernel, followers } = this.jumpOf(event);
    const values = new Float64Array(targets[event].length);
    this.setting.signal?.at(t, this.inputs);
    kernel(t, x, values, this.inputs);
    targets[event].forEach((place, k) => (x[place] = values[k]));
    const valueOf = this.valuationAt(x);
    for (const { name, formula } of followers) x[layout.states.indexOf(name)] = evaluate(formula.expr, valueOf);
  }

  /** Its followers are the constants that are defined from those it sets. */
  private jumpOf(event: number) {
    return cached(this.jumps, event, () => {
      const { scenario } = this.setting;
      const switched = new Set(switchedConstants(scenario.system));
      const set = [...scenario.model.events[event].set.keys()].filter((name) => switched.has(name));
      const inForce = set.length > 0 ? formulasInForce(scenario).filter(({ name }) => switched.has(name)) : [];
      const followers = dependentsOf(inForce, set);
      return {
        kernel: bindKernel(this.compiled.jumpKernel(event), scenario.constants),
        followers,
        movesSwitches: [...set, ...followers.map(({ name }) => name)].some((name) => this.movers.has(name)),
      };
    });
  }

  private valuationAt(x: Float64Array) {
    return (name: string): number => {
      const place = this.compiled.layout.states.indexOf(name);
      return place < 0 ? this.setting.scenario.valueOf(name) : x[place];
    };
  }
}
