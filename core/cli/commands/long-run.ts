import type { Command } from '../command';

export const longRunCommands: readonly Command[] = [];
