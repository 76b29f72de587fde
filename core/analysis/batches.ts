/**
 * Long jobs in batches, on this thread or on a pool of threads. The outputs are received in order either way, so a result
 * depends neither on the threads nor on the sizes of the batches.
 */
import { sourceOf } from '../model/load';
import type { Model, ModelSource } from '../model/model';
import { asJob } from '../model/zeros';
import type { Host } from './host';

/** A kind of job. task-handler.ts lists them, for a thread to find by name. */
export interface Evaluator<Study = never, Output = unknown> {
  readonly name: string;
  /** What the progress bar says. */
  readonly activity: string;
  /** Compiles a study. An output may be overwritten by the next. `onLongItem` is a chance to cancel within a batch. */
  readonly prepare: (model: Model, study: Study, onLongItem?: () => void) => (input: Float64Array) => Output;
}

/** `count` items, such as the runs of a model. */
export interface Work<Study, Output> {
  /** It must survive JSON. */
  readonly study: Study;
  readonly count: number;
  readonly largestBatch?: number;
  inputBetween(from: number, to: number): Float64Array;
  receive(from: number, output: Output): void;
}

export interface Task extends ModelSource {
  evaluator: string;
  /** As JSON, which tells a thread whether it has compiled it already. */
  study: string;
  input: Float64Array;
}

export interface Timed<Output> {
  output: Output;
  milliseconds: number;
}

/** Starting threads and compiling on each takes about this long, so quicker jobs never start any. */
const THREAD_START_MILLISECONDS = 250;
/** Long enough to hide the cost of a message, and short enough to balance the threads and to report progress. */
const BATCH_MILLISECONDS = 40;
/** Batches under way for each thread, so that none waits for a slower one before it. */
const BATCHES_AHEAD = 3;

/** Hands out batches, whose size adapts to how long the earlier ones took. */
class Queue<Study, Output> {
  private readonly total: number;
  private readonly cursors: { work: Work<Study, Output>; next: number; size: number; study: string }[];
  private done = 0;

  constructor(works: readonly Work<Study, Output>[]) {
    this.total = works.reduce((sum, { count }) => sum + count, 0);
    this.cursors = works.map((work) => ({ work, next: 0, size: 1, study: JSON.stringify(work.study) }));
  }

  get fraction(): number {
    return this.done / this.total;
  }

  take() {
    const cursor = this.cursors.find(({ work, next }) => next < work.count);
    if (!cursor) return undefined;
    const { work, next: from, study } = cursor;
    const to = (cursor.next = Math.min(work.count, from + cursor.size));
    const finish = ({ output, milliseconds }: Timed<Output>): void => {
      work.receive(from, output);
      this.done += to - from;
      const size = Math.ceil((to - from) * Math.min(2, BATCH_MILLISECONDS / Math.max(1, milliseconds)));
      cursor.size = Math.min(size, work.largestBatch ?? Infinity);
    };
    return { study, input: work.inputBetween(from, to), finish };
  }
}

/** Keeps the last compiled study, since batches come in order. */
export function batchRunnerOf<Study, Output>(
  model: Model,
  { prepare }: Evaluator<Study, Output>,
  onLongItem?: () => void,
) {
  let last: { study: string; evaluate: (input: Float64Array) => Output } | undefined;
  return ({ study, input }: Pick<Task, 'study' | 'input'>): Timed<Output> => {
    if (last?.study !== study)
      last = { study, evaluate: asJob(prepare)(model, JSON.parse(study) as Study, onLongItem) };
    const began = Date.now();
    return { output: last.evaluate(input), milliseconds: Date.now() - began };
  };
}

export function runBatches<Study, Output>(
  model: Model,
  evaluator: Evaluator<Study, Output>,
  works: readonly Work<Study, Output>[],
): void {
  const [queue, run] = [new Queue(works), batchRunnerOf(model, evaluator)];
  for (let batch; (batch = queue.take());) batch.finish(run(batch));
}

/** Starts on this thread, and moves to the pool if more than half of the work is left after `delay` milliseconds. */
export async function runBatchesOn<Study, Output>(
  { pool, progress }: Pick<Host, 'pool' | 'progress'>,
  model: Model,
  evaluator: Evaluator<Study, Output>,
  works: readonly Work<Study, Output>[],
  delay = THREAD_START_MILLISECONDS,
): Promise<void> {
  const queue = new Queue(works);
  const report = () => progress(queue.fraction, evaluator.activity);
  const run = batchRunnerOf(model, evaluator, report);
  const began = Date.now();
  for (let batch; !(pool && Date.now() - began >= delay && queue.fraction < 1 / 2) && (batch = queue.take());) {
    batch.finish(run(batch));
    report();
  }
  if (!pool) return;
  const underWay: { reply: Promise<unknown>; finish: (reply: Timed<Output>) => void }[] = [];
  for (;;) {
    for (let batch; underWay.length < BATCHES_AHEAD * pool.size && (batch = queue.take());) {
      const { study, input, finish } = batch;
      const reply = pool.run({ ...sourceOf(model), evaluator: evaluator.name, study, input } satisfies Task);
      // A failure is thrown in its turn, and those after the first are dropped.
      reply.catch(() => undefined);
      underWay.push({ reply, finish });
    }
    const first = underWay.shift();
    if (!first) return;
    first.finish((await first.reply) as Timed<Output>);
    report();
  }
}
