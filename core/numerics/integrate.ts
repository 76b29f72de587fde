/**
 * Adaptive integration of x′ = f(t, x). The time span is cut at the breakpoints of f. Within each piece, a stepper
 * (dormand-prince.ts or rodas.ts, chosen by method-switch.ts) attempts a step, and step-control.ts accepts it if
 *
 *   |errorᵢ| ≤ absoluteToleranceᵢ + relativeTolerance · |xᵢ|   for every component i.
 *
 * A piece also ends where an event is due, and with delays wherever a discontinuity returns (stops.ts, past.ts).
 * A run that fails names the component and the cause. docs/methods/integration.md has the tolerances and limits.
 */
import { Interpolant } from './dense-output';
import { MethodSwitch } from './method-switch';
import type {
  IntegrationOptions,
  IntegrationOutcome,
  IntegrationResult,
  IntegrationStatistics,
  OdeSystem,
} from './ode';
import type { Past } from './past';
import { Recorder } from './recorder';
import { StepControl } from './step-control';
import { Stops } from './stops';
import { largestOf } from './vector';

export type { DenseSolution } from './dense-output';
export type { IntegrationOptions, IntegrationOutcome, IntegrationResult, OdeSystem } from './ode';

/** The smallest step relative to the time: any less and its stages fall on the same floating-point number. */
const TIME_RESOLUTION = 16 * Number.EPSILON;
/** Near t = 0 any step can be resolved, so the time counts as at least this fraction of the whole span. */
const MIN_TIME_FRACTION = 1e-9;
/** Beyond this, the product of two components overflows. */
const LARGEST_VALUE = 1e150;
/** A component that would double within this many of the smallest steps is at a singularity. */
const BLOW_UP_STEPS = 1e5;
/** A step is lengthened by up to this factor to end on a breakpoint, which avoids a tiny extra step. */
const STRETCH = 1.01;

const DEFAULT_MAX_STEPS = 2_000_000;
/** Progress is judged over this many attempts: far more than it takes to cross one jump. */
const WINDOW = 500;
/** Progress has stalled when, at the pace of the last window, the rest would take this many attempts. */
const STALLED_ATTEMPTS = 20_000;

/** A step that looks into itself is taken about this often, so up to this many steps of one lag are cheaper. */
const USUAL_REPEATS = 3;
const MAX_REPEATS = 8;
/** It has settled when a repeat changes it by this fraction of the tolerance. */
const SETTLED = 0.1;
/** If it does not settle, this error about halves it. */
const UNSETTLED_ERROR = 20;
/** The step before is continued this little past a lag with no loss. */
const LAG_ROUNDING = 1 + 1e-6;

/** Holds the working memory for one system. A run does not depend on the runs before it. */
export class Integrator {
  private readonly piece: SmoothPiece;
  private readonly methods: MethodSwitch;
  private readonly control: StepControl;
  private readonly recorder: Recorder;
  private readonly stops = new Stops();
  private readonly step: Interpolant;
  private readonly change: Float64Array;

  private readonly x: Float64Array;
  private readonly slope: Float64Array;
  private statistics: IntegrationStatistics = { accepted: 0, rejected: 0, stiff: 0 };
  private t = 0;
  /** The size of the next step to try. */
  private h = 0;
  /** The time at the start of the current `WINDOW` of attempts. */
  private windowStart = 0;
  private failedComponent = -1;
  /** Whether the last step was cut where a condition changes. */
  private isAtRoot = false;

  constructor(system: OdeSystem) {
    this.piece = new SmoothPiece(system);
    this.methods = new MethodSwitch(this.piece);
    this.control = new StepControl(system.size);
    this.recorder = new Recorder(system.size);
    this.step = new Interpolant(system.size);
    this.change = new Float64Array(system.size);
    this.x = new Float64Array(system.size);
    this.slope = new Float64Array(system.size);
  }

  run(options: IntegrationOptions): IntegrationResult {
    const { start, end, events, keep } = options;
    if (!(end >= start)) throw new RangeError(`Cannot integrate from ${start} to ${end}.`);
    this.reset(options);
    const fire = () => events?.fire(this.t, this.x, (time) => this.stops.add(time));
    let failure = fire();
    while (!failure && this.t < end) {
      const stop = this.stops.after(this.t, events?.nextTime);
      failure = this.beginPiece(stop, options) ?? this.advanceTo(stop, options) ?? fire();
    }
    this.recorder.finish(this.x, !failure);
    return {
      outcome: failure ?? 'done',
      time: this.t,
      state: this.x,
      component: this.failedComponent,
      statistics: this.statistics,
      events: events?.fired ?? [],
      solution: keep ? this.recorder.solution : undefined,
    };
  }

