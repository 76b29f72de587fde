/** The sampled values of the parameters, from whichever source is asked for. */
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { diagnosticAt, isError, type Diagnostic, type Finding } from '../../diagnostics/diagnostic';
import { ModelError, SolverError, UsageError } from '../../diagnostics/errors';
import type { Expr } from '../../expression/expression';
import { LIMITS } from '../../limits';
import type { Scenario } from '../../model/scenario';
import { createRandom, latinHypercube, sobolPoints } from '../../numerics/sampling';
import { runFit, type FitOptions, type Progress } from '../fit/fit';
import { drawFromFit } from './fitted-draws';
import { declaredMarginals, spreadMarginals } from './marginals';
import type { Settings } from './settings';

export interface SampledInputs {
  readonly names: readonly string[];
  readonly descriptions: readonly string[];
  /** A row of values for each sample. */
  readonly first: Float64Array;
  /** Another sample like it, where Sobol indices are to be found. */
  readonly second?: Float64Array;
  /** A fit's best values, which stand in for the file's. */
  readonly estimates?: Readonly<Record<string, number>>;
  readonly warnings: readonly Diagnostic[];
}

function checkSize(samples: number, parameters: number): void {
  if (samples * parameters <= LIMITS.sampledValues) return;
  throw new UsageError(
    `With ${parameters} parameters, "samples" may be at most ${Math.floor(LIMITS.sampledValues / parameters)}.`,
  );
}

/** `outputs` are what else, besides the equations, a parameter may matter to. */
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
  if (size === 0) throw new ModelError([diagnosticAt(model.text, model.range, problems.nothingUncertain())]);
  checkSize(samples, size);

  const width = sobol ? 2 * size : size;
  const levels = (settings.sampling === 'sobol' ? sobolPoints : latinHypercube)(
    samples,
    width,
    createRandom(settings.seed),
  );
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
