/**
 * Integrates a scenario. Every analysis gets its solutions here. A run that fails is retried in two ways: a state that
 * chatters on a switch gets the switch replaced by a ramp (ramps.ts), and a compartment that reaches zero gets a looser
 * absolute tolerance.
 */
import { memoised, namesOf } from '../collections';
import { dynamicsProblems as problems } from '../diagnostics/catalogue/dynamics';
import { eventProblems } from '../diagnostics/catalogue/events';
import { solverError, SolverError } from '../diagnostics/errors';
import { findBreakpoints, type TimeSwitches } from '../expression/breakpoints';
import { operation, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { symbolsOf } from '../expression/traverse';
import type { Layout } from '../kernel/kernel';
import { switchedConstants } from '../model/events';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import {
  Integrator,
  type IntegrationOptions,
  type IntegrationOutcome,
  type IntegrationResult,
} from '../numerics/integrate';
import { Past } from '../numerics/past';
import { absoluteTolerances, cutoffsOf, typicalSizes } from './absolute-tolerances';
import { expressionsForRun, type Delays } from './delays';
import { CompiledEquations, type ControlSignal } from './equations';
import { CompiledEvents, EventRun, expressionsOfEvents } from './events';
import { RAMP_WIDTH, typicalName, withRamps } from './ramps';

export type { ControlSignal } from './equations';

/** Results then hold about seven digits, after the error has built up over a run. */
export const DEFAULT_TOLERANCE = 1e-9;
/**
 * Ramps are many tolerances wide, so that steps can land on them. The wider one is for a switch that acts with a delay,
 * as through an exposed class, where the state oscillates ever faster about the threshold.
 */
const RAMPS = [
  { tolerances: 100, isLastResort: false },
  { tolerances: 1e4, isLastResort: true },
];
const MAX_RAMP_WIDTH = 1e-3;
/** The failures that relative accuracy in a value near zero can cause. */
const RETRIED_OUTCOMES = new Set<IntegrationOutcome>(['not-a-number', 'step-too-small', 'chattering']);
const MAX_RETRIES = 8;
/** The rounding error of a difference of compartments, relative to the largest. */
const ROUNDING_ERROR = 1e-13;
/** With a rate that varies in time, a run takes at least this many steps, even if the state is constant. */
export const MIN_FORCED_STEPS = 50;
/** A compartment that has emptied may overshoot zero by this many tolerances of its typical size. */
const OVERSHOOT_IN_TOLERANCES = 100;
/** The events to blame for a failure are among this many last firings. */
const BLAMED_FIRINGS = 4;

/** What is integrated beside the compartments. Expressions are the model's own: the runner specialises them. */
export interface RunnerSetup {
  /** Each is integrated from 0. In a state they follow the compartments. */
  integrands?: readonly Expr[];
  /** The controls that each run supplies as a `ControlSignal`. */
  free?: readonly string[];
}

export interface RunOptions extends Partial<
  Pick<IntegrationOptions, 'end' | 'relativeTolerance' | 'keep' | 'sample' | 'maxSteps'>
> {
  controls?: ControlSignal;
}

interface Solver {
  equations: CompiledEquations;
  integrator: Integrator;
}

/** The runner of a system's compartments alone. */
export const runnerOf = memoised((system: System) => new Runner(system));

/** Compiles once, then runs any scenario of its system. A result's `state` is overwritten by the next run. */
export class Runner {
  /** The length of a state: compartments, then integrals, then the constants that events switch. */
  readonly size: number;
  private readonly derivatives: readonly Expr[];
  private readonly layout: Layout;
  /** The compartments and integrals. */
  private readonly continuous: readonly string[];
  private readonly switched: readonly string[];
  private readonly switches: TimeSwitches;
  /** Those of the `switches` whose times events can move. */
  private readonly moving: TimeSwitches;
  private readonly events: CompiledEvents | undefined;
  private readonly delays: Delays | undefined;
  private readonly isForced: boolean;
  private readonly cutoffs: readonly number[];
  private readonly exact: Solver;
  private ramped: Solver | undefined;
  private readonly initial: Float64Array;
  private readonly slope: Float64Array;
  private readonly typical: Float64Array;
  private readonly tolerances: Float64Array;

  constructor(system: System, { integrands = [], free = [] }: RunnerSetup = {}) {
    const { model, constants, states } = system;
    const written = [...model.compartments.map((each) => each.derivative), ...integrands];
    const { exprs, inputs, delays } = expressionsForRun(system, [...written, ...expressionsOfEvents(model)], free);
    this.continuous = [...states, ...integrands.map((_, k) => `integral ${k}`)];
    this.switched = switchedConstants(system);
    this.layout = { constants, states: [...this.continuous, ...this.switched], inputs };
    this.size = this.layout.states.length;
    this.derivatives = [...exprs.slice(0, written.length), ...this.switched.map(() => ZERO)];
    this.delays = delays;
    if (model.events.length > 0) this.events = new CompiledEvents(model, exprs.slice(written.length), this.layout);
    const signs = (this.events?.gaps ?? []).flatMap((gap) => [operation('<', gap, ZERO), operation('>', gap, ZERO)]);
    const watched = [...this.derivatives, ...signs];
    this.switches = system.switchesOf(watched, free);
    const moves = (indicator: Expr) => [...symbolsOf([indicator])].some((name) => this.switched.includes(name));
    this.moving = { indicators: this.events ? this.switches.indicators.filter(moves) : [], tableTimes: [] };
    this.isForced = inputs.length > 0 || symbolsOf(watched).has(TIME_NAME);
    this.cutoffs = cutoffsOf(model);
    this.exact = this.solverFor(this.derivatives, this.layout);
    this.initial = new Float64Array(this.size);
    this.slope = new Float64Array(this.size);
    this.typical = new Float64Array(this.size);
    this.tolerances = new Float64Array(this.size);
  }

  /** Throws a `SolverError` that names the compartment and the time if the end is not reached. */
  run(scenario: Scenario, options: RunOptions = {}): IntegrationResult {
    const result = this.attempt(scenario, options);
    if (result.outcome !== 'done') throw failureOf(scenario, result);
    return result;
  }

  /** Like `run`, but a failure is left in the result's `outcome`: for ensembles and optimisers, which expect some. */
  attempt(scenario: Scenario, options: RunOptions = {}): IntegrationResult {
    const { relativeTolerance = DEFAULT_TOLERANCE, end = scenario.end, controls } = options;
    const past = this.delays && new Past(this.delays.lengths(scenario), this.size);
    const signal = past ? this.delays.signal({ scenario, past, controls }) : controls;
    let solver = this.exact;
    solver.equations.bind(scenario.constants, signal);
    const settings = this.settingsFor(scenario, options, relativeTolerance);
    settings.past = past;
    settings.events = this.events && new EventRun(this.events, { scenario, end, signal, moving: this.moving });
    let result = solver.integrator.run(settings);

    for (const ramp of RAMPS) {
      if (result.outcome !== 'chattering' || (this.ramped ??= this.rampedSolver()) === this.exact) break;
      solver = this.ramped;
      const width = Math.min(ramp.tolerances * relativeTolerance, MAX_RAMP_WIDTH);
      solver.equations.bind(Float64Array.from([...scenario.constants, width, ...this.typical]), signal);
      settings.isContinuous = ramp.isLastResort;
      result = solver.integrator.run(settings);
    }
    return RETRIED_OUTCOMES.has(result.outcome)
      ? this.retryWithLooserTolerances(solver, settings, relativeTolerance, result)
      : result;
  }

  /** A compartment may reach zero in finite time, or fall below the rounding error of N - I - R. */
  private retryWithLooserTolerances(
    solver: Solver,
    settings: IntegrationOptions,
    relativeTolerance: number,
    failed: IntegrationResult,
  ): IntegrationResult {
    const { typical, tolerances } = this;
    absoluteTolerances(typical, [], relativeTolerance, tolerances);
    solver.equations.zeroThreshold = -OVERSHOOT_IN_TOLERANCES * relativeTolerance * Math.max(...typical);
    let result = failed;
    for (let retry = 0; retry < MAX_RETRIES && RETRIED_OUTCOMES.has(result.outcome); retry++) {
      const { component, state, outcome } = result;
      const roundingError = outcome === 'chattering' ? ROUNDING_ERROR * Math.max(...state.map(Math.abs)) : 0;
      if (retry > 0 && roundingError <= 2 * tolerances[component]) break;
      tolerances[component] = Math.max(tolerances[component], roundingError);
      result = solver.integrator.run(settings);
    }
    return result;
  }

  private settingsFor(scenario: Scenario, options: RunOptions, relativeTolerance: number): IntegrationOptions {
    const { initial, slope, typical, tolerances } = this;
    const { start } = scenario;
    const { end = scenario.end, keep, sample, maxSteps } = options;
    initial.fill(0).set(scenario.initial);
    this.switched.forEach((name, k) => (initial[this.continuous.length + k] = scenario.valueOf(name)));
    this.exact.equations.derivative(start, initial, slope);
    typicalSizes(initial, slope, end - start, scenario.initial.length, typical);
    absoluteTolerances(typical, this.cutoffs, relativeTolerance, tolerances);
    return {
      start,
      end,
      initial,
      breakpoints: this.isForced ? this.breakpointsFor(scenario, end, options.controls) : undefined,
      relativeTolerance,
      absoluteTolerance: tolerances,
      maxStepSize: this.isForced ? (end - start) / MIN_FORCED_STEPS : Infinity,
      maxSteps,
      keep,
      sample,
    };
  }

  private breakpointsFor(scenario: Scenario, end: number, controls?: ControlSignal): number[] {
    const times = breakpointsOf(scenario, this.switches, end, controls);
    const history = this.delays?.historyBreakpoints(scenario);
    if (history?.complete === false) {
      throw solverError(scenario.model, scenario.model.range, problems.tooManyBreakpoints());
    }
    return history ? [...history.times, ...times] : times;
  }

  /** The exact solver itself where there is no switch on the state. */
  private rampedSolver(): Solver {
    const { constants, states } = this.layout;
    const layout = { ...this.layout, constants: [...constants, RAMP_WIDTH, ...states.map(typicalName)] };
    const ramped = withRamps(this.derivatives, this.continuous);
    return ramped.every((expr, i) => expr === this.derivatives[i]) ? this.exact : this.solverFor(ramped, layout);
  }

  /** Switched constants have empty columns in the Jacobian, so that the stiff method's rounding cannot move them. */
  private solverFor(derivatives: readonly Expr[], layout: Layout): Solver {
    const columns = [...this.continuous, ...this.switched.map((name) => `held ${name}`)];
    const equations = new CompiledEquations(derivatives, layout, columns);
    return { equations, integrator: new Integrator(equations) };
  }
}

export function breakpointsOf(
  { model, valueOf, start }: Scenario,
  switches: TimeSwitches,
  end: number,
  controls?: ControlSignal,
): number[] {
  const { times, complete } = findBreakpoints(switches, valueOf, start, end);
  if (!complete) throw solverError(model, model.range, problems.tooManyBreakpoints());
  return controls?.breakpoints ? [...times, ...controls.breakpoints].sort((a, b) => a - b) : times;
}

/** The error for a run that did not reach its end. */
export function failureOf({ model }: Scenario, { outcome, component, time, events }: IntegrationResult): SolverError {
  if (outcome === 'past-too-long') {
    return solverError(model, model.delays.at(0)?.range ?? model.range, eventProblems.pastTooLong(time));
  }
  if (outcome === 'endless-events' || outcome === 'too-many-firings' || outcome === 'undefined-jump') {
    const last = events.slice(outcome === 'undefined-jump' ? -1 : -BLAMED_FIRINGS).map(({ name }) => name);
    const blamed = model.events.filter(({ name, at }) => (last.length > 0 ? last.includes(name) : at.length > 0));
    return solverError(model, blamed[0].range, eventProblems[outcome](namesOf(blamed), time));
  }
  const compartment = model.compartments.at(component);
  const problem = problems.integrationFailed(outcome, compartment?.name, time);
  return solverError(model, compartment?.equation?.range ?? compartment?.range ?? model.range, problem);
}