  private reset(options: IntegrationOptions): void {
    this.x.set(options.initial);
    this.t = this.windowStart = options.start;
    this.h = 0;
    this.failedComponent = -1;
    this.statistics = { accepted: 0, rejected: 0, stiff: 0 };
    this.methods.reset();
    this.control.reset(options);
    this.stops.reset(options);
    this.piece.readsDenseOutput = options.past !== undefined || options.events !== undefined;
    options.events?.reset(this.x, this.control.absolute);
    this.recorder.reset(options, this.x);
  }

  private beginPiece(stop: number, { start, end }: IntegrationOptions): IntegrationOutcome | undefined {
    const { x, slope } = this;
    this.isAtRoot = false;
    this.piece.moveTo(this.t, stop, start, end);
    this.piece.derivative(this.t, x, slope);
    for (let i = 0; i < x.length; i++) if (!Number.isFinite(x[i] + slope[i])) return this.fail(i, 'not-a-number');
    if (this.h === 0) this.h = this.control.firstStep(x, slope);
    return undefined;
  }

  private advanceTo(stop: number, options: IntegrationOptions): IntegrationOutcome | undefined {
    const { x, slope, control, methods } = this;
    const { start, end, maxStepSize = Infinity, past } = options;
    let isRetry = false;
    while (this.t < stop && !this.isAtRoot) {
      const { stepper } = methods;
      const smallest = TIME_RESOLUTION * Math.max(Math.abs(this.t), MIN_TIME_FRACTION * (end - start));
      const longest = past && this.h < USUAL_REPEATS * past.shortest ? past.shortest : Infinity;
      const wanted = Math.max(smallest, Math.min(this.h, maxStepSize, longest));
      const to = this.t + STRETCH * wanted >= stop ? stop : this.t + wanted;
      const h = to - this.t;
      stepper.attempt(this.t, h, x, slope, isRetry);
      const isSettled = !past || h <= LAG_ROUNDING * past.shortest || this.settle(to, past);
      const error = Math.max(control.measure(x, stepper.next, stepper.error), isSettled ? 0 : UNSETTLED_ERROR);
      const isSmallest = wanted === smallest;

      // A component that leaves zero at a jump has a large relative error however small the step.
      if (error <= 1 || (isSmallest && control.isSmallOverall(x, stepper.error))) {
        const proposed = h * control.factorAfterAccepting(error, stepper.errorOrder, isRetry);
        this.h = h < wanted && to === stop ? Math.max(proposed, Math.min(wanted, end - start)) : proposed;
        if (!this.accept(to, options)) return 'blow-up';
        if (past && this.recorder.isFull) return 'past-too-long';
        methods.observe(h, end - to);
        isRetry = false;
      } else {
        this.statistics.rejected++;
        this.h = h * control.factorAfterRejecting(error, stepper.errorOrder);
        isRetry = !isSmallest;
        const failure = isSmallest ? this.diagnose(error, smallest) : undefined;
        if (failure) return failure;
      }
      if (past) past.attempt = undefined;
      const stalled = this.t < end ? this.checkProgress(h, options) : undefined;
      if (stalled) return this.fail(control.worst, stalled);
    }
    return undefined;
  }

  /** Repeats a step that is longer than a lag on its own dense output. Returns whether it has stopped changing. */
  private settle(to: number, past: Past): boolean {
    const { x, slope, change } = this;
    const { stepper } = this.methods;
    for (let repeat = 0, last = Infinity; repeat < MAX_REPEATS; repeat++) {
      past.attempt = this.interpolantTo(to);
      change.set(stepper.next);
      stepper.attempt(this.t, to - this.t, x, slope, true);
      for (let i = 0; i < x.length; i++) change[i] -= stepper.next[i];
      const size = this.control.measure(x, stepper.next, change);
      if (size <= SETTLED) return true;
      if (!(size < last)) break;
      last = size;
    }
    return false;
  }

  private interpolantTo(to: number): Interpolant {
    const { step } = this;
    step.from = this.t;
    step.to = to;
    this.methods.stepper.writeInterpolant(to - this.t, this.x, this.slope, step.coefficients);
    return step;
  }

  private checkProgress(h: number, options: IntegrationOptions): IntegrationOutcome | undefined {
    const attempts = this.statistics.accepted + this.statistics.rejected;
    if (attempts >= (options.maxSteps ?? DEFAULT_MAX_STEPS)) return 'too-many-steps';
    if (attempts % WINDOW !== 0 || options.isContinuous) return undefined;
    const hasStalled = (WINDOW * (options.end - this.t)) / (this.t - this.windowStart) > STALLED_ATTEMPTS;
    this.windowStart = this.t;
    return hasStalled && isAtJump(this.piece, this.t, this.x, h, this.control.worst) ? 'chattering' : undefined;
  }

