import * as vscode from 'vscode';
import { definitionAt, occurrencesAt, renameAt, renameTargetAt } from '../../core/language/navigation';
import { plain } from '../notifications';
import { rangeIn } from '../models/documents';
import { MODEL_FILES, readingOf, workspaceEdit } from './editor';
import { onceTypingRests } from './pause';

const occurrences = (document: vscode.TextDocument, position: vscode.Position) =>
  occurrencesAt(readingOf(document), document.offsetAt(position));

const navigation: vscode.DefinitionProvider & vscode.ReferenceProvider & vscode.DocumentHighlightProvider = {
  provideDefinition(document, position) {
    const found = definitionAt(readingOf(document), document.offsetAt(position));
    if (!found) return undefined;
    const [originSelectionRange, targetRange] = [rangeIn(document, found.origin), rangeIn(document, found.target)];
    return [{ originSelectionRange, targetUri: document.uri, targetRange }];
  },

  provideReferences: (document, position, { includeDeclaration }) =>
    occurrences(document, position)
      .filter(({ isDeclaration }) => includeDeclaration || !isDeclaration)
      .map(({ range }) => new vscode.Location(document.uri, rangeIn(document, range))),

  provideDocumentHighlights: onceTypingRests((document, position: vscode.Position) => {
    const { Read, Write } = vscode.DocumentHighlightKind;
    return occurrences(document, position).map(
      ({ range, isDeclaration }) =>
        new vscode.DocumentHighlight(rangeIn(document, range), isDeclaration ? Write : Read),
    );
  }),
};

/** The editor shows the message of what these throw. */
const rename: vscode.RenameProvider = {
  prepareRename(document, position) {
    const target = renameTargetAt(readingOf(document), document.offsetAt(position));
    if ('refusal' in target) throw new Error(target.refusal);
    return { range: rangeIn(document, target.range), placeholder: target.name };
  },

  provideRenameEdits(document, position, newName) {
    const result = renameAt(readingOf(document), document.offsetAt(position), newName);
    if ('refusal' in result) throw new Error(result.refusal);
    if (result.notice) void vscode.window.showWarningMessage(plain(result.notice));
    return workspaceEdit(document, result.edits);
  },
};

export const registerNavigation = (): vscode.Disposable =>
  vscode.Disposable.from(
    vscode.languages.registerDefinitionProvider(MODEL_FILES, navigation),
    vscode.languages.registerReferenceProvider(MODEL_FILES, navigation),
    vscode.languages.registerDocumentHighlightProvider(MODEL_FILES, navigation),
    vscode.languages.registerRenameProvider(MODEL_FILES, rename),
  );
