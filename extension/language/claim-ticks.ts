import * as vscode from 'vscode';
import type { Range } from '../../core/text/range';
import { rangeIn } from '../models/documents';
import { editorsOf } from './editor';

/** A tick after each claim that holds. */
export class ClaimTicks {
  private readonly verified = new WeakMap<vscode.TextDocument, vscode.Range[]>();
  private readonly style = vscode.window.createTextEditorDecorationType({
    after: {
      contentText: '✓',
      margin: '0 0 0 0.5ch',
      color: new vscode.ThemeColor('testing.iconPassed'),
      fontWeight: 'bold',
    },
  });
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors((editors) => {
    for (const editor of editors) this.draw(editor);
  });

  set(document: vscode.TextDocument, claims: readonly Range[]): void {
    if (claims.length === 0 && !this.verified.get(document)?.length) return;
    const text = document.getText();
    // A tick stands after its own claim, outside the quotes, since a line may hold a false claim too.
    const ends = claims.map(({ end }) => (text[end] === '"' ? end + 1 : end));
    this.verified.set(
      document,
      ends.map((end) => rangeIn(document, { start: end, end })),
    );
    for (const editor of editorsOf(document)) this.draw(editor);
  }

  dispose(): void {
    this.listener.dispose();
    this.style.dispose();
  }

  private draw(editor: vscode.TextEditor): void {
    const ranges = this.verified.get(editor.document);
    if (ranges) editor.setDecorations(this.style, ranges);
  }
}
