/**
 * Delays in a control problem (Göllmann, Kern and Maurer, Optim. Control Appl. Meth. 30, 2009). Each compartment or
 * control at each delay is one more entry of a record, which shooting/past.ts fills in. So H is an ordinary function
 * H(t, x, u, x_τ, u_τ, λ), and one kernel gives its derivatives by the present and by the past.
 */
import { cached, distinct, namesOf } from '../../collections';
import { withLags, type Lag } from '../../expression/delays';
import { evaluate } from '../../expression/evaluate';
import {
  add,
  apply,
  choose,
  multiply,
  operation,
  subtract,
  symbol,
  TIME,
  ZERO,
  type Expr,
} from '../../expression/expression';
import { substitute, symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import { runningCost } from '../objective';

const START = 'start time';
const initialName = (state: string): string => `initial ${state}`;
const weightName = ({ name }: Lag): string => `weight of ${name}`;

const readAlongRun = (model: Model): Expr[] => [
  ...model.compartments.map(({ derivative }) => derivative),
  ...model.constraints.map(({ value }) => value.expr),
  ...model.events.flatMap(({ set }) => Array.from(set.values(), ({ expr }) => expr)),
  runningCost(model),
  model.objective.peak?.expr ?? ZERO,
];

/** The lags of a problem's expressions. */
export class Lags {
  readonly ofControls: readonly Lag[];
  readonly ofStates: readonly Lag[];
  /** Their entries in a record: the controls, the states, and each state's weight (see `withPresent`). */
  readonly names: readonly string[];
  /** What the histories need after the system's constants: the start, and the initial state. */
  readonly constants: readonly string[];
  /** The compartments, and the parameters that events set. */
  private readonly variables: readonly string[];
  private readonly found = new Map<string, Lag>();

  constructor(
    private readonly system: System,
    private readonly free: readonly string[],
    private readonly switched: readonly string[],
  ) {
    const { model } = system;
    this.variables = [...system.states, ...switched];
    const used = symbolsOf(model.delays.length > 0 ? this.specialise(readAlongRun(model)) : []);
    const lags = [...this.found.values()].filter(({ name }) => used.has(name));
    this.ofControls = lags.filter(({ of }) => free.includes(of));
    this.ofStates = lags.filter(({ of }) => !free.includes(of));
    this.names = [...namesOf(this.ofControls, this.ofStates), ...this.ofStates.map(weightName)];
    this.constants = model.delays.length > 0 ? [START, ...this.variables.map(initialName)] : [];
  }

  /** Like the system's, with each delayed variable as if(t − τ < start, its history, its lag). */
  specialise(written: readonly Expr[]): Expr[] {
    const { system, free } = this;
    const { compartments, controls, delays } = system.model;
    if (delays.length === 0) return system.specialise(written, free);
    const histories = new Map([
      ...compartments.map(({ name, history }) => [name, history?.expr ?? symbol(initialName(name))] as const),
      ...this.switched.map((name) => [name, symbol(initialName(name))] as const),
      ...controls.map(({ name, baseline }) => [name, baseline.expr] as const),
    ]);
    // A parameter that is held at a number must be so before a delay opens its formula.
    const { exprs, lags } = withLags(system.specialise(written, namesOf(controls)), (name) => histories.has(name));
    const values = lags.map(({ name, of, tau }) => {
      // A control that is not free follows its policy, which may read the state.
      const both = system.specialise([histories.get(of) as Expr, symbol(of)], free);
      const earlier = withLags(
        both.map((expr) => operation('delay', expr, tau)),
        (each) => free.includes(each) || this.variables.includes(each),
      );
      for (const lag of earlier.lags) cached(this.found, lag.name, () => lag);
      const [before, after] = earlier.exprs;
      return [name, choose(apply('<', subtract(TIME, tau), symbol(START)), before, after)] as const;
    });
    return substitute(system.specialise(exprs, free), new Map(values));
  }

  /**
   * Where a step is longer than a delay, x(t − τ) is interpolated up to the record's own x. Written as entry + weight·x,
   * that part is in ∂f/∂x, as implicit steps and the adjoint need it to be.
   */
  withPresent(exprs: readonly Expr[]): Expr[] {
    const whole = (lag: Lag) => add(symbol(lag.name), multiply(symbol(weightName(lag)), symbol(lag.of)));
    return substitute(exprs, new Map(this.ofStates.map((lag) => [lag.name, whole(lag)])));
  }

  valuesOfConstants({ start, valueOf }: Scenario): number[] {
    return this.constants.length > 0 ? [start, ...this.variables.map(valueOf)] : [];
  }

  /** The lags by the length of their delay in a scenario. `states` are those of a record. */
  delaysIn({ valueOf }: Scenario, states: readonly string[]): Delay[] {
    const lags = [...this.ofControls, ...this.ofStates];
    const taus = lags.map(({ tau }) => evaluate(tau, valueOf));
    const entriesOf = (variables: readonly string[], tau: number): Entry[] =>
      lags.flatMap(({ of }, lag) =>
        taus[lag] === tau && variables.includes(of) ? { of: variables.indexOf(of), lag } : [],
      );
    return distinct(taus).map((tau) => ({
      tau,
      controls: entriesOf(this.free, tau),
      states: entriesOf(states, tau),
    }));
  }
}

/** The place of a variable among the states or the controls, and that of its lag among `Lags.names`. */
interface Entry {
  readonly of: number;
  readonly lag: number;
}

export interface Delay {
  readonly tau: number;
  readonly controls: readonly Entry[];
  readonly states: readonly Entry[];
}

/** Their number is a product. Beyond this, refinement finds those that matter. */
const MAX_ANTICIPATED = 100;

/**
 * Where the best controls may jump or bend: when a history ends, and a delay before the end, where the advanced terms
 * end. A delayed control also anticipates each jump in the rates.
 */
export function breakpointsOfDelays(
  delays: readonly Delay[],
  breakpoints: readonly number[],
  { start, end }: Scenario,
) {
  const jumps = [...breakpoints, ...delays.map(({ tau }) => start + tau)];
  const anticipated = delays.flatMap(({ tau, controls }) => (controls.length > 0 ? jumps.map((t) => t - tau) : []));
  return [
    ...delays.flatMap(({ tau }) => [start + tau, end - tau]),
    ...(anticipated.length <= MAX_ANTICIPATED ? anticipated : []),
  ].filter((t) => t > start && t < end);
}
