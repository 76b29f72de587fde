/** Makes a batch of runs, on whichever thread. A run's record is its outcome, and then its rows. */
import { atChosen } from '../../control/policies/choose';
import type { Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { createSampler } from '../../stochastic/create-sampler';
import type { Method, SolvedControls } from '../../stochastic/sampler';
import type { Evaluator } from '../batches';
import { compileRows, seriesNames } from './series';

/** All that settles the runs, as plain data. */
export interface RunStudy {
  options: ScenarioOptions;
  chosen: Record<string, number>;
  controls?: SolvedControls;
  method: Method;
  seed: number;
  times: number[];
}

/** The places in a record. */
export const RECORD = { finalSize: 0, peak: 1, extinctionTime: 2, reactions: 3, steps: 4, rows: 5 } as const;

function prepare(model: Model, { options, chosen, controls, method, seed, times }: RunStudy, onLongRun?: () => void) {
  const scenario = atChosen(createScenario(model, options), chosen);
  const sampler = createSampler(scenario, { method, times, controls, onLongRun });
  const columns = seriesNames(scenario.system).length;
  const length = RECORD.rows + times.length * columns;
  const states = new Float64Array(times.length * sampler.variables.length);
  const toRows = columns > model.compartments.length ? compileRows(scenario, times, controls) : undefined;
  let buffer = new Float64Array();
  return ([from, to]: Float64Array): Float64Array => {
    if (buffer.length < (to - from) * length) buffer = new Float64Array((to - from) * length);
    for (let index = from, at = 0; index < to; index++, at += length) {
      const outcome = sampler.run(seed, index, states);
      buffer[at + RECORD.finalSize] = outcome.finalSize;
      buffer[at + RECORD.peak] = outcome.peak;
      buffer[at + RECORD.extinctionTime] = outcome.extinctionTime - scenario.start;
      buffer[at + RECORD.reactions] = outcome.reactions;
      buffer[at + RECORD.steps] = outcome.steps;
      if (toRows) toRows(states, buffer.subarray(at + RECORD.rows));
      else buffer.set(states, at + RECORD.rows);
    }
    return buffer.subarray(0, (to - from) * length);
  };
}

/** Its input is the index of the first run, and of the one after the last. */
export const STOCHASTIC_RUNS: Evaluator<RunStudy, Float64Array> = { name: 'runs', activity: 'Making runs', prepare };
