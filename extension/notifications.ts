import * as vscode from 'vscode';

/** A notification turns [label](command:...) into a link, and messages quote the model's text. */
export const plain = (message: string): string => message.replaceAll('](', '] (');

export function showFailure(error: unknown): void {
  void vscode.window.showErrorMessage(plain(`Episweep: ${error instanceof Error ? error.message : String(error)}`));
}
