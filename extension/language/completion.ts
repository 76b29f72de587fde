import * as vscode from 'vscode';
import { completionsAt } from '../../core/language/completion';
import type { Completion } from '../../core/language/offers';
import { inJson } from '../../core/language/subscripts';
import { isReadableBy, resolveDataFile } from '../models/data-files';
import { rangeIn } from '../models/documents';
import { MODEL_FILES, readingOf } from './editor';
import { typingAtRest } from './pause';

const Kind = vscode.CompletionItemKind;
const ICONS: Record<Completion['kind'], vscode.CompletionItemKind> = {
  compartment: Kind.Class,
  parameter: Kind.Constant,
  definition: Kind.Variable,
  control: Kind.Event,
  index: Kind.TypeParameter,
  label: Kind.EnumMember,
  'built-in': Kind.Keyword,
  function: Kind.Function,
  snippet: Kind.Snippet,
};

const DATA_FILE = /\.(?:csv|tsv|txt|xlsx)$/i;

/** Only where the model could read them. */
async function filesIn(model: vscode.Uri, written: string): Promise<vscode.CompletionItem[]> {
  const folder = resolveDataFile(model, written);
  const entries = isReadableBy(model, folder)
    ? await vscode.workspace.fs.readDirectory(folder).then(undefined, () => [])
    : [];
  return entries.flatMap(([name, type]) => {
    const isFolder = (type & vscode.FileType.Directory) !== 0;
    if (name.startsWith('.') || !(isFolder || DATA_FILE.test(name))) return [];
    return new vscode.CompletionItem(inJson(name) + (isFolder ? '/' : ''), isFolder ? Kind.Folder : Kind.File);
  });
}

async function provideCompletionItems(
  document: vscode.TextDocument,
  position: vscode.Position,
  token: vscode.CancellationToken,
  { triggerCharacter = '"' }: vscode.CompletionContext,
): Promise<vscode.CompletionItem[]> {
  // The editor asks at a word's first letter, and narrows the answer itself by the letters that follow.
  const { version } = document;
  await typingAtRest(document, token);
  const { range, items, isInBrackets, folder } = completionsAt(readingOf(document), document.offsetAt(position));
  const replacing = rangeIn(document, range);
  const inserting = replacing.with({ end: position });
  // Ranges count in the text as it was asked about, which did not have those letters.
  const ranges = { inserting, replacing: document.version === version ? replacing : inserting };
  if (folder !== undefined)
    return (await filesIn(document.uri, folder)).map((item) => Object.assign(item, { range: ranges }));
  if (triggerCharacter !== '"' && (!isInBrackets || triggerCharacter === '/')) return [];
  return items.map(({ label, kind, note, detail, snippet }, place) => {
    const item = new vscode.CompletionItem({ label, description: note }, ICONS[kind]);
    item.detail = detail;
    item.range = ranges;
    item.sortText = String(place).padStart(String(items.length).length, '0');
    if (snippet !== undefined) item.insertText = new vscode.SnippetString(snippet);
    return item;
  });
}

/** The editor asks at a letter by itself; a quote begins a name too, and the other signs a subscript or a file's name. */
export const registerCompletion = (): vscode.Disposable =>
  vscode.languages.registerCompletionItemProvider(MODEL_FILES, { provideCompletionItems }, '"', '[', ',', "'", '/');
