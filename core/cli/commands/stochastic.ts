import { Option } from 'commander';
import type { StochasticOptions } from '../../analysis/stochastic/result';
import { stochasticOn } from '../../analysis/stochastic/stochastic';
import { stochasticBlocks } from '../../report/stochastic-blocks';
import { printedRunRows, runRowsTable } from '../../report/tables/stochastic-rows';
import { METHODS } from '../../stochastic/sampler';
import { everyOption, reported, seedOption, wholeNumberOption, type Command } from '../command';
import { threadsOption, withThreads } from '../threads';
import { refuseToOverwrite, write } from './export';

export const stochasticCommand: Command = {
  name: 'stochastic',
  summary: 'run the model many times with whole individuals, and find the chance of extinction',
  options: [
    wholeNumberOption('--runs <count>', 'how many runs (default 1000)'),
    seedOption(),
    everyOption(),
    new Option('--method <name>', 'by default exact, unless a run has too many reactions').choices(METHODS),
    new Option('--optimal', 'apply the control that is optimal for the equations to every run'),
    new Option('--out <path>', 'write the mean, sd and quantiles at each time to this CSV file'),
    threadsOption(),
  ],
  async run(invocation) {
    const { model, options, flags } = invocation;
    const { runs, seed, every, method, optimal, out } = flags as StochasticOptions & { out?: string };
    if (out !== undefined) await refuseToOverwrite(out, invocation);
    const result = await withThreads(invocation, (host) =>
      stochasticOn(host, model, { ...options, runs, seed, every, method, optimal }),
    );
    if (out !== undefined) await write(out, (await import('../../export/csv')).tableCsv(runRowsTable(result)));
    return reported(result, () => [
      ...stochasticBlocks(model, result),
      ...(every === undefined ? [] : printedRunRows(model, result)),
    ]);
  },
};
