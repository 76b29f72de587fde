/** What a leap must not pass over: a threshold on the state, and a jump, a pulse or a season in time. */
import { rowAt } from '../collections';
import { findBreakpoints } from '../expression/breakpoints';
import { sparseJacobian, type JacobianEntry } from '../expression/differentiate';
import { subtract, TIME_NAME, type Expr } from '../expression/expression';
import { isComparison } from '../expression/operators';
import { dependentNodes } from '../expression/traverse';
import { Enclosures } from '../kernel/enclosures';
import { bindKernel, compileKernel, type BoundKernel, type Layout } from '../kernel/kernel';
import type { Run } from './run';

/** An error of this many reactions in a leap is allowed however small the rate, so that a rate can rise from 0. */
export const NEGLIGIBLE_COUNT = 1e-3;

/** A leap's drift covers at most this fraction of the way to a threshold, and its standard deviation at most this. */
const APPROACH = 0.5;
const NOISY_APPROACH = 0.2;

/** max(a, 0) is how a rate such as β·(N − I)·I stops, so it guards a compartment that has no name. */
const isThreshold = ({ kind, args }: Expr): boolean =>
  isComparison(kind) || (kind === 'max' && args.some((arg) => arg.kind === 'number' && arg.value === 0));

/**
 * Follows the gap a − b of each comparison on the state, in the events' conditions and in the rates. Leaps shorten as a gap
 * closes, until exact steps take over, so a threshold is crossed by one reaction.
 */
export class Thresholds {
  private readonly gapKernel: BoundKernel;
  private readonly slopeKernel: BoundKernel;
  private readonly entries: readonly JacobianEntry[];
  private readonly slopes: Float64Array;
  private readonly gaps: Float64Array;
  private readonly probeGaps: Float64Array;
  private readonly deviations: Float64Array;

  constructor(
    private readonly run: Run,
    conditions: readonly Expr[],
    layout: Layout,
  ) {
    const { rates, scenario } = run.process;
    const { states } = scenario.system;
    const isState = new Set(states);
    const gaps = [...dependentNodes([...conditions, ...rates], (name) => isState.has(name))]
      .filter(isThreshold)
      .map(({ args: [a, b] }) => subtract(a, b));
    this.entries = sparseJacobian(gaps, states);
    [this.gapKernel, this.slopeKernel] = [gaps, this.entries.map(({ value }) => value)].map((exprs) =>
      bindKernel(compileKernel(exprs, layout), scenario.constants),
    );
    this.slopes = new Float64Array(this.entries.length);
    [this.gaps, this.probeGaps, this.deviations] = [0, 0, 0].map(() => new Float64Array(gaps.length));
  }

  /** The longest leap whose noise stays clear of every threshold, given each compartment's variance in a unit of time. */
  quietLength(variance: Float64Array): number {
    const { gaps, slopes, deviations, entries } = this;
    if (gaps.length === 0) return Infinity;
    const { time, x } = this.run;
    this.gapKernel(time, x, gaps);
    this.slopeKernel(time, x, slopes);
    deviations.fill(0);
    entries.forEach(
      ({ row, column }, n) => (deviations[row] += Math.abs(slopes[n]) * Math.sqrt(variance[column]) || 0),
    );
    let length = Infinity;
    for (let n = 0; n < gaps.length; n++) {
      const quiet = ((NOISY_APPROACH * gaps[n]) / deviations[n]) ** 2;
      if (quiet < length) length = quiet;
    }
    return length;
  }

  /** By what factor a leap that drifts to `probe` is too long. Call `quietLength` first. */
  excessOf(time: number, probe: Float64Array): number {
    const { gaps, probeGaps } = this;
    if (gaps.length === 0) return 0;
    this.gapKernel(time, probe, probeGaps);
    let excess = 0;
    for (let n = 0; n < gaps.length; n++) {
      const closed = Math.abs(probeGaps[n] - gaps[n]) / (APPROACH * Math.abs(gaps[n]));
      if (closed > excess) excess = closed;
    }
    return excess;
  }
}

/** The error of the midpoint rule in a rate's integral over a leap, relative to that integral. */
const QUADRATURE_ERROR = 5e-4;
/** A rate's range in a leap may be this many times its net change, as interval bounds are loose, plus this fraction of it. */
const LOOSENESS = 3;
const UNSEEN = 4e-3;

/** How the rates vary in time, with the state held still. */
export class Forcing {
  private readonly breakpoints: readonly number[];
  private readonly bounds: Enclosures;
  private readonly timed: readonly number[];
  private readonly atMiddle: Float64Array;
  private readonly atEnd: Float64Array;

  constructor(
    private readonly run: Run,
    private readonly kernel: BoundKernel,
  ) {
    const { rates, variables, scenario } = run.process;
    const { system, valueOf, start, end } = scenario;
    // A jump that is missing here, as where an event moves it, still shows in the bounds.
    const { times } = findBreakpoints(system.switchesOf(rates, variables), valueOf, start, end);
    this.breakpoints = [-Infinity, ...times, Infinity];
    this.bounds = new Enclosures(rates, [...variables, TIME_NAME], valueOf);
    this.timed = [...rates.keys()].filter((k) => this.bounds.variablesOf(k).includes(variables.length));
    [this.atMiddle, this.atEnd] = [0, 0].map(() => new Float64Array(rates.length));
  }

  breakpointAfter(time: number): number {
    return this.breakpoints[rowAt(this.breakpoints, time) + 1];
  }

  /** By about what factor a leap is too long. Interval bounds show the pulse or the whole seasons that three values miss. */
  excessOf(from: number, to: number, atStart: Float64Array): number {
    const { bounds, atMiddle, atEnd } = this;
    const { x } = this.run;
    this.kernel((from + to) / 2, x, atMiddle);
    this.kernel(to, x, atEnd);
    bounds.values.set(x);
    bounds.values[x.length] = from;
    const negligible = NEGLIGIBLE_COUNT / (to - from);
    let squared = 0;
    for (const k of this.timed) {
      // 0/0, where there is nobody to move.
      if (Number.isNaN(atMiddle[k]) && atStart[k] === 0) continue;
      bounds.narrow(k, x.length, to);
      const range = bounds.high[bounds.roots[k]] - bounds.low[bounds.roots[k]];
      const rate = Math.abs(atMiddle[k]);
      const error = Math.abs(atStart[k] - 2 * atMiddle[k] + atEnd[k]) / 6;
      const explained = LOOSENESS * Math.abs(atEnd[k] - atStart[k]);
      squared = Math.max(
        squared,
        error / (QUADRATURE_ERROR * rate + negligible),
        (range - explained) / (UNSEEN * rate + negligible),
      );
    }
    return Number.isNaN(squared) ? Infinity : Math.sqrt(squared);
  }
}
