/**
 * The observation model: from a solution of the equations to the values that are compared with the data. Incidence is
 * the integral of a rate, so each observed rate adds one state to the system. It restarts at each time of the data, since
 * in the tail of a large epidemic a difference of running totals would be rounding error.
 */
import { memoised } from '../../collections';
import { symbol, type Expr } from '../../expression/expression';
import type { Observation } from '../../model/model';
import type { System } from '../../model/system';
import { Runner } from '../../simulation/runner';
import { compileStateReader, type ReadState, type StateReader } from '../../simulation/state-reader';
import type { Measurement } from './observations';

/** A system with an integral for each observed rate. */
export interface ObservedSystem {
  readonly system: System;
  /** The compartments, then the integrals. */
  readonly states: readonly string[];
  readonly derivatives: readonly Expr[];
  /** The indices in `states` of the integrals of incidence. */
  readonly restarted: readonly number[];
  /** For each column, its quantity or its integral. */
  readonly quantities: readonly Expr[];
  readonly reader: StateReader;
  readonly runner: Runner;
}

export const observedSystemOf = memoised((system: System): ObservedSystem => {
  const observe = system.model.fit?.observe ?? [];
  const rates = observe.filter(isRate);
  const integrands = rates.map(({ quantity }) => quantity.expr);
  // No identifier holds a space, so these cannot clash with a user's names.
  const integrals = rates.map((_, k) => `integral ${k}`);
  const states = [...system.states, ...integrals];
  const quantities = observe.map((each) =>
    isRate(each) ? symbol(integrals[rates.indexOf(each)]) : each.quantity.expr,
  );
  return {
    system,
    states,
    derivatives: [...system.derivatives, ...system.specialise(integrands)],
    restarted: rates.flatMap(({ kind }, k) => (kind === 'incidence' ? [system.states.length + k] : [])),
    quantities: system.specialise(quantities),
    reader: compileStateReader(system, quantities, integrals),
    runner: new Runner(system, { integrands }),
  };
});

const isRate = ({ kind }: Observation): boolean => kind !== 'value';

/**
 * Reads measurements from a solution. Each row of the solution holds the compartments and the integrals, followed by
 * one copy of both for the sensitivities to each parameter.
 */
export class Readout {
  /** Where the solution is needed, in ascending order. */
  readonly times: Float64Array;
  readonly end: number;
  /** Each measurement is the sum over these rows of the solution. Only incidence can have more than one. */
  private readonly firstRow: Int32Array;
  private readonly lastRow: Int32Array;

  constructor(
    readonly measurements: readonly Measurement[],
    private readonly observe: readonly Observation[],
  ) {
    this.times = Float64Array.from(new Set(measurements.flatMap(({ from, to }) => [from, to]))).sort();
    this.end = this.times[this.times.length - 1];
    const rowAt = new Map(Array.from(this.times, (time, row) => [time, row]));
    this.lastRow = Int32Array.from(measurements, ({ to }) => rowAt.get(to) ?? 0);
    this.firstRow = Int32Array.from(measurements, ({ from, column }, i) =>
      observe[column].kind === 'incidence' ? (rowAt.get(from) ?? 0) + 1 : this.lastRow[i],
    );
  }

  /**
   * `quantitiesAt` computes each column, or its integral, for each of the `copies`. The result holds all
   * measurements of one copy, then all of the next. It is undefined if any of them is not finite.
   */
  read(solution: Float64Array, quantitiesAt: ReadState, copies: number): Float64Array | undefined {
    const { times, measurements, firstRow, lastRow } = this;
    const columns = this.observe.length;
    const [size, width] = [solution.length / times.length, columns * copies];
    const [state, row] = [new Float64Array(size), new Float64Array(width)];
    const table = new Float64Array(times.length * width);
    for (let k = 0; k < times.length; k++) {
      for (let i = 0; i < size; i++) state[i] = solution[k * size + i];
      quantitiesAt(times[k], state, row);
      for (let i = 0; i < width; i++) table[k * width + i] = row[i];
    }
    const out = new Float64Array(copies * measurements.length);
    for (let copy = 0, at = 0; copy < copies; copy++) {
      for (let i = 0; i < measurements.length; i++, at++) {
        const offset = copy * columns + measurements[i].column;
        for (let k = firstRow[i]; k <= lastRow[i]; k++) out[at] += table[k * width + offset];
        if (!Number.isFinite(out[at])) return undefined;
      }
    }
    return out;
  }
}
