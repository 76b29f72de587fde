import type { ControlProblem } from '../problem/problem';
import type { Iteration } from '../result';

/** Where the optimal J is near 0, its errors are relative to this fraction of J at an initial guess. */
const MIN_SCALE = 1e-7;
/** The limit on integration steps × equations for one optimisation: about half a minute. */
const MAX_WORK = 6e8;
const COSTLY_FRACTION = 0.15;

/** The state that is common to all starts and meshes: the work done so far, and the scale of J. */
export class Search {
  iterations = 0;
  private work = 0;
  private smallestFirstObjective = Infinity;

  constructor(
    readonly problem: ControlProblem,
    private readonly onIteration?: (progress: Iteration) => void,
  ) {}

  get isExhausted(): boolean {
    return this.work > MAX_WORK;
  }

  get isCostly(): boolean {
    return this.work > COSTLY_FRACTION * MAX_WORK;
  }

  noteFirstObjective(objective: number): void {
    if (objective !== 0) this.smallestFirstObjective = Math.min(this.smallestFirstObjective, Math.abs(objective));
  }

  readonly scaleOf = (objective: number): number => {
    const minScale = this.smallestFirstObjective < Infinity ? MIN_SCALE * this.smallestFirstObjective : 0;
    return Math.max(Math.abs(objective), minScale, Number.MIN_VALUE);
  };

  spend(work: number): void {
    this.work += work;
  }

  /** Counts one step of the search, and adds it to a start's history. */
  record(history: Iteration[], objective: number, gap: number): void {
    this.iterations++;
    const progress = { iteration: history.length + 1, objective, residual: gap / this.scaleOf(objective) };
    history.push(progress);
    this.onIteration?.(progress);
  }
}
