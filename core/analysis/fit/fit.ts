/**
 * Maximum-likelihood estimation of parameters, in the stages of `runFit`. docs/fitting.md has the method.
 *
 *   1. problem.ts             −2 log L as a function of the parameters, from the data and the noise model
 *   2. search.ts              its minimum, by Gauss-Newton steps from many starts
 *   3. profile-likelihood.ts  confidence intervals of the parameters and of R0
 *   4. this file, cautions.ts the fitted curves with their bands, and checks of identifiability and of the residuals
 */
import gammaQuantile from '@stdlib/stats-base-dists-gamma-quantile';
import { toDiagnostics } from '../../diagnostics/diagnostic';
import { UsageError } from '../../diagnostics/errors';
import { LIMITS } from '../../limits';
import type { Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { evenTimes } from '../../simulation/plot-times';
import type { Progress } from '../host';
import { cautionsOfR0 } from '../reproduction/r0';
import { cautionsOnNoise, cautionsOnParameters, cautionsOnSearch } from './cautions';
import { Readout } from './observation-model';
import type { Measurement } from './observations';
import { createFitProblem, fitSettingsOf, type FitProblem } from './problem';
import { correlationsOf, estimateOf, profileOfParameter, profileOfR0 } from './profile-likelihood';
import { CONFIDENCE, type FitResult, type FittedCurve, type FittedSeries } from './result';
import { describeOptimum, refine, SAME_FIT_TOLERANCE, search, type BestFit } from './search';

export interface FitOptions extends ScenarioOptions {
  /** The text or the bytes of the file that `fit.data` names. */
  data: string | Uint8Array;
  /** How many searches to make. By default that follows the number of parameters, and grows while they disagree. */
  starts?: number;
  /** Chooses the starts. Default 1. */
  seed?: number;
}

export const DEFAULT_SEED = 1;
/** A profile may come upon a better fit than the search found. Profiling then restarts from that fit. */
const MAX_RESTARTS = 4;
/** The fall in −2 log L that counts as a better fit: well above the error of the integration. */
const MIN_IMPROVEMENT = 5e-3;

export function fit(model: Model, options: FitOptions): FitResult {
  return runFit(model, options).result;
}

export function checkWholeNumber(name: string, value: number | undefined, min: number, max: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return;
  throw new UsageError(`"${name}" must be a whole number from ${min} to ${max}.`);
}

export function runFit(
  model: Model,
  options: FitOptions,
  progress: Progress = () => undefined,
): { result: FitResult; best: BestFit } {
  checkOptions(model, options);
  const scenario = createScenario(model, options);
  const problem = createFitProblem(scenario, options.data);
  const found = search(problem, options.seed ?? DEFAULT_SEED, options.starts, (fraction) =>
    progress(fraction / 2, 'Fitting'),
  );
  const { best, profiles, r0 } = profileAll(problem, describeOptimum(problem, found.best), progress);
  const starts = {
    ...found.starts,
    ...(best.value < (found.best?.value ?? NaN) - SAME_FIT_TOLERANCE && { agreeing: 1 }),
  };

  const { unknowns, settings, data } = problem;
  const estimates = profiles.map((profile, j) => estimateOf(best, profile, j));
  const series = seriesOf(best);
  const findings = [
    ...problem.findings,
    ...cautionsOnSearch(best, found.optima, estimates, starts),
    ...cautionsOnParameters(best, profiles, estimates),
    ...cautionsOnNoise(best, series),
  ];
  const result: FitResult = {
    estimates: Object.fromEntries(unknowns.map(({ name }, j) => [name, estimates[j]])),
    sumOfSquares: data.reduce((sum, { observed }, i) => sum + (observed - best.prediction.values[i]) ** 2, 0),
    noise: settings.noise,
    observations: data.length,
    logLikelihood: -best.value / 2,
    aic: best.value + 2 * (unknowns.length + (settings.noise === 'poisson' ? 0 : problem.groups.length)),
    converged: best.converged,
    starts,
    unidentifiable: unknowns.filter((_, j) => estimates[j].limits === 'none').map(({ name }) => name),
    correlations: correlationsOf(best, estimates),
    r0: r0 ? { value: r0.value, interval: r0.interval } : null,
    series,
    warnings: [
      ...scenario.warnings,
      ...toDiagnostics(model.text, findings),
      ...cautionsOfR0(problem.predictor.scenarioAt(best.parameters)),
    ],
  };
  return { result, best };
}

function checkOptions(model: Model, options: Partial<FitOptions> = {}): void {
  const path = fitSettingsOf(model).data.value;
  if (typeof options.data !== 'string' && !ArrayBuffer.isView(options.data)) {
    throw new UsageError(`Pass the text or the bytes of "${path}" as the option "data".`);
  }
  checkWholeNumber('starts', options.starts, 1, LIMITS.fitStarts);
  checkWholeNumber('seed', options.seed, 0, 2 ** 32 - 1);
}

/** Profiles every parameter and R0. */
function profileAll(problem: FitProblem, first: BestFit, progress: Progress) {
  const { unknowns } = problem;
  for (let [best, restarts] = [first, 0]; ; restarts++) {
    const profiles = unknowns.map(({ name }, j) => {
      progress((1 + j / (unknowns.length + 1)) / 2, `Profiling ${name}`);
      return profileOfParameter(best, j);
    });
    const r0 = profileOfR0(best);
    const points = [...profiles, ...(r0 ? [r0] : [])].flatMap(({ sides, coordinates }) =>
      sides.flatMap((walk) =>
        walk.points.map(({ z, deviance }) => ({ rise: deviance, parameters: coordinates.valuesAt(z) })),
      ),
    );
    const lowest = points.reduce((a, b) => (b.rise < a.rise ? b : a));
    const better = lowest.rise < -MIN_IMPROVEMENT ? refine(problem, lowest.parameters) : undefined;
    if (!better) return { best, profiles, r0 };
    if (restarts === MAX_RESTARTS) return { best: { ...best, converged: false }, profiles, r0 };
    best = describeOptimum(problem, better);
  }
}

/** Each column's data beside the fitted curve and its bands. */
const CURVE_INTERVALS = 120;
/** The curve is also evaluated at the times of the data, up to this many of them. */
const MAX_DATA_TIMES = 1000;

function seriesOf(best: BestFit): FittedSeries[] {
  const { problem, prediction, likelihood, information } = best;
  const { settings, data, columns, groups } = problem;
  return settings.observe.map(({ column, kind }, k) => {
    const { start, end } = columns[k];
    const group = groups.length > 1 ? k : 0;
    const columnData = data.slice(start, end);
    const fitted = Array.from(prediction.values.subarray(start, end));
    const isNormal = settings.noise === 'normal';
    const correction = isNormal ? information.biasCorrectionOf(group) : 1;
    const dispersion = likelihood.dispersions[group] * correction;
    return {
      column: column.value,
      kind,
      time: columnData.map(({ time }) => time),
      observed: columnData.map(({ observed }) => observed),
      fitted,
      residuals: columnData.map(
        ({ observed }, i) => (observed - fitted[i]) * Math.sqrt(likelihood.weights[start + i] / correction),
      ),
      dispersion: Number.isFinite(dispersion) ? (isNormal ? Math.sqrt(dispersion) : dispersion) : null,
      curve: curveOf(best, k, dispersion),
    };
  });
}

/** Incidence is defined only over the intervals of the rows. The other kinds are defined at every time. */
function measurementsOf({ problem }: BestFit, column: number): (Measurement & { time: number })[] {
  const { start, end } = problem.columns[column];
  const stride = Math.ceil((end - start) / MAX_DATA_TIMES);
  const columnData = problem.data.slice(start, end).filter((_, i) => i % stride === 0);
  if (problem.settings.observe[column].kind === 'incidence') return columnData;
  const from = problem.scenario.start;
  const times = new Set([
    ...evenTimes(from, problem.readout.end, CURVE_INTERVALS),
    ...columnData.map(({ time }) => time),
  ]);
  return [...times].sort((a, b) => a - b).map((time) => ({ column, from, to: time, time }));
}

/** By the delta method. A quantity that is never negative gets no negative band. */
function curveOf(best: BestFit, column: number, dispersion: number): FittedCurve {
  const { problem, coordinates, information } = best;
  const measurements = measurementsOf(best, column);
  const readout = new Readout(measurements, problem.settings.observe);
  const scales = coordinates.derivativesAt(best.z);
  const prediction = problem.predictor.withSensitivities(best.parameters, scales, readout, problem.fine);
  const curve: FittedCurve = { time: [], value: [], low: [], high: [], predictionLow: [], predictionHigh: [] };
  if (!prediction) return curve;
  const lowest = prediction.values.every((value) => value >= 0) ? 0 : -Infinity;
  const lowestDatum = problem.data.some((datum) => datum.column === column && datum.observed < 0) ? -Infinity : lowest;
  prediction.values.forEach((value, i) => {
    const { standardError, quantile } = information.precisionOf(prediction.sensitivities.map((slopes) => slopes[i]));
    const halfWidth = quantile * Math.sqrt(standardError ** 2 + dispersion);
    const [low, high] =
      problem.settings.noise === 'normal'
        ? [value - halfWidth, value + halfWidth]
        : predictionIntervalOfCount(value, standardError ** 2 + value + value ** 2 / dispersion);
    curve.time.push(measurements[i].time);
    curve.value.push(value);
    curve.low.push(Math.max(lowest, value - quantile * standardError));
    curve.high.push(value + quantile * standardError);
    curve.predictionLow.push(Math.max(lowestDatum, low));
    curve.predictionHigh.push(high);
  });
  return curve;
}

/** With a smaller mean, a count is 0 with a probability above the band's upper level. */
const MIN_MEAN = (1 - CONFIDENCE) / 2;

/** From the gamma distribution with the count's mean and variance, which also has nearly the same skewness. */
function predictionIntervalOfCount(mean: number, variance: number): number[] {
  if (mean < MIN_MEAN) return [0, Math.max(mean, 0)];
  return [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2].map((level) =>
    gammaQuantile(level, mean ** 2 / variance, mean / variance),
  );
}
