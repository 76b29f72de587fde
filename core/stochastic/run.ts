/** The state of one stochastic run, which its method and its events change. */
import { jumpProblems as problems } from '../diagnostics/catalogue/jumps';
import { solverError, type SolverError } from '../diagnostics/errors';
import { RandomStream } from '../numerics/random-stream';
import { onLattice, type JumpProcess } from './process';
import type { Outcome } from './sampler';

/** A way to advance a run. */
export interface Stepper {
  /** Forgets the last run, so that the next depends on its random stream alone. */
  reset(): void;
  /**
   * Advances the run to `stop`, from whatever state it is now in. It returns sooner after `most` steps, and after a step
   * that changes an event's condition.
   */
  advance(stop: number, most: number): void;
}

/** A negative rate is rounding, as in (1 − 0.9 − 0.1)·I, if it comes to fewer reactions than this in the whole run. */
const NEGLIGIBLE_REACTIONS = 1e-6;

export class Run implements Outcome {
  /** The values of the process's variables. */
  readonly x: Float64Array;
  readonly random = new RandomStream();
  /** Whether each event's condition held when it was last read. */
  readonly holds: Uint8Array;
  readonly negligibleRate: number;
  time = NaN;
  /** What is left of an exponential variate: the next step comes when the integral of the total rate reaches it. */
  wait = NaN;
  finalSize = 0;
  peak = 0;
  peakTime = NaN;
  extinctionTime = NaN;
  reactions = 0;
  steps = 0;
  /** Steps that were tried and not taken. They count towards the limit on a run's work. */
  rejections = 0;
  /** The number of infected people, and of infected compartments that are not empty. */
  private infected = 0;
  private occupied = 0;

  constructor(readonly process: JumpProcess) {
    const { model, start, end } = process.scenario;
    this.x = process.initial.slice();
    this.holds = new Uint8Array(model.events.length);
    this.negligibleRate = NEGLIGIBLE_REACTIONS / (end - start);
  }

  reset(seed: number, index: number): void {
    this.x.set(this.process.initial);
    this.random.reset(seed, index);
    this.time = this.process.scenario.start;
    this.wait = this.random.exponential();
    this.finalSize = this.reactions = this.steps = this.rejections = 0;
    this.peak = -Infinity;
    this.extinctionTime = NaN;
    this.recount();
  }

  /** Makes reaction k happen once, now. The infected must have been counted since `x` was last written to. */
  react(k: number): void {
    const { x } = this;
    const { jumps, units, isFractional, scenario } = this.process;
    const { places, amounts, isInfection } = jumps[k];
    for (let j = 0; j < places.length; j++) {
      const i = places[j];
      const value = isFractional[i] ? onLattice(x[i] + amounts[j], units[i]) : x[i] + amounts[j];
      if (value < 0 && amounts[j] < 0) throw this.overdrawn(k, i, this.time);
      const { infected, reservoir } = scenario.model.compartments[i];
      if (infected) this.occupied += Number(value !== 0) - Number(x[i] !== 0);
      if (infected && !reservoir) this.infected += value - x[i];
      x[i] = value;
    }
    if (isInfection) this.finalSize++;
    this.reactions++;
    this.steps++;
    this.observe();
  }

  /** Brings the peak and the time of extinction up to date, after `x` was written to. */
  recount(): void {
    const { x } = this;
    const { infected, infectedPeople } = this.process;
    this.infected = this.occupied = 0;
    for (let j = 0; j < infectedPeople.length; j++) this.infected += x[infectedPeople[j]];
    for (let j = 0; j < infected.length; j++) if (x[infected[j]] !== 0) this.occupied++;
    this.observe();
  }

  /** The rate to use for reaction k, whose formula gives `rate`. Throws if there is none. */
  checked(k: number, rate: number, time: number): number {
    if (rate >= 0 && rate < Infinity) return rate;
    const { jumps, scenario } = this.process;
    const { name, range, places, amounts } = jumps[k];
    // β·S·I/N is 0/0 once everyone has died, but then there is nobody to move.
    const hasNobody = Number.isNaN(rate) && places.some((i, j) => amounts[j] < 0 && this.x[i] === 0);
    if (hasNobody || (rate < 0 && rate >= -this.negligibleRate)) return 0;
    const problem = rate < 0 && rate > -Infinity ? problems.negativeRate : problems.undefinedRate;
    throw solverError(scenario.model, range, problem(name, rate, time));
  }

  /** The error for reaction k, which takes more than compartment i holds. */
  overdrawn(k: number, i: number, time: number): SolverError {
    const { jumps, scenario, variables } = this.process;
    const { name, range, places, amounts } = jumps[k];
    const taken = -amounts[places.indexOf(i)];
    return solverError(scenario.model, range, problems.overdrawn(name, variables[i], taken, time));
  }

  private observe(): void {
    if (this.infected > this.peak) {
      this.peak = this.infected;
      this.peakTime = this.time;
    }
    if (this.occupied > 0) this.extinctionTime = NaN;
    else if (Number.isNaN(this.extinctionTime)) this.extinctionTime = this.time;
  }
}
