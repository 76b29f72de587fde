import { hasObjective } from '../../control/objective';
import { simplePolicies } from '../../control/policies/simple-policies';
import { hasTradeOff, TRADE_OFF_DEFAULTS as DEFAULTS, tradeOff } from '../../control/policies/trade-off';
import { controlProblems } from '../../diagnostics/catalogue/control';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { paragraph, section } from '../builders';
import { simplePolicyBlocks, tradeOffBlocks } from '../main/policies';
import { sharedOptimum } from '../main/solve';
import type { View } from '../view';
import { withForm } from './form';

const appliesTo = (model: Model): boolean => model.controls.length > 0 && hasObjective(model);

/** What simpler policies lose against the optimum, and what spending more or less would achieve. */
export const policiesView: View = {
  id: 'policies',
  title: 'Policies',
  appliesTo,
  render: withForm((model, { options, host }, form) => {
    if (!appliesTo(model)) return { blocks: [paragraph('Policies need "controls" and an "objective".')] };
    const optimum = sharedOptimum(createScenario(model, options), {
      onIteration: () => host.progress(0, 'Solving the optimal control'),
    });
    const simple = simplePolicies(model, optimum, { ...options, onRun: () => host.progress(0, 'Simple policies') });
    const curve =
      hasTradeOff(model, optimum.optimised) && optimum.converged
        ? tradeOff(model, {
            ...options,
            optimum,
            from: form.number('from', 'Cost factor from', DEFAULTS.from),
            to: form.number('to', 'Cost factor to', DEFAULTS.to),
            points: form.number('points', 'Points', DEFAULTS.points),
            onProgress: host.progress,
          })
        : undefined;
    const lacking = optimum.converged ? [paragraph(controlProblems.noTradeOff().message)] : [];
    return {
      blocks: [
        ...section('simple', 'Simple policies', simplePolicyBlocks(simple, optimum, '', model.time.calendar)),
        ...section('trade-off', 'The trade-off', curve ? tradeOffBlocks(curve, model) : lacking),
      ],
      diagnostics: [...(curve ?? optimum).warnings, ...simple.warnings],
    };
  }),
};
