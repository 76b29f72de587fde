/** Many runs of the model as a jump process, and their statistics. */
import { datesOf } from '../../data/calendar';
import { atChosen } from '../../control/policies/choose';
import { ensembleProblems as problems } from '../../diagnostics/catalogue/stochastic-runs';
import { toDiagnostics, type Diagnostic } from '../../diagnostics/diagnostic';
import { evaluate } from '../../expression/evaluate';
import type { Model } from '../../model/model';
import { createScenario, type Scenario } from '../../model/scenario';
import { printFormula } from '../../model/selection';
import { requireSupport } from '../../model/support';
import { parameterSeries } from '../../simulation/parameters';
import { reactionsOf, type Reaction } from '../../stochastic/reactions';
import { runBatches, runBatchesOn, type Work } from '../batches';
import type { Host, Progress } from '../host';
import { branchingOf } from './branching';
import { deterministicOf } from './deterministic';
import { chooseMethod, Effort, requireAffordable, TYPICAL_LEAPS, type Job } from './effort';
import { NO_OUTCOMES, Outcomes } from './outcomes';
import type { StochasticOptions, StochasticResult } from './result';
import { RECORD, STOCHASTIC_RUNS, type RunStudy } from './runs';
import { seriesNames } from './series';
import { policyFor, settingsOf, timesOf } from './settings';
import { SeriesStatistics } from './statistics';

/** The numbers in a batch of records: 1 MB, which stays in the processor's cache until it is tallied. */
const BATCH_VALUES = 2 ** 17;
/** Milliseconds from the first run to the first partial result, and between later ones. */
const PARTIAL = { first: 30, later: 300 };
/** A large model's partial results are rarer, so that the runs get this many times their time. */
const RUNS_PER_PARTIAL = 5;

const NO_BRANCHING = {
  branching: null,
  branchingNote: 'The branching process needs constant rates, and the optimal control varies in time.',
};

export function stochastic(model: Model, options: StochasticOptions = {}): StochasticResult {
  const { work, summarise } = planRuns(model, options);
  runBatches(model, STOCHASTIC_RUNS, [work]);
  return summarise();
}

/** The same result, with progress and on the host's threads. `onPartial` gets that of the runs so far, now and then. */
export async function stochasticOn(
  host: Pick<Host, 'pool' | 'progress'>,
  model: Model,
  options: StochasticOptions = {},
  onPartial?: (result: StochasticResult) => void,
): Promise<StochasticResult> {
  const { work, summarise } = planRuns(model, options, host.progress);
  let due: number | undefined;
  const progress: Progress = (fraction, message) => {
    host.progress(fraction, message);
    if (!onPartial || fraction === 0 || fraction === 1) return;
    const began = Date.now();
    if (began < (due ??= began + PARTIAL.first)) return;
    onPartial(summarise());
    due = Date.now() + Math.max(PARTIAL.later, RUNS_PER_PARTIAL * (Date.now() - began));
  };
  await runBatchesOn({ pool: host.pool, progress }, model, STOCHASTIC_RUNS, [work]);
  return summarise();
}

/** The runs to make, and the result of those that have been received. */
export function planRuns(model: Model, options: StochasticOptions, progress?: Progress) {
  const settings = settingsOf(options);
  const { runs, seed, strategy, set, every, optimal } = settings;
  requireSupport(model, 'stochastic');
  const given = createScenario(model, options);
  // Unsound reactions and too many rows are refused before an optimum is sought.
  reactionsOf(given);
  timesOf(given, every);

  const { chosen, controls, warnings } = policyFor(given, settings, progress);
  const scenario = atChosen(given, chosen);
  const reactions = reactionsOf(scenario);
  const kinds = reactions.reactions.length;
  const names = seriesNames(scenario.system);
  const time = timesOf(scenario, every);
  const deterministic = deterministicOf(scenario, reactions.reactions, time, controls);
  const { method, methodNote } = chooseMethod(settings.method, deterministic, kinds);
  const job: Job = { model, runs, method, kinds, values: names.length * time.length };
  requireAffordable(job, deterministic.reactions, TYPICAL_LEAPS);

  const statistics = new SeriesStatistics(names, time);
  const outcomes = model.compartments.some(({ infected }) => infected)
    ? new Outcomes(deterministic.infectionsInRise)
    : undefined;
  const done = new Effort(job);
  const length = RECORD.rows + job.values;
  const work: Work<RunStudy, Float64Array> = {
    study: { options: { strategy, set }, chosen, controls, method, seed, times: time },
    count: runs,
    largestBatch: Math.ceil(BATCH_VALUES / length),
    inputBetween: (from, to) => Float64Array.of(from, to),
    receive(_, records) {
      done.add(records, length);
      statistics.add(records, length);
      outcomes?.add(records, length);
    },
  };

  const { failure } = deterministic;
  const findings = [
    ...reactions.findings,
    ...(failure ? [{ range: model.range, problem: problems.noCurve(failure) }] : []),
  ];
  const settled = {
    seed,
    method,
    methodNote,
    reactions: reactions.reactions.map((reaction) => described(scenario, reaction)),
    ...(strategy !== undefined && { strategy }),
    optimal,
    ...(optimal && { chosen }),
    time,
    ...datesOf(model.time.calendar, time),
    deterministic: deterministic.series,
    ...(controls ? NO_BRANCHING : branchingOf(scenario, reactions)),
  };
  // The other parameters that vary in time are the same in every run, and need no tally.
  const known = parameterSeries(scenario, time);
  const zeros = Object.fromEntries(Object.keys(known.series).map((name) => [name, time.map(() => 0)]));
  const withKnown = ({ mean, sd, ...others }: ReturnType<typeof statistics.summarise>) => ({
    mean: { ...mean, ...known.series, ...mean },
    sd: { ...sd, ...zeros, ...sd },
    ...others,
  });
  const summarise = (): StochasticResult => ({
    runs: done.runs,
    reactionsPerRun: done.reactions / done.runs,
    ...settled,
    ...withKnown(statistics.summarise()),
    ...(outcomes?.summarise(done.runs) ?? NO_OUTCOMES),
    warnings: onceEach([
      ...scenario.warnings,
      ...warnings,
      ...known.warnings,
      ...toDiagnostics(model.text, [...findings, ...statistics.findings(model, done.runs)]),
    ]),
  });
  return { work, summarise };
}

const described = ({ model, valueOf }: Scenario, { name, rate, changes }: Reaction) => ({
  name,
  rate: printFormula(model, rate),
  changes: Object.fromEntries([...changes].map(([i, by]) => [model.compartments[i].name, evaluate(by, valueOf)])),
});

/** An optimum repeats its scenario's warnings. */
const onceEach = (all: readonly Diagnostic[]): Diagnostic[] => [
  ...new Map(all.map((each) => [`${each.range.start} ${each.message}`, each])).values(),
];
