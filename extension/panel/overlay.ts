import * as vscode from 'vscode';
import { checkWithFiles, fileNameOf, folderOf, MODEL_ENDING, sameUri, stemOf } from '../models/documents';
import type { Session } from '../models/session';

const MOST_LISTED = 500;

/** Asks for another model, whose results are then drawn beside the session's. */
export async function overlayFile({ document, exploration }: Session): Promise<void> {
  const uri = await pickOtherModel(document.uri);
  if (!uri) return;
  const other = await vscode.workspace.openTextDocument(uri);
  const { model } = await checkWithFiles(other);
  if (!model) throw new Error(`"${fileNameOf(uri)}" has errors, so it cannot be overlaid.`);
  exploration.overlay(uri.toString(), stemOf(uri), model);
}

async function pickOtherModel(own: vscode.Uri): Promise<vscode.Uri | undefined> {
  const title = 'Overlay another model';
  const found = await vscode.workspace.findFiles(`**/*${MODEL_ENDING}`, '**/node_modules/**', MOST_LISTED);
  const items = found
    .filter((uri) => !sameUri(uri, own))
    .map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }))
    .sort((a, b) => a.label.localeCompare(b.label));
  const browse = { label: '$(folder-opened) Browse...', uri: undefined };
  const picked =
    items.length > 0 ? await vscode.window.showQuickPick([...items, browse], { title, ignoreFocusOut: true }) : browse;
  if (picked !== browse) return picked?.uri;
  const filters = { 'Episweep models': ['json'] };
  return (await vscode.window.showOpenDialog({ title, defaultUri: folderOf(own), filters }))?.[0];
}
