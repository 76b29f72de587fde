import { modelError } from '../../diagnostics/errors';
import { evaluate } from '../../expression/evaluate';
import { bindKernel, type BoundKernel } from '../../kernel/kernel';
import { checkPace } from '../../model/check-values';
import { isOpenBound, type Formula } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { breakpointsOf } from '../../simulation/runner';
import { objectiveOf } from '../objective';
import { formulationOf, type Formulation } from './formulation';
import { bindDifferentiable, BoundRecordKernel, type Differentiable } from './hamiltonian';
import { Timetable, type Jump } from './jumps';
import { breakpointsOfDelays, type Delay } from './lags';
import { crossingTime } from './smoothing';

/** A smoothing width too small to change a result. With 0, a ramp would be undefined. */
const NO_SMOOTHING = 1e-14;

/** A formulation with a scenario's numbers. `smoothing` is the relative width of its rounded corners and ramps. */
export class ControlProblem {
  readonly formulation: Formulation;
  /** The number of compartments, of states in all, and of optimised controls. */
  readonly compartments: number;
  readonly states: number;
  readonly controls: number;
  /** The length of a record: t, x, u and the lags. */
  readonly width: number;
  readonly span: number;
  /** For the formulation's kernels. */
  readonly constants: Float64Array;
  readonly breakpoints: readonly number[];
  readonly delays: readonly Delay[];
  /** The jumps at each time that has events, in order. */
  readonly jumps: ReadonlyMap<number, readonly Jump<BoundRecordKernel>[]>;
  /** x′ = f(t, x, u). */
  readonly rates: BoundRecordKernel;
  /** ∂H/∂x, which is −λ′, and then ∂H/∂u. */
  readonly hamiltonianGradient: BoundRecordKernel;
  /** The excess of each path constraint. */
  readonly path: Differentiable<BoundRecordKernel>;
  /** J, then the excess of each end constraint. */
  readonly end: Differentiable<BoundRecordKernel>;
  readonly curvatures: BoundRecordKernel;
  /** Each control's min, then each one's max. On `openSides` they are made up, as far out as `reaches` says. */
  readonly bounds: BoundKernel;
  readonly openSides: readonly { min: boolean; max: boolean }[];
  readonly reaches: readonly number[];
  /** Each control's `hold` and `maxRate`, and the times at which its held level may change. */
  readonly pacing: readonly { hold?: number; maxRate: number }[];
  readonly stepEnds: readonly number[][];

  constructor(
    readonly scenario: Scenario,
    free: readonly string[],
    readonly smoothing = NO_SMOOTHING,
    reaches?: readonly number[],
  ) {
    const formulation = (this.formulation = formulationOf(scenario.system, free));
    const { controls, lags } = formulation;
    const valueOf = (formula?: Formula) => formula && evaluate(formula.expr, scenario.valueOf);
    this.openSides = controls.map(({ min, max }) => ({ min: isOpenBound(min.expr), max: isOpenBound(max.expr) }));
    this.reaches = reaches ?? firstReaches(scenario, formulation);
    const timetable = new Timetable(scenario, formulation.switched);
    const bounds = bindKernel(formulation.bounds, scenario.constants);
    const inTime: BoundKernel = (t, _, out) => bounds(t, timetable.levelsAt(t), out);
    this.bounds = closed(formulation.switched.length > 0 ? inTime : bounds, this.openSides, this.reaches);
    this.pacing = controls.map(({ hold, maxRate }) => ({ hold: valueOf(hold), maxRate: valueOf(maxRate) ?? Infinity }));
    // The constants of `choose` may give values that the file's own checks have not seen.
    const faults = controls.flatMap((control) => checkPace(control, scenario.end - scenario.start, scenario.valueOf));
    if (faults.length > 0) throw modelError(scenario.model, faults[0].range, faults[0].problem);
    this.stepEnds = this.pacing.map(({ hold }) => (hold === undefined ? [] : stepEndsOf(scenario, hold)));
    const sizes = formulation.isSmoothed
      ? [
          smoothing,
          crossingTime(smoothing) * (scenario.end - scenario.start),
          ...typicalSizes(scenario, this.bounds, formulation),
        ]
      : [];
    const further = [...lags.valuesOfConstants(scenario), ...sizes];
    const constants = (this.constants =
      further.length > 0 ? Float64Array.from([...scenario.constants, ...further]) : scenario.constants);
    this.compartments = scenario.initial.length;
    this.states = formulation.layout.states.length;
    this.controls = controls.length;
    this.width = 1 + this.states + this.controls + lags.names.length;
    this.span = scenario.end - scenario.start;
    this.delays = lags.delaysIn(scenario, formulation.layout.states);
    this.jumps = jumpsByTime(timetable, formulation, constants);
    const switches = [
      ...timetable.stretches.flatMap((stretch) => breakpointsOf(stretch, formulation.switches, stretch.end)),
      // A jump of the state is one of the rates too, now and a delay later.
      ...[{ tau: 0 }, ...this.delays]
        .flatMap(({ tau }) => timetable.times.map((t) => t + tau))
        .filter((t) => t > scenario.start && t < scenario.end),
    ];
    this.breakpoints = switches
      .concat(...this.stepEnds, breakpointsOfDelays(this.delays, switches, scenario))
      .sort((a, b) => a - b);
    this.rates = new BoundRecordKernel(formulation.ratesKernel, constants);
    this.hamiltonianGradient = new BoundRecordKernel(formulation.hamiltonianGradientKernel, constants);
    this.path = bindDifferentiable(formulation.path, constants);
    this.end = bindDifferentiable(formulation.end, constants);
    this.curvatures = new BoundRecordKernel(formulation.curvatures, constants);
  }

