import type { NumericR0 } from '../analysis/reproduction/result';
import type { OptimizeResult } from '../control/result';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { ChapterRequest } from '../export/chapters';
import type { ExportFormat } from '../export/formats';
import type { ModelSource } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import type { ViewContent } from '../report/view';
import type { SimulationRun } from '../simulation/result';
import type { Progress, Tab } from './to-page';

/** All that decides a model's main results. */
export interface Run extends ModelSource {
  options: ScenarioOptions;
  optimise: boolean;
}

interface ViewChoice {
  id: string;
  choices: Record<string, string>;
}

/** The tabs that the solver's worker draws from the main results. The analysis worker has the others. */
export const MAIN_TABS = [
  { id: 'overview', title: 'Results' },
  { id: 'optimality', title: 'Adjoints' },
] as const;

export const FIT_TAB = 'fit';

export interface SolveJob {
  run: Run;
  view?: ViewChoice;
  /** Other runs to draw beside it. */
  references: (Run & { label: string })[];
}

export interface Drawn {
  content?: ViewContent;
}

export interface SolveOutcome extends Drawn {
  results: { r0?: NumericR0; baseline?: SimulationRun; optimal?: OptimizeResult };
  diagnostics: Diagnostic[];
}

export type AnalysisJob = { kind: 'tabs' } | { kind: 'view'; run: Run; view: ViewChoice };

export interface AnalysisOutcome extends Drawn {
  tabs?: Tab[];
}

export type ToWorker<Job> =
  | { type: 'job'; id: number; job: Job }
  | { type: 'file'; request: number; bytes: Uint8Array }
  | { type: 'noFile'; request: number; message: string };

export type FromWorker<Outcome> = { id: number } & (
  | { type: 'progress'; progress: Progress }
  /** What can be shown while the rest is worked out. */
  | { type: 'preview'; content: ViewContent }
  | { type: 'readFile'; request: number; path: string }
  | { type: 'done'; outcome: Outcome }
  | { type: 'failed'; diagnostics: readonly Diagnostic[] }
  | { type: 'faulted'; message: string }
  | { type: 'interrupted' }
);

export interface WorkerSetup {
  /** Shared memory, which a busy worker can read: jobs whose id is at most its one element are to stop. */
  interruptedUpTo: Int32Array;
}

/** What the editor asks of the export worker, which answers with an `ExportResult`. */
export interface ExportJob extends ModelSource, Pick<ChapterRequest, 'options' | 'choices' | 'rows'> {
  to: ExportFormat;
  item?: string;
}
