import * as vscode from 'vscode';
import { refusalToReplace } from '../../core/export/checksum';
import { dataFilesOf } from '../../core/model/files';
import type { Model } from '../../core/model/model';
import { destinationOf, isSameFile } from '../../core/node/same-file';
import { resolveDataFile } from '../models/data-files';
import { fileNameOf, isModelUri } from '../models/documents';

/** Throws a sentence for the user if writing there would overwrite a model or its data. */
export async function refuseToOverwrite(target: vscode.Uri, source: vscode.Uri, model: Model): Promise<void> {
  const refusal = (what: string) => new Error(`"${fileNameOf(target)}" is ${what}, which an export never overwrites.`);
  if (await isSame(target, source)) throw refusal('the model');
  for (const data of dataFilesOf(model))
    if (await isSame(target, resolveDataFile(source, data))) throw refusal("the model's data");
  const destination = target.scheme === 'file' ? vscode.Uri.file(await destinationOf(target.fsPath)) : target;
  if (isModelUri(destination)) throw refusal('the name of a model');
}

/** Throws a sentence for the user if a manuscript would replace a file that somebody has worked on. */
export async function refuseToLoseEdits(target: vscode.Uri): Promise<void> {
  const { fs, textDocuments } = vscode.workspace;
  const missing = () => undefined;
  const unsaved = textDocuments.find(({ uri, isDirty }) => isDirty && uri.toString() === target.toString());
  if (!unsaved && !(await fs.stat(target).then(Boolean, missing))) return;
  const content = unsaved
    ? new TextEncoder().encode(unsaved.getText())
    : await fs.readFile(target).then(undefined, missing);
  const refusal = refusalToReplace(fileNameOf(target), content);
  if (refusal) throw new Error(refusal);
}

/** Another file system shows no links, and may ignore case. */
async function isSame(a: vscode.Uri, b: vscode.Uri): Promise<boolean> {
  if (a.scheme === 'file' && b.scheme === 'file') return isSameFile(a.fsPath, b.fsPath);
  const [first, second] = [a, b].map((uri) => vscode.Uri.joinPath(uri, '.').toString().toLowerCase());
  return first === second;
}
