import { check, type CheckResult } from '../../analysis/check';
import type { Block } from '../../report/block';
import { paragraph, table } from '../../report/builders';
import { counted } from '../../text/list';
import type { Command } from '../command';
import { compareCommand, optimizeCommand } from './control';
import { r0Command, r0MapCommand, simulateCommand, thresholdsCommand } from './dynamics';
import { fitCommand, uncertaintyCommand } from './estimation';
import { exportCommand } from './export';
import { bifurcationCommand, equilibriaCommand, parameterSweepCommand, phasePortraitCommand } from './long-run';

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

/** In the order of the help. */
export const COMMANDS: readonly Command[] = [
  checkCommand,
  simulateCommand,
  r0Command,
  thresholdsCommand,
  r0MapCommand,
  optimizeCommand,
  compareCommand,
  equilibriaCommand,
  bifurcationCommand,
  phasePortraitCommand,
  parameterSweepCommand,
  fitCommand,
  uncertaintyCommand,
  exportCommand,
];
