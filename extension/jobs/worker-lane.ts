import { Worker } from 'node:worker_threads';
import type { Diagnostic } from '../../core/diagnostics/diagnostic';
import type { Progress } from '../../core/protocol/to-page';
import type { FromWorker, ToWorker, WorkerSetup } from '../../core/protocol/worker';
import type { ViewContent } from '../../core/report/view';

export type Ending<Outcome> =
  | { type: 'done'; outcome: Outcome }
  | { type: 'failed'; diagnostics: readonly Diagnostic[] }
  | { type: 'faulted'; message: string }
  | { type: 'cancelled' };

export interface JobOptions {
  /** A job replaces the earlier ones of its key. */
  key: string;
  /** Waits for the jobs of other keys instead of going before them. */
  background?: boolean;
  onProgress?: (progress: Progress) => void;
  onPreview?: (content: ViewContent) => void;
  readFile?: (path: string) => Promise<Uint8Array>;
}

interface Ticket<Job, Outcome> extends JobOptions {
  job: Job;
  end: (ending: Ending<Outcome>) => void;
  /** Whether to run it again if it is interrupted. */
  wanted: boolean;
  hasCrashed: boolean;
}

interface Running<Job, Outcome> {
  id: number;
  ticket: Ticket<Job, Outcome>;
  started: number;
  /** Once it has shown something, a newer job need not wait for it. */
  hasPreviewed?: boolean;
  interruption?: NodeJS.Timeout;
  termination?: NodeJS.Timeout;
}

/** A job may run this long before a newer one stops it, so that a dragged slider shows results on the way. */
const PATIENCE_MS = 400;
/** A job that has not stopped this long after being asked to loses its worker. */
const GRACE_MS = 600;
/** Ends a runaway job before it can take the extension host down with it. */
const HEAP_LIMIT_MB = 2048;

/** One worker thread, started when first needed and replaced when it dies, that runs the newest job first. */
export class WorkerLane<Job, Outcome> {
  private readonly setup: WorkerSetup = { interruptedUpTo: new Int32Array(new SharedArrayBuffer(4)) };
  private worker?: Worker;
  private running?: Running<Job, Outcome>;
  private waiting: Ticket<Job, Outcome>[] = [];
  private lastId = 0;

  constructor(
    private readonly script: string,
    private readonly onBusy: (busy: boolean) => void = () => undefined,
  ) {}

  run(job: Job, options: JobOptions): Promise<Ending<Outcome>> {
    return new Promise((end) => {
      this.dropWaiting(options.key);
      const ticket = { ...options, job, end, wanted: true, hasCrashed: false };
      this.enqueue(ticket, 0);
      if (!this.running) {
        this.startNext();
        return;
      }
      const replaces = this.running.ticket.key === options.key;
      if (replaces) this.running.ticket.wanted = false;
      if (replaces || !options.background) this.interruptSoon(this.running);
    });
  }

  /** Cancels the jobs of one key, or all. */
  cancel(key?: string): void {
    this.dropWaiting(key);
    if (!this.running || (key !== undefined && this.running.ticket.key !== key)) return;
    this.running.ticket.wanted = false;
    this.running.ticket.end({ type: 'cancelled' });
    this.interrupt(this.running);
  }

  dispose(): void {
    this.cancel();
    this.discardWorker();
    this.finish({ type: 'cancelled' });
  }

  private enqueue(ticket: Ticket<Job, Outcome>, place: number): void {
    this.waiting.splice(ticket.background ? this.waiting.length : place, 0, ticket);
  }

  private dropWaiting(key: string | undefined): void {
    const isDropped = (ticket: JobOptions) => key === undefined || ticket.key === key;
    for (const ticket of this.waiting.filter(isDropped)) ticket.end({ type: 'cancelled' });
    this.waiting = this.waiting.filter((ticket) => !isDropped(ticket));
  }

  private startNext(): void {
    const ticket = this.waiting.shift();
    this.running = ticket && { id: ++this.lastId, ticket, started: performance.now() };
    this.onBusy(ticket !== undefined);
    if (!ticket) return;
    this.worker ??= this.startWorker();
    this.worker.postMessage({ type: 'job', id: this.lastId, job: ticket.job } satisfies ToWorker<Job>);
  }

  private startWorker(): Worker {
    const resourceLimits = { maxOldGenerationSizeMb: HEAP_LIMIT_MB };
    const worker = new Worker(this.script, { workerData: this.setup, resourceLimits });
    let cause = 'its thread was ended';
    worker.on('message', (message: FromWorker<Outcome>) => this.receive(worker, message));
    worker.on('error', (error) => (cause = error.message));
    worker.on('exit', () => {
      if (this.worker === worker) this.recover(cause);
    });
    return worker;
  }

  private receive(worker: Worker, message: FromWorker<Outcome>): void {
    if (worker !== this.worker || message.id !== this.running?.id) return;
    const { ticket } = this.running;
    switch (message.type) {
      case 'progress':
        return ticket.onProgress?.(message.progress);
      case 'preview':
        this.running.hasPreviewed = true;
        if (!ticket.wanted) this.interrupt(this.running);
        return ticket.onPreview?.(message.content);
      case 'readFile':
        return void replyWithFile(worker, message, ticket);
      case 'interrupted': {
        this.finish();
        return;
      }
      default: {
        this.finish(message);
        return;
      }
    }
  }

  /** Without an ending, the job was cut short, and waits for another turn if it is still wanted. */
  private finish(ending?: Ending<Outcome>): void {
    if (!this.running) return;
    const { ticket, interruption, termination } = this.running;
    clearTimeout(interruption);
    clearTimeout(termination);
    if (ending || !ticket.wanted) ticket.end(ending ?? { type: 'cancelled' });
    else this.enqueue(ticket, 1);
    this.startNext();
  }

  /** A job gets a second worker, in case the fault was not its own. */
  private recover(cause: string): void {
    this.worker = undefined;
    if (!this.running) return;
    const { ticket } = this.running;
    const isHopeless = ticket.wanted && ticket.hasCrashed;
    ticket.hasCrashed = true;
    this.finish(isHopeless ? { type: 'faulted', message: cause } : undefined);
  }

  private interruptSoon(running: Running<Job, Outcome>): void {
    if (running.hasPreviewed && !running.ticket.wanted) {
      this.interrupt(running);
      return;
    }
    const left = Math.max(0, PATIENCE_MS - (performance.now() - running.started));
    running.interruption ??= setTimeout(() => this.interrupt(running), left);
  }

  private interrupt(running: Running<Job, Outcome>): void {
    Atomics.store(this.setup.interruptedUpTo, 0, running.id);
    Atomics.notify(this.setup.interruptedUpTo, 0);
    running.termination ??= setTimeout(() => {
      this.discardWorker();
      this.finish();
    }, GRACE_MS);
  }

  private discardWorker(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}

async function replyWithFile(
  worker: Worker,
  { request, path }: { request: number; path: string },
  { readFile }: JobOptions,
): Promise<void> {
  const reply = (message: ToWorker<never>) => worker.postMessage(message);
  try {
    if (!readFile) throw new Error('This job reads no files.');
    reply({ type: 'file', request, bytes: await readFile(path) });
  } catch (error) {
    reply({ type: 'noFile', request, message: (error as Error).message });
  }
}
