import { Option } from 'commander';
import { runFit, type FitOptions } from '../../analysis/fit/fit';
import { readDataFile } from '../../analysis/fit/problem';
import { runPosterior } from '../../analysis/posterior/posterior';
import type { PosteriorOptions } from '../../analysis/posterior/result';
import { SAMPLINGS, SOURCES, type UncertaintyOptions } from '../../analysis/uncertainty/result';
import { uncertaintyOn } from '../../analysis/uncertainty/uncertainty';
import { fitBlocks } from '../../report/estimation/fit-blocks';
import { drawsTable, posteriorBlocks } from '../../report/estimation/posterior-blocks';
import { uncertaintyBlocks } from '../../report/estimation/uncertainty-blocks';
import { elementsOption, parseNumber, reported, seedOption, wholeNumberOption, type Command } from '../command';
import { threadsOption, withThreads } from '../threads';
import { refuseToOverwrite, write } from './export';

export const fitCommand: Command = {
  name: 'fit',
  summary: "estimate parameters from the model's data file",
  options: [wholeNumberOption('--starts <count>', 'how many searches to make'), seedOption()],
  async run({ model, options, flags, host }) {
    const { starts, seed } = flags as Partial<FitOptions>;
    const data = await readDataFile(host, model);
    const { result } = runFit(model, { ...options, data, starts, seed }, host.progress);
    return reported(result, () => fitBlocks(result, model));
  },
};

export const posteriorCommand: Command = {
  name: 'posterior',
  summary: 'sample the estimated parameters, given their priors and the data',
  options: [
    wholeNumberOption('--draws <count>', 'how many draws, of all chains together (default 2000)'),
    seedOption(),
    new Option('--out <path>', 'write the draws to this CSV file'),
  ],
  async run(invocation) {
    const { model, options, flags, host } = invocation;
    const { draws, seed, out } = flags as Partial<PosteriorOptions> & { out?: string };
    if (out !== undefined) await refuseToOverwrite(out, invocation);
    const data = await readDataFile(host, model);
    const result = runPosterior(model, { ...options, data, draws, seed }, host.progress);
    if (out !== undefined) await write(out, (await import('../../export/csv')).tableCsv(drawsTable(result)));
    return reported(result, () => posteriorBlocks(result, model));
  },
};

export const uncertaintyCommand: Command = {
  name: 'uncertainty',
  summary: 'sample the parameters, and find which of them matter',
  options: [
    new Option('--of <expression>', 'a final value, peak(x), peakTime(x) or total(x) (default R0)'),
    wholeNumberOption('--samples <count>', 'how many samples (default 1000)'),
    seedOption(),
    new Option('--from <source>', 'where the uncertainty comes from (default: the first that the model has)').choices(
      SOURCES,
    ),
    new Option('--spread <percent>', 'vary every parameter by this much either way (default 10)').argParser((text) =>
      parseNumber(text.replace(/%$/, '')),
    ),
    elementsOption('vary and show each element of an array, in place of a common factor'),
    new Option('--sampling <method>', 'how the samples are placed').choices(SAMPLINGS),
    new Option('--no-sobol', 'skip the Sobol indices, which take most of the time'),
    new Option('--no-bands', 'skip the bands and the PRCC over time'),
    new Option('--acceptability', 'add the cost-effectiveness acceptability curve'),
    threadsOption(),
  ],
  async run(invocation) {
    const { model, options } = invocation;
    const own = invocation.flags as UncertaintyOptions;
    const result = await withThreads(invocation, (host) => uncertaintyOn(host, model, { ...own, ...options }));
    return reported(result, () => uncertaintyBlocks(result, model, own.elements));
  },
};
