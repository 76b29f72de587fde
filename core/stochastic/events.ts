/**
 * Fires a model's events in a stochastic run, with the meaning that they have in simulation/events.ts. A condition changes
 * at a reaction, which the method reports, or as time passes, which is found by bisection with interval arithmetic.
 */
import { dynamicsProblems } from '../diagnostics/catalogue/dynamics';
import { eventProblems } from '../diagnostics/catalogue/events';
import { jumpProblems } from '../diagnostics/catalogue/jumps';
import { solverError, type SolverError } from '../diagnostics/errors';
import { apply, number, operation, subtract, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { dependentNodes, fold, postOrder, symbolsOf, withArguments } from '../expression/traverse';
import { Enclosures } from '../kernel/enclosures';
import { LIMITS } from '../limits';
import { jumpOf, switchedConstants, TIME_ROUNDING } from '../model/events';
import { formulasInForce } from '../model/scenario';
import { isConnective, scheduleOf } from '../simulation/events';
import { movingTogether, roundTogether } from './rounding';
import type { Run } from './run';

/** Relative to the largest time: changes are located to the first, and a = b holds in time while they are within the second. */
const RESOLUTION = 1e-14;
const EQUALITY = 1e-13;
/** In the search for one change, which takes about a hundred. */
const MAX_ENCLOSURES = 100_000;

export class JumpEvents {
  /** Of each event, and 0 for one at times. */
  readonly conditions: readonly Expr[];
  /** Whether a reaction can move the time at which a condition changes, as in I > 10 + t. */
  readonly movesWithState: boolean;
  /** Of the conditions, the tests of time in them, and the new values. The last variable is time. */
  private readonly formulas: Enclosures;
  private readonly timeTests: readonly number[];
  /** By event: the variables that it sets, its first new value among the formulas, and the counts to round. */
  private readonly jumps: readonly { places: number[]; first: number; groups: number[][] }[];
  private readonly schedule: readonly { time: number; event: number }[];
  private readonly largestTime: number;
  private readonly due = new Set<number>();
  private position = 0;
  private firings = 0;
  private enclosures = 0;
  /** The conditions have been read up to this time, which may be a rounding error ahead of the run's. */
  private known = NaN;

  constructor(private readonly run: Run) {
    const { scenario, variables, specialise } = run.process;
    const { model, system, start, end } = scenario;
    this.largestTime = Math.max(Math.abs(start), Math.abs(end));
    const whens = specialise(model.events.map(({ when }) => when?.expr ?? ZERO));
    this.conditions = withWideEquality(whens, EQUALITY * this.largestTime);
    const timed = dependentNodes(this.conditions, (name) => name === TIME_NAME);
    const tests = postOrder(this.conditions, (node) => !isConnective(node))
      .filter((node) => !isConnective(node) && timed.has(node))
      .map((node) => operation('!=', node, ZERO));
    const read = symbolsOf(tests);
    this.movesWithState = system.states.some((name) => read.has(name));
    this.timeTests = tests.map((_, j) => whens.length + j);

    const exprs = [...this.conditions, ...tests];
    const inForce = formulasInForce(scenario);
    this.jumps = model.events.map((event) => {
      const jump = jumpOf(model, event, inForce, switchedConstants(system));
      const [places, values] = [
        Array.from(jump.keys(), (name) => variables.indexOf(name)),
        specialise([...jump.values()]),
      ];
      const first = exprs.push(...values) - values.length;
      return { places, first, groups: movingTogether(run.process, places, values) };
    });
    this.formulas = new Enclosures(exprs, [...variables, TIME_NAME], scenario.valueOf);
    const schedule = scheduleOf(scenario, end);
    if (!schedule)
      throw this.failure(
        'too-many-firings',
        model.events.findIndex(({ when }) => !when),
        start,
      );
    this.schedule = schedule;
  }

  reset(): void {
    const { holds, process, time } = this.run;
    process.scenario.model.events.forEach(({ atStart }, event) => (holds[event] = atStart ? 0 : 1));
    this.position = this.firings = 0;
    this.known = time;
    this.due.clear();
  }

  /** The first time up to `stop` at which an event may be due, if no reaction changes that. */
  nextTime(stop: number): number {
    const scheduled = Math.min(stop, this.schedule.at(this.position)?.time ?? Infinity);
    return this.nextChange(scheduled) ?? scheduled;
  }

  /** Fires those that are due now, in the file's order, and those that they trigger. */
  fire(): void {
    const { run, schedule, due } = this;
    // So that "t > 5" fires at 5, together with whatever else is due then.
    const soon = Math.min(run.time + TIME_ROUNDING * this.largestTime, run.process.scenario.end);
    while (this.position < schedule.length && schedule[this.position].time <= soon)
      due.add(schedule[this.position++].event);
    this.known = Math.max(this.known, run.time);
    this.trigger();
    for (let chained = -run.holds.length; ; chained++) {
      for (let change; (change = this.nextChange(soon)) !== undefined;) {
        this.known = change;
        this.trigger();
      }
      if (due.size === 0) break;
      const event = Math.min(...due);
      due.delete(event);
      if (chained >= LIMITS.chainedFirings) throw this.failure('endless-events', event, run.time);
      if (++this.firings > LIMITS.firings) throw this.failure('too-many-firings', event, run.time);
      this.jump(event);
      this.trigger();
    }
  }

  /** Makes due the events whose conditions have turned true. */
  private trigger(): void {
    const { holds } = this.run;
    this.readState(this.known);
    for (let event = 0; event < holds.length; event++) {
      const isTrue = this.formulas.valueOf(event) !== 0;
      if (isTrue && !holds[event]) this.due.add(event);
      holds[event] = Number(isTrue);
    }
  }

  private jump(event: number): void {
    const { x, time, random, process } = this.run;
    const { places, first, groups } = this.jumps[event];
    this.readState(time);
    places.forEach((i, j) => (x[i] = this.formulas.valueOf(first + j)));
    if (!places.every((i) => Number.isFinite(x[i]))) throw this.failure('undefined-jump', event, time);
    for (const group of groups) roundTogether(x, group, process.units, random.uniform());
    const negative = places.find((i) => process.units[i] > 0 && x[i] < 0);
    if (negative !== undefined) {
      const { model } = process.scenario;
      const { name, range } = model.events[event];
      throw solverError(model, range, jumpProblems.negativeJump(name, process.variables[negative], x[negative], time));
    }
    this.run.recount();
  }

  /** The first time up to `stop` at which a test of time has another result than now, in the present state. */
  private nextChange(stop: number): number | undefined {
    if (this.timeTests.length === 0 || stop <= this.known) return undefined;
    let first: number | undefined;
    for (const test of this.timeTests) {
      this.readState(this.known);
      this.enclosures = 0;
      first = this.changeOf(test, this.formulas.valueOf(test), this.known, first ?? stop) ?? first;
    }
    return first;
  }

  private changeOf(test: number, result: number, from: number, to: number): number | undefined {
    const { formulas } = this;
    const { model } = this.run.process.scenario;
    const [clock, root] = [this.run.x.length, formulas.roots[test]];
    if (++this.enclosures > MAX_ENCLOSURES)
      throw solverError(model, model.range, dynamicsProblems.tooManyBreakpoints());
    formulas.values[clock] = from;
    formulas.narrow(test, clock, to);
    if (formulas.low[root] === result && formulas.high[root] === result) return undefined;
    if (to - from <= RESOLUTION * this.largestTime) {
      formulas.values[clock] = to;
      return formulas.valueOf(test) === result ? undefined : to;
    }
    const middle = (from + to) / 2;
    return this.changeOf(test, result, from, middle) ?? this.changeOf(test, result, middle, to);
  }

  private readState(time: number): void {
    this.formulas.values.set(this.run.x);
    this.formulas.values[this.run.x.length] = time;
  }

  private failure(
    kind: 'endless-events' | 'too-many-firings' | 'undefined-jump',
    event: number,
    time: number,
  ): SolverError {
    const { model } = this.run.process.scenario;
    const { name, range } = model.events[event];
    return solverError(model, range, eventProblems[kind]([name], time));
  }
}

/** In time, a = b holds for an instant, on which no floating-point number need fall. This gives the instant a width. */
function withWideEquality(conditions: readonly Expr[], width: number): Expr[] {
  const timed = dependentNodes(conditions, (name) => name === TIME_NAME);
  return fold<Expr>(conditions, (node, args) => {
    if (!timed.has(node) || (node.kind !== '==' && node.kind !== '!=')) return withArguments(node, args);
    const tolerance = apply('*', number(width), apply('max', number(1), apply('abs', args[1])));
    return operation(node.kind === '==' ? '<=' : '>', apply('abs', subtract(args[0], args[1])), tolerance);
  });
}
