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

export interface R0Result {
  r0: number;
  diseaseFree: Record<string, number>;
  /** Normalised: (P/R0) dR0/dP. Null where R0 has no derivative, or is 0. */
  sensitivity: Record<string, number | null>;
  formula: string | null;
  /** The infected compartments, in the order of the rows and columns of F and V. */
  infected: string[];
  F: number[][];
  V: number[][];
  /** The terms counted as new infections, by infected compartment. */
  newInfections: Record<string, string>;
  warnings: Diagnostic[];
}
