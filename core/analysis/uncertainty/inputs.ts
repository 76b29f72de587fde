/** Samples the parameters: from the posterior of a fit, from their declared distributions, or around their values. */
import { namesOf } from '../../collections';
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import type { Finding } from '../../diagnostics/diagnostic';
import { modelError, UsageError } from '../../diagnostics/errors';
import type { Expr } from '../../expression/expression';
import { LIMITS } from '../../limits';
import type { Scenario } from '../../model/scenario';
import { variationOf } from '../../model/vary';
import { createRandom, latinHypercube, sobolPoints } from '../../numerics/sampling';
import { clamp } from '../../numerics/vector';
import { fitSettingsOf } from '../fit/problem';
import type { Progress } from '../host';
import type { PosteriorOptions } from '../posterior/result';
import { DRAWS, samplePosterior, spacedRows, type Sample } from '../posterior/sample';
import { declaredMarginals, spreadMarginals, type Marginal } from './marginals';
import type { ParameterSource } from './result';
import { usesFit, type Settings } from './settings';

export interface SampledInputs {
  readonly names: readonly string[];
  readonly sources: readonly ParameterSource[];
  readonly descriptions: readonly string[];
  /** A row of values for each sample. */
  readonly first: Float64Array;
  /** A second, independent sample, for the Sobol indices. */
  readonly second?: Float64Array;
  readonly posterior?: {
    /** The values at its peak, which replace the file's. */
    readonly estimates: Readonly<Record<string, number>>;
    readonly converged: boolean;
  };
}

/** A parameter is sampled only if the equations or `outputs` depend on it. */
export function sampleInputs(
  scenario: Scenario,
  settings: Settings,
  outputs: readonly Expr[],
  findings: Finding[],
  progress: Progress,
): SampledInputs {
  const { model } = scenario;
  const { from, samples } = settings;
  const estimated = usesFit(from) ? fitSettingsOf(model).estimate.map(({ value }) => value) : [];
  if (model.fit && !usesFit(from)) {
    const names = model.fit.estimate.map(({ value }) => value);
    findings.push({ range: model.fit.range, problem: problems.fitLeftOut(names) });
  }
  const marginals =
    from === 'spread'
      ? spreadMarginals(scenario, settings.spread, outputs, settings.elements)
      : from === 'fit'
        ? []
        : declaredMarginals(scenario, findings, estimated);
  const size = estimated.length + marginals.length;
  if (size === 0 && !usesFit(from)) throw modelError(model, model.range, problems.nothingUncertain());
  if (samples * size > LIMITS.sampledValues) {
    const most = Math.floor(LIMITS.sampledValues / size);
    throw new UsageError(`With ${size} parameters, "samples" may be at most ${most}.`);
  }

  const drawn = usesFit(from) ? drawFromPosterior(scenario, settings, marginals, findings, progress) : undefined;
  // The indices need independent parameters, which those of a posterior are not.
  const [first, second] = sampleMarginals(marginals, settings, settings.sobol && !drawn ? 2 : 1);
  return {
    names: [...estimated, ...namesOf(marginals)],
    sources: [
      ...estimated.map(() => 'posterior' as const),
      ...marginals.map(() => (from === 'spread' ? from : 'distribution')),
    ],
    descriptions: [...(drawn?.descriptions ?? []), ...marginals.map(({ description }) => description)],
    first: byRows([...(drawn?.columns ?? []), ...first], samples),
    second: second && byRows(second, samples),
    posterior: drawn?.posterior,
  };
}

/** A column of values for each marginal, in each of `copies` independent samples. */
function sampleMarginals(marginals: readonly Marginal[], { sampling, samples, seed }: Settings, copies: number) {
  const width = copies * marginals.length;
  const levels = (sampling === 'sobol' ? sobolPoints : latinHypercube)(samples, width, createRandom(seed));
  const columnsFrom = (offset: number): Float64Array[] =>
    marginals.map(({ quantile }, j) => {
      const column = new Float64Array(samples);
      for (let row = 0; row < samples; row++) column[row] = quantile(levels[row * width + offset + j]);
      return column;
    });
  return [columnsFrom(0), copies > 1 ? columnsFrom(marginals.length) : undefined] as const;
}

function byRows(columns: readonly Float64Array[], count: number): Float64Array {
  const values = new Float64Array(count * columns.length);
  columns.forEach((column, j) => {
    for (let row = 0; row < count; row++) values[row * columns.length + j] = column[row];
  });
  return values;
}

/** A change in −2 log L that the data notice: the 95% quantile of χ² with one degree of freedom. */
const NOTICED = 3.84;

/** Whether the data notice a parameter that was not estimated, when it moves to an end of its 95% interval. */
function spoilsFit({ density, peak }: Sample, { name, quantile }: Marginal): boolean {
  const { scenario, unknowns, predictor, readout, noise } = density.problem;
  const vary = variationOf(scenario, [...namesOf(unknowns), name]);
  const [held, ...moved] = [scenario.valueOf(name), quantile(0.025), quantile(0.975)].map((value) => {
    const values = predictor.valuesIn(vary([...peak, value]), readout, density.accuracy);
    return values ? noise(values).value : Infinity;
  });
  return moved.some((value) => Math.abs(value - held) > NOTICED);
}

function drawFromPosterior(
  { model }: Scenario,
  settings: Settings,
  others: readonly Marginal[],
  findings: Finding[],
  progress: Progress,
) {
  const { strategy, set, data, samples, seed } = settings;
  const draws = clamp(samples, DRAWS.default, DRAWS.max);
  const sample = samplePosterior(model, { strategy, set, data, draws, seed } as PosteriorOptions, progress);
  const { range } = fitSettingsOf(model);
  findings.push(...sample.findings, ...sample.faults.map((fault) => ({ range, problem: problems.roughDraws(fault) })));
  const felt = others.filter((marginal) => spoilsFit(sample, marginal));
  if (felt.length > 0) findings.push({ range, problem: problems.notRefitted(namesOf(felt)) });
  // In random order, since bands and curves take the first samples only, and should see every chain.
  const spaced = spacedRows(sample.count, samples);
  const rows = latinHypercube(samples, 1, createRandom(~seed)).map(
    (level) => spaced[Math.min(Math.floor(level * samples), samples - 1)],
  );
  const estimates = Object.fromEntries(sample.parameters.map(({ name }, j) => [name, sample.peak[j]]));
  return {
    columns: sample.parameters.map((trace) => rows.map((row) => trace.draws[row])),
    descriptions: sample.density.priors.map(({ description }) => `posterior (prior ${description})`),
    posterior: { estimates, converged: sample.faults.length === 0 },
  };
}
