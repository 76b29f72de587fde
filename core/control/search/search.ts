import type { ControlProblem } from '../problem/problem';
import type { Iteration } from '../result';

/** Where the optimum is 0, J is measured against this share of its value for a first guess. */
const SMALLEST_SCALE = 1e-7;
/** Bounds the whole effort, in steps of the equations times their number: about half a minute. */
const MOST_WORK = 6e8;
const COSTLY_SHARE = 0.15;

/** What all the starts and meshes of one optimisation share. */
export class Search {
  iterations = 0;
  private work = 0;
  private smallestFirstObjective = Infinity;

  constructor(
    readonly problem: ControlProblem,
    private readonly onIteration?: (progress: Iteration) => void,
  ) {}

  get isExhausted(): boolean {
    return this.work > MOST_WORK;
  }

  get isCostly(): boolean {
    return this.work > COSTLY_SHARE * MOST_WORK;
  }

  noteFirstObjective(objective: number): void {
    if (objective !== 0) this.smallestFirstObjective = Math.min(this.smallestFirstObjective, Math.abs(objective));
  }

  readonly scaleOf = (objective: number): number => {
    const floor = this.smallestFirstObjective < Infinity ? SMALLEST_SCALE * this.smallestFirstObjective : 0;
    return Math.max(Math.abs(objective), floor, Number.MIN_VALUE);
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
