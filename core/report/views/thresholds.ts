import { r0Value } from '../../analysis/reproduction/r0-value';
import { r0Map } from '../../analysis/thresholds/r0-map';
import type { MapAxis } from '../../analysis/thresholds/result';
import { thresholdsOfScenario } from '../../analysis/thresholds/thresholds';
import type { Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import { ROOM } from '../derivation/line-breaks';
import { mapBlocks } from '../thresholds/map-blocks';
import { thresholdBlocks } from '../thresholds/threshold-blocks';
import type { View } from '../view';
import { withForm } from './form';

const hasInfected = ({ compartments }: Model): boolean => compartments.some(({ infected }) => infected);
const constantsOf = ({ parameters, controls }: Model): string[] => [...parameters, ...controls].map(({ name }) => name);

const hasOwnR0 = (model: Model): boolean => Number.isFinite(r0Value(createScenario(model)));

export const thresholdsView: View = {
  id: 'thresholds',
  title: 'R₀ formula',
  appliesTo: hasInfected,
  render(model, { options }) {
    const scenario = createScenario(model, options);
    const result = thresholdsOfScenario(scenario);
    return { inputs: [], blocks: thresholdBlocks(scenario, result, ROOM.panel), diagnostics: result.warnings };
  },
};

export const r0MapView: View = {
  id: 'r0-map',
  title: 'R₀ map',
  appliesTo: (model) => hasInfected(model) && constantsOf(model).length > 1,
  render: withForm((model, { options, choices }, form) => {
    const names = constantsOf(model);
    const chosenX = names.find((name) => name === choices.x);
    const chosenY = names.find((name) => name === choices.y && name !== chosenX);
    // The defaults do not follow the sliders, so that the axes stay while one moves.
    const defaults = r0Map(model, { ...(hasOwnR0(model) ? {} : options), x: chosenX, y: chosenY, points: 2 });
    // A range belongs to its parameter, and does not pass to the next that is chosen.
    const rangeOf = ({ name, values }: MapAxis) =>
      ['from', 'to'].map((end, k) => form.number(`${end} ${name}`, `${name} ${end}`, values[k]));
    const x = form.choice('x', 'Across', names, defaults.x.name);
    const [xFrom, xTo] = rangeOf(defaults.x);
    const others = names.filter((name) => name !== x);
    const y = form.choice('y', 'Up', others, defaults.y.name);
    const [yFrom, yTo] = rangeOf(defaults.y);
    const result = r0Map(model, { ...options, x, xFrom, xTo, y, yFrom, yTo });
    return { blocks: mapBlocks(result), diagnostics: result.warnings };
  }),
};
