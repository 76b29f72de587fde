import type { Command } from '../command';

export const comparisonCommands: readonly Command[] = [];
