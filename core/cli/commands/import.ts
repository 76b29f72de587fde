/** The one command that starts from no model. */
import { Option } from 'commander';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { isError } from '../../diagnostics/diagnostic';
import { UsageError } from '../../diagnostics/errors';
import { IMPORT_FORMATS, type ImportOptions } from '../../import/result';
import { isSameFile } from '../../node/same-file';
import { wholeNumberOption } from '../command';
import { readMainFile, reportDiagnostics } from '../execute';
import { jsonPieces, print } from '../terminal';
import { write } from './export';

export interface ImportFlags extends ImportOptions {
  out?: string;
  force?: boolean;
  json?: boolean;
}

export const importOptions = (): Option[] => [
  new Option('--from <format>', 'what the file holds (default: guessed)').choices(IMPORT_FORMATS),
  wholeNumberOption('--system <number>', 'which of several systems of equations to take, counted from 1'),
  new Option('--out <path>', 'the model file to write (default: standard output)'),
  new Option('--force', 'replace that file if it is there'),
  new Option('--json', 'print one JSON object'),
];

/** Returns the exit status. After an error no model is written. */
export async function runImport(file: string, { from, system, out, force, json }: ImportFlags): Promise<number> {
  const { importModel } = await import('../../import/import-model');
  const result = importModel(await readMainFile(file), { from, system });
  const isWritten = !result.diagnostics.some(isError);
  if (isWritten && out !== undefined) {
    await refuseToReplace(out, file, force === true);
    await write(out, result.text);
  }
  if (json) await print(jsonPieces(result));
  else if (isWritten) process.stdout.write(out === undefined ? result.text : `Wrote ${out}\n`);
  return reportDiagnostics(file, result.diagnostics);
}

/** A model that is there may have been edited by hand since it was imported. */
async function refuseToReplace(out: string, file: string, force: boolean): Promise<void> {
  // Normalised too, because the folders on the way to it are created.
  for (const target of [out, path.resolve(out)]) {
    if (await isSameFile(target, file)) throw new UsageError(`"${out}" is the file to import. Choose another --out.`);
    const existing = await stat(target).catch(() => undefined);
    if (!force && existing?.isFile() && existing.size > 0)
      throw new UsageError(`"${out}" is there already. Choose another --out, or add --force to replace it.`);
  }
}
