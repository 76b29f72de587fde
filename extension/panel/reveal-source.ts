import * as vscode from 'vscode';
import type { Range } from '../../core/text/range';
import { rangeIn } from '../models/documents';

/** Selects in the editor what stood at `range` in the text `seen`, without covering the panel. */
export async function revealSource(
  document: vscode.TextDocument,
  seen: string,
  range: Range,
  spare: vscode.ViewColumn,
): Promise<void> {
  const editor = vscode.window.visibleTextEditors.find((each) => each.document === document);
  const selection = rangeIn(document, afterEdits(seen, document.getText(), range));
  await vscode.window.showTextDocument(document, { viewColumn: editor?.viewColumn ?? spare, selection });
}

/** Takes all that differs between the texts as one edit, and puts what lay inside it at its start. */
function afterEdits(before: string, after: string, { start, end }: Range): Range {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const moved = (offset: number) =>
    offset > head && offset >= before.length - tail ? offset + after.length - before.length : Math.min(offset, head);
  return { start: moved(start), end: moved(end) };
}
