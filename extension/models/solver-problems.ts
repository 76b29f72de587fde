import * as vscode from 'vscode';
import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import { toEditorDiagnostic } from '../language/problem-list';
import { checkDocument } from './documents';

const keyOf = ({ code, range, message }: Diagnostic): string => `${code} ${range.start} ${message}`;

/** What the solver and the views found, in the Problems list. It holds only for the text that they were given. */
export class SolverProblems {
  private readonly collection = vscode.languages.createDiagnosticCollection('episweep-solver');
  private readonly bySource = new WeakMap<vscode.TextDocument, Map<string, readonly Diagnostic[]>>();
  private readonly listed = new WeakMap<vscode.TextDocument, { version: number; diagnostics: Diagnostic[] }>();

  report(document: vscode.TextDocument, source: string, diagnostics: readonly Diagnostic[]): void {
    const sources = this.bySource.get(document) ?? new Map<string, readonly Diagnostic[]>();
    if (document.isClosed || (diagnostics.length === 0 && !sources.has(source))) return;
    this.bySource.set(document, sources.set(source, diagnostics));
    const distinct = new Map([...sources.values()].flat().map((each) => [keyOf(each), each]));
    // Those of the text itself are listed as the user types.
    for (const listed of checkDocument(document).diagnostics) distinct.delete(keyOf(listed));
    const placed = [...distinct.values()].filter(({ code }) => code !== 'usage');
    this.listed.set(document, { version: document.version, diagnostics: placed });
    this.collection.set(
      document.uri,
      placed.map((each) => toEditorDiagnostic(document, each)),
    );
  }

  /** Those whose offsets still hold. */
  diagnosticsOf(document: vscode.TextDocument): Diagnostic[] {
    const listed = this.listed.get(document);
    return listed?.version === document.version ? listed.diagnostics : [];
  }

  clear(document: vscode.TextDocument): void {
    this.listed.delete(document);
    if (this.bySource.delete(document)) this.collection.delete(document.uri);
  }

  dispose(): void {
    this.collection.dispose();
  }
}
