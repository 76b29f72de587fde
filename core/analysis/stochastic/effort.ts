/** What the runs will take, counted in reactions and never by the clock: the choice of method, and the limit. */
import { ensembleProblems as problems } from '../../diagnostics/catalogue/stochastic-runs';
import { modelError } from '../../diagnostics/errors';
import { LIMITS } from '../../limits';
import type { Model } from '../../model/model';
import type { Method } from '../../stochastic/sampler';
import { formatRoughCount } from '../../text/format-number';
import type { Deterministic } from './deterministic';
import { RECORD } from './runs';

/** A thousand exact runs with this many reactions each take a few seconds. */
const MOST_EXACT_REACTIONS = 100_000;
/** About the leaps of one epidemic. Each costs as much as one reaction of every kind. */
export const TYPICAL_LEAPS = 500;
/** In reactions: the cost of starting a run, and of tallying one number of its rows. */
const COST = { run: 50, value: 0.25 };
/** The estimate is checked on this many first runs, and leniently on fewer: one long run proves little. */
const TRIAL_RUNS = 16;

export function chooseMethod(given: Method | undefined, { reactions, series }: Deterministic, kinds: number) {
  const most = Math.max(MOST_EXACT_REACTIONS, TYPICAL_LEAPS * kinds);
  const method = given ?? (reactions > most ? 'tau' : 'exact');
  const name = method === 'exact' ? 'The exact method' : 'Tau-leaping';
  const expected = `the equations give ${series ? 'about' : 'at least'} ${formatRoughCount(reactions)} reactions in a run`;
  const rule = `the exact method is the default up to ${formatRoughCount(most)}`;
  return { method, methodNote: given ? `${name} was used, as asked.` : `${name} was used: ${expected}, and ${rule}.` };
}

export interface Job {
  model: Model;
  runs: number;
  method: Method;
  /** Of reactions. */
  kinds: number;
  /** In the rows of one run. */
  values: number;
}

/** Refuses a job that would take hours, given the reactions and the steps of one run. An exact step searches a tree. */
export function requireAffordable(
  { model, runs, method, kinds, values }: Job,
  reactions: number,
  steps: number,
  slack = 1,
): void {
  const costOf = (simulating: number) => simulating + COST.run + COST.value * values;
  const leaping = (leaps: number) => Math.min(reactions, leaps * kinds);
  const cost = costOf(method === 'exact' ? reactions * Math.log2(Math.max(2, kinds)) : leaping(steps));
  const isTooLong = method === 'exact' && reactions > LIMITS.stochasticSteps;
  const mostRuns = isTooLong ? 0 : Math.floor(LIMITS.stochasticWork / cost);
  if (runs <= slack * mostRuns) return;
  const canLeap = method === 'exact' && runs * costOf(leaping(TYPICAL_LEAPS)) <= LIMITS.stochasticWork;
  throw modelError(model, model.range, problems.tooMuchWork(runs, reactions, mostRuns, canLeap));
}

/** What the runs so far have taken. */
export class Effort {
  runs = 0;
  reactions = 0;
  private steps = 0;

  constructor(private readonly job: Job) {}

  add(records: Float64Array, length: number): void {
    for (let at = 0; at < records.length; at += length) {
      const runs = ++this.runs;
      this.reactions += records[at + RECORD.reactions];
      this.steps += records[at + RECORD.steps];
      if (runs <= TRIAL_RUNS) requireAffordable(this.job, this.reactions / runs, this.steps / runs, TRIAL_RUNS / runs);
    }
  }
}
