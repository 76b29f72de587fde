import * as vscode from 'vscode';
import { isFromPage, type FromPage } from '../../core/protocol/from-page';
import type { Tab } from '../../core/protocol/to-page';
import { MAIN_TABS } from '../../core/protocol/worker';
import type { Workers } from '../jobs/workers';
import { fileExists, stemOf, watchFile } from '../models/documents';
import type { Session } from '../models/session';
import { showFailure } from '../notifications';
import { perform } from './actions';
import { modelStateOf } from './model-state';
import { loadPage } from './page-html';
import { PageLink } from './page-link';

export const PANEL_TYPE = 'episweep.panel';

/** The one panel of a window. It shows one tab of one session, and expects its page to be destroyed when hidden. */
export class Panel {
  session?: Session;
  tab: string = MAIN_TABS[0].id;
  /** Whether the user has closed it, and not opened it since. */
  wasDismissed = false;
  private view?: vscode.WebviewPanel;
  private analysisTabs?: Tab[];
  private isListingTabs = false;
  private following?: vscode.Disposable;
  /** Undefined while there is no page to hear. */
  private page?: PageLink;
  /** The page's messages are handled in order, though some must wait for a document. */
  private inbox = Promise.resolve();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly workers: Workers,
  ) {}

  get isOpen(): boolean {
    return this.view !== undefined;
  }

  /** Where an editor can open without covering the panel. */
  get spareColumn(): vscode.ViewColumn {
    return this.view?.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
  }

  /** Shows the panel beside the editor, never over it. */
  open({ takeFocus }: { takeFocus: boolean }): void {
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: !takeFocus };
    if (!this.view) {
      this.attach(vscode.window.createWebviewPanel(PANEL_TYPE, 'Episweep', beside));
      return;
    }
    if (this.view.visible && !takeFocus) return;
    const wouldCover = this.view.viewColumn === vscode.window.activeTextEditor?.viewColumn;
    this.view.reveal(wouldCover ? beside.viewColumn : this.view.viewColumn, !takeFocus);
  }

  /** Takes over a new panel, or one that VS Code has restored. */
  attach(view: vscode.WebviewPanel): void {
    this.view?.dispose();
    this.view = view;
    this.wasDismissed = false;
    loadPage(view, this.context.extensionUri, 'main');
    const listeners = vscode.Disposable.from(
      view.webview.onDidReceiveMessage((message: unknown) => {
        if (isFromPage(message)) this.inbox = this.inbox.then(() => this.receive(message)).catch(showFailure);
      }),
      view.onDidChangeViewState(() => {
        if (!view.visible) this.linkTo(undefined);
      }),
      view.onDidDispose(() => {
        listeners.dispose();
        this.linkTo(undefined);
        [this.view, this.wasDismissed] = [undefined, true];
        this.follow(undefined);
      }),
    );
  }

  /** Turns to a session, or to none, and brings it up to date. */
  follow(session: Session | undefined, tab = this.tab): void {
    this.tab = tab;
    if (session !== this.session) {
      this.session?.cancelAnalysis();
      this.following?.dispose();
      this.session = session;
      this.following = session && this.listenTo(session);
      void vscode.commands.executeCommand('setContext', 'episweep.hasModel', session !== undefined);
      if (this.view) this.view.title = session ? `Episweep: ${stemOf(session.document.uri)}` : 'Episweep';
    }
    this.update();
  }

  update(): void {
    if (this.session) this.session.update(this.tab);
    else this.post();
    this.changed.fire();
  }

  /** Tells the page how things stand. */
  post(): void {
    const { page, session, tab } = this;
    if (!page) return;
    const model = session && modelStateOf(session, tab);
    page.show(
      { tabs: this.tabs(), tab, model, sequence: page.sequence },
      session?.resultOf(tab).shown?.content ?? null,
    );
    if (model) void this.listTabs();
  }

  dispose(): void {
    this.linkTo(undefined);
    this.following?.dispose();
    this.changed.dispose();
  }

  private listenTo(session: Session): vscode.Disposable {
    return vscode.Disposable.from(
      session.onDidChange(() => this.post()),
      session.onOutdated(() => this.update()),
      session.onProgress(({ tab, progress }) => {
        if (tab === this.tab) this.page?.showProgress(progress);
      }),
      watchFile(session.document.uri, () => {
        void fileExists(session.document.uri).then((exists) => {
          if (session.isDeleted !== exists) return;
          session.isDeleted = !exists;
          this.post();
        });
      }),
    );
  }

  private linkTo(webview: vscode.Webview | undefined): void {
    this.page?.dispose();
    this.page = webview && new PageLink((text) => void webview.postMessage(text));
  }

  private tabs(): Tab[] {
    const [results, ...ofSolver] = MAIN_TABS;
    return [results, ...(this.analysisTabs ?? []), ...ofSolver];
  }

  /** Only the analysis worker loads the views, so it is the one to name them. */
  private async listTabs(): Promise<void> {
    if (this.analysisTabs || this.isListingTabs) return;
    this.isListingTabs = true;
    const ending = await this.workers.analysis.run({ kind: 'tabs' }, { key: 'tabs' });
    this.isListingTabs = false;
    if (ending.type === 'cancelled') return;
    if (ending.type === 'faulted') showFailure(`The analyses could not be loaded: ${ending.message}`);
    this.analysisTabs = (ending.type === 'done' && ending.outcome.tabs) || [];
    this.post();
  }

  private async receive(message: FromPage): Promise<void> {
    switch (message.type) {
      case 'ready':
        this.linkTo(this.view?.webview);
        this.post();
        return;
      case 'tab':
        await this.reopenDocument();
        if (this.tabs().some(({ id }) => id === message.id)) this.follow(this.session, message.id);
        return;
      case 'copy':
        return vscode.env.clipboard.writeText(message.text);
      case 'newModel':
      case 'newModelFromEquations':
        return void vscode.commands.executeCommand(`episweep.${message.type}`);
      case 'act': {
        await this.reopenDocument();
        const { action, uri } = message;
        if (this.page && 'sequence' in action) this.page.sequence = action.sequence;
        // Some actions wait for the user, which must not hold up the next.
        if (this.session?.document.uri.toString() === uri) void perform(action, this.session, this)?.catch(showFailure);
      }
    }
  }

  /** The panel outlives the editor of its model. */
  async reopenDocument(): Promise<void> {
    const { session } = this;
    if (!session?.document.isClosed || session.isDeleted) return;
    session.document = await vscode.workspace.openTextDocument(session.document.uri);
  }
}
