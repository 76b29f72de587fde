import * as vscode from 'vscode';
import { completionsAt, type Completion } from '../../core/language/completion';
import { rangeIn } from '../models/documents';
import { MODEL_FILES } from './editor';

const Kind = vscode.CompletionItemKind;
const ICONS: Record<Completion['kind'], vscode.CompletionItemKind> = {
  compartment: Kind.Class,
  parameter: Kind.Constant,
  definition: Kind.Variable,
  control: Kind.Event,
  index: Kind.TypeParameter,
  'built-in': Kind.Keyword,
  function: Kind.Function,
  snippet: Kind.Snippet,
};

function provideCompletionItems(document: vscode.TextDocument, position: vscode.Position): vscode.CompletionItem[] {
  const { range, items } = completionsAt(document.getText(), document.offsetAt(position));
  const replacing = rangeIn(document, range);
  return items.map(({ label, kind, note, detail, snippet }, place) => {
    const item = new vscode.CompletionItem({ label, description: note }, ICONS[kind]);
    item.detail = detail;
    item.range = { inserting: replacing.with({ end: position }), replacing };
    item.sortText = String(place).padStart(String(items.length).length, '0');
    if (snippet !== undefined) item.insertText = new vscode.SnippetString(snippet);
    return item;
  });
}

/** The editor asks at each letter by itself; a quote begins a name too. */
export const registerCompletion = (): vscode.Disposable =>
  vscode.languages.registerCompletionItemProvider(MODEL_FILES, { provideCompletionItems }, '"');
