import { zeros } from '../../numerics/zeros';
import type { Merit } from './merit';
import { Metric } from './metric';
import { measureOptimality, type Optimality } from './optimality';
import { QuasiNewtonDirections } from './quasi-newton';

/** Armijo's share of the promised fall that a step must deliver. */
const SUFFICIENT_FALL = 1e-4;
/** Two values of the merit that differ by less than this share are equal but for rounding. */
const ROUNDING = 1e-14;
const MOST_BACKTRACKS = 25;
const REACH_GROWTH = 1.15;
/** The search has stalled when this many steps together gain less than `Goal.stall`. */
const STALL_WINDOW = 25;

export interface Goal {
  /** The search ends when the gap, relative to the size of J, and the distance are both below these. */
  gap: number;
  distance: number;
  stall: number;
  iterations: number;
  /** The size of J, given its value. */
  scaleOf: (objective: number) => number;
  /** Called after each step. True ends the search. */
  observe: (descent: Descent) => boolean;
}

export type DescentOutcome = 'optimal' | 'stalled' | 'unfinished' | 'stopped';

/** A way to choose the next step. */
export interface Directions {
  /** All that was left to gain when the last direction was chosen, where the method can tell. */
  readonly promise: number;
  /** What the last direction cost, in the units of `Shooting.work`. */
  readonly work: number;
  /** It may spoil the merit's last evaluation. */
  choose(descent: Descent): Float64Array;
  /** Called before the descent moves to `next`, which lies `length` along the direction. */
  learn(descent: Descent, next: Float64Array, nextGradient: Float64Array, length: number): void;
  /** After a direction has failed: whether there is a more cautious one. */
  retreat(): boolean;
  /** The merit has changed, or the point has jumped. */
  forget(): void;
}

/** Minimises the merit within the bounds, along lines. No step is taken that raises the merit. */
export class Descent {
  controls: Float64Array;
  gradient: Float64Array;
  optimality: Optimality = { gap: Infinity, distance: Infinity };
  readonly metric: Metric;
  private value = Infinity;
  private trial: Float64Array;
  private trialGradient: Float64Array;
  directions: Directions;
  /** No control moves by more than this share of its range in a step. It grows with each one. */
  reach = Infinity;

  constructor(
    readonly merit: Merit,
    controls: Float64Array,
    shifts?: Float64Array,
  ) {
    const { size } = merit.mesh;
    this.controls = controls;
    this.metric = new Metric(merit, shifts);
    this.gradient = zeros(size);
    this.trial = zeros(size);
    this.trialGradient = zeros(size);
    this.directions = new QuasiNewtonDirections(size);
  }

  /** Brings everything up to date with `controls` and the merit's prices. False where they cannot be evaluated. */
  refresh(): boolean {
    this.merit.evaluate(this.controls);
    if (!this.merit.differentiate(this.gradient)) return false;
    this.arrive();
    return true;
  }

  /** Needs `refresh` first. Afterwards the merit's last evaluation is at `controls`. */
  run(goal: Goal): DescentOutcome {
    const values = [this.value];
    for (let iteration = 0; iteration < goal.iterations; iteration++) {
      const scale = goal.scaleOf(this.merit.objective);
      const { gap, distance } = this.optimality;
      if (gap <= goal.gap * scale && distance <= goal.distance) return 'optimal';
      if (iteration >= STALL_WINDOW && values[iteration - STALL_WINDOW] - this.value <= goal.stall * scale)
        return 'stalled';
      const hasMoved = this.step(goal.stall * scale);
      if (this.directions.promise <= goal.stall * scale) return 'optimal';
      if (!hasMoved) return 'stalled';
      values.push(this.value);
      if (goal.observe(this)) return 'stopped';
    }
    return 'unfinished';
  }

  /** Moves to `candidate` if the merit is lower there. After a refusal, `refresh` before reading the merit. */
  tryMove(candidate: Float64Array, margin: number): boolean {
    this.trial.set(candidate);
    if (!(this.evaluateTrial() < this.value - margin) || !this.merit.differentiate(this.trialGradient)) return false;
    this.directions.forget();
    this.acceptTrial();
    return true;
  }

  private step(negligible: number): boolean {
    const { directions } = this;
    let length;
    while ((length = this.searchAlong(directions.choose(this))) === 0) {
      if (!this.refresh() || directions.promise <= negligible || !directions.retreat()) return false;
    }
    directions.learn(this, this.trial, this.trialGradient, length);
    this.acceptTrial();
    this.reach *= REACH_GROWTH;
    return true;
  }

  private longestAllowed(direction: Float64Array): number {
    const { lower, upper } = this.merit.mesh;
    if (this.reach >= 1) return 1;
    return direction.reduce(
      (length, move, i) => Math.min(length, (this.reach * (upper[i] - lower[i])) / Math.abs(move) || 1),
      1,
    );
  }

  /** The length of a good step, which is then the trial; or 0. */
  private searchAlong(direction: Float64Array): number {
    const { controls, gradient, trial, merit } = this;
    let length = this.longestAllowed(direction);
    for (let backtracks = 0; backtracks < MOST_BACKTRACKS; backtracks++) {
      let promised = 0;
      for (let i = 0; i < trial.length; i++) {
        trial[i] = merit.mesh.clip(i, controls[i] + length * direction[i]);
        promised += gradient[i] * (trial[i] - controls[i]);
      }
      if (!(promised < 0)) {
        length /= 4;
        continue;
      }
      const rise = this.evaluateTrial() - this.value;
      const isEnough = rise <= SUFFICIENT_FALL * promised + ROUNDING * Math.abs(this.value);
      if (isEnough && merit.differentiate(this.trialGradient)) return length;
      // The lowest point of the parabola through what is known.
      length *= isEnough ? 0.5 : Math.min(0.5, Math.max(0.1, -promised / (2 * (rise - promised))));
    }
    return 0;
  }

  /** Values are comparable only on the same steps, so where the trial refines them, the present point is redone. */
  private evaluateTrial(): number {
    const { merit, trial } = this;
    const { revision } = merit.shooting;
    if (merit.evaluate(trial) < this.value || merit.shooting.revision === revision) return merit.value;
    this.value = merit.evaluate(this.controls);
    return merit.evaluate(trial);
  }

  private acceptTrial(): void {
    [this.controls, this.trial] = [this.trial, this.controls];
    [this.gradient, this.trialGradient] = [this.trialGradient, this.gradient];
    this.arrive();
  }

  private arrive(): void {
    this.value = this.merit.value;
    this.metric.update(this.gradient);
    this.optimality = measureOptimality(this.merit.mesh, this.controls, this.gradient, this.metric.curvature);
  }
}
