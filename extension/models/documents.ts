import * as vscode from 'vscode';
import { FILE_NOT_GIVEN } from '../../core/diagnostics/catalogue/data-arrays';
import { readDocument, type ModelDocument } from '../../core/language/document';
import type { FileContent } from '../../core/model/files';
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

export interface CheckedDocument extends ModelDocument {
  /** Whether a file that it names is still to be read. It then has no model, and no problem for that. */
  isWaiting: boolean;
}

type Contents = ReadonlyMap<string, FileContent>;

const NO_FILES: Contents = new Map();
const checks = new WeakMap<vscode.TextDocument, { version: number; checked: CheckedDocument }>();
const durations = new WeakMap<vscode.TextDocument, number>();
const contents = new WeakMap<vscode.TextDocument, Contents>();
const cache: ModelDocument['options']['cache'] = new WeakMap();
const named = new vscode.EventEmitter<{ document: vscode.TextDocument; paths: readonly string[] }>();
const read = new vscode.EventEmitter<{ document: vscode.TextDocument; isChangeOnDisk: boolean }>();

/** Fires with the files that a model needs, which `ModelFiles` then reads. */
export const onFilesNamed = named.event;
/** Fires when a model's files have been read: for the first time, or after a change on disk. */
export const onFilesRead = read.event;

export const filesOf = (document: vscode.TextDocument): Contents => contents.get(document) ?? NO_FILES;

export function setFiles(document: vscode.TextDocument, files: Contents, isChangeOnDisk: boolean): void {
  contents.set(document, files);
  checks.delete(document);
  read.fire({ document, isChangeOnDisk });
}

/** The document's present text, with its files as far as they have been read. */
export function checkDocument(document: vscode.TextDocument): CheckedDocument {
  const known = checks.get(document);
  if (known?.version === document.version) return known.checked;
  const [files, paths] = [filesOf(document), new Set<string>()];
  const contentOf = (path: string) => {
    paths.add(path);
    return files.get(path);
  };
  const began = performance.now();
  const reading = readDocument(document.getText(), { files: contentOf, cache });
  durations.set(document, performance.now() - began);
  const diagnostics = reading.diagnostics.filter(({ code }) => code !== FILE_NOT_GIVEN);
  const checked = Object.assign(reading, { diagnostics, isWaiting: [...paths].some((path) => !files.has(path)) });
  checks.set(document, { version: document.version, checked });
  // A text with errors may not show all its files, so those that were read are kept.
  if (checked.isWaiting || (checked.model && files.size > 0)) named.fire({ document, paths: [...paths] });
  return checked;
}

/** The same, once its files are read. */
export async function checkWithFiles(document: vscode.TextDocument): Promise<CheckedDocument> {
  while (checkDocument(document).isWaiting) {
    await new Promise<void>((resolve) => {
      const listener = onFilesRead(() => {
        listener.dispose();
        resolve();
      });
    });
  }
  return checkDocument(document);
}

/** A reading that takes longer than this would be felt between two keys. */
const SLOW_READING_MS = 400;
const LONGEST_WAIT_MS = 2000;

/** How long typing should rest before a large model is read again, since reading holds up this thread. Else 0. */
export function restBeforeReading(document: vscode.TextDocument): number {
  const duration = checks.get(document)?.version === document.version ? 0 : (durations.get(document) ?? 0);
  return duration > SLOW_READING_MS ? Math.min(duration, LONGEST_WAIT_MS) : 0;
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
