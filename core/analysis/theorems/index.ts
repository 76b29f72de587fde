/** The theorems of a paper's analysis section. docs/methods/theorems.md and stability.md say what each rests on. */
import type { Model } from '../../model/model';
import { createScenario, type Scenario, type ScenarioOptions } from '../../model/scenario';
import { requireCompartments, requireSupport } from '../../model/support';
import { existenceResult } from './existence/existence';
import { globalStabilityResult } from './region/global-stability';
import { boundednessResult } from './region/invariant-region';
import { positivityResult } from './region/positivity';
import { bifurcationDirectionResult } from './stability/centre-manifold';
import { jacobianResult } from './stability/jacobian';
import { localStabilityResult } from './stability/local-stability';

export type TheoremsResult = ReturnType<typeof theoremsOfScenario>;

/** Unlike `equilibria`, it also takes a model whose rates vary in time. */
export function theorems(model: Model, options: ScenarioOptions = {}): TheoremsResult {
  requireCompartments(model);
  requireSupport(model, 'theorems');
  return theoremsOfScenario(createScenario(model, options));
}

export const theoremsOfScenario = (scenario: Scenario) => ({
  theorems: {
    positive: positivityResult(scenario),
    bounded: boundednessResult(scenario),
    locallyStable: localStabilityResult(scenario),
    globallyStable: globalStabilityResult(scenario),
    bifurcation: bifurcationDirectionResult(scenario),
    optimalControlExists: existenceResult(scenario),
  },
  ...jacobianResult(scenario),
  warnings: [...scenario.warnings],
});
