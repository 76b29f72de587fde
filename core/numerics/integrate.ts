/** Adaptive integration of ordinary differential equations. docs/methods/integration.md describes the method. */
import { MethodSwitch } from './method-switch';
import type {
  IntegrationOptions,
  IntegrationOutcome,
  IntegrationResult,
  IntegrationStatistics,
  OdeSystem,
} from './ode';
import { isAtJump, ProgressWatch } from './progress-watch';
import { Recorder } from './recorder';
import { SmoothPiece } from './smooth-piece';
import { StepControl } from './step-control';
import { largestOf } from './vector';

export type { DenseSolution } from './dense-solution';
export type { IntegrationOptions, IntegrationOutcome, IntegrationResult, OdeSystem } from './ode';

/** The smallest step relative to the time: any less and its stages fall on the same floating-point number. */
const TIME_RESOLUTION = 16 * Number.EPSILON;
/** Near t = 0, where any step can be resolved, the time counts as this share of the whole span. */
const SMALLEST_TIME_SHARE = 1e-9;
/** Beyond this, the product of two components overflows. */
const LARGEST_VALUE = 1e150;
/** A component that would double within this many of the smallest steps is at a singularity. */
const BLOW_UP_STEPS = 1e5;
/** A step is stretched by up to this factor to reach a breakpoint, sparing a sliver of a step. */
const STRETCH = 1.01;

/** Holds the working memory for one system. A run does not depend on the runs before it. */
export class Integrator {
  private readonly piece: SmoothPiece;
  private readonly methods: MethodSwitch;
  private readonly control: StepControl;
  private readonly recorder: Recorder;
  private readonly watch = new ProgressWatch();
  private readonly x: Float64Array;
  private readonly slope: Float64Array;
  private statistics: IntegrationStatistics = { accepted: 0, rejected: 0, stiff: 0 };
  private t = 0;
  /** The size of the next step to try. */
  private h = 0;
  private culprit = -1;

  constructor(system: OdeSystem) {
    this.piece = new SmoothPiece(system);
    this.methods = new MethodSwitch(this.piece);
    this.control = new StepControl(system.size);
    this.recorder = new Recorder(system.size);
    this.x = new Float64Array(system.size);
    this.slope = new Float64Array(system.size);
  }

  run(options: IntegrationOptions): IntegrationResult {
    const { start, end, breakpoints = [] } = options;
    if (!(end >= start)) throw new RangeError(`Cannot integrate from ${start} to ${end}.`);
    this.reset(options);
    let failure: IntegrationOutcome | undefined;
    for (let k = 0; k <= breakpoints.length && !failure; k++) {
      const stop = k < breakpoints.length ? Math.min(breakpoints[k], end) : end;
      if (stop > this.t) failure = this.beginPiece(stop, options) ?? this.advanceTo(stop, options);
    }
    this.recorder.finish(this.x, !failure);
    return {
      outcome: failure ?? 'done',
      time: this.t,
      state: this.x,
      component: this.culprit,
      statistics: this.statistics,
      solution: this.recorder.solution,
    };
  }

  private reset(options: IntegrationOptions): void {
    this.x.set(options.initial);
    this.t = options.start;
    this.h = 0;
    this.culprit = -1;
    this.statistics = { accepted: 0, rejected: 0, stiff: 0 };
    this.methods.reset();
    this.control.reset(options);
    this.watch.reset(options);
    this.recorder.reset(options, this.x);
  }

  private beginPiece(stop: number, { start, end }: IntegrationOptions): IntegrationOutcome | undefined {
    const { x, slope } = this;
    this.piece.moveTo(this.t, stop, start, end);
    this.piece.derivative(this.t, x, slope);
    for (let i = 0; i < x.length; i++) if (!Number.isFinite(x[i] + slope[i])) return this.blame(i, 'not-a-number');
    if (this.h === 0) this.h = this.control.firstStep(x, slope);
    return undefined;
  }

