import { Option } from 'commander';
import { compare } from '../../analysis/cost-effectiveness/compare';
import { optimize } from '../../control/optimize';
import type { Iteration, OptimizeOptions } from '../../control/result';
import { comparisonTables } from '../../report/comparison/tables';
import { optimumTables } from '../../report/tables/optimum';
import { formatNumber } from '../../text/format-number';
import { parseWholeNumber } from '../arguments';
import { reported, type Command } from '../command';

/** The progress bar is full when the residual has fallen by this many powers of ten. */
const DECADES = 6;

export const optimizeCommand: Command = {
  name: 'optimize',
  summary: 'find the controls that minimise J',
  options: [
    new Option('--method <name>', "sweep is the papers' forward-backward RK4 sweep").choices(['auto', 'sweep']),
    new Option('--steps <count>', 'the number of steps of the sweep (default 1000)').argParser(parseWholeNumber),
  ],
  run({ model, options, flags, host }) {
    const { method, steps } = flags as OptimizeOptions;
    const onIteration = ({ objective, residual }: Iteration): void =>
      host.progress(-Math.log10(residual) / DECADES, `J = ${formatNumber(objective, 6)}`);
    const result = optimize(model, { ...options, method, steps, onIteration });
    return reported(result, () => optimumTables(result, model));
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
