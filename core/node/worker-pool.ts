import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { TaskPool } from '../analysis/host';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { ModelError, SolverError, UsageError } from '../diagnostics/errors';

/** What a worker's script posts in answer to each task. */
export type Reply = { result: unknown } | Failure;
/** An error's class does not cross threads, so an expected one comes with its name and its diagnostics. */
type Failure = { error: string; name?: string; diagnostics?: readonly Diagnostic[] };

function errorOf({ error, name, diagnostics }: Failure): Error {
  if (!diagnostics) return new Error(error);
  if (name === 'UsageError') return new UsageError(error);
  return name === 'SolverError' ? new SolverError(diagnostics) : new ModelError(diagnostics);
}

export interface WorkerPool extends TaskPool {
  /** Ends the threads and rejects the tasks that are left. A later task starts new threads. */
  dispose(): void;
}

interface Job {
  task: unknown;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** Threads start when they are first needed, and idle ones do not keep the process alive. */
export function createWorkerPool(scriptPath: string, size = availableParallelism()): WorkerPool {
  const waiting: Job[] = [];
  const jobs = new Map<Worker, Job | undefined>();

  function retire(worker: Worker, error: Error): void {
    jobs.get(worker)?.reject(error);
    jobs.delete(worker);
    dispatch();
  }

  function settle(worker: Worker, reply: Reply): void {
    const job = jobs.get(worker);
    if (!job) return;
    jobs.set(worker, undefined);
    worker.unref();
    if ('error' in reply) job.reject(errorOf(reply));
    else job.resolve(reply.result);
    dispatch();
  }

  function freeWorker(): Worker | undefined {
    for (const [worker, job] of jobs) if (!job) return worker;
    if (jobs.size >= size) return undefined;
    const worker = new Worker(scriptPath);
    worker.on('message', (reply: Reply) => settle(worker, reply));
    worker.on('error', (error) => retire(worker, error));
    worker.on('exit', () => retire(worker, new Error('A worker thread stopped before it had finished.')));
    return worker;
  }

  function dispatch(): void {
    while (waiting.length > 0) {
      const worker = freeWorker();
      if (!worker) return;
      const [job] = waiting.splice(0, 1);
      jobs.set(worker, job);
      worker.ref();
      try {
        worker.postMessage(job.task);
      } catch (error) {
        settle(worker, { error: (error as Error).message });
      }
    }
  }

  return {
    size,
    run: (task) =>
      new Promise((resolve, reject) => {
        waiting.push({ task, resolve, reject });
        dispatch();
      }),
    dispose: () => {
      for (const job of [...waiting.splice(0), ...jobs.values()]) job?.reject(new Error('The work was cancelled.'));
      for (const worker of jobs.keys()) void worker.terminate();
      jobs.clear();
    },
  };
}
