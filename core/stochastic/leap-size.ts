/**
 * Which reactions may leap, and how far. The length is settled before the leap's random numbers are drawn: to refuse leaps
 * for what they drew would bias the run. It needs the rates' values alone, so they may be any formula.
 */
import type { Expr } from '../expression/expression';
import { bindKernel, compileKernel, type BoundKernel } from '../kernel/kernel';
import { Forcing, NEGLIGIBLE_COUNT, Thresholds } from './leap-guards';
import type { Run } from './run';

/** A reaction is critical if a compartment that it changes, up or down, holds fewer than this many of its changes. */
const CRITICAL_COUNT = 20;
/** Growth at a rate r gets leaps of r·τ = ε, and the mean is then off by ε²/6, or 0.04%, for each factor of e. */
const EPSILON = 0.05;
/** The drift of a count x may also change by this many times √x in a leap, which is lost in its noise. */
const WITHIN_NOISE = 0.03;
/** The most that a rate changes in a leap, relative to itself. */
const RATE_CHANGE = 0.2;
/** The most that leaves a compartment in a leap, and the greatest standard deviation of its change, relative to it. */
const TURNOVER = 0.3;
const NOISE = 0.15;
/** With λ·τ at most this, for a rate of relaxation λ, the spread about an equilibrium is at most 2.4% too wide. */
const RELAXATION = 0.6;
/** λ is measured by relative shifts of this size, and its estimate fades by this factor from one leap to the next. */
const SHIFT = 1e-6;
const FADING = 0.9;
/** The next length to try is this fraction of the longest that seems allowed, and within this factor of the last. */
const SAFETY = 0.9;
const MAX_FACTOR = 4;
/** Relative to the largest time. Rates are read this far inside a leap, since they may jump at its ends. */
const TIME_MARGIN = 64 * Number.EPSILON;

export class LeapSize {
  /** At the start of the leap. */
  readonly rates: Float64Array;
  readonly isCritical: Uint8Array;
  /** The total rate of the critical reactions, and its change in a unit of time. */
  criticalRate = 0;
  criticalSlope = 0;
  private leapingRate = 0;
  private readonly kernel: BoundKernel;
  private readonly forcing: Forcing | undefined;
  private readonly thresholds: Thresholds;
  private readonly margin: number;
  /** By compartment, in a unit of time, from the reactions that leap: Σ ν·a, Σ ν²·a, and the losses alone. */
  private readonly drift: Float64Array;
  private readonly variance: Float64Array;
  private readonly outflow: Float64Array;
  /** A state near the run's, the rates there, and by how much the drift differs. */
  private readonly probe: Float64Array;
  private readonly probeRates: Float64Array;
  private readonly driftChange: Float64Array;
  private relaxation = 0;
  private next = Infinity;

  constructor(
    private readonly run: Run,
    conditions: readonly Expr[],
  ) {
    const { process } = run;
    const { rates, variables, scenario } = process;
    const layout = { constants: scenario.system.constants, states: variables };
    this.kernel = bindKernel(compileKernel(rates, layout), scenario.constants);
    this.forcing = process.variesInTime ? new Forcing(run, this.kernel) : undefined;
    this.thresholds = new Thresholds(run, conditions, layout);
    this.margin = TIME_MARGIN * Math.max(Math.abs(scenario.start), Math.abs(scenario.end));
    this.isCritical = new Uint8Array(rates.length);
    [this.rates, this.probeRates] = [0, 0].map(() => new Float64Array(rates.length));
    [this.drift, this.variance, this.outflow, this.probe, this.driftChange] = [0, 0, 0, 0, 0].map(
      () => new Float64Array(variables.length),
    );
  }

  reset(): void {
    this.relaxation = 0;
    this.next = Infinity;
  }

  /** The end of the next leap, at `stop` or before. It is the run's time if fewer than `least` reactions would leap. */
  choose(stop: number, least: number): number {
    const { run, margin, forcing } = this;
    const { time } = run;
    this.classify();
    if (this.leapingRate <= least * this.criticalRate) return time;
    const shortest = Math.max(least / (this.leapingRate - least * this.criticalRate), 4 * margin);
    const end = Math.min(stop, forcing?.breakpointAfter(time + margin) ?? stop);
    const longest = Math.min(end - time, this.stableLength(), this.thresholds.quietLength(this.variance));
    for (let tau = Math.min(longest, Math.max(this.next, shortest)); tau >= shortest; tau = this.next) {
      const excess = Math.max(
        this.excessOf(tau),
        forcing?.excessOf(time + margin, time + tau - margin, this.rates) ?? 0,
      );
      const allowed = tau * Math.max(1 / MAX_FACTOR, Math.min(SAFETY / excess, MAX_FACTOR));
      // A leap that was cut short by a stop says little about the next.
      this.next = excess <= SAFETY && tau < this.next ? Math.max(allowed, this.next) : allowed;
      if (excess <= 1) return tau === end - time ? end : time + tau;
    }
    return time;
  }

