import { r0 } from '../../analysis/reproduction/r0';
import { simulate } from '../../analysis/simulate';
import { r0Tables, simulationTables } from '../../report/dynamics-tables';
import type { Command } from '../command';

const simulateCommand: Command = {
  name: 'simulate',
  summary: 'run the model from its start to its end',
  run({ model, options }) {
    const result = simulate(model, options);
    return { result, diagnostics: result.warnings, blocks: () => simulationTables(result, model.time.unit) };
  },
};

const r0Command: Command = {
  name: 'r0',
  summary: 'find R0, the disease-free state and the sensitivity indices',
  run({ model, options }) {
    const result = r0(model, options);
    return { result, diagnostics: result.warnings, blocks: () => r0Tables(result) };
  },
};

export const dynamicsCommands: readonly Command[] = [simulateCommand, r0Command];
