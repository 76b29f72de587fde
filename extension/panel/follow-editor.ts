import * as vscode from 'vscode';
import { activeModelDocument, checkDocument, isModelUri, onFilesRead } from '../models/documents';
import type { Session } from '../models/session';
import type { Sessions } from '../models/sessions';
import type { SolverProblems } from '../models/solver-problems';
import type { Panel } from './panel';

/** Long enough to leave typing alone, and for VS Code to have said whether the document is dirty. */
const EDIT_SETTLING_MS = 250;
const CLOSED_SESSION_MS = 5000;

const solvesOnSave = (): boolean => vscode.workspace.getConfiguration('episweep').get('solveOnSave', true);

/** Keeps the panel and the sessions in step with what happens to editors and files. */
export class EditorFollower {
  private readonly listeners: vscode.Disposable;
  private readonly savedByTimer = new WeakSet<vscode.TextDocument>();
  private editTimer?: NodeJS.Timeout;
  private dropTimer?: NodeJS.Timeout;

  constructor(
    private readonly panel: Panel,
    private readonly sessions: Sessions,
    private readonly problems: SolverProblems,
  ) {
    const { window, workspace } = vscode;
    this.listeners = vscode.Disposable.from(
      window.onDidChangeActiveTextEditor(() => this.activated()),
      workspace.onWillSaveTextDocument(({ document, reason }) => {
        if (reason !== vscode.TextDocumentSaveReason.Manual) this.savedByTimer.add(document);
        // Solving need not wait for the disk. If saving changes the text, `saved` solves that.
        if (document === panel.session?.document && solvesOnSave()) panel.update();
      }),
      workspace.onDidSaveTextDocument((document) => this.saved(document)),
      workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0) this.edited(document);
      }),
      onFilesRead(({ document, isChangeOnDisk }) => {
        sessions.find(document.uri)?.takeFiles(isChangeOnDisk);
        if (!document.isDirty && this.refreshOverlays(document)) panel.update();
      }),
      workspace.onDidOpenTextDocument((document) => {
        if (sessions.find(document.uri)) sessions.of(document);
      }),
      workspace.onDidCloseTextDocument((document) => {
        problems.clear(document);
        this.dropClosed();
      }),
      workspace.onDidRenameFiles(({ files }) => files.forEach((file) => void this.renamed(file.oldUri, file.newUri))),
      panel.onDidChange(() => this.dropClosed()),
    );
  }

  dispose(): void {
    clearTimeout(this.editTimer);
    clearTimeout(this.dropTimer);
    this.listeners.dispose();
  }

  private activated(): void {
    const document = activeModelDocument();
    if (document && this.panel.isOpen && document !== this.panel.session?.document) {
      this.panel.follow(this.sessions.of(document));
    }
  }

  private saved(document: vscode.TextDocument): void {
    const isAutomatic = this.savedByTimer.delete(document);
    if (!isModelUri(document.uri) || !solvesOnSave()) return;
    const session = this.sessions.of(document);
    const isOverlaid = this.refreshOverlays(document);
    const other = activeModelDocument() ?? this.panel.session?.document;
    // "Save All" must not turn the panel away from the model in hand, nor auto save bring back a panel just closed.
    const isInHand = other === undefined || other === document;
    if (isInHand && !(isAutomatic && (this.panel.wasDismissed || this.panel.isOpen))) {
      this.panel.open({ takeFocus: false });
    }
    if (isInHand && this.panel.isOpen) {
      this.panel.follow(session);
      return;
    }
    if (session !== this.panel.session) session.update();
    if (session === this.panel.session || isOverlaid) this.panel.update();
  }

  private refreshOverlays(document: vscode.TextDocument): boolean {
    const overlays = this.sessions
      .all()
      .flatMap(({ exploration }) => exploration.state.references)
      .filter(({ uri }) => uri === document.uri.toString());
    const model = overlays.length > 0 ? checkDocument(document).model : undefined;
    if (!model) return false;
    for (const overlay of overlays) Object.assign(overlay, { text: model.text, readings: model.readings });
    return true;
  }

  private edited(document: vscode.TextDocument): void {
    this.problems.clear(document);
    if (document !== this.panel.session?.document) return;
    clearTimeout(this.editTimer);
    this.editTimer = setTimeout(() => {
      // A change that leaves nothing to save came from the disk, or undid the others.
      const isNewOnDisk = !document.isDirty && document.getText() !== this.panel.session?.text;
      if (isNewOnDisk && solvesOnSave()) this.panel.update();
      else this.panel.post();
    }, EDIT_SETTLING_MS);
  }

  /** `from` may be a folder. */
  private async renamed(from: vscode.Uri, to: vscode.Uri): Promise<void> {
    const moved = this.sessions.all().filter(({ document }) => `${document.uri.path}/`.startsWith(`${from.path}/`));
    for (const session of moved) {
      const uri = to.with({ path: to.path + session.document.uri.path.slice(from.path.length) });
      const successor = isModelUri(uri) ? this.sessions.of(await vscode.workspace.openTextDocument(uri)) : undefined;
      if (successor) successor.exploration = session.exploration;
      if (this.panel.session === session || (successor && this.panel.session === successor)) {
        this.panel.follow(successor);
      }
      this.problems.clear(session.document);
      this.sessions.drop(session);
    }
  }

  /** Later, because a rename closes its document before it is announced. */
  private dropClosed(): void {
    const isUnused = (session: Session) => session.document.isClosed && session !== this.panel.session;
    if (!this.sessions.all().some(isUnused)) return;
    this.dropTimer ??= setTimeout(() => {
      this.dropTimer = undefined;
      for (const session of this.sessions.all().filter(isUnused)) this.sessions.drop(session);
    }, CLOSED_SESSION_MS);
  }
}
