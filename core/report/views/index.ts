import { bifurcation } from '../../analysis/bifurcation/bifurcation';
import { chosenParameter, chosenRange } from '../../analysis/bifurcation/parameter-range';
import { equilibriaOfScenario, refuseLarger } from '../../analysis/equilibria/equilibria';
import { runFit } from '../../analysis/fit/fit';
import { readDataFile } from '../../analysis/fit/problem';
import { parameterSweep } from '../../analysis/parameter-sweep';
import { planeOf, portraitOfScenario, seriesOfStates, usualDuration } from '../../analysis/phase-portrait';
import { r0Value } from '../../analysis/reproduction/r0-value';
import { r0Map } from '../../analysis/thresholds/r0-map';
import type { MapAxis } from '../../analysis/thresholds/result';
import { thresholdsOfScenario } from '../../analysis/thresholds/thresholds';
import { SAMPLINGS, type UncertaintyOptions } from '../../analysis/uncertainty/result';
import { settingsOf, sourcesOf } from '../../analysis/uncertainty/settings';
import { uncertaintyOn } from '../../analysis/uncertainty/uncertainty';
import { variableNames, variableOf } from '../../analysis/variable';
import { TIME_NAME } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { LIMITS } from '../../limits';
import { bareName } from '../../model/arrays';
import { heldAt, variesWithTime } from '../../model/held';
import { R0_NAME, type Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { unsupported } from '../../model/support';
import { paragraph } from '../builders';
import { ROOM } from '../derivation/line-breaks';
import { fitBlocks } from '../estimation/fit-blocks';
import { uncertaintyBlocks } from '../estimation/uncertainty-blocks';
import { bifurcationBlocks, canDrawAgainstR0, quantitiesOf } from '../long-run/bifurcation-blocks';
import { equilibriaBlocks } from '../long-run/equilibria-blocks';
import { parameterSweepBlocks, phasePortraitBlocks, sweptQuantities } from '../long-run/run-blocks';
import { symbolicEquilibriaBlocks, theoremBlocks } from '../theorems';
import { mapBlocks } from '../thresholds/map-blocks';
import { thresholdBlocks } from '../thresholds/threshold-blocks';
import type { View, ViewRequest } from '../view';
import { compareView } from './comparison';
import { derivationFor } from './derivation';
import { Form, withForm } from './form';
import { policiesView } from './policies';
import { posteriorView } from './posterior';
import { stochasticView } from './stochastic';

const hasInfected = ({ compartments }: Model): boolean => compartments.some(({ infected }) => infected);

const wantsElements = ({ arrays }: Model, form: Form): boolean =>
  arrays.length > 0 && form.choice('elements', 'Show', ['arrays', 'elements']) === 'elements';

const hasOwnR0 = (model: Model): boolean => Number.isFinite(r0Value(createScenario(model)));

/** The model at the time in the form's field, which only a model that varies has. Empty, it holds nothing. */
function heldByForm(model: Model, options: ViewRequest['options'], form: Form, isNeeded: boolean): Model {
  if (!variesWithTime(model)) return model;
  const at = form.text('at', 'Hold rates at time', isNeeded ? String(createScenario(model, options).start) : '');
  return at === '' ? model : heldAt(model, { ...options, at });
}

const thresholdsView: View = {
  id: 'thresholds',
  title: 'R₀ formula',
  appliesTo: hasInfected,
  render: withForm((given, { options }, form) => {
    const model = heldByForm(given, options, form, unsupported(given, 'R0') !== undefined);
    const scenario = createScenario(model, options);
    const elements = wantsElements(model, form);
    const result = thresholdsOfScenario(scenario, elements);
    return { blocks: thresholdBlocks(scenario, result, ROOM.panel, elements), diagnostics: result.warnings };
  }),
};

export const r0MapView: View = {
  id: 'r0-map',
  title: 'R₀ map',
  appliesTo: (model) => hasInfected(model) && variableNames(model).length > 1,
  render: withForm((given, { options, choices }, form) => {
    const model = heldByForm(given, options, form, unsupported(given, 'R0') !== undefined);
    refuseLarger(model, 'Maps of R0', LIMITS.mapCompartments);
    const names = variableNames(model);
    const chosen = (id: string, among: readonly string[]) =>
      among.some((name) => bareName(model, name) === choices[id])
        ? new Form(choices).name(id, '', model, among)
        : undefined;
    const chosenX = chosen('x', names);
    const chosenY = chosen(
      'y',
      names.filter((name) => name !== chosenX),
    );
    // The defaults do not follow the sliders, so that the axes stay while one moves.
    const defaults = r0Map(model, { ...(hasOwnR0(model) ? {} : options), x: chosenX, y: chosenY, points: 2 });
    // A range belongs to its parameter, and does not pass to the next that is chosen.
    const rangeOf = ({ name, values }: MapAxis) =>
      ['from', 'to'].map((end, k) => form.number(`${end} ${name}`, `${name} ${end}`, values[k]));
    const x = form.name('x', 'Across', model, names, defaults.x.name);
    const [xFrom, xTo] = rangeOf(defaults.x);
    const others = names.filter((name) => name !== x);
    const y = form.name('y', 'Up', model, others, defaults.y.name);
    const [yFrom, yTo] = rangeOf(defaults.y);
    const result = r0Map(model, { ...options, x, xFrom, xTo, y, yFrom, yTo });
    return { blocks: mapBlocks(result), diagnostics: result.warnings };
  }),
};

/** Each parameter keeps its own range. */
export function rangeFrom(model: Model, { options }: ViewRequest, form: Form, spansThreshold: boolean) {
  const scenario = createScenario(model, options);
  const parameter = form.name('parameter', 'Vary', model, variableNames(model), chosenParameter(scenario, undefined));
  const usual = chosenRange(scenario, parameter, {}, spansThreshold);
  const from = form.number(`from ${parameter}`, 'From', usual[0]);
  const to = form.number(`to ${parameter}`, 'To', usual[1]);
  return { ...options, parameter, from, to, current: variableOf(scenario, parameter).value };
}

export const isAutonomous = ({ compartments, events }: Model) =>
  events.length === 0 && !symbolsOf(compartments.map(({ derivative }) => derivative)).has(TIME_NAME);
const canVary = (model: Model) => variableNames(model).length > 0;

const equilibriaView: View = {
  id: 'equilibria',
  title: 'Equilibria',
  appliesTo: isAutonomous,
  render: withForm((given, { options }, form) => {
    const model = heldByForm(given, options, form, false);
    const scenario = createScenario(model, options);
    const elements = wantsElements(model, form);
    const result = equilibriaOfScenario(scenario);
    return {
      blocks: equilibriaBlocks(model, result, symbolicEquilibriaBlocks(scenario, result, ROOM.panel), elements),
      diagnostics: result.warnings,
    };
  }),
};

const theoremsView: View = {
  id: 'theorems',
  title: 'Theorems',
  appliesTo: () => true,
  render: (model, { options }) => ({ inputs: [], blocks: theoremBlocks(createScenario(model, options), ROOM.panel) }),
};

const bifurcationView: View = {
  id: 'bifurcation',
  title: 'Bifurcation',
  appliesTo: (model) => isAutonomous(model) && canVary(model),
  render: withForm((given, request, form) => {
    const model = heldByForm(given, request.options, form, false);
    const range = rangeFrom(model, request, form, true);
    const result = bifurcation(model, range);
    const quantity = form.name('quantity', 'Show', model, quantitiesOf(model, result));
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
    const states = seriesOfStates(model, scenario.system.states);
    const x = form.name('x', 'Across', model, states, planeOf(scenario, {})[0]);
    const others = states.filter((name) => name !== x);
    const y = form.name('y', 'Up', model, others, planeOf(scenario, { x })[1]);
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
    const quantity = form.name('quantity', 'Show', model, sweptQuantities(model));
    const of = form.text('of', 'Also peak(…), total(…) or a final value', '').trim() || undefined;
    const result = parameterSweep(model, { ...range, runs, of });
    return { blocks: parameterSweepBlocks(model, result, quantity), diagnostics: result.warnings };
  }),
};

export const longRunViews: readonly View[] = [equilibriaView, bifurcationView, phasePortraitView, parameterSweepView];

const NO_FIT =
  'This model has no "fit" yet. "Fit to Data..." writes one: pick a CSV or .xlsx file as it was downloaded, say what it measures, and tick the parameters to estimate.';

const fitView: View = {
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

const uncertaintyView: View = {
  id: 'uncertainty',
  title: 'Uncertainty',
  // A report leaves out an uncertainty that the model does not state.
  appliesTo: (model) => sourcesOf(model).length > 1,
  render: withForm(async (model, { options, host }, form) => {
    const own = uncertaintyOptions(model, form);
    const result = await uncertaintyOn(host, model, { ...own, ...options });
    return { blocks: uncertaintyBlocks(result, model, own.elements), diagnostics: result.warnings };
  }),
};

export function uncertaintyOptions(model: Model, form: Form): UncertaintyOptions {
  const { compartments, strategies, controls } = model;
  const defaults = settingsOf(model, {});
  const sources = sourcesOf(model);
  const defaultQuantity = compartments.some(({ infected }) => infected)
    ? R0_NAME
    : ((compartments.at(-1) ?? model.definitions.at(-1))?.name ?? TIME_NAME);
  const of = form.text('of', 'R0, peak(…), total(…) or a final value', defaultQuantity);
  const from = sources.length > 1 ? form.choice('from', 'Uncertainty from', sources) : sources[0];
  const hasOptions = strategies.length > 0 || controls.length > 0;
  const switches = strategies.length > 0 ? ['on', 'off'] : ['off', 'on'];
  return {
    of,
    from,
    spread: from === 'spread' ? form.number('spread', 'Spread (± %)', defaults.spread) : undefined,
    elements: wantsElements(model, form),
    samples: form.number('samples', 'Samples', defaults.samples),
    sampling: from === 'fit' ? undefined : form.choice('sampling', 'Sampling', SAMPLINGS),
    seed: form.number('seed', 'Seed', defaults.seed),
    acceptability: hasOptions && form.choice('acceptability', 'Acceptability curve', switches) === 'on',
  };
}

/** The analyses beside the main results, in the order of their tabs. */
export const VIEWS: readonly View[] = [
  compareView,
  policiesView,
  thresholdsView,
  r0MapView,
  ...longRunViews.toSpliced(1, 0, theoremsView),
  fitView,
  posteriorView,
  uncertaintyView,
  stochasticView,
  derivationFor('panel'),
];
