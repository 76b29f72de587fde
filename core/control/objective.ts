import { memoised, memoisedByNames } from '../collections';
import { evaluate } from '../expression/evaluate';
import { isZero, negate, subtract, sum, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { bindKernel, compileKernel } from '../kernel/kernel';
import type { Model } from '../model/model';
import { scenarioFor, type Scenario, type ScenarioOptions } from '../model/scenario';
import type { System } from '../model/system';
import type { DenseSolution } from '../numerics/integrate';
import { scalarMinimum } from '../numerics/scalar-minimum';
import { subdivide } from '../numerics/subdivide';
import { breakpointsOf, Runner } from '../simulation/runner';
import type { SuppliedControls } from '../simulation/trajectory';

/** Every search minimises: J, or −J under `maximize`. This turns its values into the file's J, and back. */
export const asDefined =
  ({ objective }: Model) =>
  (value: number): number =>
    objective.maximize ? 0 - value : value;

/** The integrand of J, as the file defines it. */
export function integrandOf({ objective, controls }: Model): Expr {
  const costs = controls.map(({ cost }) => cost.expr);
  return objective.maximize ? costs.reduce(subtract, objective.running.expr) : sum([objective.running.expr, ...costs]);
}

const minimised = (model: Model, expr: Expr): Expr => (model.objective.maximize ? negate(expr) : expr);

/** The integrand and the terminal term of what is minimised. */
export const runningCost = (model: Model): Expr => minimised(model, integrandOf(model));
export const terminalCost = (model: Model): Expr => minimised(model, model.objective.terminal.expr);

/** Whether there is anything to choose the controls by: a cost or a constraint. */
export const hasObjective = (model: Model): boolean =>
  !isZero(runningCost(model)) ||
  !isZero(model.objective.terminal.expr) ||
  model.objective.peak !== undefined ||
  model.constraints.length > 0;

/** The same parameters, with every control at its baseline. */
export function atBaseline(scenario: Scenario, set: ScenarioOptions['set']): Scenario {
  const { model, strategy } = scenario;
  return strategy?.fixed.size ? scenarioFor(model, { ...strategy, fixed: new Map() }, set) : scenario;
}

const costRunnerOf = memoised((system: System) => new Runner(system, { integrands: [integrandOf(system.model)] }));

/** J as the file defines it, for a run with no optimised controls. Null if the run fails or J is undefined, as log(u) is at u = 0. */
export function objectiveOf(scenario: Scenario, relativeTolerance?: number): number | null {
  const { system, model, end, valueOf } = scenario;
  const { peak } = model.objective;
  const { outcome, state, solution } = costRunnerOf(system).attempt(scenario, { relativeTolerance, keep: !!peak });
  if (outcome !== 'done') return null;
  const [terminal] = system.specialise([model.objective.terminal.expr]);
  const valueAtEnd = (name: string): number => {
    const index = system.states.indexOf(name);
    if (index >= 0) return state[index];
    return name === TIME_NAME ? end : valueOf(name);
  };
  const highest = peak && solution ? peakOf(scenario, solution) : 0;
  const objective = state[system.states.length] + evaluate(terminal, valueAtEnd) + highest;
  return Number.isFinite(objective) ? objective : null;
}

const peakObserverOf = memoisedByNames((system: System, free) => {
  const exprs = system.specialise([system.model.objective.peak?.expr ?? ZERO], free);
  const { constants, states } = system;
  return {
    kernel: compileKernel(exprs, { constants, states, inputs: free }),
    switches: system.switchesOf(exprs, free),
  };
});

/** Each step of a solution is sampled at this many times, before the highest local maxima are located. */
const SAMPLES_PER_STEP = 4;
const MIN_SAMPLES = 400;
const MAXIMA_LOCATED = 20;

/** The greatest value of `objective.peak` along a solution. NaN if it is undefined at some time. */
export function peakOf(scenario: Scenario, solution: DenseSolution, supplied?: SuppliedControls): number {
  const free = supplied?.free ?? [];
  const { kernel, switches } = peakObserverOf(scenario.system, free);
  const observe = bindKernel(kernel, scenario.constants);
  const [state, inputs, out] = [
    solution.at(scenario.start).slice(),
    new Float64Array(free.length),
    new Float64Array(1),
  ];
  const valueAt = (t: number): number => {
    supplied?.signal.at(t, inputs);
    observe(t, solution.at(t, state), out, inputs);
    return out[0];
  };
  const steps = [...solution.times, ...breakpointsOf(scenario, switches, scenario.end)].sort((a, b) => a - b);
  const perTime = MIN_SAMPLES / (scenario.end - scenario.start);
  const times = subdivide(steps, (k) => Math.max(SAMPLES_PER_STEP, Math.ceil(perTime * (steps[k + 1] - steps[k]))));
  const values = times.map(valueAt);
  const around = (list: number[], k: number) => [list[k - 1] ?? list[k], list[k + 1] ?? list[k]] as const;
  const located = [...values.keys()]
    .filter((k) => !(values[k] < Math.max(...around(values, k))))
    .sort((a, b) => values[b] - values[a])
    .slice(0, MAXIMA_LOCATED)
    .map((k) => -scalarMinimum((t) => -valueAt(t), ...around(times, k), times[k]).value);
  return values.some(Number.isNaN) ? NaN : Math.max(...located);
}
