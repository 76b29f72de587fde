import { Option } from 'commander';
import { backwardBifurcation } from '../../analysis/bifurcation/backward';
import { r0 } from '../../analysis/reproduction/r0';
import { r0Map } from '../../analysis/thresholds/r0-map';
import { thresholdsOfScenario } from '../../analysis/thresholds/thresholds';
import { createScenario } from '../../model/scenario';
import { ROOM } from '../../report/derivation/line-breaks';
import { backwardBifurcationBlocks } from '../../report/long-run/bifurcation-blocks';
import { r0Tables } from '../../report/tables/r0';
import { simulationTables } from '../../report/tables/simulation';
import { mapTables } from '../../report/thresholds/map-blocks';
import { thresholdBlocks } from '../../report/thresholds/threshold-blocks';
import { simulate } from '../../simulation/simulate';
import { parseNumber, parseWholeNumber } from '../arguments';
import { reported, type Command } from '../command';

export const simulateCommand: Command = {
  name: 'simulate',
  summary: 'run the model from its start to its end',
  run({ model, options }) {
    const result = simulate(model, options);
    return reported(result, () => simulationTables(result, model.time.unit));
  },
};

export const r0Command: Command = {
  name: 'r0',
  summary: 'find R0, its formula, the disease-free state and the sensitivity indices',
  run({ model, options }) {
    const result = r0(model, options);
    const caution = () => backwardBifurcationBlocks(backwardBifurcation(createScenario(model, options)));
    return reported(result, () => r0Tables(result).toSpliced(1, 0, ...caution()));
  },
};

export const thresholdsCommand: Command = {
  name: 'thresholds',
  summary: 'derive R0 in symbols, and find the values at which it crosses 1',
  run({ model, options }) {
    const scenario = createScenario(model, options);
    const result = thresholdsOfScenario(scenario);
    return reported(result, () => thresholdBlocks(scenario, result, ROOM.page));
  },
};

const axisOptions = (axis: string, direction: string): Option[] => [
  new Option(`--${axis} <name>`, `the parameter or control that runs ${direction}`),
  new Option(`--${axis}-from <number>`, 'its lowest value').argParser(parseNumber),
  new Option(`--${axis}-to <number>`, 'its highest value').argParser(parseNumber),
];

export const r0MapCommand: Command = {
  name: 'r0-map',
  summary: 'map R0 over two parameters or controls, with the line where it is 1',
  options: [
    ...axisOptions('x', 'across'),
    ...axisOptions('y', 'up'),
    new Option('--points <count>', 'points along each side').argParser(parseWholeNumber),
  ],
  run({ model, options, flags }) {
    const result = r0Map(model, { ...flags, ...options });
    return reported(result, () => mapTables(result));
  },
};
