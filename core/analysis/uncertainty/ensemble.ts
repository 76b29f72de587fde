/** Runs a model at many sampled points, on this thread or on a pool of threads. The result is the same either way. */
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import type { Finding } from '../../diagnostics/diagnostic';
import { keyOfSource, reloadModel, sourceOf } from '../../model/load';
import type { Model, ModelSource } from '../../model/model';
import type { Scenario, ScenarioOptions } from '../../model/scenario';
import { asJob } from '../../model/zeros';
import type { Host } from '../host';
import type { SampledInputs } from './inputs';
import { prepareStudy, widthOf, type Measure, type Measurements, type Study } from './measures';

/** A study at many points, with a row of results for each. Points are generated only when they are needed. */
export class Ensemble {
  readonly width: number;
  readonly rows: Float64Array;
  private readonly causes = new Map<string, number>();

  constructor(
    readonly study: Study,
    readonly count: number,
    readonly pointsBetween: (from: number, to: number) => Float64Array,
  ) {
    this.width = widthOf(study.measure);
    this.rows = new Float64Array(count * this.width);
  }

  receive(from: number, { rows, failures }: Measurements): void {
    this.rows.set(rows, from * this.width);
    for (const [cause, count] of Object.entries(failures))
      this.causes.set(cause, (this.causes.get(cause) ?? 0) + count);
  }

  /** Sorted, since batches finish in any order. */
  get failures(): Record<string, number> {
    return Object.fromEntries([...this.causes].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** The rows that did not fail. */
  get succeeded(): number[] {
    const succeeded: number[] = [];
    for (let row = 0; row < this.count; row++) if (!Number.isNaN(this.rows[row * this.width])) succeeded.push(row);
    return succeeded;
  }
}

interface Task extends ModelSource {
  /** The study as JSON, which tells a thread whether it has compiled it already. */
  study: string;
  points: Float64Array;
}

/** Starting threads and compiling on each takes about this long, so quicker jobs never start any. */
const THREAD_START_MILLISECONDS = 250;
/** Long enough to hide the cost of a message, and short enough to balance the threads and to report progress. */
const BATCH_MILLISECONDS = 40;
const FIRST_BATCH_SIZE = 8;

/** Hands out the points in batches, whose size adapts to how long the earlier ones took. */
class Queue {
  private readonly total: number;
  private readonly cursors: { ensemble: Ensemble; next: number; size: number; study: string }[];
  private done = 0;

  constructor(ensembles: readonly Ensemble[]) {
    this.total = ensembles.reduce((sum, { count }) => sum + count, 0);
    this.cursors = ensembles.map((ensemble) => ({
      ensemble,
      next: 0,
      size: FIRST_BATCH_SIZE,
      study: JSON.stringify(ensemble.study),
    }));
  }

  get fraction(): number {
    return this.done / this.total;
  }

  take() {
    const cursor = this.cursors.find(({ ensemble, next }) => next < ensemble.count);
    if (!cursor) return undefined;
    const { ensemble, next: from, study } = cursor;
    const to = (cursor.next = Math.min(ensemble.count, from + cursor.size));
    const began = Date.now();
    const finish = (measurements: Measurements): void => {
      ensemble.receive(from, measurements);
      this.done += to - from;
      cursor.size = Math.ceil((to - from) * Math.min(2, BATCH_MILLISECONDS / (Date.now() - began)));
    };
    return { study, points: ensemble.pointsBetween(from, to), finish };
  }
}

/** Caches the last compiled study, since batches come in order. */
function evaluatorOf(model: Model): (study: string, points: Float64Array) => Measurements {
  let last: { study: string; measure: ReturnType<typeof prepareStudy> } | undefined;
  return (study, points) => {
    if (last?.study !== study) last = { study, measure: asJob(prepareStudy)(model, JSON.parse(study) as Study) };
    return last.measure(points);
  };
}

export function runEnsembles(model: Model, ensembles: readonly Ensemble[]): void {
  const [queue, measure] = [new Queue(ensembles), evaluatorOf(model)];
  for (let batch; (batch = queue.take());) batch.finish(measure(batch.study, batch.points));
}

/** Starts on this thread, and moves to the pool if more than half of the work is left after `delay` milliseconds. */
export async function runEnsemblesOn(
  host: Host,
  model: Model,
  ensembles: readonly Ensemble[],
  delay = THREAD_START_MILLISECONDS,
): Promise<void> {
  const [queue, measure] = [new Queue(ensembles), evaluatorOf(model)];
  const { pool } = host;
  const errors: unknown[] = [];
  const work = async (run: (study: string, points: Float64Array) => Promise<Measurements>): Promise<void> => {
    for (let batch; errors.length === 0 && (batch = queue.take());) {
      await run(batch.study, batch.points).then(batch.finish, (error: unknown) => errors.push(error));
      host.progress(queue.fraction, 'Sampling');
    }
  };
  const began = Date.now();
  for (let batch; !(pool && Date.now() - began >= delay && queue.fraction < 1 / 2) && (batch = queue.take());) {
    batch.finish(measure(batch.study, batch.points));
    host.progress(queue.fraction, 'Sampling');
  }
  if (!pool) return;
  const onPool = (study: string, points: Float64Array) =>
    pool.run({ ...sourceOf(model), study, points } satisfies Task) as Promise<Measurements>;
  await Promise.all(Array.from({ length: pool.size }, () => work(onPool)));
  if (errors.length > 0) throw errors[0];
}

/** The other end of `runEnsemblesOn`: what a pool's thread does with each task. */
export function createTaskHandler(): (task: unknown) => Measurements {
  let last: { key: string; measure: ReturnType<typeof evaluatorOf> } | undefined;
  return (task) => {
    const { study, points, ...source } = task as Task;
    const key = keyOfSource(source);
    if (last?.key !== key) last = { key, measure: evaluatorOf(reloadModel(source)) };
    return last.measure(study, points);
  };
}

/** What every summary of an uncertainty analysis needs. */
export interface Context {
  readonly scenario: Scenario;
  readonly options: ScenarioOptions;
  readonly inputs: SampledInputs;
  readonly samples: number;
  readonly findings: Finding[];
}

/** The runs that a summary needs, and the function that computes it once they are made. */
export interface Plan<Result> {
  readonly ensembles: readonly Ensemble[];
  summarise(): Result;
}

export const emptyPlan = <Result>(result: Result): Plan<Result> => ({ ensembles: [], summarise: () => result });

/** An ensemble over the first `count` samples. */
export function ensembleOf({ options, inputs: { names, first } }: Context, measure: Measure, count: number): Ensemble {
  return new Ensemble({ options, names, measure }, count, (from, to) =>
    first.slice(from * names.length, to * names.length),
  );
}

/** The rows that did not fail. Adds a warning if any did. */
export function successfulRows({ scenario, findings }: Context, ensemble: Ensemble, what: string): number[] {
  const { succeeded, count, failures } = ensemble;
  if (succeeded.length < count)
    findings.push({
      range: scenario.model.range,
      problem: problems.failed(what, count - succeeded.length, count, failures),
    });
  return succeeded;
}

export function columnOf(table: Float64Array, width: number, column: number, rows: readonly number[]): Float64Array {
  const values = new Float64Array(rows.length);
  for (let k = 0; k < rows.length; k++) values[k] = table[rows[k] * width + column];
  return values;
}
