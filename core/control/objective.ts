import { memoised } from '../collections';
import { evaluate } from '../expression/evaluate';
import { sum, TIME_NAME, type Expr } from '../expression/expression';
import type { Model } from '../model/model';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import { Runner } from '../simulation/runner';

/** The integrand of J. */
export const runningCost = ({ objective, controls }: Model): Expr =>
  sum([objective.running.expr, ...controls.map(({ cost }) => cost.expr)]);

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
