/** The ways from equations to a model. The readers run in a worker, which starts at the first use. */
import * as vscode from 'vscode';
import type { Workers } from '../jobs/workers';
import { ImportPage } from './import-page';
import { registerPaste } from './paste';
import { clipboardSource, fileSource, selectedSource, type Source } from './source';

export function registerImport(
  context: vscode.ExtensionContext,
  lane: Workers['import'],
  onWritten: (document: vscode.TextDocument) => Promise<void>,
): void {
  let page: ImportPage | undefined;
  function preview(source: Source | undefined): void {
    if (!source) return;
    if (!page || page.isClosed) page = new ImportPage(context.extensionUri, lane, onWritten);
    page.show(source);
  }
  const { registerCommand } = vscode.commands;
  context.subscriptions.push(
    registerCommand('episweep.newModelFromEquations', async () =>
      preview(selectedSource() ?? (await clipboardSource())),
    ),
    registerCommand('episweep.import', async (file) =>
      preview(await fileSource(file instanceof vscode.Uri ? file : undefined)),
    ),
    registerPaste(lane, preview),
    { dispose: () => page?.dispose() },
  );
}
