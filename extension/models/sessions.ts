import type * as vscode from 'vscode';
import { Session, type SessionServices } from './session';

/** One session for each model that is open or in the panel. */
export class Sessions {
  private readonly byUri = new Map<string, Session>();

  constructor(private readonly services: SessionServices) {}

  find(uri: vscode.Uri): Session | undefined {
    return this.byUri.get(uri.toString());
  }

  of(document: vscode.TextDocument): Session {
    const session = this.find(document.uri) ?? new Session(document, this.services);
    // A file that was closed and opened again has a new document.
    session.document = document;
    this.byUri.set(document.uri.toString(), session);
    return session;
  }

  all(): Session[] {
    return [...this.byUri.values()];
  }

  drop(session: Session): void {
    if (this.find(session.document.uri) === session) this.byUri.delete(session.document.uri.toString());
    session.dispose();
  }

  dispose(): void {
    for (const session of this.all()) this.drop(session);
  }
}
