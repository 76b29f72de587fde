/**
 * The rejection-based method (Thanh, Priami and Zunino, 2014; with rates that vary in time, Thanh and Priami, 2015).
 *
 * Each count has an interval about its value, and time has a window. Interval arithmetic bounds each rate a over them by
 * a⁻ ≤ a ≤ a⁺. Candidates come at the rates a⁺, and one is accepted with probability a/a⁺, which is exact for any bounds
 * (thinning: Lewis and Shedler, 1979). Bounds are worked out again only when a count leaves its interval, or time its window.
 */
import { groupBy } from '../collections';
import { TIME_NAME, type Expr } from '../expression/expression';
import { Enclosures } from '../kernel/enclosures';
import { LIMITS } from '../limits';
import { SumTree } from '../numerics/sum-tree';
import type { Run, Stepper } from './run';
import { withTotals } from './totals';

/**
 * Half the width of the interval of a count n that r rates read is √(0.15·r·n), which balances rejections against new
 * bounds, but between these fractions of n.
 */
const MARGIN = { least: 0.1, most: 0.6, perReader: 0.15 };
/** This many rejections in a row narrow a rate's intervals, and as many for each rate in time halve the window. */
const PATIENCE = 12;
/** Where a rate may be negative, it is read at least once in this fraction of the run. */
const DOUBTFUL_WINDOW = 1e-3;
/** The shortest window, relative to the largest time. */
const RESOLUTION = 16 * Number.EPSILON;

export class RejectionMethod implements Stepper {
  /** Of the rates and then the events' conditions. The variables are the process's, then the totals, then time. */
  private readonly bounds: Enclosures;
  private readonly clock: number;
  private readonly totals: readonly { places: number[]; weights: number[] }[];
  /** By reaction: the totals that it changes and by how much, and the events whose conditions it may change. */
  private readonly effects: readonly { totals: number[]; amounts: number[]; events: number[] }[];
  /** By variable: the size of its steps, or 0 if no reaction changes it. */
  private readonly units: Float64Array;
  /** By variable: how many rates read it. */
  private readonly readers: Float64Array;
  private readonly isTimed: readonly boolean[];
  private readonly patience: number;
  private readonly lowest: Float64Array;
  private readonly highest: SumTree;
  private readonly moved: number[] = [];
  private windowStart = NaN;
  private windowEnd = NaN;
  private missesInWindow = 0;
  private missesInRow = 0;
  private unboundedWindows = 0;

  constructor(
    private readonly run: Run,
    conditions: readonly Expr[],
  ) {
    const { process } = run;
    const { jumps, rates, variables, scenario } = process;
    const { exprs, totals } = withTotals([...rates, ...conditions], process);
    const bounds = (this.bounds = new Enclosures(exprs, [...variables, ...totals.keys(), TIME_NAME], scenario.valueOf));
    this.clock = variables.length + totals.size;
    this.totals = Array.from(totals.values(), (total) => ({ places: [...total.keys()], weights: [...total.values()] }));
    this.units = new Float64Array(this.clock);
    this.units.set(process.units);

    const sums = Array.from(totals.values(), (weights, j) => ({ weights, variable: variables.length + j }));
    const sumsWith = groupBy(sums, ({ weights }) => weights.keys());
    const watching = groupBy([...conditions.keys()], (event) => bounds.variablesOf(rates.length + event));
    this.effects = jumps.map(({ places, amounts }) => {
      const changes = new Map<number, number>();
      places.forEach((i, j) => {
        for (const { weights, variable } of sumsWith.get(i) ?? [])
          changes.set(variable, (changes.get(variable) ?? 0) + amounts[j] * (weights.get(i) ?? 0));
      });
      for (const [variable, amount] of changes) {
        if (amount === 0) changes.delete(variable);
        else this.units[variable] = 1;
      }
      const events = new Set([...places, ...changes.keys()].flatMap((variable) => watching.get(variable) ?? []));
      return { totals: [...changes.keys()], amounts: [...changes.values()], events: [...events] };
    });
    const read = rates.map((_, k) => bounds.variablesOf(k));
    this.readers = new Float64Array(this.clock + 1);
    for (const variable of read.flat()) this.readers[variable]++;
    this.isTimed = read.map((each) => each.includes(this.clock));
    this.patience = process.variesInTime ? PATIENCE + this.isTimed.filter(Boolean).length : Infinity;
    this.lowest = new Float64Array(rates.length);
    this.highest = new SumTree(rates.length);
  }

  reset(): void {
    const { start, end } = this.run.process.scenario;
    this.bounds.clear();
    this.openWindow(start, end - start);
    this.missesInRow = this.unboundedWindows = 0;
    // A constant rate follows no variable.
    this.moved.length = 0;
    for (let k = 0; k < this.lowest.length; k++) this.moved.push(k);
  }

