import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { ScenarioOptions } from '../../model/scenario';
import type { SobolIndex } from '../../numerics/global-sensitivity';

export const SOURCES = ['fit-and-distributions', 'fit', 'distributions', 'spread'] as const;
export const SAMPLINGS = ['latin-hypercube', 'sobol'] as const;

export type ParameterSource = 'posterior' | 'distribution' | 'spread';

export interface UncertaintyOptions extends ScenarioOptions {
  /** An expression at the end time, which may use peak(x), peakTime(x) and total(x). By default, R0. */
  of?: string;
  /** Default 1000. */
  samples?: number;
  /** Default 1. */
  seed?: number;
  /** By default the first of these that the model has. */
  from?: (typeof SOURCES)[number];
  /** For `spread`: each parameter is uniform within this many percent of its value. Default 10. */
  spread?: number;
  /** For `spread`: samples each element of an array by itself. By default an array has one common factor. */
  elements?: boolean;
  /** For a source with the fit: the text or the bytes of the file that `fit.data` names. */
  data?: string | Uint8Array;
  /** Default `latin-hypercube`. */
  sampling?: (typeof SAMPLINGS)[number];
  /** False skips the Sobol indices, which take p + 1 further runs of each sample for p parameters. */
  sobol?: boolean;
  /** False skips the bands on the trajectories, and the PRCC over time. */
  bands?: boolean;
  /** True adds the cost-effectiveness acceptability curve. */
  acceptability?: boolean;
}

/** At each time, the median over the samples and the range of the middle 95%. */
export interface Bands {
  samples: number;
  time: number[];
  dates?: string[];
  /** Also of each array's total, under a name such as `sum(i, I[i])`. */
  compartments: Record<string, { median: number[]; low: number[]; high: number[] }>;
}

/** The partial rank correlation of one series with each parameter, at each time. */
export interface PrccOverTime {
  /** The series: the quantity itself, what it is the peak or total of, or for R0 the infected. */
  of: string;
  samples: number;
  time: number[];
  dates?: string[];
  /** Null where the series does not vary between the samples, or is undefined in some. */
  prcc: Record<string, (number | null)[]>;
  /** A coefficient smaller than this in size has a p-value above 0.05. */
  criticalValue: number;
}

export interface Acceptability {
  samples: number;
  willingnessToPay: number[];
  /** For the baseline and each strategy, the fraction of samples in which its net benefit is the highest. */
  probability: Record<string, number[]>;
  /** The option with the highest mean net benefit, which is the one to choose. */
  best: string[];
}

export interface UncertaintyResult {
  /** "R0", or the expression. */
  of: string;
  /** Whether it is a value at the end time, and neither R0 nor a peak or a total. */
  atEnd: boolean;
  from: (typeof SOURCES)[number];
  /** `nuts` where all parameters come from the posterior. */
  sampling: (typeof SAMPLINGS)[number] | 'nuts';
  /** Whether the posterior's chains converged. Null if the samples do not come from a fit. */
  converged: boolean | null;
  seed: number;
  samples: number;
  /** The samples that gave no value, and their number by cause. */
  failed: number;
  failures: Record<string, number>;
  /** Where each sampled parameter came from, its distribution in words, and the range of its middle 95%. */
  parameters: Record<string, { source: ParameterSource; distribution: string; interval: [number, number] }>;
  mean: number;
  standardDeviation: number;
  /** By level, from "0.025" to "0.975". */
  quantiles: Record<string, number>;
  /** The fraction of samples in which R0 exceeds 1; null for an expression. */
  probabilityAboveOne: number | null;
  histogram: { edges: number[]; counts: number[] };
  /** Both are empty where the quantity does not vary. */
  prcc: Record<string, number>;
  prccPValues: Record<string, number>;
  /** Empty too for draws from a fit, since the indices need independent parameters. */
  sobol: Record<string, SobolIndex>;
  bands: Bands | null;
  /** From the runs of the bands. Null too where there is no series that varies. */
  prccOverTime: PrccOverTime | null;
  acceptability: Acceptability | null;
  warnings: Diagnostic[];
}
