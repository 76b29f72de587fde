import { thresholdsOfScenario } from '../../analysis/reproduction/critical-values';
import { r0Map, type R0MapOptions } from '../../analysis/reproduction/r0-map';
import { r0Value } from '../../analysis/reproduction/threshold';
import type { MapAxis } from '../../analysis/results';
import { UsageError } from '../../diagnostics/errors';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { ROOM } from '../derivation/line-breaks';
import { mapBlocks } from '../thresholds/map-blocks';
import { thresholdBlocks } from '../thresholds/threshold-blocks';
import type { View, ViewContent, ViewInput, ViewRequest } from '../view';

const hasInfected = ({ compartments }: Model): boolean => compartments.some(({ infected }) => infected);
const constantsOf = ({ parameters, controls }: Model): string[] => [...parameters, ...controls].map(({ name }) => name);

function renderThresholds(model: Model, { options }: ViewRequest): ViewContent {
  const scenario = createScenario(model, options);
  const result = thresholdsOfScenario(scenario);
  return { inputs: [], blocks: thresholdBlocks(scenario, result, ROOM.panel), diagnostics: result.warnings };
}

function renderMap(model: Model, { options, choices }: ViewRequest): ViewContent {
  const names = constantsOf(model);
  const x = names.find((name) => name === choices.x);
  const y = names.find((name) => name === choices.y && name !== x);
  // The defaults do not follow the sliders, so that the axes stay while one moves.
  const defaults = r0Map(model, { ...(hasOwnR0(model) ? {} : options), x, y, points: 2 });
  // A range belongs to its parameter, and does not pass to the next that is chosen.
  const endsOf = ({ name, values }: MapAxis) =>
    (['from', 'to'] as const).map((end, k) => {
      const id = `${end} ${name}`;
      const entered = Object.hasOwn(choices, id) && choices[id].trim() !== '' ? Number(choices[id]) : values[k];
      return { id, label: `${name} ${end}`, value: entered };
    });
  const [xEnds, yEnds] = [endsOf(defaults.x), endsOf(defaults.y)];
  const fields = (id: string, label: string, { name }: MapAxis, ends: typeof xEnds): ViewInput[] => [
    { id, label, kind: 'choice', choices: names, value: name },
    ...ends.map((end): ViewInput => ({ ...end, kind: 'number', value: String(end.value) })),
  ];
  const inputs = [...fields('x', 'Across', defaults.x, xEnds), ...fields('y', 'Up', defaults.y, yEnds)];
  const request: R0MapOptions = {
    ...options,
    x: defaults.x.name,
    y: defaults.y.name,
    xFrom: xEnds[0].value,
    xTo: xEnds[1].value,
    yFrom: yEnds[0].value,
    yTo: yEnds[1].value,
  };
  try {
    const result = r0Map(model, request);
    return { inputs, blocks: mapBlocks(result), diagnostics: result.warnings };
  } catch (error) {
    // The fields must stay, so that the range can be mended.
    if (!(error instanceof UsageError)) throw error;
    return { inputs, blocks: [{ kind: 'paragraph', tone: 'error', text: error.message }] };
  }
}

const hasOwnR0 = (model: Model): boolean => Number.isFinite(r0Value(createScenario(model)));

export const thresholdViews: readonly View[] = [
  { id: 'thresholds', title: 'R₀ formula', appliesTo: hasInfected, render: renderThresholds },
  {
    id: 'r0-map',
    title: 'R₀ map',
    appliesTo: (model) => hasInfected(model) && constantsOf(model).length > 1,
    render: renderMap,
  },
];
