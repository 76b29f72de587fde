import { Option } from 'commander';
import { backwardBifurcation } from '../../analysis/bifurcation/backward';
import { bifurcation } from '../../analysis/bifurcation/bifurcation';
import { check, type CheckResult } from '../../analysis/check';
import { compare } from '../../analysis/cost-effectiveness/compare';
import { fullEquilibria } from '../../analysis/equilibria/equilibria';
import { parameterSweep } from '../../analysis/parameter-sweep';
import { phasePortrait } from '../../analysis/phase-portrait';
import { r0OfScenario } from '../../analysis/reproduction/r0';
import { theorems } from '../../analysis/theorems';
import { r0Map } from '../../analysis/thresholds/r0-map';
import { thresholdsOfScenario } from '../../analysis/thresholds/thresholds';
import { optimize } from '../../control/optimize';
import { TRADE_OFF_DEFAULTS, tradeOff } from '../../control/policies/trade-off';
import type { Iteration, OptimizeOptions } from '../../control/result';
import { optimumInRows } from '../../control/rows';
import { heldScenario } from '../../model/held';
import { createScenario } from '../../model/scenario';
import type { Block } from '../../report/block';
import { paragraph, table } from '../../report/builders';
import { ROOM } from '../../report/derivation/line-breaks';
import { backwardBifurcationBlocks, bifurcationBlocks, quantitiesOf } from '../../report/long-run/bifurcation-blocks';
import { equilibriaBlocks } from '../../report/long-run/equilibria-blocks';
import { parameterSweepBlocks, phasePortraitBlocks, sweptQuantities } from '../../report/long-run/run-blocks';
import { tradeOffBlocks } from '../../report/main/policies';
import { comparisonTables } from '../../report/tables/comparison';
import { r0Tables } from '../../report/tables/r0';
import { optimumTables, simulationTables, withRows } from '../../report/tables/runs';
import { symbolicEquilibriaBlocks, theoremBlocks } from '../../report/theorems';
import { mapTables } from '../../report/thresholds/map-blocks';
import { thresholdBlocks } from '../../report/thresholds/threshold-blocks';
import { inRows, timesOfRows } from '../../simulation/rows';
import { withParameters } from '../../simulation/parameters';
import { simulateScenario } from '../../simulation/simulate';
import { formatNumber } from '../../text/format-number';
import { counted } from '../../text/list';
import {
  elementsOption,
  numberOption,
  reported,
  rowOptions,
  timeOption,
  wholeNumberOption,
  type Command,
} from '../command';
import { fitCommand, posteriorCommand, uncertaintyCommand } from './estimation';
import { exportCommand } from './export';
import { stochasticCommand } from './stochastic';

function summary({ claims, diagnostics }: CheckResult): Block[] {
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning').length;
  const remark = warnings === 0 ? '' : `, with ${counted(warnings, 'warning')}`;
  const verdict = claims.every(({ holds }) => holds) ? '' : ' Not all of its claims hold.';
  const caption = `Claims that hold: ${claims.filter(({ holds }) => holds).length} of ${claims.length}`;
  const rows = claims.map(({ of, holds }) => [of, holds ? '✓ holds' : '✗ does not hold']);
  return [paragraph(`The model is valid${remark}.${verdict}`), ...table('claims', caption, ['Claim', 'Verdict'], rows)];
}

const checkCommand: Command = {
  name: 'check',
  summary: 'find the faults in a model, and verify its claims',
  emptyResult: { claims: [] },
  run({ model, options }) {
    const result = check(model, options);
    return { result, blocks: () => summary(result), diagnostics: result.diagnostics };
  },
};

const simulateCommand: Command = {
  name: 'simulate',
  summary: 'run the model from its start to its end',
  options: [...rowOptions(), elementsOption()],
  run({ model, options, flags }) {
    const scenario = createScenario(model, options);
    timesOfRows(scenario, flags);
    // The peaks are those of the whole run, which the rows may miss.
    const run = simulateScenario(scenario);
    const rows = inRows(scenario, run, flags);
    return reported(withParameters(scenario, rows), () =>
      withRows(simulationTables(run, model, flags.elements === true), run, rows, model),
    );
  },
};

