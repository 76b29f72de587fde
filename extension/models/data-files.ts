import { realpath } from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { DATA_LIMITS } from '../../core/limits';
import { portablePath } from '../../core/model/files';
import { folderOf, watchFile } from './documents';

/** A save is reported twice, by the editor and by the file system. */
const SETTLING_MS = 150;

/** Reads data files, and calls back when any that it was asked for changes or appears. */
export class WatchedData {
  private readonly watchers = new Map<string, vscode.Disposable>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly onChange: () => void) {}

  read(model: vscode.Uri, written: string): Promise<Uint8Array> {
    const file = resolveDataFile(model, written);
    if (!this.watchers.has(file.path) && isReadableBy(model, file)) {
      const watcher = watchFile(file, () => {
        clearTimeout(this.timer);
        this.timer = setTimeout(this.onChange, SETTLING_MS);
      });
      this.watchers.set(file.path, watcher);
    }
    return readDataFile(model, written);
  }

  /** Stops watching all other files. */
  keepOnly(model: vscode.Uri, written: readonly string[]): void {
    const kept = new Set(written.map((each) => resolveDataFile(model, each).path));
    for (const [file, watcher] of this.watchers) if (!kept.has(file) && this.watchers.delete(file)) watcher.dispose();
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(...this.watchers.values()).dispose();
  }
}

const isInWorkspace = (uri: vscode.Uri): boolean => vscode.workspace.getWorkspaceFolder(uri) !== undefined;

const rootsFor = (model: vscode.Uri): vscode.Uri[] =>
  isInWorkspace(model) ? (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri) : [folderOf(model)];

/** By its path alone. Reading it also follows links. */
export const isReadableBy = (model: vscode.Uri, file: vscode.Uri): boolean =>
  rootsFor(model).some((root) => contains(root, file));

/** Where a path in a model points. */
export function resolveDataFile(model: vscode.Uri, written: string): vscode.Uri {
  const portable = portablePath(written);
  if (!/^([a-z]:)?\//i.test(portable)) return vscode.Uri.joinPath(folderOf(model), portable);
  return model.with({ path: path.posix.join('/', portable) });
}

/**
 * Reads a file that a model names, but nothing outside the workspace or, for a model that is in none, its own folder.
 * Rejects with a sentence for the user.
 */
export async function readDataFile(model: vscode.Uri, written: string): Promise<Uint8Array> {
  const refusal = (reason: string) => new Error(`"${written}" cannot be read: ${reason}.`);
  const roots = rootsFor(model);
  const outside = refusal(`it is outside ${isInWorkspace(model) ? 'the workspace' : "the model's folder"}`);
  const unreadable = (error: unknown): never => {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw refusal(['ENOENT', 'ENOTDIR', 'FileNotFound'].includes(code) ? 'there is no such file' : message);
  };

  const file = resolveDataFile(model, written);
  if (!isReadableBy(model, file)) throw outside;
  const target = await followLinks(file).catch(unreadable);
  const realRoots = await Promise.all(roots.map((root) => followLinks(root).catch(() => root)));
  if (!realRoots.some((root) => contains(root, target))) throw outside;

  const { type, size } = await vscode.workspace.fs.stat(target).then(undefined, unreadable);
  if (type & vscode.FileType.SymbolicLink) throw refusal('it is a link that cannot be followed');
  if (type !== vscode.FileType.File) throw refusal('it is not a file');
  if (size > DATA_LIMITS.megabytes * 2 ** 20) throw refusal(`it is larger than ${DATA_LIMITS.megabytes} MB`);
  return vscode.workspace.fs.readFile(target).then(undefined, unreadable);
}

async function followLinks(uri: vscode.Uri): Promise<vscode.Uri> {
  return uri.scheme === 'file' ? vscode.Uri.file(await realpath(uri.fsPath)) : uri;
}

function contains(folder: vscode.Uri, file: vscode.Uri): boolean {
  if (folder.scheme !== file.scheme || folder.authority !== file.authority) return false;
  const relative = path.relative(folder.fsPath, file.fsPath);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}
