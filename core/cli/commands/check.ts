import { check, type CheckResult } from '../../analysis/check';
import type { Block } from '../../report/block';
import type { Command } from '../command';

function summary({ claims, diagnostics }: CheckResult): Block[] {
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning').length;
  const remark = warnings === 0 ? '' : `, with ${warnings} warning${warnings === 1 ? '' : 's'}`;
  const valid: Block = { kind: 'paragraph', text: `The model is valid${remark}.` };
  if (claims.length === 0) return [valid];
  const caption = `Claims that hold: ${claims.filter(({ holds }) => holds).length} of ${claims.length}`;
  const rows = claims.map(({ of, holds }) => [of, holds ? '✓ holds' : '✗ does not hold']);
  return [valid, { kind: 'table', id: 'claims', caption, columns: ['Claim', 'Verdict'], rows }];
}

export const checkCommand: Command = {
  name: 'check',
  summary: 'find the faults in a model, and verify its claims',
  emptyResult: { claims: [] },
  run({ model, options }) {
    const result = check(model, options);
    return { result, blocks: () => summary(result), diagnostics: result.diagnostics };
  },
};
