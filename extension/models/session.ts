import * as vscode from 'vscode';
import { isError, type Diagnostic } from '../../core/diagnostics/diagnostic';
import type { Model } from '../../core/model/model';
import type { Progress } from '../../core/protocol/to-page';
import { MAIN_TABS, type Drawn, type Run } from '../../core/protocol/worker';
import type { ViewContent } from '../../core/report/view';
import type { Ending } from '../jobs/worker-lane';
import type { Workers } from '../jobs/workers';
import { WatchedData } from './data-files';
import { checkDocument, filesOf } from './documents';
import { problemsOf } from './endings';
import { Exploration } from './exploration';
import type { MainResults } from './main-results';
import type { SolverProblems } from './solver-problems';

export interface SessionServices {
  workers: Workers;
  results: MainResults;
  problems: SolverProblems;
}

/** Where one tab stands. */
export interface TabResult {
  /** Names what was last asked for, so that asking again costs nothing. */
  key?: string;
  /** Counts the jobs, to tell the last from those that it replaced. */
  turn: number;
  job?: Promise<void>;
  /** How that ended; missing while it runs. */
  ending?: Ending<Drawn>;
  /** The last good content, and the model that it came from. */
  shown?: { content: ViewContent; model: Model };
}

const isMainTab = (tab: string): boolean => MAIN_TABS.some(({ id }) => id === tab);
/** One analysis runs at a time: the one that the panel shows. */
const ANALYSIS_KEY = 'view';

/** One model as the panel sees it: the text last taken from its document, the user's choices and each tab's content. */
export class Session {
  /** From the last text that had no errors. */
  model?: Model;
  text = '';
  errors: Diagnostic[] = [];
  isDeleted = false;
  /** Whether the last update found a file of the model still unread. */
  private isWaiting = false;
  private files?: object;
  private textRevision = 0;
  private readonly tabs = new Map<string, TabResult>();
  private readonly data = new WatchedData(() => {
    this.forget();
    // A tab that is not shown would keep the faults of the old data in the list.
    for (const tab of this.tabs.keys()) if (!isMainTab(tab)) this.services.problems.report(this.document, tab, []);
    this.outdated.fire();
  });
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly progressed = new vscode.EventEmitter<{ tab: string; progress: Progress }>();
  private readonly outdated = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  readonly onProgress = this.progressed.event;
  /** Fires when a file of the model, or one that a view read, has changed. */
  readonly onOutdated = this.outdated.event;

  constructor(
    public document: vscode.TextDocument,
    private readonly services: SessionServices,
    public exploration = new Exploration(),
  ) {}

  resultOf(tab: string): TabResult {
    const result = this.tabs.get(tab) ?? { turn: 0 };
    this.tabs.set(tab, result);
    return result;
  }

  /** Takes the document's present text, and works out the main results and `tab` unless they are known. */
  update(tab?: string): void {
    this.read();
    if (this.model && this.errors.length === 0 && !this.isWaiting) {
      const run = this.exploration.runOf(this.model);
      if (tab === undefined || isMainTab(tab)) this.cancelAnalysis();
      if (tab !== undefined) this.draw(tab, this.model, run);
      this.services.results.solveQuietly(this.document, run);
    }
    this.changed.fire();
  }

  /** For when the model's files have been read. A path that is still being typed solves nothing. */
  takeFiles(isChangeOnDisk: boolean): void {
    if (isChangeOnDisk) {
      this.services.results.forget(this.document);
      this.services.problems.clear(this.document);
    }
    if (isChangeOnDisk || this.isWaiting) this.outdated.fire();
  }

  /** Makes the next update work a tab out again, or every tab. */
  forget(tab?: string): void {
    for (const [id, result] of this.tabs) if (tab === undefined || id === tab) result.key = undefined;
  }

  /** Gives a tab other choices, under which its last content would mislead. */
  restart(tab: string, choices: Record<string, string> = {}): void {
    this.exploration.setChoices(tab, choices);
    this.tabs.delete(tab);
  }

  /** Resolves when the last job of a tab has ended. */
  async settled(tab: string): Promise<TabResult> {
    for (let result = this.resultOf(tab); result.job && !result.ending; result = this.resultOf(tab)) await result.job;
    return this.resultOf(tab);
  }

  cancelAnalysis(): void {
    const isRunning = [...this.tabs].some(([id, { key, ending }]) => !isMainTab(id) && key && !ending);
    if (isRunning) this.services.workers.analysis.cancel(ANALYSIS_KEY);
  }

  cancel(): void {
    this.services.results.cancel(this.document);
    this.cancelAnalysis();
  }

  dispose(): void {
    this.cancel();
    vscode.Disposable.from(this.data, this.changed, this.progressed, this.outdated).dispose();
  }

  private read(): void {
    const { text, model, diagnostics, isWaiting } = checkDocument(this.document);
    const files = filesOf(this.document);
    this.isWaiting = isWaiting;
    if (isWaiting || (text === this.text && files === this.files)) return;
    this.files = files;
    if (this.textRevision++ > 0) this.cancel();
    this.text = text;
    this.errors = diagnostics.filter(isError);
    if (!model) return;
    this.model = model;
    this.exploration.adopt(model);
  }

  private draw(tab: string, model: Model, run: Run): void {
    const { document, textRevision } = this;
    const view = { id: tab, choices: this.exploration.choicesFor(tab) };
    const references = isMainTab(tab) ? this.exploration.references : [];
    const key = JSON.stringify([textRevision, run.options, isMainTab(tab) && run.optimise, view, references]);
    const result = this.resultOf(tab);
    if (result.key === key && result.ending?.type !== 'cancelled') return;
    Object.assign(result, { key, ending: undefined });
    const turn = ++result.turn;

    // The result of an earlier place of a slider is still worth showing; that of an earlier text is not.
    const show = (content: ViewContent | undefined) => {
      if (content && textRevision === this.textRevision) result.shown = { content, model };
    };
    const onProgress = (progress: Progress) => this.progressed.fire({ tab, progress });
    const onPreview = (content: ViewContent) => {
      show(content);
      this.changed.fire();
    };
    const readFile = (path: string) => this.data.read(document.uri, path);
    const { results, workers } = this.services;
    const job: Promise<Ending<Drawn>> = isMainTab(tab)
      ? results.solve(document, { run, view, references }, { onProgress, onPreview })
      : workers.analysis.run({ kind: 'view', run, view }, { key: ANALYSIS_KEY, onProgress, onPreview, readFile });
    result.job = job.then((ending) => {
      if (ending.type === 'done') show(ending.outcome.content);
      if (turn === result.turn) {
        result.ending = ending;
        if (!isMainTab(tab) && document.getText() === model.text) {
          this.services.problems.report(document, tab, problemsOf(ending));
        }
      } else if (ending.type !== 'done') return;
      this.changed.fire();
    });
  }
}
