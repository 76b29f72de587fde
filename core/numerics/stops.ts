/**
 * The times that no step may cross. With delays, a discontinuity at ξ returns at ξ + τ for each lag τ, one derivative
 * higher each time, and is followed until the method no longer feels it (Hairer, Nørsett and Wanner, Solving Ordinary
 * Differential Equations I, section II.17).
 */
import type { IntegrationOptions } from './ode';

/** The order of the explicit method. */
const MAX_ECHOES = 5;
/** Sums of several lags are left to step-size control once they would be more than this, for one time or in all. */
const MAX_SUMS = { each: 500, all: 50_000 };
/** Sums of lags that differ by this much, relative to the largest time, differ by rounding. */
const SAME_TIME = 8 * Number.EPSILON;

export class Stops {
  /** Descending, so that the next is the last. */
  private pending: number[] = [];
  private echoes: readonly number[] = [];
  private end = 0;
  private rounding = 0;

  reset({ start, end, breakpoints = [], past }: IntegrationOptions): void {
    this.end = end;
    this.pending = Array.from(breakpoints).reverse();
    this.rounding = past ? SAME_TIME * Math.max(Math.abs(start), Math.abs(end)) : 0;
    const most = Math.min(MAX_SUMS.each, MAX_SUMS.all / (breakpoints.length + 1));
    this.echoes = past ? sumsOf(past.lags, end - Math.min(start, this.pending.at(-1) ?? start), most) : [];
    if (!past) return;
    const echoed = [start, ...this.pending].flatMap((t) => [t, ...this.echoes.map((sum) => t + sum)]);
    this.pending = echoed.filter((t) => t < end).sort((a, b) => b - a);
  }

  /** Takes note of a discontinuity that the run has come upon. */
  add(t: number): void {
    this.insert(t);
    for (const sum of this.echoes) this.insert(t + sum);
  }

  /** The first stop after `t`, where one is also due at `planned`. */
  after(t: number, planned = Infinity): number {
    const { pending, rounding } = this;
    while (pending.length > 0 && pending[pending.length - 1] <= t + rounding) pending.pop();
    const last = Math.min(planned, this.end);
    const next = pending.at(-1) ?? Infinity;
    return next < last - rounding ? next : last;
  }

  private insert(t: number): void {
    if (t >= this.end) return;
    const { pending } = this;
    let [low, high] = [0, pending.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (pending[middle] > t) low = middle + 1;
      else high = middle;
    }
    if (pending[low] !== t) pending.splice(low, 0, t);
  }
}

/** The lags, and their sums below `span`: of two, then three and so on, while there are at `most` so many. */
function sumsOf(lags: readonly number[], span: number, most: number): number[] {
  const sums = new Set(lags);
  let latest = lags;
  for (let terms = 2; terms <= MAX_ECHOES && sums.size < most; terms++) {
    const longer = new Set(latest.flatMap((sum) => lags.map((lag) => sum + lag)));
    latest = [...longer].filter((sum) => sum < span && !sums.has(sum));
    if (sums.size + latest.length > most) break;
    for (const sum of latest) sums.add(sum);
  }
  return [...sums];
}
