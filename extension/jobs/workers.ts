import * as vscode from 'vscode';
import type { ImportJob, ImportOutcome } from '../../core/protocol/import';
import type { AnalysisJob, AnalysisOutcome, SolveJob, SolveOutcome } from '../../core/protocol/worker';
import { WorkerLane } from './worker-lane';

/** Shorter jobs would only make the status bar flicker. */
const LONG_JOB_MS = 1000;

/** The main results have a worker of their own, so that no slow analysis holds them up. */
export class Workers {
  readonly solver: WorkerLane<SolveJob, SolveOutcome>;
  readonly analysis: WorkerLane<AnalysisJob, AnalysisOutcome>;
  readonly import: WorkerLane<ImportJob, ImportOutcome>;
  private readonly busy = new Map<string, NodeJS.Timeout>();
  private readonly status = vscode.window.createStatusBarItem('episweep.job');

  constructor(context: vscode.ExtensionContext) {
    const lane = <Job, Outcome>(name: string) =>
      new WorkerLane<Job, Outcome>(context.asAbsolutePath(`dist/workers/${name}.js`), (busy) => this.mark(name, busy));
    this.solver = lane('solver');
    this.analysis = lane('analysis');
    this.import = new WorkerLane(context.asAbsolutePath('dist/workers/import.js'));
    this.status.name = 'Episweep job';
    this.status.text = '$(sync~spin) Solving';
    this.status.tooltip = 'Episweep is working. Click to cancel.';
    this.status.command = 'episweep.cancel';
  }

  cancel(): void {
    this.solver.cancel();
    this.analysis.cancel();
  }

  dispose(): void {
    this.solver.dispose();
    this.analysis.dispose();
    this.import.dispose();
    this.status.dispose();
  }

  private mark(lane: string, busy: boolean): void {
    clearTimeout(this.busy.get(lane));
    if (busy)
      this.busy.set(
        lane,
        setTimeout(() => this.status.show(), LONG_JOB_MS),
      );
    else this.busy.delete(lane);
    if (this.busy.size === 0) this.status.hide();
  }
}
