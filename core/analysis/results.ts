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

/** Expressions in the parameters and the `subterms`. A compartment in one stands for its disease-free level. */
export interface SymbolicR0 {
  r0: string;
  subterms: Record<string, string>;
  diseaseFree: Record<string, string>;
  F: string[][];
  V: string[][];
  /** Where R0 is a sum: the part of each infectious compartment. */
  routes: Record<string, string>;
}

/** The part of R0 that one infectious compartment causes. */
export interface Route {
  from: string;
  contribution: number;
  share: number;
  /** The contribution, by the compartment that the new cases enter. */
  into: Record<string, number>;
}

export interface R0Result {
  r0: number;
  diseaseFree: Record<string, number>;
  /** Normalised: (P/R0) dR0/dP. Null where R0 has no derivative, or is 0. */
  sensitivity: Record<string, number | null>;
  /** In the model's parameters alone, with the controls at their baselines. */
  formula: string | null;
  /** Why there is no formula, or what it assumes. */
  formulaNote: string | null;
  symbolic: SymbolicR0 | null;
  /** Of the strain that sets R0. Their contributions add up to it. */
  routes: Route[];
  /** The infected compartments, in the order of the rows and columns of F and V. */
  infected: string[];
  F: number[][];
  V: number[][];
  /** The terms counted as new infections, by infected compartment. */
  newInfections: Record<string, string>;
  warnings: Diagnostic[];
}

/** R0 without its formula, which can take longer than all the rest. */
export type NumericR0 = Omit<R0Result, 'formula' | 'formulaNote' | 'symbolic'>;

export interface Crossing {
  value: number;
  /** On which side of the value R0 is below 1. */
  belowOne: 'above' | 'below';
  /** Whether it lies within the file's `min` and `max`. */
  withinBounds: boolean;
  /** R0 jumps past 1 there, and does not take that value. */
  isJump: boolean;
}

export interface CriticalValue {
  kind: 'parameter' | 'control';
  /** The present one. */
  value: number;
  /** In a very large model only the controls and the strongest parameters are searched. */
  status: 'crosses' | 'never' | 'no-effect' | 'not-searched';
  /** The nearest below the present value and the nearest above, where they exist. */
  crossings: Crossing[];
}

export interface ThresholdsResult extends R0Result {
  criticalValues: Record<string, CriticalValue>;
}

export interface MapAxis {
  name: string;
  /** The present one. */
  value: number;
  values: number[];
}

export interface R0MapResult {
  /** At the present values. */
  r0: number;
  x: MapAxis;
  y: MapAxis;
  /** One row for each y. Null where there is no R0, or a rate would be negative. */
  values: (number | null)[][];
  /** The lines on which R0 is 1, each as its points [x, y]. */
  contour: [number, number][][];
  warnings: Diagnostic[];
}
