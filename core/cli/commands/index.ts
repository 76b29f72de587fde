import type { Command } from '../command';
import { checkCommand } from './check';
import { compareCommand, optimizeCommand } from './control';
import { r0Command, r0MapCommand, simulateCommand, thresholdsCommand } from './dynamics';
import { fitCommand, uncertaintyCommand } from './estimation';
import { exportCommand } from './export';
import { bifurcationCommand, equilibriaCommand, parameterSweepCommand, phasePortraitCommand } from './long-run';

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
