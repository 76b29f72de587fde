import * as vscode from 'vscode';
import type { ModelAction } from '../../core/protocol/from-page';
import { refuseToOverwrite } from '../export/guard';
import { folderOf, stemOf } from '../models/documents';
import type { Session } from '../models/session';

/** Asks where to put a chart or a table of the page, and writes it there. */
export async function saveFigure(
  { document, model }: Session,
  { name, format, content }: Extract<ModelAction, { type: 'save' }>,
): Promise<void> {
  const fileName = `${stemOf(document.uri)}-${name.replace(/[^\p{L}\p{N}_]+/gu, '-')}.${format}`;
  const target = await vscode.window.showSaveDialog({
    defaultUri: vscode.Uri.joinPath(folderOf(document.uri), fileName),
    filters: { [format.toUpperCase()]: [format] },
  });
  if (!target || !model) return;
  await refuseToOverwrite(target, document.uri, model);
  await vscode.workspace.fs.writeFile(target, Buffer.from(content, format === 'png' ? 'base64' : 'utf8'));
}
