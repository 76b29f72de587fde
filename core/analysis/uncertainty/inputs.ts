/** Samples the parameters: from their declared distributions, from a percentage around their values, or from a fit. */
import { inverse, Matrix } from 'ml-matrix';
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { isError, type Diagnostic, type Finding } from '../../diagnostics/diagnostic';
import { modelError, SolverError, UsageError } from '../../diagnostics/errors';
import type { Expr } from '../../expression/expression';
import { LIMITS } from '../../limits';
import type { Scenario } from '../../model/scenario';
import { drawByMetropolis } from '../../numerics/metropolis';
import { createRandom, latinHypercube, sobolPoints, type Random } from '../../numerics/sampling';
import { effectiveSize } from '../../numerics/statistics';
import { runFit, type FitOptions } from '../fit/fit';
import type { FitResult } from '../fit/result';
import type { BestFit } from '../fit/search';
import type { Progress } from '../host';
import { declaredMarginals, spreadMarginals } from './marginals';
import type { Settings } from './settings';

export interface SampledInputs {
  readonly names: readonly string[];
  readonly descriptions: readonly string[];
  /** A row of values for each sample. */
  readonly first: Float64Array;
  /** A second, independent sample, for the Sobol indices. */
  readonly second?: Float64Array;
  /** The estimates of a fit, which replace the file's values. */
  readonly estimates?: Readonly<Record<string, number>>;
  readonly warnings: readonly Diagnostic[];
}

function checkSize(samples: number, parameters: number): void {
  if (samples * parameters <= LIMITS.sampledValues) return;
  throw new UsageError(
    `With ${parameters} parameters, "samples" may be at most ${Math.floor(LIMITS.sampledValues / parameters)}.`,
  );
}

/** A parameter is sampled only if the equations or `outputs` depend on it. */
export function sampleInputs(
  scenario: Scenario,
  settings: Settings,
  outputs: readonly Expr[],
  findings: Finding[],
  progress: Progress,
): SampledInputs {
  if (settings.from === 'fit') return sampleFit(scenario, settings, findings, progress);
  const { model } = scenario;
  const { samples, sobol } = settings;
  const marginals =
    settings.from === 'spread'
      ? spreadMarginals(scenario, settings.spread, outputs)
      : declaredMarginals(scenario, findings);
  const size = marginals.length;
  if (size === 0) throw modelError(model, model.range, problems.nothingUncertain());
  checkSize(samples, size);

  const width = sobol ? 2 * size : size;
  const sample = settings.sampling === 'sobol' ? sobolPoints : latinHypercube;
  const levels = sample(samples, width, createRandom(settings.seed));
  const valuesFrom = (offset: number): Float64Array => {
    const values = new Float64Array(samples * size);
    marginals.forEach(({ quantile }, j) => {
      for (let row = 0; row < samples; row++) values[row * size + j] = quantile(levels[row * width + offset + j]);
    });
    return values;
  };
  return {
    names: marginals.map(({ name }) => name),
    descriptions: marginals.map(({ description }) => description),
    first: valuesFrom(0),
    second: sobol ? valuesFrom(size) : undefined,
    warnings: scenario.warnings,
  };
}

function sampleFit({ model }: Scenario, settings: Settings, findings: Finding[], progress: Progress): SampledInputs {
  const { strategy, set, data, samples, seed } = settings;
  const fitted = runFit(model, { strategy, set, data } as FitOptions, progress);
  const { warnings } = fitted.result;
  if (warnings.some(isError)) throw new SolverError(warnings);
  const names = fitted.best.problem.unknowns.map(({ name }) => name);
  checkSize(samples, names.length);
  const first = drawFromFit(fitted, samples, createRandom(seed), findings, (fraction) =>
    progress(fraction, 'Drawing from the fit'),
  );
  const estimates = Object.fromEntries(names.map((name, j) => [name, fitted.best.parameters[j]]));
  return { names, descriptions: names.map(() => 'from the fit'), first, estimates, warnings };
}

// Draws from a fit: Metropolis sampling of the likelihood, which is the posterior under a uniform prior. It keeps the
// correlations, skewness and bounds of the estimates.

/** A likelihood need not tend to 0, so the prior ends this many interval widths beyond each confidence interval. */
const PRIOR_MARGIN = 3;
/** The largest standard deviation of the first proposals, as a fraction of the confidence interval. */
const MAX_PROPOSAL_WIDTH = 0.5;
/** The chain mixes poorly if its effective sample size is below both this fraction of the draws and this number. */
const MIN_EFFECTIVE_SIZE = { fraction: 0.2, draws: 400 };

function drawFromFit(
  { best, result }: { best: BestFit; result: FitResult },
  count: number,
  random: Random,
  findings: Finding[],
  progress: (fraction: number) => void,
): Float64Array {
  const { unknowns, scenario, settings, predictor, readout, noise, rough } = best.problem;
  const ranges = unknowns.map(({ name, range, min, max }) => {
    const [low, high] = result.estimates[name].interval;
    if (low === null || high === null) throw modelError(scenario.model, range, problems.boundless(name));
    const width = high - low;
    return { width, min: Math.max(min, low - PRIOR_MARGIN * width), max: Math.min(max, high + PRIOR_MARGIN * width) };
  });
  const unlimited = unknowns.filter(({ name }) => result.estimates[name].limits !== 'both').map(({ name }) => name);
  if (unlimited.length > 0) findings.push({ range: settings.range, problem: problems.boundsDecide(unlimited) });

  const accuracy = { ...best.accuracy, maxSteps: rough.maxSteps };
  const logDensity = (x: Float64Array): number => {
    const values = ranges.every(({ min, max }, j) => x[j] >= min && x[j] <= max)
      ? predictor.values(x, readout, accuracy)
      : undefined;
    return values ? -noise(values).value / 2 : -Infinity;
  };
  const widths = ranges.map(({ width }) => MAX_PROPOSAL_WIDTH * width);
  const covariance = initialCovariance(best, widths);
  const draws = drawByMetropolis({ logDensity, start: best.parameters, covariance }, count, random, progress);

  const columnOf = (j: number) => Float64Array.from({ length: count }, (_, row) => draws[row * unknowns.length + j]);
  const effective = Math.round(Math.min(...unknowns.map((_, j) => effectiveSize(columnOf(j)))));
  if (effective < Math.min(MIN_EFFECTIVE_SIZE.fraction * count, MIN_EFFECTIVE_SIZE.draws)) {
    findings.push({ range: settings.range, problem: problems.poorMixing(effective, count) });
  }
  return draws;
}

/** (I + diag(1 / width²))⁻¹, which exists even if the information I is singular. */
function initialCovariance({ information, coordinates, z }: BestFit, widths: number[]): Matrix {
  const derivatives = coordinates.derivativesAt(z);
  const scales = widths.map((width, j) => width / derivatives[j]);
  const precision = Matrix.eye(widths.length);
  for (const group of information.groups)
    precision.add(group.information.clone().mulRowVector(scales).mulColumnVector(scales));
  return inverse(precision, true).mulRowVector(widths).mulColumnVector(widths);
}