const atOption = () => new Option('--at <time>', 'hold the rates at their values at this time or date');

const r0Command: Command = {
  name: 'r0',
  summary: 'find R0, its formula, the disease-free state and the sensitivity indices',
  options: [atOption(), elementsOption()],
  run({ model, options, flags }) {
    const scenario = heldScenario(model, { ...flags, ...options });
    const result = r0OfScenario(scenario);
    const caution = () => backwardBifurcationBlocks(backwardBifurcation(scenario));
    return reported(result, () => r0Tables(result, scenario, flags.elements === true).toSpliced(1, 0, ...caution()));
  },
};

const thresholdsCommand: Command = {
  name: 'thresholds',
  summary: 'derive R0 in symbols, and find the values at which it crosses 1',
  options: [atOption(), elementsOption('search each element of an array, and not only the array as one')],
  run({ model, options, flags }) {
    const scenario = heldScenario(model, { ...flags, ...options });
    const result = thresholdsOfScenario(scenario, flags.elements === true);
    return reported(result, () => thresholdBlocks(scenario, result, ROOM.page, flags.elements === true));
  },
};

const axisOptions = (axis: string, direction: string): Option[] => [
  new Option(`--${axis} <name>`, `the parameter, control or array that runs ${direction}`),
  numberOption(`--${axis}-from <number>`, 'its lowest value'),
  numberOption(`--${axis}-to <number>`, 'its highest value'),
];

const r0MapCommand: Command = {
  name: 'r0-map',
  summary: 'map R0 over two parameters or controls, with the line where it is 1',
  options: [
    atOption(),
    ...axisOptions('x', 'across'),
    ...axisOptions('y', 'up'),
    wholeNumberOption('--points <count>', 'points along each side'),
  ],
  run({ model, options, flags }) {
    const result = r0Map(model, { ...flags, ...options });
    return reported(result, () => mapTables(result));
  },
};

/** The progress bar is full when the residual has fallen by this many powers of ten. */
const DECADES = 6;

const optimizeCommand: Command = {
  name: 'optimize',
  summary: 'find the best controls and chosen constants, and simple policies beside them',
  options: [
    new Option('--method <name>', "sweep is the papers' forward-backward RK4 sweep").choices(['auto', 'sweep']),
    wholeNumberOption('--steps <count>', 'the number of steps of the sweep (default 1000)'),
    new Option('--no-simple-policies', 'leave out the best constant level and on-off window'),
    ...rowOptions(),
    elementsOption(),
  ],
  run({ model, options, flags, host }) {
    const { method, steps, simplePolicies } = flags as OptimizeOptions;
    const onIteration = ({ objective, residual }: Iteration): void =>
      host.progress(-Math.log10(residual) / DECADES, `J = ${formatNumber(objective, 6)}`);
    const scenario = createScenario(model, options);
    timesOfRows(scenario, flags);
    const run = optimize(model, { ...options, method, steps, simplePolicies, onIteration });
    const result = optimumInRows(scenario, run, flags);
    return reported(result, () => withRows(optimumTables(run, scenario, flags.elements === true), run, result, model));
  },
};

const tradeOffCommand: Command = {
  name: 'trade-off',
  summary: "trace the burden against the controls' cost, by optimising with a factor on the costs",
  options: [
    numberOption('--from <number>', `the least factor (default: ${TRADE_OFF_DEFAULTS.from})`),
    numberOption('--to <number>', `the greatest factor (default: ${TRADE_OFF_DEFAULTS.to})`),
    wholeNumberOption('--points <count>', `how many factors (default: ${TRADE_OFF_DEFAULTS.points})`),
  ],
  run({ model, options, flags, host }) {
    const result = tradeOff(model, { ...flags, ...options, onProgress: host.progress });
    return reported(result, () => tradeOffBlocks(result, model));
  },
};

