import { memoised } from '../collections';
import { evaluate } from '../expression/evaluate';
import { isZero, sum, TIME_NAME, type Expr } from '../expression/expression';
import type { Model } from '../model/model';
import { scenarioFor, type Scenario, type ScenarioOptions } from '../model/scenario';
import type { System } from '../model/system';
import { Runner } from '../simulation/runner';

/** The integrand of J. */
export const runningCost = ({ objective, controls }: Model): Expr =>
  sum([objective.running.expr, ...controls.map(({ cost }) => cost.expr)]);

/** Whether there is anything to choose the controls by: a cost or a constraint. */
export const hasObjective = (model: Model): boolean =>
  !isZero(runningCost(model)) || !isZero(model.objective.terminal.expr) || model.constraints.length > 0;

/** The same parameters, with every control at its baseline. */
export function atBaseline(scenario: Scenario, set: ScenarioOptions['set']): Scenario {
  const { model, strategy } = scenario;
  return strategy?.fixed.size ? scenarioFor(model, { ...strategy, fixed: new Map() }, set) : scenario;
}

const costRunnerOf = memoised((system: System) => new Runner(system, { integrands: [runningCost(system.model)] }));

/** J of a run with no optimised controls. Null if the run fails or J is undefined, as log(u) is at u = 0. */
export function objectiveOf(scenario: Scenario, relativeTolerance?: number): number | null {
  const { system, model, end, valueOf } = scenario;
  const { outcome, state } = costRunnerOf(system).attempt(scenario, { relativeTolerance });
  const [terminal] = system.specialise([model.objective.terminal.expr]);
  const valueAtEnd = (name: string): number => {
    const index = system.states.indexOf(name);
    if (index >= 0) return state[index];
    return name === TIME_NAME ? end : valueOf(name);
  };
  const objective = state[system.states.length] + evaluate(terminal, valueAtEnd);
  return outcome === 'done' && Number.isFinite(objective) ? objective : null;
}
