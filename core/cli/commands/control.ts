import { Option } from 'commander';
import { optimize } from '../../control/optimize';
import type { Iteration, OptimizeOptions } from '../../control/result';
import { optimumTables } from '../../report/optimum-tables';
import { formatNumber } from '../../text/format-number';
import { parseWholeNumber } from '../arguments';
import type { Command } from '../command';

/** The progress bar is full when the residual has fallen by this many powers of ten. */
const DECADES = 6;

const optimizeCommand: Command = {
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
    return { result, diagnostics: result.warnings, blocks: () => optimumTables(result, model) };
  },
};

export const controlCommands: readonly Command[] = [optimizeCommand];
