import path from 'node:path';
import { Option } from 'commander';
import { mkdir, readFile, stat, writeFile } from 'node:fs/promises';
import { UsageError } from '../../diagnostics/errors';
import { refusalToReplace } from '../../export/checksum';
import {
  ALL_ITEMS,
  EXPORT_FORMATS,
  fileNameFor,
  fileNameWarnings,
  hasItems,
  MANUSCRIPT_FILE,
  type ExportFormat,
} from '../../export/formats';
import { dataFilesOf } from '../../model/files';
import { destinationOf, isSameFile } from '../../node/same-file';
import { paragraph } from '../../report/builders';
import type { RowOptions } from '../../simulation/rows';
import { rowOptions, type Command, type Invocation, type Outcome } from '../command';

interface ExportFlags extends RowOptions {
  to: ExportFormat;
  out?: string;
  item?: string;
  json?: boolean;
}

const MODEL_ENDING = /\.epi\.json$/i;

export const exportCommand: Command = {
  name: 'export',
  summary: 'write a report, a manuscript, a script, SBML, or the tables and figures',
  options: [
    new Option('--to <format>', 'what to write').choices(EXPORT_FORMATS).makeOptionMandatory(),
    new Option(
      '--out <path>',
      'a file, or a folder/ for a manuscript or every table or figure (default: standard output)',
    ),
    new Option('--item <name>', 'for csv and svg: one table or figure, by the name that it gets in a folder'),
    ...rowOptions(),
  ],
  run,
};

async function run(invocation: Invocation): Promise<Outcome> {
  const { file, model, options, host } = invocation;
  const { to, out, item, json, every, flowTotals } = invocation.flags as unknown as ExportFlags;
  const isManuscript = to === 'manuscript';
  const folder = out !== undefined && (isManuscript || (await isFolder(out))) ? out : undefined;
  if (isManuscript && out === undefined && !json)
    throw new UsageError('A manuscript has several files and needs a folder, as in --out paper/.');
  if (item === ALL_ITEMS && folder === undefined)
    throw new UsageError('"--item all" needs a folder, as in --out figures/.');
  if (out !== undefined && (folder === undefined || isManuscript)) await refuseToOverwrite(out, invocation);
  if (out !== undefined && isManuscript) await refuseToLoseEdits(path.join(out, MANUSCRIPT_FILE));

  const { exportWith } = await import('../../export/export-model');
  const wanted = item ?? (folder !== undefined && hasItems(to) ? ALL_ITEMS : undefined);
  const rows = { every, flowTotals };
  const { files, diagnostics } = await exportWith(model, to, wanted, { options, choices: {}, rows, host });
  if (out === undefined) {
    if (!json) process.stdout.write(files[0].text);
    return { result: { files, diagnostics }, blocks: () => [], diagnostics };
  }
  const stem = path.basename(file).replace(MODEL_ENDING, '');
  const paths = files.map(({ name }) =>
    folder === undefined ? out : path.join(folder, hasItems(to) || isManuscript ? name : fileNameFor(stem, to)),
  );
  for (const target of paths) await refuseToOverwrite(target, invocation);
  if (isManuscript) for (const target of paths) await refuseToLoseEdits(target);
  for (const [index, target] of paths.entries()) await write(target, files[index].text);
  diagnostics.push(...fileNameWarnings(model, path.basename(paths[0]), to));
  return {
    result: { files: paths.map((name) => ({ name })), diagnostics },
    blocks: () => [paragraph(paths.map((target) => `Wrote ${target}`).join('\n'))],
    diagnostics,
  };
}

async function isFolder(out: string): Promise<boolean> {
  return (
    out.endsWith('/') || out.endsWith(path.sep) || ((await stat(out).catch(() => undefined))?.isDirectory() ?? false)
  );
}

export async function refuseToOverwrite(target: string, { file, model }: Invocation): Promise<void> {
  const refusal = (what: string) =>
    new UsageError(`"${target}" is ${what}, which an export never overwrites. Choose another --out.`);
  // Normalised too, because the folders on the way to it are created: "new/../model" does not exist until then.
  const spellings = [target, path.resolve(target)];
  const reaches = async (other: string) =>
    (await Promise.all(spellings.map((each) => isSameFile(each, other)))).includes(true);
  if (await reaches(file)) throw refusal('the model');
  for (const data of dataFilesOf(model))
    if (await reaches(path.resolve(path.dirname(file), data))) throw refusal("the model's data");
  if (MODEL_ENDING.test(await destinationOf(target))) throw refusal('the name of a model');
}

async function refuseToLoseEdits(target: string): Promise<void> {
  // Normalised for the same reason as above.
  for (const spelling of [target, path.resolve(target)]) {
    if (!(await stat(spelling).catch(() => undefined))) continue;
    const refusal = refusalToReplace(target, await readFile(spelling).catch(() => undefined));
    if (refusal) throw new UsageError(refusal);
  }
}

export async function write(target: string, text: string): Promise<void> {
  try {
    await mkdir(path.dirname(target), { recursive: true });
    await writeFile(target, text);
  } catch (error) {
    throw new UsageError(`"${target}" cannot be written: ${(error as Error).message}.`);
  }
}
