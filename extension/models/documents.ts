import * as vscode from 'vscode';
import { checkModel, type CheckedModel } from '../../core/model/load';
import type { Range } from '../../core/text/range';

export const MODEL_ENDING = '.epi.json';

export const isModelUri = (uri: vscode.Uri): boolean => uri.path.toLowerCase().endsWith(MODEL_ENDING);
export const sameUri = (a: vscode.Uri, b: vscode.Uri): boolean => a.toString() === b.toString();
export const fileNameOf = (uri: vscode.Uri): string => uri.path.slice(uri.path.lastIndexOf('/') + 1);
export const stemOf = (uri: vscode.Uri): string => fileNameOf(uri).replace(/\.epi\.json$/i, '');
export const folderOf = (uri: vscode.Uri): vscode.Uri => vscode.Uri.joinPath(uri, '..');

export function activeModelDocument(): vscode.TextDocument | undefined {
  const document = vscode.window.activeTextEditor?.document;
  return document && isModelUri(document.uri) ? document : undefined;
}

const checks = new WeakMap<vscode.TextDocument, { version: number; checked: CheckedModel }>();

export function checkDocument(document: vscode.TextDocument): CheckedModel {
  const known = checks.get(document);
  if (known?.version === document.version) return known.checked;
  const checked = checkModel(document.getText());
  checks.set(document, { version: document.version, checked });
  return checked;
}

export const rangeIn = (document: vscode.TextDocument, { start, end }: Range): vscode.Range =>
  new vscode.Range(document.positionAt(start), document.positionAt(end));

/** Calls back when the file is written or removed, by the editor or by another program. */
export function watchFile(uri: vscode.Uri, onChange: () => void): vscode.Disposable {
  // The file's own name could hold characters that mean something in a pattern.
  const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(folderOf(uri), '*'));
  const listener = (changed: vscode.Uri) => {
    if (sameUri(changed, uri)) onChange();
  };
  return vscode.Disposable.from(
    watcher,
    watcher.onDidChange(listener),
    watcher.onDidCreate(listener),
    watcher.onDidDelete(listener),
    vscode.workspace.onDidSaveTextDocument((document) => listener(document.uri)),
  );
}

export const fileExists = async (uri: vscode.Uri): Promise<boolean> =>
  vscode.workspace.fs.stat(uri).then(
    () => true,
    () => false,
  );
