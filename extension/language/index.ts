import type * as vscode from 'vscode';

export const registerLanguageFeatures: (context: vscode.ExtensionContext) => void = () => undefined;
