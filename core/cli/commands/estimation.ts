import type { Command } from '../command';

export const estimationCommands: readonly Command[] = [];
