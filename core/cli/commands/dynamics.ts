import type { Command } from '../command';

export const dynamicsCommands: readonly Command[] = [];
