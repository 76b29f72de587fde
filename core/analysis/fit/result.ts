import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { FitSettings, Observation } from '../../model/model';

/** The level of every interval and band of a fit. */
export const CONFIDENCE = 0.95;

/** An end is null if the data set no limit there and the parameter has no bound. */
export type Interval = [low: number | null, high: number | null];

export interface Estimate {
  value: number;
  /** Null at a bound, and where the parameter cannot be identified. */
  standardError: number | null;
  /** By profile likelihood, within the parameter's bounds. */
  interval: Interval;
  /** The ends of the interval that come from the data, and not from the parameter's bounds. */
  limits: 'both' | 'lower' | 'upper' | 'none';
  atBound: 'min' | 'max' | null;
  /** The profile likelihood: the deviance (`rise`) at each value, and the deviance at which the interval ends. */
  profile: { values: number[]; rise: number[]; threshold: number };
}

/** The fitted quantity, its confidence band, and the wider band in which new observations should fall. */
export interface FittedCurve {
  time: number[];
  value: number[];
  low: number[];
  high: number[];
  predictionLow: number[];
  predictionHigh: number[];
}

export interface FittedSeries {
  column: string;
  kind: Observation['kind'];
  time: number[];
  observed: number[];
  fitted: number[];
  /** Observed minus fitted, in standard deviations of the noise. */
  residuals: number[];
  /** The standard deviation of normal noise, or the k of negative-binomial noise. Null for Poisson noise. */
  dispersion: number | null;
  curve: FittedCurve;
}

export interface FitResult {
  estimates: Record<string, Estimate>;
  /** Unweighted, over all columns, whatever the noise. */
  sumOfSquares: number;
  noise: FitSettings['noise'];
  observations: number;
  logLikelihood: number;
  /** Counts the noise's own parameters too. */
  aic: number;
  converged: boolean;
  /** How many searches were made, and how many of them found this fit. */
  starts: { tried: number; agreeing: number };
  /** The parameters on which the data set no limit. */
  unidentifiable: string[];
  /** In the order of `fit.estimate`; null where there is no standard error. */
  correlations: (number | null)[][];
  /** Null if the model has no R0. */
  r0: { value: number; interval: Interval } | null;
  series: FittedSeries[];
  warnings: Diagnostic[];
}