export const compareCommand: Command = {
  name: 'compare',
  summary: 'solve every strategy, and compare their costs and effects',
  run({ model, options, host }) {
    const result = compare(model, {
      ...options,
      onStrategy: ({ name, index, count }) => host.progress(index / count, `Solving ${name}`),
    });
    return reported(result, () => comparisonTables(result, model));
  },
};

const rangeOptions = () => [
  new Option('--parameter <name>', 'the parameter, control or array to vary (default: the transmission rate)'),
  timeOption('--from <number>', 'one end of its range'),
  timeOption('--to <number>', 'the other end'),
];

/** A key explains a chart, which a terminal does not show. */
const withoutKeys = (blocks: Block[]) => blocks.filter((block) => !('key' in block));

const equilibriaCommand: Command = {
  name: 'equilibria',
  summary: 'find the equilibria and their stability',
  options: [atOption(), elementsOption()],
  run({ model, options, flags }) {
    const scenario = heldScenario(model, { ...flags, ...options });
    const result = fullEquilibria(scenario);
    return reported(result, () => [
      ...equilibriaBlocks(
        model,
        result,
        symbolicEquilibriaBlocks(scenario, result, ROOM.page),
        flags.elements === true,
      ),
      theoremBlocks(scenario, ROOM.page)[0],
      paragraph('The command "theorems" prints them with their proofs.'),
    ]);
  },
};

const theoremsCommand: Command = {
  name: 'theorems',
  summary: 'prove positivity, stability and the other theorems of a paper, in symbols',
  run({ model, options }) {
    return reported(theorems(model, options), () => theoremBlocks(createScenario(model, options), ROOM.page));
  },
};

const bifurcationCommand: Command = {
  name: 'bifurcation',
  summary: 'follow the equilibria along one parameter, and locate their bifurcations',
  options: [...rangeOptions(), atOption()],
  run({ model, options, flags }) {
    const result = bifurcation(model, { ...flags, ...options });
    const blocks = () => withoutKeys(bifurcationBlocks(model, result, { quantity: quantitiesOf(model, result)[0] }));
    return { result, blocks, diagnostics: [...result.warnings, ...result.notes] };
  },
};

const phasePortraitCommand: Command = {
  name: 'phase-portrait',
  summary: 'run the model from several starts, in the plane of two compartments',
  options: [
    new Option('--x <compartment>', "the compartment, or an array's total, across"),
    new Option('--y <compartment>', "the compartment, or an array's total, up"),
    wholeNumberOption('--starts <count>', 'how many runs (default: 8)'),
    numberOption('--duration <time>', 'how long each run lasts'),
  ],
  run({ model, options, flags }) {
    const result = phasePortrait(model, { ...flags, ...options });
    const blocks = () => phasePortraitBlocks(model, result).filter(({ kind }) => kind === 'table');
    return reported(result, blocks);
  },
};

const parameterSweepCommand: Command = {
  name: 'parameter-sweep',
  summary: 'run the model at several values of one parameter',
  options: [
    ...rangeOptions(),
    wholeNumberOption('--runs <count>', 'how many values (default: 5)'),
    new Option('--of <expression>', 'a series to tabulate, or a number from each run such as total(I)'),
  ],
  run({ model, options, flags }) {
    const result = parameterSweep(model, { ...flags, ...options });
    const series = sweptQuantities(model);
    return reported(result, () =>
      parameterSweepBlocks(model, result, series.find((name) => name === result.of) ?? series[0]),
    );
  },
};

/** In the order of the help. */
export const COMMANDS: readonly Command[] = [
  checkCommand,
  simulateCommand,
  r0Command,
  thresholdsCommand,
  r0MapCommand,
  optimizeCommand,
  tradeOffCommand,
  compareCommand,
  equilibriaCommand,
  theoremsCommand,
  bifurcationCommand,
  phasePortraitCommand,
  parameterSweepCommand,
  fitCommand,
  posteriorCommand,
  uncertaintyCommand,
  stochasticCommand,
  exportCommand,
];
