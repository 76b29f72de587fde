import { Option } from 'commander';
import { bifurcation } from '../../analysis/bifurcation/bifurcation';
import { equilibria } from '../../analysis/equilibria/equilibria';
import { parameterSweep } from '../../analysis/parameter-sweep';
import { phasePortrait } from '../../analysis/phase-portrait';
import type { Block } from '../../report/block';
import { bifurcationBlocks, quantitiesOf } from '../../report/long-run/bifurcation-blocks';
import { equilibriaBlocks } from '../../report/long-run/equilibria-blocks';
import { parameterSweepBlocks, phasePortraitBlocks, sweptQuantities } from '../../report/long-run/run-blocks';
import { parseNumber, parseWholeNumber } from '../arguments';
import { reported, type Command } from '../command';

const rangeOptions = () => [
  new Option('--parameter <name>', 'the parameter or control to vary (default: the transmission rate)'),
  new Option('--from <number>', 'one end of its range').argParser(parseNumber),
  new Option('--to <number>', 'the other end').argParser(parseNumber),
];

/** A key explains a chart, which a terminal does not show. */
const withoutKeys = (blocks: Block[]) => blocks.filter((block) => !('key' in block));

export const equilibriaCommand: Command = {
  name: 'equilibria',
  summary: 'find the equilibria and their stability',
  run({ model, options }) {
    const result = equilibria(model, options);
    return reported(result, () => equilibriaBlocks(result));
  },
};

export const bifurcationCommand: Command = {
  name: 'bifurcation',
  summary: 'follow the equilibria along one parameter, and locate their bifurcations',
  options: rangeOptions(),
  run({ model, options, flags }) {
    const result = bifurcation(model, { ...flags, ...options });
    const blocks = () => withoutKeys(bifurcationBlocks(model, result, { quantity: quantitiesOf(model, result)[0] }));
    return { result, blocks, diagnostics: [...result.warnings, ...result.notes] };
  },
};

export const phasePortraitCommand: Command = {
  name: 'phase-portrait',
  summary: 'run the model from several starts, in the plane of two compartments',
  options: [
    new Option('--x <compartment>', 'the compartment across'),
    new Option('--y <compartment>', 'the compartment up'),
    new Option('--starts <count>', 'how many runs (default: 8)').argParser(parseWholeNumber),
    new Option('--duration <time>', 'how long each run lasts').argParser(parseNumber),
  ],
  run({ model, options, flags }) {
    const result = phasePortrait(model, { ...flags, ...options });
    const blocks = () => phasePortraitBlocks(model, result).filter(({ kind }) => kind === 'table');
    return reported(result, blocks);
  },
};

export const parameterSweepCommand: Command = {
  name: 'parameter-sweep',
  summary: 'run the model at several values of one parameter',
  options: [
    ...rangeOptions(),
    new Option('--runs <count>', 'how many values (default: 5)').argParser(parseWholeNumber),
    new Option('--of <name>', 'the compartment or definition to tabulate'),
  ],
  run({ model, options, flags }) {
    const result = parameterSweep(model, { ...flags, ...options });
    const quantity = typeof flags.of === 'string' ? flags.of : sweptQuantities(model)[0];
    return reported(result, () => parameterSweepBlocks(model, result, quantity));
  },
};
