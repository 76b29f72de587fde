import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Firing } from '../numerics/ode';

/** Arrays along `time`, by name. */
export type Series = Record<string, number[]>;

export interface Trajectory {
  /** Increases from the start to the end exactly. */
  time: number[];
  /** If the model starts on a date: the day on which each time falls, with its hour in a model of hours. */
  dates?: string[];
  compartments: Series;
  controls: Series;
  /** The definitions that change during the run, and the parameters that events switch. */
  definitions: Series;
  /** In the order of firing. At an event's time the series have the values after it. */
  events?: (Firing & { date?: string })[];
  /** If asked for: how much each flow has carried since the time before, which at the first time is null. */
  flowTotals?: Record<string, (number | null)[]>;
}

export interface SimulationRun extends Trajectory {
  warnings: Diagnostic[];
}

/** It has a value for every name: its `definitions` also hold the parameters that vary in time. */
export interface SimulationResult extends SimulationRun {
  /** The parameters and definitions that are constant. */
  parameters: Record<string, number>;
}
