import * as vscode from 'vscode';
import { cached } from '../../core/collections';
import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import { sourceOf } from '../../core/model/load';
import { WorkerLane, type JobOptions } from '../jobs/worker-lane';
import { onFilesRead, sameUri } from '../models/documents';
import type { SolverProblems } from '../models/solver-problems';
import type { CheckJob, CheckOutcome } from './check-job';
import { ClaimTicks } from './claim-ticks';
import { DataCheck } from './data-check';
import { isLiveModel, onModelEdited, readingOf } from './editor';
import { AfterPause } from './pause';
import { ProblemList } from './problem-list';

/** Longer than the gap between keys in a word, so that a half-typed name is not underlined. */
const TYPING_PAUSE_MS = 200;
const NOTHING: CheckOutcome = { diagnostics: [], verified: [] };

/** Keeps the Problems list up to date: the file's faults at once, then the modelling checks, the claims and the data. */
export class LiveChecks {
  private readonly lists = {
    file: new ProblemList('episweep'),
    modelling: new ProblemList('episweep-modelling'),
    claims: new ProblemList('episweep-claims'),
  };
  private readonly dataChecks = new Map<vscode.TextDocument, DataCheck>();
  private readonly ticks = new ClaimTicks();
  private readonly pause = new AfterPause(TYPING_PAUSE_MS, (document) => void this.check(document));
  private readonly lane: WorkerLane<CheckJob, CheckOutcome>;
  private readonly listeners: vscode.Disposable[];

  /** The data's faults go to the solver's list, where those that the Fit tab finds too are listed once. */
  constructor(
    context: vscode.ExtensionContext,
    private readonly solver: SolverProblems,
  ) {
    this.lane = new WorkerLane(context.asAbsolutePath('dist/workers/checks.js'));
    const opened = (document: vscode.TextDocument): void => {
      if (isLiveModel(document)) this.pause.restart(document);
    };
    this.listeners = [
      vscode.workspace.onDidOpenTextDocument(opened),
      vscode.workspace.onDidCloseTextDocument((document) => this.forget(document)),
      vscode.languages.onDidChangeDiagnostics(({ uris }) => this.reconcile(uris)),
      onFilesRead(({ document }) => {
        this.ticks.set(document, []);
        if (isLiveModel(document) && !document.isClosed) this.pause.restart(document);
      }),
      onModelEdited((document) => {
        this.ticks.set(document, []);
        this.pause.restart(document);
      }),
    ];
    vscode.workspace.textDocuments.forEach(opened);
  }

  /** What is known of the document's present text. */
  diagnosticsOf(document: vscode.TextDocument): Diagnostic[] {
    const { modelling, claims } = this.lists;
    return [...readingOf(document).diagnostics, ...modelling.current(document), ...claims.current(document)];
  }

  dispose(): void {
    for (const each of [...this.listeners, this.pause, this.lane, this.ticks, ...Object.values(this.lists)])
      each.dispose();
    for (const data of this.dataChecks.values()) data.dispose();
  }

  private async check(document: vscode.TextDocument): Promise<void> {
    const reading = readingOf(document);
    const { model, diagnostics } = reading;
    const isCurrent = () => !document.isClosed && readingOf(document) === reading;
    this.lists.file.set(document, diagnostics);
    for (const kind of ['modelling', 'claims'] as const) {
      const applies = model && (kind === 'modelling' || model.claims.length > 0);
      const outcome = applies ? await this.run(document, { kind, ...sourceOf(model) }) : NOTHING;
      if (!outcome || !isCurrent()) return;
      this.lists[kind].set(document, outcome.diagnostics);
      if (kind === 'claims') this.ticks.set(document, outcome.verified);
    }
    if (!model?.fit) return;
    const found = await this.dataOf(document).check(model, model.fit, async (readFile) => {
      return (await this.run(document, { kind: 'data', ...sourceOf(model) }, readFile))?.diagnostics;
    });
    if (found && isCurrent()) this.solver.report(document, 'data', found);
  }

  private dataOf(document: vscode.TextDocument): DataCheck {
    return cached(this.dataChecks, document, () => new DataCheck(document.uri, () => this.pause.restart(document)));
  }

  /** Undefined where a newer text has taken its place. */
  private async run(
    document: vscode.TextDocument,
    job: CheckJob,
    readFile?: JobOptions['readFile'],
  ): Promise<CheckOutcome | undefined> {
    const ending = await this.lane.run(job, { key: document.uri.toString(), background: true, readFile });
    if (ending.type === 'cancelled') return undefined;
    if (ending.type === 'faulted') console.error(`Episweep could not check the ${job.kind}: ${ending.message}`);
    if (ending.type === 'failed' && job.kind === 'data') return { diagnostics: ending.diagnostics, verified: [] };
    return ending.type === 'done' ? ending.outcome : NOTHING;
  }

  private reconcile(uris: readonly vscode.Uri[]): void {
    for (const document of vscode.workspace.textDocuments.filter(isLiveModel)) {
      if (uris.some((uri) => sameUri(uri, document.uri))) this.lists.file.reconcile(document);
    }
  }

  private forget(document: vscode.TextDocument): void {
    if (!isLiveModel(document)) return;
    this.lane.cancel(document.uri.toString());
    this.dataChecks.get(document)?.dispose();
    this.dataChecks.delete(document);
    for (const list of Object.values(this.lists)) list.clear(document);
  }
}
