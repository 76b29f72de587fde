/**
 * Tau-leaping by the weak trapezoidal rule, which is of second order (Anderson and Mattingly, 2011; Anderson and Koyama,
 * 2012). With rates a and changes ν, a leap of length τ has two halves:
 *
 *   x* = x + Σ ν·Poisson(a(t, x)·τ/2),     x′ = x* + Σ ν·Poisson([2·a(t + τ/2, x*) − a(t, x)]⁺·τ/2).
 *
 * Critical reactions are left out of the sums, and the leap ends where one of them fires (Cao, Gillespie and Petzold, 2005).
 * Where a leap would cost more than its reactions, the exact method takes over for a while.
 */
import type { Expr } from '../expression/expression';
import { poisson } from '../numerics/poisson';
import { LeapSize } from './leap-size';
import { onLattice } from './process';
import type { Run, Stepper } from './run';

/** A leap takes about as long as this many exact steps, and so many more for each reaction in the model. */
const LEAP_COST = 20;
const COST_PER_REACTION = 2;
/** Exact steps go on for the cost of this many leaps, so that asking again adds little. */
const EXACT_SPELL = 5;

export class TauLeaping implements Stepper {
  private readonly size: LeapSize;
  private readonly cost: number;
  /** By reaction: what it adds to the number of infected people. */
  private readonly infecting: readonly number[];
  /** The leap so far: the state, the rates there, and how often each reaction has fired. */
  private readonly state: Float64Array;
  private readonly rates: Float64Array;
  private readonly counts: Float64Array;
  private exactStepsLeft = 0;

  /** `conditions` are those of the events. */
  constructor(
    private readonly run: Run,
    conditions: readonly Expr[],
    private readonly exact: Stepper,
  ) {
    const { jumps, infectedPeople } = run.process;
    const isInfected = new Set(infectedPeople);
    this.size = new LeapSize(run, conditions);
    this.cost = LEAP_COST + COST_PER_REACTION * jumps.length;
    this.infecting = jumps.map(({ places, amounts }) =>
      places.reduce((sum, i, j) => (isInfected.has(i) ? sum + amounts[j] : sum), 0),
    );
    this.state = new Float64Array(run.x.length);
    this.rates = new Float64Array(jumps.length);
    this.counts = new Float64Array(jumps.length);
  }

  reset(): void {
    this.exact.reset();
    this.size.reset();
    this.exactStepsLeft = 0;
  }

  /** One leap, or some exact steps. */
  advance(stop: number, most: number): void {
    const { run, size } = this;
    if (this.exactStepsLeft <= 0) {
      for (let end = size.choose(stop, this.cost); end > run.time; end = size.choose((run.time + end) / 2, this.cost)) {
        // The limit on a run's work counts in exact steps.
        run.rejections += this.cost;
        if (this.leapTowards(end)) return;
      }
      this.exactStepsLeft = EXACT_SPELL * this.cost;
    }
    const before = run.steps + run.rejections;
    this.exact.advance(stop, Math.min(most, this.exactStepsLeft));
    this.exactStepsLeft -= Math.max(1, run.steps + run.rejections - before);
  }

  /** False, with the run as it was, if the leap ends where a count or a rate is negative. */
  private leapTowards(end: number): boolean {
    const { run, size, state, rates } = this;
    // The total rate of the critical reactions is taken as linear in time. One fires when its integral reaches `wait`.
    const { criticalRate, criticalSlope } = size;
    const longest = end - run.time;
    const hazard = (criticalRate + (criticalSlope * longest) / 2) * longest;
    const isCut = run.wait < hazard;
    const tau = isCut
      ? (2 * run.wait) / (criticalRate + Math.sqrt(Math.max(0, criticalRate ** 2 + 2 * criticalSlope * run.wait)))
      : longest;

    state.set(run.x);
    this.counts.fill(0);
    if (!this.fire(size.rates, tau / 2) || !size.ratesAfter(tau / 2, state, rates)) return false;
    for (let k = 0; k < rates.length; k++) rates[k] = 2 * rates[k] - size.rates[k];
    if (!this.fire(rates, tau / 2) || !size.ratesAfter(tau, state, rates)) return false;

    this.accept(isCut ? Math.min(run.time + tau, end) : end);
    run.wait = isCut ? run.random.exponential() : run.wait - hazard;
    if (isCut) this.fireCritical();
    return true;
  }

  /** Half a leap. False if it overdraws a compartment. */
  private fire(rates: Float64Array, duration: number): boolean {
    const { state, counts } = this;
    const { isCritical } = this.size;
    const { process, random, x } = this.run;
    const { jumps, units, isFractional } = process;
    for (let k = 0; k < jumps.length; k++) {
      if (isCritical[k]) continue;
      const { places, amounts } = jumps[k];
      const count = poisson(rates[k] * duration, random);
      counts[k] += count;
      for (let j = 0; j < places.length; j++) state[places[j]] += count * amounts[j];
    }
    for (let i = 0; i < units.length; i++) {
      if (state[i] === x[i]) continue;
      if (isFractional[i]) state[i] = onLattice(state[i], units[i]);
      if (state[i] < 0) return false;
    }
    return true;
  }

  private accept(time: number): void {
    const { run, counts } = this;
    const { jumps } = run.process;
    for (let k = 0; k < jumps.length; k++) {
      run.reactions += counts[k];
      if (jumps[k].isInfection) run.finalSize += counts[k];
    }
    this.findPeak(time);
    run.x.set(this.state);
    run.time = time;
    run.steps++;
    run.recount();
  }

  /**
   * The ends of the leaps alone would give too low a peak. Between them the infected follow a Brownian bridge, whose
   * maximum is (√(Δ² + 2·V·E) − |Δ|)/2 above the higher end, for a change Δ, a variance V and an exponential variate E.
   */
  private findPeak(time: number): void {
    const { run, counts, infecting } = this;
    let gained = 0;
    let lost = 0;
    let variance = 0;
    for (let k = 0; k < counts.length; k++) {
      const change = counts[k] * infecting[k];
      if (change > 0) gained += change;
      else lost -= change;
      variance += change * infecting[k];
    }
    const net = gained - lost;
    const excess = (Math.sqrt(net * net + 2 * variance * run.random.exponential()) - Math.abs(net)) / 2;
    const rise = Math.max(net, 0) + Math.min(Math.floor(excess), gained, lost);
    const fall = rise - net;
    if (rise === 0 || fall === 0) return;
    let peak = rise;
    for (const i of run.process.infectedPeople) peak += run.x[i];
    if (peak <= run.peak) return;
    run.peak = peak;
    run.peakTime = run.time + ((time - run.time) * rise) / (rise + fall);
  }

  /** Picks by the rates at the end of the leap, so never a reaction that has become impossible. */
  private fireCritical(): void {
    const { run, rates } = this;
    const { isCritical } = this.size;
    let total = 0;
    for (let k = 0; k < rates.length; k++) rates[k] = total += isCritical[k] ? rates[k] : 0;
    const pick = run.random.uniform() * total;
    const k = rates.findIndex((sum) => pick < sum);
    if (k >= 0) run.react(k);
  }
}
