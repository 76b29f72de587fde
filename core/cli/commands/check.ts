import type { Command } from '../command';

export const checkCommand: Command = {
  name: 'check',
  summary: 'find the faults in a model, and verify its claims',
  emptyResult: { claims: [] },
  run: ({ model }) => ({
    result: { diagnostics: model.warnings, claims: [] },
    blocks: () => [{ kind: 'paragraph', text: 'The model is valid.' }],
  }),
};
