/**
 * Propagates the uncertainty of parameters by Monte Carlo. `planUncertainty` samples the parameters (inputs.ts) and
 * lists the runs that each summary needs (summaries.ts, over-time.ts, acceptability.ts). The runs are made on one
 * thread or many (../batches.ts), and then summarised.
 */
import { eventProblems } from '../../diagnostics/catalogue/events';
import { toDiagnostics, type Finding } from '../../diagnostics/diagnostic';
import type { Expr } from '../../expression/expression';
import { R0_NAME, type Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { unsupported } from '../../model/support';
import { variationOf } from '../../model/vary';
import { readDataFile } from '../fit/problem';
import type { Host, Progress } from '../host';
import { readQuantity, termsOf } from '../quantity';
import { cautionsOfR0 } from '../reproduction/r0';
import { reproductionOf } from '../reproduction/r0-value';
import { planAcceptability } from './acceptability';
import { runBatches, runBatchesOn } from '../batches';
import { emptyPlan, ensembleOf, SAMPLED_POINTS, type Context, type Plan } from './ensemble';
import { sampleInputs } from './inputs';
import { infectedTotal, NOTHING_OVER_TIME, planOverTime } from './over-time';
import type { UncertaintyOptions, UncertaintyResult } from './result';
import { settingsOf, sourcesOf, usesFit, type Settings } from './settings';
import { describeQuantity, planSobol } from './summaries';

export function uncertainty(model: Model, options: UncertaintyOptions = {}): UncertaintyResult {
  // Without its data a fit cannot be used. The distributions then serve, with a warning, unless the fit was asked for.
  const lacksData = [options.data, options.from, options.spread].every((option) => option === undefined);
  const from = lacksData && sourcesOf(model).includes('distributions') ? 'distributions' : options.from;
  const plan = planUncertainty(model, settingsOf(model, { ...options, from }));
  runBatches(model, SAMPLED_POINTS, plan.ensembles);
  return plan.summarise();
}

/** The same result, with the host's files, threads and progress bar. */
export async function uncertaintyOn(host: Host, model: Model, options: UncertaintyOptions): Promise<UncertaintyResult> {
  const settings = settingsOf(model, options);
  const data = usesFit(settings.from) ? await readDataFile(host, model) : undefined;
  const plan = planUncertainty(model, { ...settings, data }, host.progress);
  await runBatchesOn(host, model, SAMPLED_POINTS, plan.ensembles);
  return plan.summarise();
}

export function planUncertainty(
  model: Model,
  settings: Settings,
  progress: Progress = () => undefined,
): Plan<UncertaintyResult> {
  const { from, samples, seed } = settings;
  const findings: Finding[] = [];
  const of = settings.of ?? insteadOfR0(model, findings);
  const options = { strategy: settings.strategy, set: settings.set };
  const scenario = createScenario(model, options);
  const quantity = readQuantity(model, of);
  // Throws the reason if the model has no R0, which says more than "every sample failed".
  if (!quantity) reproductionOf(scenario);
  const outputs = [
    ...(quantity ? termsOf(quantity) : r0Terms(model)),
    ...(settings.acceptability ? economicTerms(model) : []),
  ];
  const inputs = sampleInputs(scenario, settings, outputs, findings, progress);
  const context: Context = { scenario, options, inputs, samples, findings };
  const estimates = inputs.posterior?.estimates ?? {};

  const main = ensembleOf(context, { kind: 'quantity', of }, samples);
  const sobol = planSobol(context, main);
  const overTime = settings.bands === false ? emptyPlan(NOTHING_OVER_TIME) : planOverTime(context, of);
  const acceptability = settings.acceptability ? planAcceptability(context, estimates, progress) : emptyPlan(null);
  const label = quantity && of ? of.trim() : R0_NAME;
  const cautions = quantity
    ? []
    : cautionsOfR0(variationOf(scenario, Object.keys(estimates))(Object.values(estimates)));
  return {
    ensembles: [main, ...sobol.ensembles, ...overTime.ensembles, ...acceptability.ensembles],
    summarise: () => ({
      of: label,
      atEnd: quantity?.functionals.length === 0,
      from,
      sampling: from === 'fit' ? 'nuts' : settings.sampling,
      converged: inputs.posterior?.converged ?? null,
      seed,
      samples,
      ...describeQuantity(context, main, label, quantity),
      sobol: sobol.summarise(),
      ...overTime.summarise(),
      acceptability: acceptability.summarise(),
      warnings: [...scenario.warnings, ...toDiagnostics(model.text, findings), ...cautions],
    }),
  };
}

/** Where events leave the model without an R0, the runs still have a peak. */
function insteadOfR0(model: Model, findings: Finding[]): string | undefined {
  const obstacle = unsupported(model, 'R0');
  const infected = obstacle && infectedTotal(model);
  if (!infected) return undefined;
  const of = `peak(${infected})`;
  findings.push({ range: obstacle.range, problem: eventProblems.insteadOfR0(obstacle.feature, of) });
  return of;
}

const r0Terms = ({ compartments }: Model): Expr[] =>
  compartments.flatMap(({ diseaseFree, newInfections }) =>
    [diseaseFree, newInfections].flatMap((formula) => formula?.expr ?? []),
  );

const economicTerms = ({ controls, costEffectiveness }: Model): Expr[] => [
  ...controls.map(({ cost }) => cost.expr),
  (costEffectiveness.finalBurden ?? costEffectiveness.burden).expr,
];
