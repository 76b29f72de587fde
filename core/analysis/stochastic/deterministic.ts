/** The differential equations beside the runs: their series, and what they let one expect of a run. */
import { sum } from '../../expression/expression';
import type { Scenario } from '../../model/scenario';
import { sumOf } from '../../numerics/statistics';
import { evenTimes } from '../../simulation/plot-times';
import type { Series } from '../../simulation/result';
import { afterJumps } from '../../simulation/rows';
import { failureOf, Runner } from '../../simulation/runner';
import type { Reaction } from '../../stochastic/reactions';
import type { SolvedControls } from '../../stochastic/sampler';
import { byName, compileRows, seriesNames, suppliedBy } from './series';

export interface Deterministic {
  /** Null if the equations could not be solved, and `failure` then says why. */
  series: Series | null;
  failure?: string;
  /** The integral of the total rate, as far as the equations were solved. */
  reactions: number;
  /** The new infections until the infected first come near their peak. 0 if they start with none, or hardly rise. */
  infectionsInRise: number;
}

/** Near and not at the peak, since the approach to an endemic level has none. */
const NEAR_PEAK = 0.9;
/** For figures that only guide a choice. */
const ROUGH_TOLERANCE = 1e-6;
const INTEGRALS = ['all reactions', 'all infections'];

export function deterministicOf(
  scenario: Scenario,
  reactions: readonly Reaction[],
  time: readonly number[],
  controls?: SolvedControls,
): Deterministic {
  const { system, model, start, end } = scenario;
  const { free, signal } = controls ? suppliedBy(controls) : {};
  const integrands = [reactions, reactions.filter(({ isInfection }) => isInfection)].map((some) =>
    sum(some.map(({ rate }) => rate)),
  );
  const runner = new Runner(system, { integrands, free });
  const solve = (times: readonly number[], relativeTolerance?: number) => {
    const out = new Float64Array(times.length * runner.size);
    return { out, run: runner.attempt(scenario, { controls: signal, sample: { times, out }, relativeTolerance }) };
  };
  const size = system.states.length;

  // The grid is its own, so that nothing depends on the rows that were asked for.
  const grid = evenTimes(start, end);
  const survey = solve(grid, ROUGH_TOLERANCE);
  const expected = { reactions: Math.abs(survey.run.state[size]) || 0, infectionsInRise: 0 };
  if (survey.run.outcome === 'done') {
    const hosts = model.compartments.flatMap(({ infected, reservoir }, i) => (infected && !reservoir ? i : []));
    const infected = grid.map((_, k) => sumOf(hosts.map((i) => survey.out[k * runner.size + i])));
    const level = NEAR_PEAK * Math.max(...infected);
    const isSeeded = model.compartments.some((each, i) => each.infected && scenario.initial[i] > 0);
    const top = infected.findIndex((x) => x >= level);
    const infections = survey.out[top * runner.size + size + 1];
    // A rise below the Poisson noise of the infections is no outbreak that a run could be said to have or to miss.
    if (isSeeded && infected[top] - infected[0] >= Math.sqrt(infections)) expected.infectionsInRise = infections;
  }

  let { out, run } = solve(time);
  const readAt = afterJumps(
    time,
    run.events.map((event) => event.time),
  );
  if (readAt.some((t, k) => t !== time[k])) ({ out, run } = solve(readAt));
  if (run.outcome !== 'done') return { ...expected, series: null, failure: failureOf(scenario, run).message };
  const names = seriesNames(system);
  const rows = new Float64Array(time.length * names.length);
  compileRows(scenario, time, controls, INTEGRALS)(out, rows);
  return { ...expected, series: byName(names, rows) };
}
