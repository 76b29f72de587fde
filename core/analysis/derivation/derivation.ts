/** A scenario's derivation: with its indices where that can be verified, and otherwise element by element. */
import type { Scenario } from '../../model/scenario';
import { unlessNoTemplate } from '../../model/written/check';
import { indexedConditions } from './indexed/conditions';
import { indexedStatement } from './indexed/statement';
import { Templates } from './indexed/templates';
import { poseProblem, type Problem } from './problem';
import type { Conditions, Statement } from './statement';

export interface IndexedDerivation {
  problem: Problem;
  /** For a model with arrays. */
  templates?: Templates;
  /** Undefined for a model without arrays, and where they cannot be kept. */
  statement?: Statement;
  conditions: () => Conditions | undefined;
}

export function deriveWithIndices(scenario: Scenario): IndexedDerivation {
  const problem = poseProblem(scenario);
  const templates = scenario.model.arrays.length > 0 ? new Templates(problem, scenario) : undefined;
  const statement = templates && unlessNoTemplate(() => indexedStatement(templates));
  // With delays, the conditions on constants are derived for elements only.
  const conditions = () =>
    templates && statement && (problem.chosen.length === 0 || scenario.model.delays.length === 0)
      ? unlessNoTemplate(() => indexedConditions(templates))
      : undefined;
  return { problem, templates, statement, conditions };
}