  private advanceTo(stop: number, options: IntegrationOptions): IntegrationOutcome | undefined {
    const { x, slope, control, methods } = this;
    const { start, end, maxStepSize = Infinity } = options;
    let isRetry = false;
    while (this.t < stop) {
      const { stepper } = methods;
      const smallest = TIME_RESOLUTION * Math.max(Math.abs(this.t), SMALLEST_TIME_SHARE * (end - start));
      const wanted = Math.max(smallest, Math.min(this.h, maxStepSize));
      const to = this.t + STRETCH * wanted >= stop ? stop : this.t + wanted;
      const h = to - this.t;
      stepper.attempt(this.t, h, x, slope, isRetry);
      const error = control.measure(x, stepper.next, stepper.error);
      const isSmallest = wanted === smallest;

      // A component that leaves zero at a jump has a large relative error however small the step.
      if (error <= 1 || (isSmallest && control.isSmallOverall(x, stepper.error))) {
        const proposed = h * control.factorAfterAccepting(error, stepper.errorOrder, isRetry);
        this.h = h < wanted && to === stop ? Math.max(proposed, Math.min(wanted, end - start)) : proposed;
        if (!this.accept(to)) return 'blow-up';
        methods.observe(h, end - to);
        isRetry = false;
      } else {
        this.statistics.rejected++;
        this.h = h * control.factorAfterRejecting(error, stepper.errorOrder);
        isRetry = !isSmallest;
        const failure = isSmallest ? this.diagnose(error, smallest) : undefined;
        if (failure) return failure;
      }
      const verdict = this.t < end ? this.judgeProgress(h) : undefined;
      if (verdict) return this.blame(control.worst, verdict);
    }
    return undefined;
  }

  private judgeProgress(h: number): IntegrationOutcome | undefined {
    const attempts = this.statistics.accepted + this.statistics.rejected;
    if (attempts >= this.watch.maxSteps) return 'too-many-steps';
    if (!this.watch.hasStalled(this.t, attempts)) return undefined;
    return isAtJump(this.piece, this.t, this.x, h, this.control.worst) ? 'chattering' : undefined;
  }

  /** Moves to the end of the last attempt. Returns false if a component has left the range of safe arithmetic. */
  private accept(to: number): boolean {
    const { x, slope } = this;
    const { stepper, isStiff } = this.methods;
    const { next, nextSlope } = stepper;
    this.recorder.record(stepper, this.t, to, x, slope);
    this.statistics.accepted++;
    if (isStiff) this.statistics.stiff++;
    this.t = to;
    for (let i = 0; i < x.length; i++) {
      x[i] = next[i];
      slope[i] = nextSlope[i];
      if (Math.abs(next[i]) > LARGEST_VALUE) this.culprit = i;
    }
    return this.culprit < 0;
  }

  /** Says why the smallest step failed, or nothing if the stiff method has yet to try it. */
  private diagnose(error: number, smallest: number): IntegrationOutcome | undefined {
    const { x, slope } = this;
    const largest = largestOf(x);
    const runaway = x.findIndex(
      (value, i) => Math.abs(value) === largest && value !== 0 && (slope[i] / value) * BLOW_UP_STEPS * smallest > 1,
    );
    if (runaway >= 0) return this.blame(runaway, 'blow-up');
    if (Number.isNaN(error)) {
      const component = this.firstUndefined(smallest);
      if (component >= 0) return this.blame(component, 'not-a-number');
    }
    if (this.methods.forceStiff()) return undefined;
    return this.blame(this.control.worst, Number.isNaN(error) ? 'not-a-number' : 'step-too-small');
  }

  /** Within a step NaN spreads to other components. A plain Euler step shows where it arises. */
  private firstUndefined(h: number): number {
    const ahead = this.x.map((value, i) => value + 2 * h * this.slope[i]);
    const slopeAhead = new Float64Array(ahead.length);
    this.piece.derivative(this.t + 2 * h, ahead, slopeAhead);
    return slopeAhead.findIndex((value) => !Number.isFinite(value));
  }

  private blame(component: number, outcome: IntegrationOutcome): IntegrationOutcome {
    this.culprit = component;
    return outcome;
  }
}
