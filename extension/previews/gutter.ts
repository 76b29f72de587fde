import * as vscode from 'vscode';
import { dataUri } from './svg';

export interface GutterImage {
  svg: string;
  anchor: vscode.Position;
}

/** Images in the editors' left margin. The editor wants a decoration type for each, so those in use are kept. */
export class Gutter {
  private readonly types = new Map<vscode.TextEditor, Map<string, vscode.TextEditorDecorationType>>();
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors((visible) => {
    for (const editor of this.types.keys()) if (!visible.includes(editor)) this.forget(editor);
  });

  draw(editor: vscode.TextEditor, images: readonly GutterImage[]): void {
    const before = this.types.get(editor);
    const now = new Map<string, vscode.TextEditorDecorationType>();
    for (const svg of new Set(images.map((image) => image.svg))) {
      const type = before?.get(svg) ?? createType(svg);
      const places = images.filter((image) => image.svg === svg).map(({ anchor }) => new vscode.Range(anchor, anchor));
      editor.setDecorations(type, places);
      now.set(svg, type);
    }
    for (const [svg, type] of before ?? []) {
      if (now.has(svg)) continue;
      // An editor remembers each type that it was not told to empty, even a disposed one.
      editor.setDecorations(type, []);
      type.dispose();
    }
    this.types.set(editor, now);
  }

  dispose(): void {
    this.listener.dispose();
    for (const editor of this.types.keys()) this.forget(editor);
  }

  private forget(editor: vscode.TextEditor): void {
    for (const type of this.types.get(editor)?.values() ?? []) type.dispose();
    this.types.delete(editor);
  }
}

const createType = (svg: string): vscode.TextEditorDecorationType =>
  vscode.window.createTextEditorDecorationType({
    gutterIconPath: vscode.Uri.parse(dataUri(svg)),
    gutterIconSize: 'contain',
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
