/** Where the text to import comes from. */
import * as vscode from 'vscode';
import { LIMITS } from '../../core/limits';
import { modelText } from '../../core/text/decode';
import { fileNameOf, sameUri } from '../models/documents';

export interface Source {
  text: string;
  /** Such as "the clipboard". */
  label: string;
  /** Its file with all its text, and where in that it starts. */
  origin?: { uri: vscode.Uri; whole: string; offset: number; line: number };
}

const FILTERS = { 'Equations or SBML': ['tex', 'xml', 'sbml', 'md', 'txt', 'm', 'R', 'r', 'py'], 'All files': ['*'] };

export const clipboardSource = async (): Promise<Source> => ({
  text: modelText(await vscode.env.clipboard.readText()),
  label: 'the clipboard',
});

export function selectedSource(): Source | undefined {
  const editor = vscode.window.activeTextEditor;
  if (!editor) return undefined;
  const { document, selection } = editor;
  const text = document.getText(selection);
  if (text.trim() === '') return undefined;
  const { start } = selection;
  const origin = { uri: document.uri, whole: document.getText(), offset: document.offsetAt(start), line: start.line };
  return { text, label: `${fileNameOf(document.uri)} (selection)`, origin };
}

/** Asks for a file unless one is given. Unsaved changes count. */
export async function fileSource(given?: vscode.Uri): Promise<Source | undefined> {
  const asking = { title: 'Import a model', openLabel: 'Import', filters: FILTERS };
  const uri = given ?? (await vscode.window.showOpenDialog(asking))?.at(0);
  if (!uri) return undefined;
  const { fs, textDocuments } = vscode.workspace;
  const open = textDocuments.find((document) => sameUri(document.uri, uri));
  if (!open && (await fs.stat(uri)).size > LIMITS.fileMegabytes * 2 ** 20)
    throw new Error(`"${fileNameOf(uri)}" is too large to import.`);
  const text = modelText(open?.getText() ?? (await fs.readFile(uri)));
  return { text, label: fileNameOf(uri), origin: { uri, whole: text, offset: 0, line: 0 } };
}
