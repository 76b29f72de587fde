import * as vscode from 'vscode';
import { isError, type Diagnostic } from '../../core/diagnostics/diagnostic';
import { fileNameWarnings, MANUSCRIPT_FILE, type ExportResult } from '../../core/export/formats';
import { sourceOf } from '../../core/model/load';
import type { ExportJob } from '../../core/protocol/worker';
import { WorkerLane, type Ending } from '../jobs/worker-lane';
import { checkWithFiles, fileNameOf } from '../models/documents';
import { plain } from '../notifications';
import type { ActiveModel, ExportServices } from '../services';
import { askForRequest, isIntoFolder, type ExportRequest } from './choices';
import { refuseToLoseEdits, refuseToOverwrite } from './guard';

export function registerExport(context: vscode.ExtensionContext, services: ExportServices): void {
  const script = context.asAbsolutePath('dist/workers/export.js');
  // A menu passes the address of its document, which is no request.
  const command = async (given?: Partial<ExportRequest>): Promise<void> => {
    const request = given?.to && given.out ? { ...given, to: given.to, out: given.out } : undefined;
    try {
      await exportModel(script, services.activeModel(), request);
    } catch (error) {
      void vscode.window.showErrorMessage(plain(`The export failed. ${(error as Error).message}`));
    }
  };
  context.subscriptions.push(vscode.commands.registerCommand('episweep.export', command));
}

const messagesOf = (diagnostics: readonly Diagnostic[]): string => diagnostics.map(({ message }) => message).join(' ');

async function exportModel(script: string, active: ActiveModel | undefined, given?: ExportRequest): Promise<void> {
  if (!active) throw new Error('Open a *.epi.json model first.');
  const { document, options, choices } = active;
  const { model, diagnostics } = await checkWithFiles(document);
  if (!model) throw new Error(`The model has errors. ${messagesOf(diagnostics.filter(isError).slice(0, 1))}`);
  const request = given ?? (await askForRequest(document.uri, model.time.unit));
  if (!request) return;
  const { to, item, out, every, flowTotals } = request;
  const isFolder = isIntoFolder(request);
  if (!isFolder) await refuseToOverwrite(out, document.uri, model);
  if (to === 'manuscript') await refuseToLoseEdits(vscode.Uri.joinPath(out, MANUSCRIPT_FILE));

  const rows = { every, flowTotals };
  const ending = await runJob(script, { ...sourceOf(model), to, item, options, choices, rows }, active);
  if (ending.type === 'cancelled') return;
  if (ending.type !== 'done')
    throw new Error(ending.type === 'failed' ? messagesOf(ending.diagnostics.filter(isError)) : ending.message);
  const files = ending.outcome.files.map(({ name, text }) => ({
    text,
    uri: isFolder ? vscode.Uri.joinPath(out, name) : out,
  }));
  for (const { uri } of files) await refuseToOverwrite(uri, document.uri, model);
  if (to === 'manuscript') for (const { uri } of files) await refuseToLoseEdits(uri);
  for (const { uri, text } of files) await vscode.workspace.fs.writeFile(uri, new TextEncoder().encode(text));
  ending.outcome.diagnostics.push(...fileNameWarnings(model, fileNameOf(out), to));
  void announce(request, ending.outcome);
}

/** Each export has a worker of its own, which gives its memory back when it ends. */
function runJob(script: string, job: ExportJob, { host }: ActiveModel): Thenable<Ending<ExportResult>> {
  const lane = new WorkerLane<ExportJob, ExportResult>(script);
  const look = { location: vscode.ProgressLocation.Notification, title: 'Exporting', cancellable: true };
  return vscode.window.withProgress(look, (progress, token) => {
    token.onCancellationRequested(() => lane.cancel());
    return lane
      .run(job, {
        key: 'export',
        readFile: (path) => host.readFile(path),
        onProgress: ({ message }) => progress.report({ message }),
      })
      .finally(() => lane.dispose());
  });
}

async function announce({ to, item, out }: ExportRequest, { files, diagnostics }: ExportResult): Promise<void> {
  const isFolder = isIntoFolder({ to, item });
  const wrote = isFolder ? `Wrote ${files.length} files to ${fileNameOf(out)}.` : `Wrote ${fileNameOf(out)}.`;
  const worst = [...diagnostics.filter(isError), ...diagnostics].at(0);
  const more = diagnostics.length > 1 ? ` (and ${diagnostics.length - 1} more)` : '';
  const opened = to === 'manuscript' ? vscode.Uri.joinPath(out, MANUSCRIPT_FILE) : out;
  const actions = item === 'all' ? [] : ['Open'];
  const chosen = await (worst
    ? vscode.window.showWarningMessage(plain(`${wrote} ${worst.message}${more}`), ...actions)
    : vscode.window.showInformationMessage(plain(wrote), ...actions));
  if (!chosen) return;
  const isForBrowser = (to === 'html' || to === 'svg') && out.scheme === 'file' && !vscode.env.remoteName;
  await (isForBrowser ? vscode.env.openExternal(out) : vscode.commands.executeCommand('vscode.open', opened));
}
