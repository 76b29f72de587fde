import { readDataFile } from '../../analysis/fit/data-file';
import { runFit } from '../../analysis/fit/fit';
import { R0_NAME } from '../../analysis/uncertainty/quantity';
import { SAMPLINGS, type UncertaintyOptions } from '../../analysis/uncertainty/result';
import { settingsOf, sourcesOf } from '../../analysis/uncertainty/settings';
import { uncertaintyOn } from '../../analysis/uncertainty/uncertainty';
import { EpisweepError, UsageError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { fitBlocks } from '../fit-blocks';
import { uncertaintyBlocks } from '../uncertainty-blocks';
import type { View, ViewInput, ViewRequest } from '../view';

const NO_FIT =
  'To estimate parameters, save your data as a CSV file beside the model and add a "fit" such as {"data": "cases.csv", "time": "day", "observe": {"cases": {"value": "I"}}, "estimate": ["beta"]}. For new cases in each row, write "incidence" and their rate in place of "value".';

const fitView: View = {
  id: 'fit',
  title: 'Fit',
  appliesTo: (model) => model.fit !== undefined,
  async render(model, { options, host }) {
    if (!model.fit) return { inputs: [], blocks: [{ kind: 'paragraph', text: NO_FIT }] };
    const data = await readDataFile(host, model);
    const { result } = runFit(model, { ...options, data }, (fraction, message) => host.progress(fraction, message));
    return { inputs: [], blocks: fitBlocks(result, model), diagnostics: result.warnings };
  },
};

const uncertaintyView: View = {
  id: 'uncertainty',
  title: 'Uncertainty',
  // A report leaves out an uncertainty that the model does not state.
  appliesTo: (model) => sourcesOf(model).length > 1,
  async render(model, { options, choices, host }) {
    const inputs = inputsOf(model, choices);
    try {
      const result = await uncertaintyOn(host, model, { ...optionsOf(inputs), ...options });
      return { inputs, blocks: uncertaintyBlocks(result, model), diagnostics: result.warnings };
    } catch (error) {
      // The fields stay, since changing one is often the remedy.
      if (error instanceof UsageError)
        return { inputs, blocks: [{ kind: 'paragraph', text: error.message, tone: 'error' }] };
      if (error instanceof EpisweepError) return { inputs, blocks: [], diagnostics: error.diagnostics };
      throw error;
    }
  },
};

function inputsOf(model: Model, choices: ViewRequest['choices']): ViewInput[] {
  const defaults = settingsOf(model, {});
  const entered = (id: string): string => (Object.hasOwn(choices, id) ? choices[id].trim() : '');
  const field = (kind: 'number' | 'text', id: string, label: string, usual: string | number): ViewInput => ({
    kind,
    id,
    label,
    value: entered(id) || String(usual),
  });
  const choice = (id: string, label: string, among: readonly string[]): ViewInput => ({
    kind: 'choice',
    id,
    label,
    choices: among,
    value: among.includes(entered(id)) ? entered(id) : among[0],
  });
  const hasR0 = model.compartments.some(({ infected }) => infected);
  const from = choice('from', 'Uncertainty from', sourcesOf(model));
  const hasOptions = model.strategies.length > 0 || model.controls.length > 0;
  return [
    field(
      'text',
      'of',
      'R0, or a quantity at the end',
      hasR0 ? R0_NAME : model.compartments[model.compartments.length - 1].name,
    ),
    ...(sourcesOf(model).length > 1 ? [from] : []),
    ...(from.value === 'spread' ? [field('number', 'spread', 'Spread (± %)', defaults.spread)] : []),
    field('number', 'samples', 'Samples', defaults.samples),
    ...(from.value === 'fit' ? [] : [choice('sampling', 'Sampling', SAMPLINGS)]),
    field('number', 'seed', 'Seed', defaults.seed),
    ...(hasOptions
      ? [choice('acceptability', 'Acceptability curve', model.strategies.length > 0 ? ['on', 'off'] : ['off', 'on'])]
      : []),
  ];
}

/** Each field's id is the name of an option, which the analysis checks. */
function optionsOf(inputs: readonly ViewInput[]): UncertaintyOptions {
  const valueOf = ({ id, kind, value }: ViewInput) =>
    id === 'acceptability' ? value === 'on' : kind === 'number' ? Number(value) : value;
  return Object.fromEntries(inputs.map((input) => [input.id, valueOf(input)]));
}

export const estimationViews: readonly View[] = [fitView, uncertaintyView];
