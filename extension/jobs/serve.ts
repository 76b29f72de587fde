import { parentPort, workerData } from 'node:worker_threads';
import { EpisweepError } from '../../core/diagnostics/errors';
import type { Progress } from '../../core/protocol/to-page';
import type { FromWorker, ToWorker, WorkerSetup } from '../../core/protocol/worker';
import type { ViewContent } from '../../core/report/view';

export interface JobContext {
  /** Also the point at which a job that is no longer wanted stops, by an exception. */
  progress: (progress: Progress) => void;
  preview: (content: ViewContent) => void;
  /** Does nothing for this long, unless the job is stopped first. */
  rest: (milliseconds: number) => void;
  readFile: (path: string) => Promise<Uint8Array>;
}

type Work<Job, Outcome> = (job: Job, context: JobContext) => Outcome | Promise<Outcome>;

/** More reports than this would only keep the editor busy. */
const PROGRESS_INTERVAL_MS = 100;

/** The worker's side of a `WorkerLane`. */
export function serve<Job, Outcome>(work: Work<Job, Outcome>): void {
  const { interruptedUpTo } = workerData as WorkerSetup;
  const post = (message: FromWorker<Outcome>) => parentPort?.postMessage(message);
  const isInterrupted = (id: number) => Atomics.load(interruptedUpTo, 0) >= id;
  const reads = new Map<number, { resolve: (bytes: Uint8Array) => void; reject: (error: Error) => void }>();
  let lastRequest = 0;

  function contextOf(id: number): JobContext {
    let reported = performance.now();
    return {
      progress(progress) {
        if (isInterrupted(id)) throw new Error('The job was interrupted.');
        if (performance.now() - reported < PROGRESS_INTERVAL_MS) return;
        reported = performance.now();
        post({ type: 'progress', id, progress });
      },
      preview: (content) => post({ type: 'preview', id, content }),
      rest(milliseconds) {
        const upTo = Atomics.load(interruptedUpTo, 0);
        if (upTo < id) Atomics.wait(interruptedUpTo, 0, upTo, milliseconds);
        if (isInterrupted(id)) throw new Error('The job was interrupted.');
      },
      readFile: (path) =>
        new Promise((resolve, reject) => {
          reads.set(++lastRequest, { resolve, reject });
          post({ type: 'readFile', id, request: lastRequest, path });
        }),
    };
  }

  async function run(id: number, job: Job): Promise<void> {
    try {
      const outcome = await work(job, contextOf(id));
      // An analysis may have caught the interruption and gone on without a part.
      post(isInterrupted(id) ? { type: 'interrupted', id } : { type: 'done', id, outcome });
    } catch (error) {
      if (isInterrupted(id)) post({ type: 'interrupted', id });
      else if (error instanceof EpisweepError) post({ type: 'failed', id, diagnostics: error.diagnostics });
      else post({ type: 'faulted', id, message: error instanceof Error ? error.message : String(error) });
    }
  }

  parentPort?.on('message', (message: ToWorker<Job>) => {
    if (message.type === 'job') return void run(message.id, message.job);
    const read = reads.get(message.request);
    reads.delete(message.request);
    if (message.type === 'file') read?.resolve(message.bytes);
    else read?.reject(new Error(message.message));
  });
}
