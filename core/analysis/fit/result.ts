import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { FitSettings, Observation } from '../../model/model';

/** The level of every interval and band of a fit. */
export const CONFIDENCE = 0.95;

/** An end is null if the data set no limit there and the parameter has no bound. */
export type Interval = [low: number | null, high: number | null];

/** An end of an interval that would lie further out if it were not for a bound of another parameter. */
export interface BorrowedLimit {
  end: 'lower' | 'upper';
  parameter: string;
  bound: 'min' | 'max';
}

export interface Estimate {
  value: number;
  /** Null at a bound, and where the parameter cannot be identified. */
  standardError: number | null;
  /** By profile likelihood, within the parameter's bounds. */
  interval: Interval;
  /** The ends of the interval that come from the data, and not from any parameter's bounds. */
  limits: 'both' | 'lower' | 'upper' | 'none';
  borrowedLimits: BorrowedLimit[];
  atBound: 'min' | 'max' | null;
  /** The profile likelihood: the deviance (`rise`) at each value, and the deviance at which the interval ends. */
  profile: { values: number[]; rise: number[]; threshold: number };
}

/** The fitted quantity, its confidence band, and the wider band in which new observations should fall. */
export interface FittedCurve {
  time: number[];
  dates?: string[];
  value: number[];
  low: number[];
  high: number[];
  predictionLow: number[];
  predictionHigh: number[];
}

/** The rows after `fit.to` and up to the end time, beside what the fit predicts for them. */
export interface Forecast {
  /** The time of the last row that was fitted. */
  from: number;
  time: number[];
  dates?: string[];
  observed: number[];
  predicted: number[];
  predictionLow: number[];
  predictionHigh: number[];
  /** How many of the rows lie in the prediction band. */
  inside: number;
}

export interface FittedSeries {
  column: string;
  kind: Observation['kind'];
  time: number[];
  dates?: string[];
  observed: number[];
  fitted: number[];
  /** Observed minus fitted, in standard deviations of the noise. Infinite for a value that the model rules out. */
  residuals: number[];
  /** The standard deviation of the noise or of its logarithm, or the negative binomial's k. Null for Poisson noise. */
  dispersion: number | null;
  /** With a forecast, it goes on to the end time. */
  curve: FittedCurve;
  /** Null without `fit.to`. */
  forecast: Forecast | null;
}

export interface FitResult {
  estimates: Record<string, Estimate>;
  /** Unweighted, over all columns, whatever the noise. */
  sumOfSquares: number;
  noise: FitSettings['noise'];
  observations: number;
  /** Minus infinity if the model rules out one of the values. */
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
  r0: { value: number; interval: Interval; borrowedLimits: BorrowedLimit[] } | null;
  series: FittedSeries[];
  warnings: Diagnostic[];
}
