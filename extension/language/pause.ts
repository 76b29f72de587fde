import type * as vscode from 'vscode';

/** Acts on a document once it has been left alone for a while. */
export class AfterPause {
  private readonly timers = new Map<vscode.TextDocument, NodeJS.Timeout>();

  constructor(
    private readonly milliseconds: number,
    private readonly act: (document: vscode.TextDocument) => void,
  ) {}

  restart(document: vscode.TextDocument): void {
    clearTimeout(this.timers.get(document));
    const timer = setTimeout(() => {
      this.timers.delete(document);
      if (!document.isClosed) this.act(document);
    }, this.milliseconds);
    this.timers.set(document, timer);
  }

  dispose(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.timers.clear();
  }
}
