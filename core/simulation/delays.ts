/**
 * Expressions as a run reads them. Each variable at each lag becomes an input of their kernel, beside the free controls,
 * and is read from the solution so far or, before the start, from the history.
 */
import { distinct } from '../collections';
import { findBreakpoints } from '../expression/breakpoints';
import { hasDelay, withLags, type Lag } from '../expression/delays';
import { evaluate } from '../expression/evaluate';
import { apply, choose, ONE, symbol, ZERO, type Expr } from '../expression/expression';
import { fold, substitute, withArguments } from '../expression/traverse';
import { bindKernel, compileKernel } from '../kernel/kernel';
import { switchedConstants } from '../model/events';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import type { ControlSignal } from './equations';

/** A variable that is 0 before the start and 1 from then on. */
const STARTED = 'has started';

export interface RunExpressions {
  /** Specialised, and free of delays. */
  readonly exprs: Expr[];
  /** The free controls, then the lags. */
  readonly inputs: readonly string[];
  /** Undefined if there is no variable under a delay. */
  readonly delays?: Delays;
}

export function expressionsForRun(system: System, written: readonly Expr[], free: readonly string[]): RunExpressions {
  const { model } = system;
  if (model.delays.length === 0 && !hasDelay(written)) return { exprs: system.specialise(written, free), inputs: free };
  const atBaseline = new Map(
    model.controls.map(({ name, baseline }) => [name, choose(symbol(STARTED), symbol(name), baseline.expr)]),
  );
  const guarded = fold<Expr>(written, (node, args) =>
    withArguments(node, node.kind === 'delay' ? [...substitute([args[0]], atBaseline), args[1]] : args),
  );
  const variables = new Set([...system.states, ...switchedConstants(system), ...free, STARTED]);
  const { exprs, lags } = withLags(system.specialise(guarded, free), (name) => variables.has(name));
  // A lag of 0 is the variable itself, in the Jacobian too.
  const unlessZero = ({ name, of, tau }: Lag) =>
    [name, choose(apply('==', tau, ZERO), of === STARTED ? ONE : symbol(of), symbol(name))] as const;
  return {
    exprs: substitute(exprs, new Map(lags.map(unlessZero))),
    inputs: [...free, ...lags.map(({ name }) => name)],
    delays: lags.length > 0 ? new Delays(system, lags, free) : undefined,
  };
}

/** Where the earlier values of one run come from. The switched constants stand last in its states. */
interface Sources {
  scenario: Scenario;
  past: { at(t: number): Float64Array };
  controls?: ControlSignal;
}

export class Delays {
  private readonly history;
  private readonly historySwitches;
  /** For each lag, its variable's place in a state (from the end if negative), or among the free controls. */
  private readonly places: readonly { state?: number; control?: number }[];

  constructor(
    system: System,
    private readonly lags: readonly Lag[],
    private readonly free: readonly string[],
  ) {
    const { model, states, constants } = system;
    const switched = switchedConstants(system);
    this.places = lags.map(({ of }) => {
      if (free.includes(of)) return { control: free.indexOf(of) };
      if (of === STARTED) return {};
      return { state: states.includes(of) ? states.indexOf(of) : switched.indexOf(of) - switched.length };
    });
    const given = new Map(model.compartments.map(({ name, history }) => [name, history?.expr]));
    const before = system.specialise(
      lags.map(({ of }) => (of === STARTED || free.includes(of) ? ZERO : (given.get(of) ?? symbol(of)))),
    );
    this.history = compileKernel(before, { constants, states });
    this.historySwitches = system.switchesOf(before);
  }

  /** The positive lags, ascending. */
  lengths({ valueOf }: Scenario): number[] {
    const taus = distinct(this.lags.map(({ tau }) => evaluate(tau, valueOf)));
    return taus.filter((tau) => tau > 0).sort((a, b) => a - b);
  }

  /** Where the history jumps or has a corner, as far back as it is read. */
  historyBreakpoints(scenario: Scenario) {
    const { start, valueOf } = scenario;
    return findBreakpoints(this.historySwitches, valueOf, start - (this.lengths(scenario).at(-1) ?? 0), start);
  }

  /** Gives the values of all the `inputs`. A negative lag has none. */
  signal({ scenario, past, controls }: Sources): ControlSignal {
    const { start, initial, constants, valueOf } = scenario;
    const { lags, places, free } = this;
    const taus = lags.map(({ tau }) => evaluate(tau, valueOf));
    const groups = this.lengths(scenario).map((tau) => ({
      tau,
      members: [...taus.keys()].filter((k) => taus[k] === tau),
    }));
    const history = bindKernel(this.history, constants);
    const [before, levels] = [new Float64Array(lags.length), new Float64Array(free.length)];
    const isControlDelayed = places.some(({ control }) => control !== undefined);
    const at = (t: number, out: Float64Array): void => {
      controls?.at(t, levels);
      out.fill(NaN).set(levels);
      for (const { tau, members } of groups) {
        const then = t - tau;
        if (then < start) history(then, initial, before);
        if (isControlDelayed) controls?.at(Math.max(start, then), levels);
        const x = then < start ? undefined : past.at(then);
        for (const k of members) {
          const { state, control } = places[k];
          if (control !== undefined) out[free.length + k] = levels[control];
          else if (!x) out[free.length + k] = before[k];
          else out[free.length + k] = state === undefined ? 1 : x[state < 0 ? x.length + state : state];
        }
      }
    };
    return { at };
  }
}
