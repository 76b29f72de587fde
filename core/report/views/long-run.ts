import { bifurcation } from '../../analysis/bifurcation/bifurcation';
import { chosenParameter, chosenRange, variableNames } from '../../analysis/bifurcation/parameter-range';
import { equilibria } from '../../analysis/equilibria/equilibria';
import { parameterSweep } from '../../analysis/parameter-sweep';
import { planeOf, portraitOfScenario, usualDuration } from '../../analysis/phase-portrait';
import { TIME_NAME } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { bifurcationBlocks, canDrawAgainstR0, quantitiesOf } from '../long-run/bifurcation-blocks';
import { equilibriaBlocks } from '../long-run/equilibria-blocks';
import { parameterSweepBlocks, phasePortraitBlocks, sweptQuantities } from '../long-run/run-blocks';
import type { View, ViewRequest } from '../view';
import { withForm, type Form } from './form';

/** Each parameter keeps its own range. */
function rangeFrom(model: Model, { options }: ViewRequest, form: Form, spansThreshold: boolean) {
  const scenario = createScenario(model, options);
  const parameter = form.choice('parameter', 'Vary', variableNames(model), chosenParameter(scenario, undefined));
  const usual = chosenRange(scenario, parameter, {}, spansThreshold);
  const from = form.number(`from ${parameter}`, 'From', usual[0]);
  const to = form.number(`to ${parameter}`, 'To', usual[1]);
  return { ...options, parameter, from, to, current: scenario.valueOf(parameter) };
}

const isAutonomous = ({ compartments }: Model) =>
  !symbolsOf(compartments.map(({ derivative }) => derivative)).has(TIME_NAME);
const canVary = (model: Model) => variableNames(model).length > 0;

const equilibriaView: View = {
  id: 'equilibria',
  title: 'Equilibria',
  appliesTo: isAutonomous,
  render: withForm((model, { options }) => {
    const result = equilibria(model, options);
    return { blocks: equilibriaBlocks(result), diagnostics: result.warnings };
  }),
};

const bifurcationView: View = {
  id: 'bifurcation',
  title: 'Bifurcation',
  appliesTo: (model) => isAutonomous(model) && canVary(model),
  render: withForm((model, request, form) => {
    const range = rangeFrom(model, request, form, true);
    const result = bifurcation(model, range);
    const quantity = form.choice('quantity', 'Show', quantitiesOf(model, result));
    const againstR0 = canDrawAgainstR0(result) && form.choice('against', 'Against', ['parameter', 'R0']) === 'R0';
    return {
      blocks: bifurcationBlocks(model, result, { quantity, againstR0, current: range.current }),
      diagnostics: [...result.warnings, ...result.notes],
    };
  }),
};

const phasePortraitView: View = {
  id: 'phase-portrait',
  title: 'Phase portrait',
  appliesTo: ({ compartments }) => compartments.length > 1,
  render: withForm((model, { options }, form) => {
    const scenario = createScenario(model, options);
    const { states } = scenario.system;
    const x = form.choice('x', 'Across', states, planeOf(scenario, {})[0]);
    const others = states.filter((name) => name !== x);
    const y = form.choice('y', 'Up', others, planeOf(scenario, { x })[1]);
    const starts = form.number('starts', 'Starts', 8);
    const duration = form.number('duration', 'Duration', usualDuration(scenario));
    const result = portraitOfScenario(scenario, { x, y, starts, duration });
    return { blocks: phasePortraitBlocks(model, result), diagnostics: result.warnings };
  }),
};

const parameterSweepView: View = {
  id: 'parameter-sweep',
  title: 'Parameter sweep',
  appliesTo: canVary,
  render: withForm((model, request, form) => {
    const range = rangeFrom(model, request, form, false);
    const runs = form.number('runs', 'Runs', 5);
    const quantity = form.choice('quantity', 'Show', sweptQuantities(model));
    const result = parameterSweep(model, { ...range, runs });
    return { blocks: parameterSweepBlocks(model, result, quantity), diagnostics: result.warnings };
  }),
};

export const longRunViews: readonly View[] = [equilibriaView, bifurcationView, phasePortraitView, parameterSweepView];
