import type { Host } from '../../analysis/host';
import type { StochasticOptions, StochasticResult } from '../../analysis/stochastic/result';
import { stochasticOn } from '../../analysis/stochastic/stochastic';
import { controlsToOptimise } from '../../control/optimize';
import { namesToChoose } from '../../control/policies/choose';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { refusalOf, unsupported } from '../../model/support';
import { reactionsOf } from '../../stochastic/reactions';
import { METHODS } from '../../stochastic/sampler';
import { paragraph } from '../builders';
import { hasControlProblem, sharedOptimum } from '../main/solve';
import { plottedNames, RUNS_SECTION, stochasticBlocks } from '../stochastic-blocks';
import type { View, ViewContent, ViewRequest } from '../view';
import { Form, withForm } from './form';

/** The error falls as 1/√runs, so less growth than this would keep the page busy and change little. */
const GROWTH_TO_REDRAW = 1.3;

const appliesTo = (model: Model): boolean => !unsupported(model, 'stochastic');

/** Choosing another series to plot does not make the runs again. */
const lastRuns = new WeakMap<Model, { key: string; result: StochasticResult }>();

function optionsOf(model: Model, options: ViewRequest['options'], form: Form): StochasticOptions {
  const scenario = createScenario(model, options);
  // A strategy that names controls does nothing until they are optimised.
  const usual = scenario.strategy ? 'optimal' : 'baseline';
  const isOpen =
    hasControlProblem(scenario) && controlsToOptimise(scenario).length + namesToChoose(scenario).length > 0;
  const optimal = isOpen && form.choice('controls', 'Controls', ['baseline', 'optimal'], usual) === 'optimal';
  const runs = form.number('runs', 'Runs', 1000);
  const seed = form.number('seed', 'Seed', 1);
  const method = form.choice('method', 'Method', ['automatic', ...METHODS]);
  return { ...options, optimal, runs, seed, method: method === 'automatic' ? undefined : method };
}

/** The optimum is kept from one seed, method or number of runs to the next. */
function withOptimum(model: Model, options: StochasticOptions, { progress }: Host): StochasticOptions {
  if (!options.optimal) return options;
  const scenario = createScenario(model, options);
  // A model that has no runs is refused before the solve.
  reactionsOf(scenario);
  const onIteration = () => progress(0, 'Solving the optimal control');
  return { ...options, optimum: sharedOptimum(scenario, { onIteration }) };
}

function contentOf(model: Model, result: StochasticResult, choices: ViewRequest['choices']): ViewContent {
  const form = new Form(choices);
  const names = plottedNames(model, result);
  const shown = names.length > 1 ? form.name('series', 'Show', model, names) : undefined;
  return {
    inputs: form.inputs.map((input) => ({ ...input, section: RUNS_SECTION })),
    blocks: stochasticBlocks(model, result, shown),
    diagnostics: result.warnings,
  };
}

export const stochasticView: View = {
  id: 'stochastic',
  title: 'Stochastic runs',
  appliesTo,
  isOnRequest: true,
  render: withForm(async (model, { options, choices, host, preview }, form) => {
    const refusal = refusalOf(model, 'stochastic');
    if (refusal) return { blocks: [paragraph(refusal.problem.message)] };
    const settings = optionsOf(model, options, form);
    const key = JSON.stringify(settings);
    let shown = 0;
    const show = (sofar: StochasticResult) => {
      if (sofar.runs < GROWTH_TO_REDRAW * shown) return;
      shown = sofar.runs;
      const content = contentOf(model, sofar, choices);
      preview?.({ ...content, inputs: [...form.inputs, ...content.inputs], isPartial: true });
    };
    const run = () => stochasticOn(host, model, withOptimum(model, settings, host), preview && show);
    const last = lastRuns.get(model);
    const result = last?.key === key ? last.result : await run();
    lastRuns.set(model, { key, result });
    const { inputs, ...content } = contentOf(model, result, choices);
    form.inputs.push(...inputs);
    return content;
  }),
};
