import * as vscode from 'vscode';
import type { Run, SolveJob, SolveOutcome } from '../../core/protocol/worker';
import type { Ending, JobOptions, WorkerLane } from '../jobs/worker-lane';
import type { DocumentResults } from '../services';
import { filesOf } from './documents';
import type { SolverProblems } from './solver-problems';

type Listeners = Pick<JobOptions, 'onProgress' | 'onPreview'>;

interface Request {
  version: number;
  settings: string;
  order: number;
}

/** Solves documents, for the panel or quietly, and publishes each one's newest results. */
export class MainResults {
  private readonly changed = new vscode.EventEmitter<vscode.TextDocument>();
  private readonly published = new WeakMap<vscode.TextDocument, { results: DocumentResults; order: number }>();
  private readonly requested = new WeakMap<vscode.TextDocument, Request>();
  private lastOrder = 0;
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly lane: WorkerLane<SolveJob, SolveOutcome>,
    private readonly problems: SolverProblems,
  ) {}

  get(document: vscode.TextDocument): DocumentResults | undefined {
    return this.published.get(document)?.results;
  }

  /** `run` must be of the document's present text, here and in `solve`. */
  solveQuietly(document: vscode.TextDocument, run: Run): void {
    const last = this.requested.get(document);
    if (last?.version === document.version && last.settings === settingsOf(run)) return;
    void this.submit(document, { run, references: [] }, { key: quietKey(document), background: true });
  }

  solve(document: vscode.TextDocument, job: SolveJob, listeners: Listeners): Promise<Ending<SolveOutcome>> {
    this.lane.cancel(quietKey(document));
    const onPreview: Listeners['onPreview'] = (content) => {
      this.outdate(document);
      listeners.onPreview?.(content);
    };
    return this.submit(document, job, { key: document.uri.toString(), ...listeners, onPreview });
  }

  cancel(document: vscode.TextDocument): void {
    this.lane.cancel(document.uri.toString());
    this.lane.cancel(quietKey(document));
  }

  /** For when the results no longer hold, though the text is the same. */
  forget(document: vscode.TextDocument): void {
    this.cancel(document);
    this.requested.delete(document);
    this.published.delete(document);
    this.changed.fire(document);
  }

  dispose(): void {
    this.changed.dispose();
  }

  private async submit(document: vscode.TextDocument, job: SolveJob, options: JobOptions) {
    const request = { version: document.version, settings: settingsOf(job.run), order: ++this.lastOrder };
    this.requested.set(document, request);
    const files = filesOf(document);
    const ending = await this.lane.run(job, options);
    // What came of a file that has changed since is not published.
    if (filesOf(document) !== files && this.requested.get(document) !== request) return ending;
    if (ending.type === 'done') this.publish(document, request, job.run, ending.outcome);
    else if (ending.type !== 'cancelled') {
      const diagnostics = ending.type === 'failed' ? [...ending.diagnostics] : [];
      this.publish(document, request, job.run, { results: {}, diagnostics });
    } else if (this.requested.get(document) === request) this.requested.delete(document);
    return ending;
  }

  /** The panel has moved on while the optimum is solved, so the editor must not show the last one as current. */
  private outdate(document: vscode.TextDocument): void {
    const last = this.published.get(document);
    if (last?.results.version !== document.version) return;
    this.published.set(document, { ...last, results: { ...last.results, version: NO_VERSION } });
    this.changed.fire(document);
  }

  private publish(document: vscode.TextDocument, { version, order }: Request, run: Run, outcome: SolveOutcome): void {
    if (order < (this.published.get(document)?.order ?? 0)) return;
    const { strategy, set = {} } = run.options;
    const results = { ...outcome.results, version, strategy, set, explored: Object.keys(set).length > 0 };
    this.published.set(document, { results, order });
    if (document.version === version) this.problems.report(document, 'solver', outcome.diagnostics);
    this.changed.fire(document);
  }
}

const NO_VERSION = -1;
const quietKey = (document: vscode.TextDocument): string => `quiet ${document.uri.toString()}`;
const settingsOf = ({ options, optimise }: Run): string => JSON.stringify([options, optimise]);
