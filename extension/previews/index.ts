import type * as vscode from 'vscode';
import type { ResultsService } from '../services';

export const registerPreviews: (context: vscode.ExtensionContext, results: ResultsService) => void = () => undefined;
