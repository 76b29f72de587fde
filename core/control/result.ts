import type { Diagnostic } from '../diagnostics/diagnostic';
import type { ScenarioOptions } from '../model/scenario';
import type { Series, Trajectory } from '../simulation/result';

export interface OptimizeOptions extends ScenarioOptions {
  /** `sweep` is the papers' forward-backward Runge-Kutta sweep. */
  method?: 'auto' | 'sweep';
  /** A first guess, such as an earlier result. It saves time and is ignored where it does not fit. */
  warmStart?: Pick<Trajectory, 'time' | 'controls'>;
  /** The number of equal steps of the sweep. */
  steps?: number;
  onIteration?: (progress: Iteration) => void;
}

export interface Iteration {
  iteration: number;
  objective: number;
  residual: number;
}

export interface ConstraintResult {
  kind: 'always' | 'integral' | 'final';
  /** The integral, the final value, or the value at the time when a bound is nearest. */
  value: number;
  /** The bounds at that time. */
  min: number | null;
  max: number | null;
  satisfied: boolean;
  active: boolean;
  /** How much J falls for each unit by which the binding bound is relaxed. Null without an optimum. */
  shadowPrice: number | null;
  /** For `always`: the quantity and its bounds along `time`. */
  series?: { value: number[]; min?: number[]; max?: number[] };
}

/** A stretch of time on which a control rests on a bound, or lies between them. */
export interface Arc {
  /** `singular` is between the bounds for a control that enters linearly. */
  kind: 'min' | 'max' | 'interior' | 'singular';
  from: number;
  to: number;
}

/** The controls are linear between the listed times. */
export interface OptimizeResult extends Trajectory {
  objective: number;
  /** When false, everything else is only the last iterate, and `warnings` says why. */
  converged: boolean;
  iterations: number;
  adjoints: Series;
  method: 'auto' | 'sweep';
  strategy: string | null;
  optimised: string[];
  /** J with every control at baseline and the strategy's parameters; null where that run fails. */
  baselineObjective: number | null;
  /** How far the controls are from Pontryagin's condition: the fall in J that it still promises, relative to J. */
  residual: number;
  /** The estimated relative error of `objective`. */
  errorEstimate: number;
  /** For each optimised control, along `time`. */
  bounds: Record<string, { min: number[]; max: number[] }>;
  arcs: Record<string, Arc[]>;
  /** The times at which each control that enters linearly jumps from one arc to the next. */
  switchingTimes: Record<string, number[]>;
  constraints: Record<string, ConstraintResult>;
  /** J from each start that converged, best first, where several were tried. */
  localOptima: number[];
  history: Iteration[];
  warnings: Diagnostic[];
}
