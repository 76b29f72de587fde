/** Links a problem's code to its entry in the packaged manual. */
import * as vscode from 'vscode';

const COMMAND = 'episweep.explainProblem';

// A link to the file itself would open its source, at the top.
export const explanationOf = (code: string): vscode.Uri =>
  vscode.Uri.from({ scheme: 'command', path: COMMAND, query: JSON.stringify([code]) });

export function registerExplanations({ extensionUri }: vscode.ExtensionContext): vscode.Disposable {
  const page = vscode.Uri.joinPath(extensionUri, 'docs', 'errors.md');
  return vscode.commands.registerCommand(COMMAND, (code: unknown) =>
    vscode.commands.executeCommand('markdown.showPreviewToSide', page.with({ fragment: String(code) })),
  );
}
