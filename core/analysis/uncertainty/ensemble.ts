/** Works through ensembles on this thread or on a pool's, with the same result. */
import { loadModel } from '../../model/load';
import type { Model } from '../../model/model';
import type { Host } from '../host';
import { prepareStudy, widthOf, type Measurements, type Study } from './measures';

/** A study at many points, and the table that its rows fill. Points are made only as they are needed. */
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

  /** Sorted, since answers arrive in any order. */
  get failures(): Record<string, number> {
    return Object.fromEntries([...this.causes].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** The rows that did not fail. */
  get sound(): number[] {
    const sound: number[] = [];
    for (let row = 0; row < this.count; row++) if (!Number.isNaN(this.rows[row * this.width])) sound.push(row);
    return sound;
  }
}

interface Task {
  text: string;
  /** The study as JSON, which tells a thread whether it has compiled it already. */
  study: string;
  points: Float64Array;
}

/** Starting threads and compiling on each takes about this long, so quicker jobs never start any. */
const THREAD_START_MILLISECONDS = 250;
/** Long enough to hide a message's cost, and short enough for an even share and a lively progress bar. */
const PIECE_MILLISECONDS = 40;
const FIRST_PIECE = 8;

/** Hands out the points in pieces, whose size follows how long the earlier ones took. */
class Queue {
  private readonly total: number;
  private readonly places: { ensemble: Ensemble; next: number; size: number; study: string }[];
  private done = 0;

  constructor(ensembles: readonly Ensemble[]) {
    this.total = ensembles.reduce((sum, { count }) => sum + count, 0);
    this.places = ensembles.map((ensemble) => ({
      ensemble,
      next: 0,
      size: FIRST_PIECE,
      study: JSON.stringify(ensemble.study),
    }));
  }

  get fraction(): number {
    return this.done / this.total;
  }

  take() {
    const place = this.places.find(({ ensemble, next }) => next < ensemble.count);
    if (!place) return undefined;
    const { ensemble, next: from, study } = place;
    const to = (place.next = Math.min(ensemble.count, from + place.size));
    const began = Date.now();
    const finish = (measurements: Measurements): void => {
      ensemble.receive(from, measurements);
      this.done += to - from;
      place.size = Math.ceil((to - from) * Math.min(2, PIECE_MILLISECONDS / (Date.now() - began)));
    };
    return { study, points: ensemble.pointsBetween(from, to), finish };
  }
}

/** Keeps the last study compiled: pieces come in order. */
function measurerOf(model: Model): (study: string, points: Float64Array) => Measurements {
  let last: { study: string; measure: ReturnType<typeof prepareStudy> } | undefined;
  return (study, points) => {
    if (last?.study !== study) last = { study, measure: prepareStudy(model, JSON.parse(study) as Study) };
    return last.measure(points);
  };
}

export function runEnsembles(model: Model, ensembles: readonly Ensemble[]): void {
  const [queue, measure] = [new Queue(ensembles), measurerOf(model)];
  for (let piece; (piece = queue.take());) piece.finish(measure(piece.study, piece.points));
}

/** The pool is called in once `patience` has run out with most of the work still to do. */
export async function runEnsemblesOn(
  host: Host,
  model: Model,
  ensembles: readonly Ensemble[],
  patience = THREAD_START_MILLISECONDS,
): Promise<void> {
  const [queue, measure] = [new Queue(ensembles), measurerOf(model)];
  const { pool } = host;
  const faults: unknown[] = [];
  const work = async (run: (study: string, points: Float64Array) => Promise<Measurements>): Promise<void> => {
    for (let piece; faults.length === 0 && (piece = queue.take());) {
      await run(piece.study, piece.points).then(piece.finish, (fault: unknown) => faults.push(fault));
      host.progress(queue.fraction, 'Sampling');
    }
  };
  const began = Date.now();
  for (let piece; !(pool && Date.now() - began >= patience && queue.fraction < 1 / 2) && (piece = queue.take());) {
    piece.finish(measure(piece.study, piece.points));
    host.progress(queue.fraction, 'Sampling');
  }
  if (!pool) return;
  const onPool = (study: string, points: Float64Array) =>
    pool.run({ text: model.text, study, points } satisfies Task) as Promise<Measurements>;
  await Promise.all(Array.from({ length: pool.size }, () => work(onPool)));
  if (faults.length > 0) throw faults[0];
}

/** The other end of `runEnsemblesOn`: what a pool's thread does with each task. */
export function createTaskHandler(): (task: unknown) => Measurements {
  let last: { text: string; measure: ReturnType<typeof measurerOf> } | undefined;
  return (task) => {
    const { text, study, points } = task as Task;
    if (last?.text !== text) last = { text, measure: measurerOf(loadModel(text)) };
    return last.measure(study, points);
  };
}
