import type { Command } from '../command';

export const publishingCommands: readonly Command[] = [];
