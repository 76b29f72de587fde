import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { FitSettings, Observation } from '../../model/model';
import type { ScenarioOptions } from '../../model/scenario';
import type { ChainDiagnostics } from '../../numerics/chain-diagnostics';

export interface PosteriorOptions extends ScenarioOptions {
  /** The text or the bytes of the file that `fit.data` names. */
  data: string | Uint8Array;
  /** Of all four chains together, rounded up to a multiple of 4. Default 2000. */
  draws?: number;
  /** Default 1. */
  seed?: number;
}

/** It has no mean, since that of k is infinite wherever the counts might be Poisson. */
export interface NoiseSummary extends ChainDiagnostics {
  /** By level, from "0.025" to "0.975". */
  quantiles: Record<string, number>;
}

export interface PosteriorSummary extends NoiseSummary {
  mean: number;
  sd: number;
  /** A histogram of the draws, scaled as a density. */
  density: { edges: number[]; heights: number[] };
}

export interface PosteriorParameter extends PosteriorSummary {
  /** `density` is at `values`. Both are empty for a flat prior without an end, which has no density. */
  prior: { description: string; values: number[]; density: number[] };
}

/** One column of the data, and what the posterior predicts for it up to `time.end`. */
export interface PredictedSeries {
  column: string;
  kind: Observation['kind'];
  fitted: { time: number[]; observed: number[] };
  /** The rows after `fit.to`, and how many of them lie within the band for new data. */
  later: { time: number[]; observed: number[]; covered: number };
  time: number[];
  dates?: string[];
  /** The model's value: its median, and the range of its middle 95%. */
  median: number[];
  low: number[];
  high: number[];
  /** The middle 95% of new data, which adds the noise. */
  predictionLow: number[];
  predictionHigh: number[];
}

export interface PosteriorResult {
  /** Whether every R-hat and effective size is good, and no transition diverged. */
  converged: boolean;
  parameters: Record<string, PosteriorParameter>;
  /** Null if the model has no R0. */
  r0: (PosteriorSummary & { probabilityAboveOne: number }) | null;
  noise: FitSettings['noise'];
  /** The noise's standard deviation (of the logarithms, if it is log-normal) or its k, for each column. */
  noiseParameters: Record<string, NoiseSummary>;
  series: PredictedSeries[];
  /** The draws of each parameter, of R0 and of the noise's parameters: one chain after another, all of one length. */
  draws: Record<string, number[]>;
  chains: number;
  seed: number;
  divergences: number;
  /** How often the gradient was computed, with the warm-up. */
  evaluations: number;
  warnings: Diagnostic[];
}