  advance(stop: number, most: number): void {
    const { run, highest } = this;
    const { random } = run;
    this.readState();
    for (let tries = 0; tries < most && run.time < stop; tries++) {
      this.bounds.values[this.clock] = run.time;
      if (run.time >= this.windowEnd) this.openWindow(run.time, 2 * (this.windowEnd - this.windowStart));
      this.updateBounds();
      const until = Math.min(stop, this.windowEnd);
      const left = highest.total * (until - run.time);
      if (run.wait >= left) {
        run.wait -= left;
        run.time = until;
        continue;
      }
      run.time = this.bounds.values[this.clock] = Math.min(run.time + run.wait / highest.total, until);
      run.wait = random.exponential();
      const k = highest.draw(random.uniform());
      const level = random.uniform() * highest.weight(k);
      if (level < this.lowest[k] || this.isBelowRate(k, level)) {
        if (this.accept(k)) return;
      } else this.reject(k);
    }
  }

  private isBelowRate(k: number, level: number): boolean {
    const { run, bounds } = this;
    const root = bounds.roots[k];
    const excess = bounds.low[root] >= 0 && bounds.high[root] <= this.highest.weight(k) ? bounds.excess(k, level) : NaN;
    return Number.isNaN(excess) ? level < run.checked(k, bounds.valueOf(k), run.time) : excess > 0;
  }

  /** An event or a leap may have changed any variable. */
  private readState(): void {
    const { x } = this.run;
    this.run.recount();
    for (let i = 0; i < x.length; i++) this.assign(i, x[i]);
    this.totals.forEach(({ places, weights }, j) => {
      let sum = 0;
      for (let n = 0; n < places.length; n++) sum += weights[n] * x[places[n]];
      this.assign(x.length + j, sum);
    });
  }

  /** A small count's interval is the count alone, so a rate that is 0 for want of anyone has the bound 0. */
  private assign(variable: number, value: number): void {
    const { bounds } = this;
    bounds.values[variable] = value;
    if (value >= bounds.low[variable] && value <= bounds.high[variable]) return;
    const unit = this.units[variable];
    const count = unit > 0 ? Math.abs(value) / unit : 0;
    const balanced = Math.sqrt(MARGIN.perReader * this.readers[variable] * count);
    const margin = unit * Math.floor(Math.min(Math.max(balanced, MARGIN.least * count), MARGIN.most * count));
    bounds.bound(variable, value - margin, value + margin);
  }

  /** Whether an event's condition has changed. */
  private accept(k: number): boolean {
    const { run, bounds } = this;
    const { places } = run.process.jumps[k];
    const { totals, amounts, events } = this.effects[k];
    run.react(k);
    this.missesInRow = 0;
    for (let j = 0; j < places.length; j++) this.assign(places[j], run.x[places[j]]);
    for (let j = 0; j < totals.length; j++) this.assign(totals[j], bounds.values[totals[j]] + amounts[j]);
    for (let j = 0; j < events.length; j++)
      if ((bounds.valueOf(this.lowest.length + events[j]) !== 0) !== (run.holds[events[j]] !== 0)) return true;
    return false;
  }

  private reject(k: number): void {
    const { time } = this.run;
    this.run.rejections++;
    if (++this.missesInWindow > this.patience) this.openWindow(time, (this.windowEnd - time) / 2);
    else if (++this.missesInRow > PATIENCE) {
      this.missesInRow = 0;
      this.narrow(k);
    }
  }

  private openWindow(start: number, length: number): void {
    this.windowStart = start;
    this.windowEnd = Math.min(start + Math.max(length, this.shortestWindow()), this.run.process.scenario.end);
    this.missesInWindow = 0;
    this.bounds.bound(this.clock, start, this.windowEnd);
  }

  private shortestWindow(): number {
    const { start, end } = this.run.process.scenario;
    return RESOLUTION * Math.max(Math.abs(start), Math.abs(end));
  }

  private updateBounds(): void {
    const { bounds, moved } = this;
    bounds.propagate(moved);
    for (let k = moved.pop(); k !== undefined; k = moved.pop()) {
      if (k >= this.lowest.length) continue;
      const root = bounds.roots[k];
      if (bounds.low[root] >= 0 && bounds.high[root] < Infinity) this.setBounds(k, bounds.low[root], bounds.high[root]);
      else this.narrow(k);
    }
  }

  /** Bounds a rate for this very state, in a window so short that it is finite. Throws where it is negative or undefined. */
  private narrow(k: number): void {
    const { run, bounds } = this;
    const { start, end } = run.process.scenario;
    const root = bounds.roots[k];
    const value = bounds.valueOf(k);
    const rate = run.checked(k, value, run.time);
    for (;;) {
      bounds.narrow(k, this.clock, this.windowEnd);
      if (!this.isTimed[k] || Number.isNaN(value)) break;
      const [low, high, length] = [bounds.low[root], bounds.high[root], this.windowEnd - run.time];
      if (high - low < Infinity && (low >= -run.negligibleRate || length <= DOUBTFUL_WINDOW * (end - start))) {
        this.setBounds(k, low, Math.max(high, 0));
        return;
      }
      // As at t = 5 in if(t > 5, sqrt(t − 5), 0). Time cannot resolve this window, so the rate is constant in it.
      if (length <= this.shortestWindow()) {
        if (++this.unboundedWindows > LIMITS.breakpoints) run.checked(k, Infinity, run.time);
        break;
      }
      this.windowStart = run.time;
      this.windowEnd = run.time + length / 2;
    }
    this.setBounds(k, rate, rate);
  }

  private setBounds(k: number, low: number, high: number): void {
    this.lowest[k] = low;
    this.highest.set(k, high);
  }
}