  /** Writes the rates in a state that is reached after `elapsed`. False if one is negative or undefined. */
  ratesAfter(elapsed: number, state: Float64Array, out: Float64Array): boolean {
    const { run, margin, rates } = this;
    this.kernel(run.time + Math.max(margin, elapsed - margin), state, out);
    for (let k = 0; k < out.length; k++) {
      if (out[k] >= 0 && out[k] < Infinity) continue;
      if (!(out[k] < 0 ? out[k] >= -run.negligibleRate : Number.isNaN(out[k]) && rates[k] === 0)) return false;
      out[k] = 0;
    }
    return true;
  }

  private classify(): void {
    const { run, rates, isCritical, drift, variance, outflow } = this;
    const { x, time } = run;
    const { jumps } = run.process;
    this.kernel(time + this.margin, x, rates);
    this.criticalRate = this.leapingRate = 0;
    for (let i = 0; i < x.length; i++) drift[i] = variance[i] = outflow[i] = 0;
    for (let k = 0; k < jumps.length; k++) {
      const { places, amounts } = jumps[k];
      const rate = (rates[k] = run.checked(k, rates[k], time));
      isCritical[k] = 0;
      for (let j = 0; j < places.length; j++)
        if (x[places[j]] < CRITICAL_COUNT * Math.abs(amounts[j])) isCritical[k] = 1;
      if (isCritical[k]) {
        this.criticalRate += rate;
        continue;
      }
      this.leapingRate += rate;
      for (let j = 0; j < places.length; j++) {
        const flux = amounts[j] * rate;
        drift[places[j]] += flux;
        variance[places[j]] += amounts[j] * flux;
        if (flux < 0) outflow[places[j]] -= flux;
      }
    }
  }

  /** The bounds that hold at an equilibrium too, where nothing changes on average. */
  private stableLength(): number {
    const { variance, outflow, probe, driftChange } = this;
    const { x, time, random } = this.run;
    // Shifts with random signs estimate the norm of the Jacobian, which a steep feedback raises far above the turnover.
    for (let i = 0; i < x.length; i++)
      probe[i] = variance[i] > 0 ? x[i] * (random.uniform() < 0.5 ? 1 - SHIFT : 1 + SHIFT) : x[i];
    this.kernel(time + this.margin, probe, this.probeRates);
    this.compareDrift();
    this.relaxation *= FADING;
    let length = Infinity;
    for (let i = 0; i < x.length; i++) {
      if (variance[i] === 0) continue;
      const relaxation = Math.abs(driftChange[i]) / (SHIFT * x[i]);
      if (relaxation > this.relaxation && relaxation < Infinity) this.relaxation = relaxation;
      length = Math.min(length, (TURNOVER * x[i]) / outflow[i], (NOISE * x[i] * NOISE * x[i]) / variance[i]);
    }
    return Math.min(length, RELAXATION / this.relaxation);
  }

  /** By about what factor a leap is too long, as judged at the end of an Euler step along the drift. */
  private excessOf(tau: number): number {
    const { rates, isCritical, drift, probe, probeRates, driftChange } = this;
    const { x, time, process } = this.run;
    for (let i = 0; i < x.length; i++) probe[i] = x[i] + tau * drift[i];
    if (!this.ratesAfter(tau, probe, probeRates)) return Infinity;
    let excess = this.thresholds.excessOf(time + tau, probe);
    this.criticalSlope = 0;
    for (let k = 0; k < rates.length; k++) {
      const change = probeRates[k] - rates[k];
      if (isCritical[k]) this.criticalSlope += change / tau;
      excess = Math.max(excess, Math.abs(change) / (RATE_CHANGE * rates[k] + NEGLIGIBLE_COUNT / tau));
    }
    this.compareDrift();
    for (let i = 0; i < x.length; i++) {
      if (driftChange[i] === 0) continue;
      const tolerance = EPSILON * EPSILON * x[i] + WITHIN_NOISE * Math.sqrt(x[i] * process.units[i]);
      excess = Math.max(excess, Math.sqrt((tau * Math.abs(driftChange[i])) / tolerance));
    }
    return excess;
  }

  private compareDrift(): void {
    const { rates, probeRates, isCritical, driftChange } = this;
    const { jumps } = this.run.process;
    driftChange.fill(0);
    for (let k = 0; k < jumps.length; k++) {
      if (isCritical[k]) continue;
      const { places, amounts } = jumps[k];
      for (let j = 0; j < places.length; j++) driftChange[places[j]] += amounts[j] * (probeRates[k] - rates[k]);
    }
  }
}
