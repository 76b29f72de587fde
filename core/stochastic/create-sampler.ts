/** Makes runs: a method advances each from one stop to the next, where events fire and rows are written. */
import { jumpProblems as problems } from '../diagnostics/catalogue/jumps';
import { solverError, type SolverError } from '../diagnostics/errors';
import { LIMITS } from '../limits';
import type { Scenario } from '../model/scenario';
import { requireSupport } from '../model/support';
import { directMethod } from './direct-method';
import { JumpEvents } from './events';
import { processOf } from './process';
import { RejectionMethod } from './rejection-method';
import { Run, type Stepper } from './run';
import type { Method, Sampler, SolvedControls } from './sampler';
import { TauLeaping } from './tau-leaping';

export interface SamplerOptions {
  method: Method;
  /** Of the rows: ascending, from the start to the end. */
  times: ArrayLike<number>;
  controls?: SolvedControls;
  /** Called now and then within a long run. It may throw, to interrupt the run. */
  onLongRun?: () => void;
}

/** A tenth of a second at most, in most models. */
const STEPS_BETWEEN_CHECKS = 500_000;

export function createSampler(scenario: Scenario, { method, times, controls, onLongRun }: SamplerOptions): Sampler {
  requireSupport(scenario.model, 'stochastic');
  const process = processOf(scenario, controls);
  const run = new Run(process);
  const events = scenario.model.events.length > 0 ? new JumpEvents(run) : undefined;
  const conditions = events?.conditions ?? [];
  const exact: Stepper = directMethod(run, conditions) ?? new RejectionMethod(run, conditions);
  const stepper = method === 'tau' ? new TauLeaping(run, conditions, exact) : exact;
  const most = events?.movesWithState ? 1 : STEPS_BETWEEN_CHECKS;
  let nextCheck = 0;

  const advanceTo = (time: number): void => {
    while (run.time < time) {
      stepper.advance(events ? events.nextTime(time) : time, most);
      events?.fire();
      const work = run.steps + run.rejections;
      if (work < nextCheck) continue;
      if (work > LIMITS.stochasticSteps) throw endlessRun(run);
      nextCheck = work + STEPS_BETWEEN_CHECKS;
      onLongRun?.();
    }
  };
  return {
    variables: process.variables,
    run(seed, index, rows) {
      const { x } = run;
      nextCheck = STEPS_BETWEEN_CHECKS;
      run.reset(seed, index);
      stepper.reset();
      events?.reset();
      events?.fire();
      for (let row = 0, at = 0; row < times.length; row++) {
        advanceTo(Math.min(times[row], scenario.end));
        for (let i = 0; i < x.length; i++) rows[at++] = x[i];
      }
      advanceTo(scenario.end);
      return run;
    },
  };
}

/** It blames the largest compartment. */
function endlessRun({ process, x, time }: Run): SolverError {
  const { model } = process.scenario;
  const largest = model.compartments.reduce((best, _, i) => (x[i] > x[best] ? i : best), 0);
  const { name, range } = model.compartments[largest];
  return solverError(model, range, problems.endlessRun(name, x[largest], time));
}