  smoothedBy(width: number): ControlProblem {
    return this.formulation.isSmoothed
      ? new ControlProblem(this.scenario, this.formulation.optimised, width, this.reaches)
      : this;
  }

  withReaches(reaches: readonly number[]): ControlProblem {
    return new ControlProblem(this.scenario, this.formulation.optimised, this.smoothing, reaches);
  }

  /** Whether `hold` or `maxRate` ties a control's values at different times together. */
  isRateLimited(control: number): boolean {
    const { hold, maxRate } = this.pacing[control];
    return hold !== undefined || maxRate < Infinity;
  }

  /** A ramp in an integrand must take at least two steps to cross. */
  get longestStep(): number {
    const isRamped = this.formulation.countsThresholds && this.smoothing > NO_SMOOTHING;
    return isRamped ? 0.5 * crossingTime(this.smoothing) * this.span : Infinity;
  }

  get isConstrained(): boolean {
    return this.scenario.model.constraints.length > 0 || this.formulation.hasPeak;
  }
}

function jumpsByTime({ times, events, jumps }: Timetable, formulation: Formulation, constants: Float64Array) {
  const bound = new Map(
    Array.from(times.length > 0 ? jumps : [], ([event, values]) => {
      const jump = formulation.compileJump(values);
      return [event, { ...jump, ...bindDifferentiable(jump, constants) }];
    }),
  );
  return new Map(times.map((time, k) => [time, events[k].flatMap((event) => bound.get(event) ?? [])]));
}

/** A last step that is shorter than this fraction of the time span is only rounding. */
const SHORTEST_STEP = 1e-7;

function stepEndsOf({ start, end }: Scenario, hold: number): number[] {
  const steps = Math.ceil(((1 - SHORTEST_STEP) * (end - start)) / hold);
  return Array.from({ length: steps - 1 }, (_, k) => start + (k + 1) * hold);
}

/** The first made-up bounds, as multiples of a control's given values, and of the baseline's J for a peak. */
const FIRST_REACH = { control: 4, peak: 100 };

function firstReaches(scenario: Scenario, { controls, optimised }: Formulation): number[] {
  return controls.map(({ min, max, baseline }, j) => {
    if (j === optimised.length) return FIRST_REACH.peak * (Math.abs(objectiveOf(scenario, 1e-4) ?? 0) || 1);
    const given = [min, max, baseline].map(({ expr }) => Math.abs(evaluate(expr, scenario.valueOf)));
    return FIRST_REACH.control * Math.max(1, ...given.filter(Number.isFinite));
  });
}

function closed(bounds: BoundKernel, sides: ControlProblem['openSides'], reaches: readonly number[]): BoundKernel {
  if (!sides.some(({ min, max }) => min || max)) return bounds;
  return (t, state, out) => {
    bounds(t, state, out);
    sides.forEach(({ min, max }, j) => {
      const [low, high] = [out[j], out[sides.length + j]];
      if (min) out[j] = Math.min(0, high) - reaches[j];
      if (max) out[sides.length + j] = Math.max(0, low) + reaches[j];
    });
  };
}

/** The typical size of each movable state or lag, then the same for the controls. */
function typicalSizes(
  { initial, start, valueOf }: Scenario,
  bounds: BoundKernel,
  { layout, lags, movable }: Formulation,
): number[] {
  const controls = layout.controls.length;
  const limits = new Float64Array(2 * controls);
  bounds(start, limits, limits);
  const smallest = Math.min(...initial.map((value) => Math.abs(value) || Infinity));
  const ofStates = movable.map(({ of }) => Math.abs(valueOf(of)) || (smallest < Infinity ? smallest : 1));
  const ofControls = limits.subarray(controls).map((max, j) => Math.max(Math.abs(max), Math.abs(limits[j])));
  return [...ofStates, ...ofControls, ...lags.ofControls.map(({ of }) => ofControls[layout.controls.indexOf(of)])];
}
