import * as vscode from 'vscode';
import { areEqual, cached } from '../../core/collections';
import { readFiles, type FileContent } from '../../core/model/files';
import { WatchedData } from './data-files';
import { filesOf, onFilesNamed, setFiles } from './documents';

const isSame = (a: FileContent, b: FileContent | undefined): boolean =>
  a instanceof Error || b instanceof Error ? String(a) === String(b) : b !== undefined && areEqual<unknown>(a, b);

/** The matrices and series of one model. */
class FilesOfModel {
  private paths: readonly string[] = [];
  private turn = 0;
  private isOutdated = false;
  private readonly data = new WatchedData(() => {
    this.isOutdated = true;
    void this.read();
  });

  constructor(private readonly document: vscode.TextDocument) {}

  name(paths: readonly string[]): void {
    if (areEqual(paths, this.paths)) return;
    this.paths = paths;
    this.data.keepOnly(this.document.uri, paths);
    void this.read();
  }

  dispose(): void {
    this.data.dispose();
  }

  /** The old contents stay in force until all the new ones are there. */
  private async read(): Promise<void> {
    const { document, isOutdated } = this;
    const [turn, known] = [++this.turn, filesOf(document)];
    const read = await readFiles(this.paths, async (path) => {
      const content = known.get(path);
      return content instanceof Uint8Array && !isOutdated ? content : this.data.read(document.uri, path);
    });
    if (turn !== this.turn) return;
    this.isOutdated = false;
    const changed = Object.entries(read).filter(([path, content]) => !isSame(content, known.get(path)));
    if (changed.length === 0 && known.size === this.paths.length) return;
    const kept = [...known].filter(([path]) => this.paths.includes(path));
    const isChangeOnDisk = changed.some(([path]) => known.has(path));
    setFiles(document, new Map([...kept, ...changed]), isChangeOnDisk);
  }
}

/** Reads the files that models name under "file", and again whenever one is saved. */
export class ModelFiles {
  private readonly byDocument = new Map<vscode.TextDocument, FilesOfModel>();
  private readonly listeners = vscode.Disposable.from(
    onFilesNamed(({ document, paths }) =>
      cached(this.byDocument, document, () => new FilesOfModel(document)).name(paths),
    ),
    vscode.workspace.onDidCloseTextDocument(() => this.dropClosed()),
  );

  /** The panel may show a model whose editor is closed. */
  constructor(private readonly isShown: (document: vscode.TextDocument) => boolean) {}

  dispose(): void {
    vscode.Disposable.from(this.listeners, ...this.byDocument.values()).dispose();
  }

  private dropClosed(): void {
    for (const [document, files] of this.byDocument) {
      if (!document.isClosed || this.isShown(document)) continue;
      files.dispose();
      this.byDocument.delete(document);
    }
  }
}
