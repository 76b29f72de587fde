import type * as vscode from 'vscode';
import { registerQuickFixes, type DiagnosticSource } from './code-actions';
import { registerColouring } from './colouring';
import { registerCompletion } from './completion';
import { registerExplanations } from './explain';
import { LiveChecks } from './live-checks';
import { registerNavigation } from './navigation';
import { registerOutline } from './outline';

export function registerLanguageFeatures(context: vscode.ExtensionContext, solver: DiagnosticSource): void {
  const checks = new LiveChecks(context);
  context.subscriptions.push(
    checks,
    registerQuickFixes([checks, solver]),
    registerExplanations(context),
    registerCompletion(),
    registerColouring(),
    registerNavigation(),
    registerOutline(),
  );
}
