/** Runs one command: reads the model, shows the progress, and prints the result and the diagnostics. */
import path from 'node:path';
import { createReadStream } from 'node:fs';
import type { Host } from '../analysis/host';
import { isError, type Diagnostic } from '../diagnostics/diagnostic';
import { EpisweepError, UsageError } from '../diagnostics/errors';
import { DATA_LIMITS, LIMITS } from '../limits';
import { filesNamedIn, readFiles } from '../model/files';
import { loadModel } from '../model/load';
import type { Model } from '../model/model';
import { readTime } from '../model/time';
import { withNeededTerms } from '../model/zeros';
import type { Command, Outcome, Settings } from './command';
import { jsonPieces, print, printable, renderBlocks } from './terminal';

export const EXIT = { done: 0, failed: 1, usage: 2 };

export type Flags = { strategy?: string; set?: Settings; json?: boolean } & Record<string, unknown>;

/** Runs one command on one file, prints what comes of it and returns the exit status. */
export async function execute(command: Command, file: string, flags: Flags): Promise<number> {
  const bar = new ProgressBar();
  const host: Host = {
    readFile: (relative) => readUserFile(path.resolve(path.dirname(file), relative), DATA_LIMITS.megabytes),
    progress: (fraction, message) => bar.update(fraction, message),
  };
  const outcome = await outcomeOf(command, file, flags, host).finally(() => bar.clear());
  const output = flags.json ? jsonPieces(outcome.result) : [renderBlocks(outcome.blocks(), widthOfOutput())];
  await print(output);
  return reportDiagnostics(file, outcome.diagnostics ?? []);
}

/** Prints them, and returns the exit status that they give. */
export function reportDiagnostics(file: string, diagnostics: readonly Diagnostic[]): number {
  for (const line of new Set(diagnostics.map((each) => formatDiagnostic(file, each))))
    process.stderr.write(`${line}\n`);
  return diagnostics.some(isError) ? EXIT.failed : EXIT.done;
}

/** A file or a pipe gets each paragraph on one line, and so does a terminal that does not tell its width. */
const widthOfOutput = (): number => (process.stdout.isTTY && process.stdout.columns) || Infinity;

/** The file that the command is given. */
export const readMainFile = (file: string): Promise<Uint8Array> =>
  readUserFile(file, LIMITS.fileMegabytes).catch((error: unknown) => {
    throw new UsageError((error as Error).message);
  });

async function outcomeOf(command: Command, file: string, flags: Flags, host: Host): Promise<Outcome> {
  const bytes = await readMainFile(file);
  try {
    const model = loadModel(bytes, { files: await readFiles(filesNamedIn(bytes), (each) => host.readFile(each)) });
    const options = { strategy: flags.strategy, set: flags.set && withTimes(model, flags.set) };
    const { from, to } = command.name === 'export' ? {} : (flags as Partial<Settings>);
    const range = withTimes(model, { ...(from !== undefined && { from }), ...(to !== undefined && { to }) });
    const outcome = await withNeededTerms(model, (expanded) =>
      command.run({ file, model: expanded, options, flags: { ...flags, ...range }, host }),
    );
    return { ...outcome, diagnostics: [...model.warnings, ...(outcome.diagnostics ?? [])] };
  } catch (error) {
    if (!(error instanceof EpisweepError) || error instanceof UsageError) throw error;
    const { diagnostics } = error;
    return { result: { ...command.emptyResult, diagnostics }, blocks: () => [], diagnostics };
  }
}

const withTimes = (model: Model, given: Settings): Record<string, number> =>
  Object.fromEntries(Object.entries(given).map(([name, value]) => [name, readTime(model, value, `"${name}"`)]));

function formatDiagnostic(file: string, { line, column, severity, message, code }: Diagnostic): string {
  const label = severity === 'error' ? '' : `${severity}: `;
  return printable(`${file}:${line}:${column}: ${label}${message} [${code}]`);
}

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

/** Rejects with a sentence for the user. It counts as it reads, since a pipe or a device does not tell its size. */
async function readUserFile(path: string, megabytes: number): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > megabytes * 2 ** 20) throw new Error(`it is larger than ${megabytes} MB`);
      chunks.push(chunk);
    }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`"${path}" cannot be read: ${REASONS[code] ?? message}.`, { cause: error });
  }
  return Buffer.concat(chunks);
}

const BAR_WIDTH = 24;
/** Quick jobs show no bar, and slow ones do not flicker. */
const REDRAW_MILLISECONDS = 150;

/** A progress bar on standard error, where that is a terminal. */
class ProgressBar {
  private lastDrawn = Date.now();
  private visible = false;

  update(fraction: number, message: string): void {
    if (!process.stderr.isTTY || Date.now() - this.lastDrawn < REDRAW_MILLISECONDS) return;
    const done = Math.min(Math.max(fraction, 0), 1);
    const bar = '#'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH);
    const line = `[${bar}] ${Math.round(done * 100)}% ${message}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.lastDrawn = Date.now();
    this.visible = true;
  }

  clear(): void {
    if (this.visible) process.stderr.write('\r\x1b[K');
    this.visible = false;
  }
}
