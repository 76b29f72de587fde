/** What the methods of stochastic simulation have in common. */

export const METHODS = ['exact', 'tau'] as const;
export type Method = (typeof METHODS)[number];

/** An optimal control as solved: a series for each name, linear between its times. A repeated time is a jump. */
export interface SolvedControls {
  readonly names: readonly string[];
  readonly time: readonly number[];
  readonly values: readonly (readonly number[])[];
}

/** What one run comes to. "The infected" are the people in infected compartments, and not a reservoir's pathogen. */
export interface Outcome {
  /** The number of new infections. */
  finalSize: number;
  /** The most who are infected at one time, between the rows too, and the first time at which they are. */
  peak: number;
  peakTime: number;
  /** Since when every infected compartment has been empty. NaN if some is not at the end. */
  extinctionTime: number;
  /** How many reactions happened. */
  reactions: number;
  /** How many steps that took: a leap is one. */
  steps: number;
}

export interface Sampler {
  /** The names in a row: the compartments, then the constants that events switch. */
  readonly variables: readonly string[];
  /**
   * Makes run number `index`, which depends on the seed and the index alone. Writes a row to `rows` for each of the times
   * that the sampler was made for. The outcome is overwritten by the next run.
   */
  run(seed: number, index: number, rows: Float64Array): Outcome;
}
