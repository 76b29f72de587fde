import path from 'node:path';
import type { Host } from '../analysis/host';
import { isError, type Diagnostic } from '../diagnostics/diagnostic';
import { EpisweepError, UsageError } from '../diagnostics/errors';
import { loadModel } from '../model/load';
import type { ScenarioOptions } from '../model/scenario';
import type { Command, Outcome } from './command';
import { readUserFile } from './files';
import { jsonPieces, print } from './output';
import { ProgressBar } from './progress';
import { printable, renderBlocks } from './terminal';

export const EXIT = { done: 0, failed: 1, usage: 2 };

export type Flags = ScenarioOptions & { json?: boolean } & Record<string, unknown>;

/** Runs one command on one file, prints what comes of it and returns the exit status. */
export async function execute(command: Command, file: string, flags: Flags): Promise<number> {
  const bar = new ProgressBar();
  const host: Host = {
    readFile: (relative) => readUserFile(path.resolve(path.dirname(file), relative)),
    progress: (fraction, message) => bar.update(fraction, message),
  };
  const outcome = await outcomeOf(command, file, flags, host).finally(() => bar.clear());
  const output = flags.json ? jsonPieces(outcome.result) : [renderBlocks(outcome.blocks(), widthOfOutput())];
  await print(output);
  const diagnostics = outcome.diagnostics ?? [];
  for (const line of new Set(diagnostics.map((each) => formatDiagnostic(file, each))))
    process.stderr.write(`${line}\n`);
  return diagnostics.some(isError) ? EXIT.failed : EXIT.done;
}

/** A file or a pipe gets each paragraph on one line, and so does a terminal that does not tell its width. */
const widthOfOutput = (): number => (process.stdout.isTTY && process.stdout.columns) || Infinity;

async function outcomeOf(command: Command, file: string, flags: Flags, host: Host): Promise<Outcome> {
  const bytes = await readUserFile(file).catch((error: unknown) => {
    throw new UsageError((error as Error).message);
  });
  try {
    const model = loadModel(bytes);
    const options = { strategy: flags.strategy, set: flags.set };
    const outcome = await command.run({ file, model, options, flags, host });
    return { ...outcome, diagnostics: [...model.warnings, ...(outcome.diagnostics ?? [])] };
  } catch (error) {
    if (!(error instanceof EpisweepError) || error instanceof UsageError) throw error;
    const { diagnostics } = error;
    return { result: { ...command.emptyResult, diagnostics }, blocks: () => [], diagnostics };
  }
}

function formatDiagnostic(file: string, { line, column, severity, message, code }: Diagnostic): string {
  const label = severity === 'error' ? '' : `${severity}: `;
  return printable(`${file}:${line}:${column}: ${label}${message} [${code}]`);
}
