import * as vscode from 'vscode';
import { FIT_TAB, MAIN_TABS } from '../core/protocol/worker';
import { FILE_CHOICE } from '../core/report/fit-setup/form';
import { registerImport } from './import';
import type { Workers } from './jobs/workers';
import { activeModelDocument, checkDocument, checkWithFiles, isModelUri, MODEL_ENDING } from './models/documents';
import { Exploration } from './models/exploration';
import type { Session } from './models/session';
import type { Sessions } from './models/sessions';
import { newModel } from './new-model';
import type { Panel } from './panel/panel';
import { offerFreshStart } from './panel/write-fit';
import { pickDataFile } from './pick-data-file';

const SHOW = 'episweep.show.';
const RESULTS_TAB = MAIN_TABS[0].id;

interface Manifest {
  contributes: { commands: { command: string }[] };
}

export function registerCommands(
  context: vscode.ExtensionContext,
  { panel, sessions, workers }: { panel: Panel; sessions: Sessions; workers: Workers },
): void {
  const register = (id: string, run: (...args: unknown[]) => unknown) =>
    context.subscriptions.push(vscode.commands.registerCommand(id, run));

  /** The model that a menu or a CodeLens names, or else the one in the editor or the panel. */
  async function sessionFor(target: unknown): Promise<Session | undefined> {
    if (target instanceof vscode.Uri && isModelUri(target)) {
      return sessions.of(await vscode.workspace.openTextDocument(target));
    }
    await panel.reopenDocument();
    const document = activeModelDocument();
    return document ? sessions.of(document) : panel.session;
  }

  function show(session: Session | undefined, tab?: string, takeFocus = false): void {
    panel.open({ takeFocus });
    panel.follow(session, tab);
  }

  async function showNew(document: vscode.TextDocument): Promise<void> {
    // It may take the place of a file whose sliders were moved.
    sessions.of(document).exploration = new Exploration();
    await vscode.window.showTextDocument(document, panel.spareColumn);
    show(sessions.of(document), RESULTS_TAB);
  }

  register('episweep.openPanel', async (target) => show(await sessionFor(target), undefined, panel.isOpen));
  register('episweep.cancel', () => workers.cancel());
  register('episweep.simulate', async (target) => {
    const session = await sessionFor(target);
    if (session) session.exploration.state.optimise = false;
    show(session, RESULTS_TAB);
  });
  register('episweep.optimize', async (target, strategy) => {
    const session = await sessionFor(target);
    if (session) session.exploration.state.optimise = true;
    if (session && typeof strategy === 'string') session.exploration.state.strategy = strategy;
    show(session, RESULTS_TAB);
  });
  register('episweep.pickStrategy', async (target) => {
    const session = await sessionFor(target);
    if (!session) return void vscode.window.showInformationMessage(`Open a model (*${MODEL_ENDING}) first.`);
    if (await pickStrategy(session)) show(session);
  });
  register('episweep.fitToData', async (target) => {
    const session = await sessionFor(target);
    if (!session) return void vscode.window.showInformationMessage(`Open a model (*${MODEL_ENDING}) first.`);
    const { model } = await checkWithFiles(session.document);
    if (!model && !(await offerFreshStart(session.document))) return;
    const file = await pickDataFile(session.document.uri, model?.fit?.data.value);
    if (file === undefined) return;
    session.restart(FIT_TAB, { [FILE_CHOICE]: file });
    show(session, FIT_TAB, true);
  });
  register('episweep.newModel', async () => {
    const document = await newModel(vscode.Uri.joinPath(context.extensionUri, 'examples'));
    if (document) await showNew(document);
  });
  registerImport(context, workers.import, showNew);
  for (const { command } of (context.extension.packageJSON as Manifest).contributes.commands) {
    if (!command.startsWith(SHOW)) continue;
    register(command, async (target) => show(await sessionFor(target), command.slice(SHOW.length)));
  }
}

/** Returns whether the user chose one. */
async function pickStrategy({ document, exploration }: Session): Promise<boolean> {
  const strategies = checkDocument(document).draft?.strategies ?? [];
  if (strategies.length === 0) {
    void vscode.window.showInformationMessage('This model names no "strategies", so all its controls are optimised.');
    return false;
  }
  const items = [
    { label: 'All controls', description: 'no strategy', name: undefined },
    ...strategies.map(({ name, description, controls, choose }) => ({
      label: name,
      description,
      detail: `Optimises ${[...controls, ...choose].join(', ') || 'nothing'}`,
      name,
    })),
  ];
  // The panel may take the focus late, which would close the list.
  const picking = { title: 'Strategy', matchOnDescription: true, ignoreFocusOut: true };
  const picked = await vscode.window.showQuickPick(items, picking);
  if (picked) exploration.state.strategy = picked.name;
  return picked !== undefined;
}
