import type { Command } from '../command';

export const controlCommands: readonly Command[] = [];
