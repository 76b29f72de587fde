import type * as vscode from 'vscode';
import type { ExportServices } from '../services';

export const registerExport: (context: vscode.ExtensionContext, services: ExportServices) => void = () => undefined;
