/** Expressions at a runner's own states, such as its samples or its last state. Ensembles and fits need no more. */
import type { Expr } from '../expression/expression';
import { compileKernel } from '../kernel/kernel';
import { switchedConstants } from '../model/events';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import type { DenseSolution } from '../numerics/integrate';
import { expressionsForRun } from './delays';
import type { ControlSignal } from './equations';

export type ReadState = (t: number, state: Float64Array, out: Float64Array) => void;

export interface StateReader {
  /** If so, the run must keep its solution. */
  readonly looksBack: boolean;
  /** What it returns holds until the next call. */
  bind(scenario: Scenario, past: DenseSolution | undefined, controls?: ControlSignal): ReadState;
}

/** `integrals` names those of the runner, and a signal supplies the `free` names. */
export function compileStateReader(
  system: System,
  written: readonly Expr[],
  integrals: readonly string[] = [],
  free: readonly string[] = [],
): StateReader {
  const { exprs, inputs, delays } = expressionsForRun(system, written, free);
  const states = [...system.states, ...integrals, ...switchedConstants(system)];
  const kernel = compileKernel(exprs, { constants: system.constants, states, inputs });
  const given = new Float64Array(inputs.length);
  let kept: Float64Array | undefined;
  return {
    looksBack: delays !== undefined,
    bind(scenario, past, controls) {
      const prepared = (kept = kernel.prepare(scenario.constants, kept));
      const signal = delays && past ? delays.signal({ scenario, past, controls }) : controls;
      return (t, state, out) => {
        signal?.at(t, given);
        kernel.run(prepared, t, state, out, given);
      };
    },
  };
}
