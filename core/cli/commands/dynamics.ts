import { simulate } from '../../analysis/simulate';
import { simulationTables } from '../../report/dynamics-tables';
import type { Command } from '../command';

const simulateCommand: Command = {
  name: 'simulate',
  summary: 'run the model from its start to its end',
  run({ model, options }) {
    const result = simulate(model, options);
    return { result, diagnostics: result.warnings, blocks: () => simulationTables(result, model.time.unit) };
  },
};

export const dynamicsCommands: readonly Command[] = [simulateCommand];
