import { runFit } from '../../analysis/fit/fit';
import { readDataFile } from '../../analysis/fit/problem';
import { SAMPLINGS, type UncertaintyOptions } from '../../analysis/uncertainty/result';
import { R0_NAME, settingsOf, sourcesOf } from '../../analysis/uncertainty/settings';
import { uncertaintyOn } from '../../analysis/uncertainty/uncertainty';
import type { Model } from '../../model/model';
import { paragraph } from '../builders';
import { fitBlocks } from '../estimation/fit-blocks';
import { uncertaintyBlocks } from '../estimation/uncertainty-blocks';
import type { View } from '../view';
import { withForm, type Form } from './form';

const NO_FIT =
  'To estimate parameters, save your data as a CSV file beside the model and add a "fit" such as {"data": "cases.csv", "time": "day", "observe": {"cases": {"value": "I"}}, "estimate": ["beta"]}. For new cases in each row, write "incidence" and their rate in place of "value".';

export const fitView: View = {
  id: 'fit',
  title: 'Fit',
  appliesTo: (model) => model.fit !== undefined,
  async render(model, { options, host }) {
    if (!model.fit) return { inputs: [], blocks: [paragraph(NO_FIT)] };
    const data = await readDataFile(host, model);
    const { result } = runFit(model, { ...options, data }, host.progress);
    return { inputs: [], blocks: fitBlocks(result, model), diagnostics: result.warnings };
  },
};

export const uncertaintyView: View = {
  id: 'uncertainty',
  title: 'Uncertainty',
  // A report leaves out an uncertainty that the model does not state.
  appliesTo: (model) => sourcesOf(model).length > 1,
  render: withForm(async (model, { options, host }, form) => {
    const result = await uncertaintyOn(host, model, { ...uncertaintyOptions(model, form), ...options });
    return { blocks: uncertaintyBlocks(result, model), diagnostics: result.warnings };
  }),
};

function uncertaintyOptions(model: Model, form: Form): UncertaintyOptions {
  const { compartments, strategies, controls } = model;
  const defaults = settingsOf(model, {});
  const sources = sourcesOf(model);
  const defaultQuantity = compartments.some(({ infected }) => infected)
    ? R0_NAME
    : compartments[compartments.length - 1].name;
  const of = form.text('of', 'R0, or a quantity at the end', defaultQuantity);
  const from = sources.length > 1 ? form.choice('from', 'Uncertainty from', sources) : sources[0];
  const hasOptions = strategies.length > 0 || controls.length > 0;
  const switches = strategies.length > 0 ? ['on', 'off'] : ['off', 'on'];
  return {
    of,
    from,
    spread: from === 'spread' ? form.number('spread', 'Spread (± %)', defaults.spread) : undefined,
    samples: form.number('samples', 'Samples', defaults.samples),
    sampling: from === 'fit' ? undefined : form.choice('sampling', 'Sampling', SAMPLINGS),
    seed: form.number('seed', 'Seed', defaults.seed),
    acceptability: hasOptions && form.choice('acceptability', 'Acceptability curve', switches) === 'on',
  };
}
