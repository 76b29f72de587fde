import * as vscode from 'vscode';
import { restBeforeReading } from '../models/documents';

/** For a provider that the editor asks at each key: in a large model, it answers only once typing rests. */
export const onceTypingRests =
  <Rest extends unknown[], Answer>(provide: (document: vscode.TextDocument, ...rest: Rest) => Answer) =>
  (document: vscode.TextDocument, ...rest: Rest): Answer | Promise<Awaited<Answer>> => {
    const [{ version }, milliseconds] = [document, restBeforeReading(document)];
    if (milliseconds === 0) return provide(document, ...rest);
    return new Promise((resolve) => setTimeout(resolve, milliseconds)).then(async (): Promise<Awaited<Answer>> => {
      if (document.isClosed || document.version !== version) throw new vscode.CancellationError();
      return await provide(document, ...rest);
    });
  };

/** For a request that the editor does not repeat: waits for typing to rest, however long that takes. */
export async function typingAtRest(document: vscode.TextDocument, token: vscode.CancellationToken): Promise<void> {
  for (let version; version !== document.version && restBeforeReading(document) > 0;) {
    version = document.version;
    await new Promise((resolve) => setTimeout(resolve, restBeforeReading(document)));
    if (document.isClosed || token.isCancellationRequested) throw new vscode.CancellationError();
  }
}

/** Acts on a document once it has been left alone for a while. */
export class AfterPause {
  private readonly timers = new Map<vscode.TextDocument, NodeJS.Timeout>();

  constructor(
    private readonly milliseconds: number,
    private readonly act: (document: vscode.TextDocument) => void,
  ) {}

  restart(document: vscode.TextDocument): void {
    clearTimeout(this.timers.get(document));
    const timer = setTimeout(
      () => {
        this.timers.delete(document);
        if (!document.isClosed) this.act(document);
      },
      this.milliseconds + restBeforeReading(document),
    );
    this.timers.set(document, timer);
  }

  dispose(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.timers.clear();
  }
}