  /**
   * Moves to the end of the last attempt, or to the first root in it. Returns false if a component has left the range
   * of safe arithmetic.
   */
  private accept(to: number, { events }: IntegrationOptions): boolean {
    const { x, slope } = this;
    const { stepper, isStiff } = this.methods;
    const { next, nextSlope } = stepper;
    const step = events || this.recorder.needsStepTo(to) ? this.interpolantTo(to) : undefined;
    const root = step && events?.locate(step);
    this.isAtRoot = root !== undefined;
    if (step && root !== undefined && root < to) {
      step.at(root, next);
      step.cutAt(root);
    }
    if (step && step.to > step.from) this.recorder.record(step, next);
    this.statistics.accepted++;
    if (isStiff) this.statistics.stiff++;
    this.t = root ?? to;
    for (let i = 0; i < x.length; i++) {
      x[i] = next[i];
      slope[i] = nextSlope[i];
      if (Math.abs(next[i]) > LARGEST_VALUE) this.failedComponent = i;
    }
    return this.failedComponent < 0;
  }

  /** Says why the smallest step failed, or nothing if the stiff method has yet to try it. */
  private diagnose(error: number, smallest: number): IntegrationOutcome | undefined {
    const { x, slope } = this;
    const largest = largestOf(x);
    const diverging = x.findIndex(
      (value, i) => Math.abs(value) === largest && value !== 0 && (slope[i] / value) * BLOW_UP_STEPS * smallest > 1,
    );
    if (diverging >= 0) return this.fail(diverging, 'blow-up');
    if (Number.isNaN(error)) {
      const component = this.firstUndefined(smallest);
      if (component >= 0) return this.fail(component, 'not-a-number');
    }
    if (this.methods.forceStiff()) return undefined;
    return this.fail(this.control.worst, Number.isNaN(error) ? 'not-a-number' : 'step-too-small');
  }

  /** Within a step NaN spreads to other components. A plain Euler step shows where it arises. */
  private firstUndefined(h: number): number {
    const ahead = this.x.map((value, i) => value + 2 * h * this.slope[i]);
    const slopeAhead = new Float64Array(ahead.length);
    this.piece.derivative(this.t + 2 * h, ahead, slopeAhead);
    return slopeAhead.findIndex((value) => !Number.isFinite(value));
  }

  private fail(component: number, outcome: IntegrationOutcome): IntegrationOutcome {
    this.failedComponent = component;
    return outcome;
  }
}

/** Covers the rounding of a breakpoint and of the expression in t that jumps there, such as floor(t/0.1). */
const RELATIVE_MARGIN = 32 * Number.EPSILON;

/** A system between two breakpoints. Time is kept just inside them, so t < a and t <= a give the same result. */
class SmoothPiece implements OdeSystem {
  readonly size: number;
  readonly jacobian: OdeSystem['jacobian'];
  readsDenseOutput = false;
  private earliest = -Infinity;
  private latest = Infinity;

  constructor(private readonly system: OdeSystem) {
    this.size = system.size;
    this.jacobian = system.jacobian && ((t, x, out) => system.jacobian?.(this.inside(t), x, out));
  }

  /** A breakpoint is known only to the rounding of the largest time in the span from `start` to `end`. */
  moveTo(from: number, to: number, start: number, end: number): void {
    const half = (to - from) / 2;
    const margin = RELATIVE_MARGIN * Math.max(Math.abs(start), Math.abs(end));
    const firstMargin = RELATIVE_MARGIN * Math.max(Math.abs(start), Math.min(1, half));
    this.earliest = from + Math.min(half, from === start ? firstMargin : margin);
    this.latest = to - Math.min(half, margin);
  }

  derivative(t: number, x: Float64Array, out: Float64Array): void {
    this.system.derivative(this.inside(t), x, out);
  }

  private inside(t: number): number {
    return t < this.earliest ? this.earliest : t > this.latest ? this.latest : t;
  }
}

/** A jump is looked for this many steps ahead. */
const LOOK_AHEAD_STEPS = 8;
/** Over these bisections a smooth change shrinks 1,000 times, and a jump does not shrink. */
const BISECTIONS = 10;
/** Smaller changes of the derivative may be rounding. */
const MIN_RELATIVE_JUMP = 1e-9;

/** Whether a component's derivative jumps within a few steps of `x`, with the time held still. */
function isAtJump(system: OdeSystem, t: number, x: Float64Array, h: number, component: number): boolean {
  const slope = new Float64Array(system.size);
  const slopeAhead = new Float64Array(system.size);
  system.derivative(t, x, slope);
  const slopeAt = (distance: number) => {
    const ahead = x.map((value, i) => value + distance * slope[i]);
    system.derivative(t, ahead, slopeAhead);
    return slopeAhead[component];
  };
  let [near, far] = [0, LOOK_AHEAD_STEPS * h];
  const change = () => Math.abs(slopeAt(far) - slopeAt(near));
  const whole = change();
  for (let halving = 0; halving < BISECTIONS; halving++) {
    const middle = (near + far) / 2;
    if (Math.abs(slopeAt(middle) - slopeAt(near)) > change() / 2) far = middle;
    else near = middle;
  }
  return whole > MIN_RELATIVE_JUMP * Math.abs(slope[component]) && change() > whole / 2;
}
