/** What the language features and the previews both need of the editor. */
import * as vscode from 'vscode';
import type { TextEdit } from '../../core/text/range';
import { checkDocument, isModelUri, rangeIn } from '../models/documents';

export const MODEL_FILES: vscode.DocumentSelector = { pattern: '**/*.[eE][pP][iI].[jJ][sS][oO][nN]' };

/** Not the old side of a source-control diff, whose faults nobody can mend. */
export const isLiveModel = ({ uri }: vscode.TextDocument): boolean => isModelUri(uri) && uri.scheme !== 'git';
export const readingOf = checkDocument;

export function editorsOf(document: vscode.TextDocument): vscode.TextEditor[] {
  return vscode.window.visibleTextEditors.filter((editor) => editor.document === document);
}

/** Calls back when a model's text changes, as opposed to its being saved. */
export function onModelEdited(listener: (document: vscode.TextDocument) => void): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    if (contentChanges.length > 0 && isLiveModel(document)) listener(document);
  });
}

/** One step for Undo. */
export function workspaceEdit(document: vscode.TextDocument, edits: readonly TextEdit[]): vscode.WorkspaceEdit {
  const edit = new vscode.WorkspaceEdit();
  for (const { range, text } of edits) edit.replace(document.uri, rangeIn(document, range), text);
  return edit;
}
