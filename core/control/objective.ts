import { memoised, memoisedByNames } from '../collections';
import { evaluate, type Valuation } from '../expression/evaluate';
import { isZero, negate, subtract, sum, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { switchedConstants } from '../model/events';
import type { Model } from '../model/model';
import { scenarioFor, type Scenario, type ScenarioOptions } from '../model/scenario';
import type { System } from '../model/system';
import type { DenseSolution } from '../numerics/integrate';
import { peakFinder } from '../simulation/peak';
import { Runner } from '../simulation/runner';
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

/** Any symbol's value at the end of a run, given its last state. */
export function valuesAtEnd({ system, end, valueOf }: Scenario, state: Float64Array): Valuation {
  const switched = switchedConstants(system);
  return (name) => {
    if (system.states.includes(name)) return state[system.states.indexOf(name)];
    if (switched.includes(name)) return state[state.length - switched.length + switched.indexOf(name)];
    return name === TIME_NAME ? end : valueOf(name);
  };
}

const costRunnerOf = memoised((system: System) => new Runner(system, { integrands: [integrandOf(system.model)] }));

/** J as the file defines it, for a run with no optimised controls. Null if the run fails or J is undefined, as log(u) is at u = 0. */
export function objectiveOf(scenario: Scenario, relativeTolerance?: number): number | null {
  const { system, model } = scenario;
  const { peak } = model.objective;
  const { outcome, state, solution } = costRunnerOf(system).attempt(scenario, { relativeTolerance, keep: !!peak });
  if (outcome !== 'done') return null;
  const [terminal] = system.specialise([model.objective.terminal.expr]);
  const highest = peak && solution ? peakOf(scenario, solution) : 0;
  const objective = state[system.states.length] + evaluate(terminal, valuesAtEnd(scenario, state)) + highest;
  return Number.isFinite(objective) ? objective : null;
}

const peakFinderOf = memoisedByNames((system: System, free) =>
  peakFinder(system, system.model.objective.peak?.expr ?? ZERO, free),
);

/** The greatest value of `objective.peak` along a solution. NaN if it is undefined at some time. */
export const peakOf = (scenario: Scenario, solution: DenseSolution, supplied?: SuppliedControls): number =>
  peakFinderOf(scenario.system, supplied?.free ?? [])(scenario, solution, supplied?.signal).value;
