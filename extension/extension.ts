import * as vscode from 'vscode';
import { registerExport } from './export';
import { registerLanguageFeatures } from './language';
import { registerPreviews } from './previews';

export function activate(context: vscode.ExtensionContext): void {
  const changed = new vscode.EventEmitter<vscode.TextDocument>();
  registerLanguageFeatures(context);
  registerPreviews(context, { get: () => undefined, onDidChange: changed.event, request: () => undefined });
  registerExport(context, { activeModel: () => undefined });
}
