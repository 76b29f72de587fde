import { parse } from 'jsonc-parser';
import { homedir } from 'node:os';
import * as vscode from 'vscode';
import { filesNamedIn } from '../core/model/files';
import { decodeText } from '../core/text/decode';
import { fileExists, folderOf, isModelUri, MODEL_ENDING, stemOf } from './models/documents';

interface Example extends vscode.QuickPickItem {
  uri: vscode.Uri;
  text: string;
  /** The names of its data files, which lie beside it. */
  data: string[];
}

const FIRST_EXAMPLE = 'sir';

/** Asks for an example and a place, and copies the example there with its data. */
export async function newModel(examples: vscode.Uri): Promise<vscode.TextDocument | undefined> {
  // A page that is still loading, as in the walkthrough, takes the focus late.
  const picking = {
    title: 'New model from an example',
    matchOnDescription: true,
    matchOnDetail: true,
    ignoreFocusOut: true,
  };
  const example = await vscode.window.showQuickPick(listExamples(examples), picking);
  const target = example && (await askForPlace(stemOf(example.uri)));
  if (!example || !target) return undefined;
  const { fs } = vscode.workspace;
  for (const name of example.data) {
    const copy = vscode.Uri.joinPath(folderOf(target), name);
    if (!(await fileExists(copy))) await fs.writeFile(copy, await fs.readFile(vscode.Uri.joinPath(examples, name)));
  }
  await fs.writeFile(target, Buffer.from(example.text));
  return vscode.workspace.openTextDocument(target);
}

async function listExamples(folder: vscode.Uri): Promise<Example[]> {
  const files = (await vscode.workspace.fs.readDirectory(folder)).map(([name]) => vscode.Uri.joinPath(folder, name));
  const rank = (uri: vscode.Uri) => (stemOf(uri) === FIRST_EXAMPLE ? '' : stemOf(uri));
  const sorted = files.filter(isModelUri).sort((a, b) => rank(a).localeCompare(rank(b)));
  return Promise.all(
    sorted.map(async (uri) => {
      const text = decodeText(await vscode.workspace.fs.readFile(uri));
      const file = parse(text) as { name?: string; description?: string; fit?: { data: string } };
      const label = file.name ?? stemOf(uri);
      const data = [...filesNamedIn(text), ...(file.fit ? [file.fit.data] : [])];
      return { label, description: stemOf(uri), detail: file.description, uri, text, data };
    }),
  );
}

export async function askForPlace(
  stem: string,
  folder = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(homedir()),
): Promise<vscode.Uri | undefined> {
  let suggestion = vscode.Uri.joinPath(folder, stem + MODEL_ENDING);
  for (let copy = 2; await fileExists(suggestion); copy++) {
    suggestion = vscode.Uri.joinPath(folder, `${stem}-${copy}${MODEL_ENDING}`);
  }
  const chosen = await vscode.window.showSaveDialog({ title: 'Save the new model', defaultUri: suggestion });
  if (!chosen || isModelUri(chosen)) return chosen;
  const completed = chosen.with({ path: chosen.path.replace(/(\.epi)?(\.json)?$/i, MODEL_ENDING) });
  // The dialog asked about replacing only the name that was typed.
  if (await fileExists(completed)) throw new Error(`"${stemOf(completed)}${MODEL_ENDING}" already exists.`);
  return completed;
}
