import type { OptimizeResult } from '../../control/result';
import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { ScenarioOptions } from '../../model/scenario';
import type { Series } from '../../simulation/result';
import type { Step } from '../../simulation/row-times';
import type { Method } from '../../stochastic/sampler';

export interface StochasticOptions extends ScenarioOptions {
  /** Default 1000. */
  runs?: number;
  /** Default 1. */
  seed?: number;
  /** The series are then at start, start + every, ... and the end. */
  every?: Step;
  /** By default exact, unless the expected number of reactions is too large for that. */
  method?: Method;
  /** True applies the controls and the chosen parameters that are optimal for the equations, under the strategy if any. */
  optimal?: boolean;
  /** What `optimize` gave for the same strategy, without `every`. It is applied, and nothing is solved again. */
  optimum?: SolvedOptimum;
}

export type SolvedOptimum = Pick<
  OptimizeResult,
  'strategy' | 'optimised' | 'time' | 'controls' | 'chosen' | 'warnings'
>;

/** Along `time`: the 2.5%, 25%, 50%, 75% and 97.5% points over the runs. */
export interface RunQuantiles {
  low: number[];
  lowerQuartile: number[];
  median: number[];
  upperQuartile: number[];
  high: number[];
}

/** How a number is distributed over the runs that have it. */
export interface RunDistribution {
  runs: number;
  mean: number;
  sd: number;
  /** The 2.5%, 50% and 97.5% points. */
  low: number;
  median: number;
  high: number;
  /** Bin k has the runs from edges[k] up to edges[k + 1]. */
  histogram: { edges: number[]; counts: number[] };
}

export interface StochasticResult {
  /** The number of runs behind the figures. */
  runs: number;
  seed: number;
  method: Method;
  /** Which method was used and why, in a sentence. */
  methodNote: string;
  /** The mean number of reactions in a run. */
  reactionsPerRun: number;
  /** What was simulated. */
  reactions: { name: string; rate: string; changes: Record<string, number> }[];
  strategy?: string;
  optimal: boolean;
  /** With `optimal`: the value of each constant in `choose`. */
  chosen?: Record<string, number>;
  time: number[];
  dates?: string[];
  /**
   * Compartments, controls and the definitions that change, then each array's total, under a name such as `sum(i, I[i])`.
   * `mean` and `sd` also have the parameters that vary in time alike in every run.
   */
  mean: Series;
  sd: Series;
  quantiles: Record<string, RunQuantiles>;
  /** The same series from the differential equations. Null where those could not be solved. */
  deterministic: Series | null;
  /** The first few runs. */
  samples: Series[];
  /** The fraction of runs with nobody infected at the end. Null where no compartment is infected. */
  extinct: number | null;
  /** Wilson's 95% interval for it. */
  extinctInterval: [number, number] | null;
  /** The fraction of runs that died out before they became an outbreak, which is what `branching` approximates. */
  minor: { fraction: number; interval: [number, number]; mostInfections: number } | null;
  /** The chance that the initial infections die out, by the multitype branching process at the disease-free state. */
  branching: number | null;
  /** The same for one individual in each infected compartment. */
  branchingByCompartment?: Record<string, number>;
  /** Why `branching` is null, or what qualifies it. */
  branchingNote?: string;
  /** The number of new infections in a run. */
  finalSize: RunDistribution | null;
  /** The most who are infected at one time. */
  peak: RunDistribution | null;
  /** From the start, in the runs that end with nobody infected. */
  timeToExtinction: RunDistribution | null;
  warnings: Diagnostic[];
}
