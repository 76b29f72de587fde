import { compare } from '../../control/compare/compare';
import { comparisonTables } from '../../report/comparison-tables';
import type { Command } from '../command';

const compareCommand: Command = {
  name: 'compare',
  summary: 'solve every strategy and weigh its cost against what it averts',
  run({ model, options, host }) {
    const result = compare(model, {
      ...options,
      onStrategy: ({ name, index, count }) => host.progress(index / count, `Solving ${name}`),
    });
    return { result, diagnostics: result.warnings, blocks: () => comparisonTables(result, model) };
  },
};

export const comparisonCommands: readonly Command[] = [compareCommand];
