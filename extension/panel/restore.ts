import * as vscode from 'vscode';
import { activeModelDocument } from '../models/documents';
import { Exploration, type SavedExploration } from '../models/exploration';
import type { Sessions } from '../models/sessions';
import { PANEL_TYPE, type Panel } from './panel';

interface SavedPanel {
  uri: string;
  tab: string;
  exploration: SavedExploration;
}

/** A dragged slider is stored once, when it rests. */
const STORING_DELAY_MS = 200;

/** Brings the panel back after a reload, with its model, tab, sliders and pins. */
export function keepAcrossReloads(store: vscode.Memento, panel: Panel, sessions: Sessions): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;

  function remember(): void {
    const { session, tab } = panel;
    if (!session) return;
    const saved: SavedPanel = { uri: session.document.uri.toString(), tab, exploration: session.exploration.state };
    void store.update(PANEL_TYPE, saved);
  }

  async function deserializeWebviewPanel(view: vscode.WebviewPanel): Promise<void> {
    // A hidden panel is restored only when it is shown, and a save may have opened another by then.
    if (panel.isOpen) return void view.dispose();
    const saved = store.get<SavedPanel>(PANEL_TYPE);
    const opening = saved && vscode.workspace.openTextDocument(vscode.Uri.parse(saved.uri));
    const document = await opening?.then(undefined, () => undefined);
    if (saved && document) sessions.of(document).exploration = new Exploration(saved.exploration);
    const shown = activeModelDocument() ?? document;
    panel.attach(view);
    panel.follow(shown && sessions.of(shown), saved?.tab);
  }

  return vscode.Disposable.from(
    vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, { deserializeWebviewPanel }),
    panel.onDidChange(() => {
      clearTimeout(timer);
      timer = setTimeout(remember, STORING_DELAY_MS);
    }),
    { dispose: () => clearTimeout(timer) },
  );
}
