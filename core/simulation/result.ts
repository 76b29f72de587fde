import type { Diagnostic } from '../diagnostics/diagnostic';

/** Arrays along `time`, by name. */
export type Series = Record<string, number[]>;

export interface Trajectory {
  /** Increases from the start to the end exactly. */
  time: number[];
  compartments: Series;
  controls: Series;
  /** The definitions that change during the run. */
  definitions: Series;
}

export interface SimulationResult extends Trajectory {
  warnings: Diagnostic[];
}
