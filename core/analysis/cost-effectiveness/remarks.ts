/** What a reader of a comparison must know about the model, apart from any one solution. */
import { comparisonProblems as problems } from '../../diagnostics/catalogue/comparison';
import type { Finding } from '../../diagnostics/diagnostic';
import { isZero, type Expr } from '../../expression/expression';
import { namesIn } from '../../expression/traverse';
import type { Model, Strategy } from '../../model/model';
import type { ScenarioOptions } from '../../model/scenario';
import { freeControls, MOST_COMBINED_CONTROLS } from './candidates';

export function remarksOn(model: Model, strategies: readonly Strategy[], options: ScenarioOptions): Finding[] {
  const { range } = model.objective;
  const findings: Finding[] = [];
  const count = freeControls(model, options).length;
  if (model.strategies.length === 0 && count > MOST_COMBINED_CONTROLS) {
    findings.push({ range, problem: problems.tooManySubsets(count, MOST_COMBINED_CONTROLS) });
  }
  if (isZero(model.costEffectiveness.burden.expr)) findings.push({ range, problem: problems.noBurden() });
  if (model.controls.every(({ cost }) => isZero(cost.expr))) findings.push({ range, problem: problems.noCosts() });
  return [...findings, ...ratesInBurden(model, strategies)];
}

/** A changed weight is meant to stay out of the burden. A changed rate, as in a burden of beta*S*I, may surprise. */
function ratesInBurden(model: Model, strategies: readonly Strategy[]): Finding[] {
  const inBurden = namesBehind(model, [model.costEffectiveness.burden.expr]);
  const inDynamics = namesBehind(
    model,
    model.compartments.map(({ derivative }) => derivative),
  );
  return strategies.flatMap(({ name, parameters }) =>
    [...parameters]
      .filter(([parameter]) => inBurden.has(parameter) && inDynamics.has(parameter))
      .map(([parameter, { range }]) => ({ range, problem: problems.rateInBurden(name, parameter) })),
  );
}

/** The names in the expressions, and those in the formulas of their parameters. */
function namesBehind(model: Model, roots: readonly Expr[]): Set<string> {
  const names = new Set(namesIn(roots));
  for (const { name, value } of model.evaluationOrder.parameters.toReversed()) {
    if (names.has(name)) for (const used of namesIn([value.expr])) names.add(used);
  }
  return names;
}
