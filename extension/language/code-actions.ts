import * as vscode from 'vscode';
import { extentOf, propertyOf } from '../../core/language/json-tree';
import { quickFixes } from '../../core/language/quick-fixes';
import { rangeIn } from '../models/documents';
import { MODEL_FILES, readingOf, workspaceEdit } from './editor';
import type { LiveChecks } from './live-checks';
import { onceTypingRests } from './pause';
import { toEditorDiagnostic } from './problem-list';

type DiagnosticSource = Pick<LiveChecks, 'diagnosticsOf'>;

export function registerQuickFixes(sources: readonly DiagnosticSource[]): vscode.Disposable {
  const { QuickFix } = vscode.CodeActionKind;
  const provideCodeActions = (document: vscode.TextDocument, selection: vscode.Range): vscode.CodeAction[] => {
    // A fault in the data is underlined at the file's name, but its remedy may be looked for at any key of the block.
    const fit = propertyOf(readingOf(document).tree, 'fit');
    const here = sources
      .flatMap((source) => source.diagnosticsOf(document))
      .filter(({ range, remedy }) => rangeIn(document, remedy && fit ? extentOf(fit) : range).intersection(selection));
    const actions = new Map<string, vscode.CodeAction>();
    for (const diagnostic of here) {
      for (const { title, edits, isPreferred } of quickFixes(readingOf(document), diagnostic)) {
        const action = new vscode.CodeAction(title, QuickFix);
        action.edit = workspaceEdit(document, edits);
        action.diagnostics = [toEditorDiagnostic(document, diagnostic)];
        action.isPreferred = isPreferred;
        // Two faults may have one remedy.
        actions.set(JSON.stringify(edits), action);
      }
    }
    return [...actions.values()];
  };
  return vscode.languages.registerCodeActionsProvider(
    MODEL_FILES,
    { provideCodeActions: onceTypingRests(provideCodeActions) },
    { providedCodeActionKinds: [QuickFix] },
  );
}
