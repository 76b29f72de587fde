import * as vscode from 'vscode';
import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import { rangeIn } from '../models/documents';
import { explanationOf } from './explain';

const SOURCE = 'episweep';

export function toEditorDiagnostic(
  document: vscode.TextDocument,
  { range, message, severity, code }: Diagnostic,
): vscode.Diagnostic {
  const { Error, Warning, Information } = vscode.DiagnosticSeverity;
  const level = { error: Error, warning: Warning, info: Information }[severity];
  const diagnostic = new vscode.Diagnostic(rangeIn(document, range), message, level);
  diagnostic.source = SOURCE;
  diagnostic.code = { value: code, target: explanationOf(code) };
  if (code === 'unused-parameter') diagnostic.tags = [vscode.DiagnosticTag.Unnecessary];
  return diagnostic;
}

/** One check's share of the Problems list. */
export class ProblemList {
  private readonly collection: vscode.DiagnosticCollection;
  private readonly latest = new WeakMap<vscode.TextDocument, { version: number; diagnostics: readonly Diagnostic[] }>();

  constructor(name: string) {
    this.collection = vscode.languages.createDiagnosticCollection(name);
  }

  /** The diagnostics must be of the document's present text. */
  set(document: vscode.TextDocument, diagnostics: readonly Diagnostic[]): void {
    this.latest.set(document, { version: document.version, diagnostics });
    this.show(document, withoutEchoes(document, diagnostics));
  }

  /** Those whose offsets still hold. */
  current(document: vscode.TextDocument): readonly Diagnostic[] {
    const latest = this.latest.get(document);
    return latest?.version === document.version ? latest.diagnostics : [];
  }

  /** For when the JSON support has changed its own list. */
  reconcile(document: vscode.TextDocument): void {
    const diagnostics = this.current(document);
    if (diagnostics.length === 0) return;
    const wanted = withoutEchoes(document, diagnostics);
    if (wanted.length !== this.collection.get(document.uri)?.length) this.show(document, wanted);
  }

  clear(document: vscode.TextDocument): void {
    this.latest.delete(document);
    this.collection.delete(document.uri);
  }

  dispose(): void {
    this.collection.dispose();
  }

  private show(document: vscode.TextDocument, diagnostics: readonly Diagnostic[]): void {
    this.collection.set(
      document.uri,
      diagnostics.map((each) => toEditorDiagnostic(document, each)),
    );
  }
}

/** The editor's JSON support finds syntax errors too. Its squiggle cannot be removed, so ours gives way unless it has a fix. */
function withoutEchoes(document: vscode.TextDocument, diagnostics: readonly Diagnostic[]): readonly Diagnostic[] {
  const mayEcho = ({ code, fix }: Diagnostic): boolean => code === 'json-syntax' && !fix;
  if (!diagnostics.some(mayEcho)) return diagnostics;
  const others = vscode.languages.getDiagnostics(document.uri).filter(({ source }) => source?.startsWith('json'));
  const isEchoed = ({ range }: Diagnostic) =>
    others.some((other) => other.range.intersection(rangeIn(document, range)));
  return diagnostics.filter((each) => !mayEcho(each) || !isEchoed(each));
}
