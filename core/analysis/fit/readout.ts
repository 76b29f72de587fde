/** Reads probes off a solution that holds compartments and integrals, and then a copy of both for each derivative. */
import { bindKernel, type Kernel } from '../../kernel/kernel';
import type { Observation } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Probe } from './observations';

export const isRate = ({ kind }: Observation): boolean => kind !== 'value';

export class Readout {
  /** Where the solution is needed, in ascending order. */
  readonly times: Float64Array;
  readonly end: number;
  private readonly fromRow: Int32Array;
  private readonly toRow: Int32Array;

  constructor(
    readonly probes: readonly Probe[],
    private readonly observe: readonly Observation[],
  ) {
    this.times = Float64Array.from(new Set(probes.flatMap(({ from, to }) => [from, to]))).sort();
    this.end = this.times[this.times.length - 1];
    const rowAt = new Map(Array.from(this.times, (time, row) => [time, row]));
    this.fromRow = Int32Array.from(probes, ({ from, column }) =>
      isRate(observe[column]) ? (rowAt.get(from) ?? 0) : -1,
    );
    this.toRow = Int32Array.from(probes, ({ to }) => rowAt.get(to) ?? 0);
  }

  /**
   * `quantities` gives each column, or its integral from the start, for each of the `copies`. The result has all the
   * probes for one copy, then all for the next. It is undefined if any is not finite.
   */
  read(scenario: Scenario, solution: Float64Array, quantities: Kernel, copies: number): Float64Array | undefined {
    const { times, probes, fromRow, toRow } = this;
    const columns = this.observe.length;
    const [size, width] = [solution.length / times.length, columns * copies];
    const quantitiesAt = bindKernel(quantities, scenario.constants);
    const [state, row, table] = [
      new Float64Array(size),
      new Float64Array(width),
      new Float64Array(times.length * width),
    ];
    for (let k = 0; k < times.length; k++) {
      for (let i = 0; i < size; i++) state[i] = solution[k * size + i];
      quantitiesAt(times[k], state, row);
      for (let i = 0; i < width; i++) table[k * width + i] = row[i];
    }
    const out = new Float64Array(copies * probes.length);
    for (let copy = 0, at = 0; copy < copies; copy++) {
      for (let i = 0; i < probes.length; i++, at++) {
        const offset = copy * columns + probes[i].column;
        out[at] = table[toRow[i] * width + offset] - (fromRow[i] < 0 ? 0 : table[fromRow[i] * width + offset]);
        if (!Number.isFinite(out[at])) return undefined;
      }
    }
    return out;
  }
}
