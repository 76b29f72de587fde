/** Expressions of the model along a solution, with what events have switched and what delays look back on. */
import { bindKernel, compileKernel } from '../kernel/kernel';
import type { Expr } from '../expression/expression';
import { switchedConstants } from '../model/events';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import type { Firing } from '../numerics/ode';
import { expressionsForRun } from './delays';
import { breakpointsOf, type ControlSignal } from './runner';

/** A runner's state along time, such as a `DenseSolution`. */
export interface StatePath {
  /** From the start to the end, closer together where the state changes fast. */
  readonly times: readonly number[];
  /** True if the state is known only at `times`. They are then the times of the trajectory. */
  readonly isSampled?: boolean;
  readonly events?: readonly Firing[];
  /** What delays read, if `at` knows only the `times`. */
  readonly past?: StatePath;
  at(t: number, out?: Float64Array): Float64Array;
}

/** Compiles once, for any scenario of the system. A signal supplies the `free` names. */
export function compileObserver(system: System, written: readonly Expr[], free: readonly string[] = []) {
  const { exprs, inputs, delays } = expressionsForRun(system, written, free);
  const switched = switchedConstants(system);
  const states = [...system.states, ...switched];
  const kernel = compileKernel(exprs, { constants: system.constants, states, inputs });
  const switches = system.switchesOf(exprs, free);
  return {
    /** If so, it needs a solution that was kept. */
    looksBack: delays !== undefined,

    /** The values at a time, in an array that the next call overwrites. */
    along(scenario: Scenario, path: StatePath, controls?: ControlSignal): (t: number) => Float64Array {
      const observe = bindKernel(kernel, scenario.constants);
      const signal = delays?.signal({ scenario, past: path.past ?? path, controls }) ?? controls;
      const [given, variables, row] = [inputs, states, exprs].map(({ length }) => new Float64Array(length));
      const scratch = path.at(path.times[0]).slice();
      return (t) => {
        signal?.at(t, given);
        const x = path.at(t, scratch);
        if (switched.length > 0) {
          variables.set(x.subarray(0, system.states.length));
          variables.set(x.subarray(-switched.length), system.states.length);
        }
        observe(t, switched.length > 0 ? variables : x, row, given);
        return row;
      };
    },

    /** Where the values may jump, other than at the events themselves. */
    breakpoints(scenario: Scenario, { events = [] }: StatePath, controls?: ControlSignal): number[] {
      const { start, end } = scenario;
      const own = breakpointsOf(scenario, switches, end, controls);
      if (!delays) return own;
      const history = delays.historyBreakpoints(scenario).times;
      const jumps = [...history, start, ...events.map(({ time }) => time), ...(controls?.breakpoints ?? [])];
      const delayed = delays.lengths(scenario).flatMap((tau) => jumps.map((t) => t + tau));
      return [...own, ...delayed.filter((t) => t > start && t < end)];
    },
  };
}
