/** Carries the uncertainty of parameters through to R0, the trajectories and the choice of strategy. */
import { toDiagnostics, type Finding } from '../../diagnostics/diagnostic';
import type { Expr } from '../../expression/expression';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { readDataFile } from '../fit/data-file';
import type { Progress } from '../fit/fit';
import type { Host } from '../host';
import { thresholdOf } from '../reproduction/threshold';
import { planAcceptability } from './acceptability';
import { planBands } from './bands';
import { describeQuantity } from './distribution';
import { runEnsembles, runEnsemblesOn } from './ensemble';
import { sampleInputs } from './inputs';
import { ensembleOf, nothing, type Context, type Part } from './part';
import { R0_NAME, readQuantity } from './quantity';
import type { UncertaintyOptions, UncertaintyResult } from './result';
import { settingsOf, type Settings } from './settings';
import { planSobol } from './sobol';

export function uncertainty(model: Model, options: UncertaintyOptions = {}): UncertaintyResult {
  const plan = planUncertainty(model, settingsOf(model, options));
  runEnsembles(model, plan.ensembles);
  return plan.summarise();
}

/** The same result, with the host's files, threads and progress bar. */
export async function uncertaintyOn(host: Host, model: Model, options: UncertaintyOptions): Promise<UncertaintyResult> {
  const settings = settingsOf(model, options);
  const data = settings.from === 'fit' ? await readDataFile(host, model) : undefined;
  const plan = planUncertainty(model, { ...settings, data }, (fraction, message) => host.progress(fraction, message));
  await runEnsemblesOn(host, model, plan.ensembles);
  return plan.summarise();
}

export function planUncertainty(
  model: Model,
  settings: Settings,
  progress: Progress = () => undefined,
): Part<UncertaintyResult> {
  const { of, from, samples, seed } = settings;
  const options = { strategy: settings.strategy, set: settings.set };
  const scenario = createScenario(model, options);
  const quantity = readQuantity(model, of);
  // A model with no R0 at all is told why, rather than that every sample failed.
  if (!quantity) thresholdOf(scenario);
  const findings: Finding[] = [];
  const outputs = [
    ...(quantity ? [quantity] : thresholdTerms(model)),
    ...(settings.acceptability ? economicTerms(model) : []),
  ];
  const inputs = sampleInputs(scenario, settings, outputs, findings, progress);
  const context: Context = { scenario, options, inputs, samples, findings };

  const main = ensembleOf(context, { kind: 'quantity', of }, samples);
  const [sobol, bands] = [planSobol(context, main), settings.bands === false ? nothing(null) : planBands(context)];
  const acceptability = settings.acceptability
    ? planAcceptability(context, inputs.estimates ?? {}, progress)
    : nothing(null);
  const label = quantity && of ? of.trim() : R0_NAME;
  return {
    ensembles: [main, ...sobol.ensembles, ...bands.ensembles, ...acceptability.ensembles],
    summarise: () => ({
      of: label,
      from,
      sampling: from === 'fit' ? 'metropolis' : settings.sampling,
      seed,
      samples,
      ...describeQuantity(context, main, label, !quantity),
      sobol: sobol.summarise(),
      bands: bands.summarise(),
      acceptability: acceptability.summarise(),
      warnings: [...inputs.warnings, ...toDiagnostics(model.text, findings)],
    }),
  };
}

const thresholdTerms = ({ compartments }: Model): Expr[] =>
  compartments.flatMap(({ diseaseFree, newInfections }) =>
    [diseaseFree, newInfections].flatMap((formula) => formula?.expr ?? []),
  );

const economicTerms = ({ controls, costEffectiveness }: Model): Expr[] => [
  ...controls.map(({ cost }) => cost.expr),
  costEffectiveness.burden.expr,
];
