/** The values for which theorems are proved: positive parameters, and compartments and times that are not negative. */
import { Signs, type Domain } from '../../algebra/signs';
import { sumInOrder } from '../../algebra/write';
import { cached, memoised } from '../../collections';
import { evaluate } from '../../expression/evaluate';
import { number, operation, TIME_NAME, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { dependentNodes, fold, postOrder, summandsOf, withArguments } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import { symbolicModelsOf, type SymbolicModel } from '../symbolic-model';

/** A longer difference is no hypothesis for a reader. In nodes. */
const LONGEST_DIFFERENCE = 40;
const MOST_KEPT = 16;

/** A new prover, with its own allowance of work. */
export const signsOf = (model: SymbolicModel): Signs => new Signs(domainOf(model));

/** A parameter that is now 0 may be 0, and one that is now negative may be anything, so that a theorem covers the file's values. */
export const domainOf = memoised((model: SymbolicModel): Domain => {
  if (model.domain) return model.domain;
  const { scenario, states } = model;
  const isState = new Set(states);
  const isConstant = new Set(scenario.system.constants);
  return {
    signOf(name) {
      if (name === TIME_NAME) return scenario.start >= 0 ? 'nonNegative' : undefined;
      if (isState.has(name)) return 'nonNegative';
      const value = isConstant.has(name) ? scenario.valueOf(name) : NaN;
      return value > 0 ? 'positive' : value === 0 ? 'nonNegative' : undefined;
    },
    candidates: candidatesOf(model),
  };
});

/** The differences of parameters that the author wrote, as they now stand: p < 1 for 1 − p, and a < 1 for 1 + a·cos(t). */
function candidatesOf({ rates, states, scenario }: SymbolicModel): Expr[] {
  const varying = new Set([...states, TIME_NAME]);
  const nodes = postOrder(rates);
  const isSum = ({ kind }: Expr) => kind === '+' || kind === '-';
  const isWave = ({ kind }: Expr) => kind === 'sin' || kind === 'cos';
  const outermost = [...rates, ...nodes.flatMap((node) => (isSum(node) ? [] : node.args))].filter(isSum);
  const versions = (nodes.some(isWave) ? [-1, 1] : [0]).flatMap((extreme) =>
    extreme === 0
      ? outermost
      : fold<Expr>(outermost, (node, args) => (isWave(node) ? number(extreme) : withArguments(node, args))),
  );
  const dependent = dependentNodes(versions, (name) => varying.has(name));
  const found = new Map<string, Expr>();
  for (const difference of new Set(versions.filter((each) => !dependent.has(each)))) {
    const parts = summandsOf(difference);
    const sides = [-1, 1].map((side) => parts.filter(({ sign }) => sign === side).map(({ expr }) => expr));
    if (sides.some(({ length }) => length === 0) || postOrder([difference]).length > LONGEST_DIFFERENCE) continue;
    const [lost, gained] = sides.map(sumInOrder);
    const gap = evaluate(gained, scenario.valueOf) - evaluate(lost, scenario.valueOf);
    if (Number.isNaN(gap)) continue;
    const comparison = gap < 0 ? operation('<', gained, lost) : operation(gap > 0 ? '<' : '<=', lost, gained);
    cached(found, printText(comparison), () => comparison);
  }
  return [...found].sort(([a], [b]) => a.length - b.length).map(([, comparison]) => comparison);
}

/**
 * Keeps what is proved of a scenario's `symbolicModelsOf`, for all scenarios with the same equations and domain, so that
 * moving a slider proves nothing anew. `extraKey` is whatever else the result depends on.
 */
export function keptByDomain<Result>(
  prove: (models: SymbolicModel[]) => Result,
  extraKey: (scenario: Scenario) => string = () => '',
): (scenario: Scenario) => Result {
  const keptFor = memoised<System, Map<string, Result>>(() => new Map());
  return memoised((scenario: Scenario) => {
    const kept = keptFor(scenario.system);
    const key = keyOf(scenario) + extraKey(scenario);
    if (kept.size >= MOST_KEPT && !kept.has(key)) kept.clear();
    return cached(kept, key, () => prove(modelsOf(scenario)));
  });
}

const modelsOf = memoised(symbolicModelsOf);

const keyOf = memoised((scenario: Scenario): string => {
  const { model, overrides, constants, start } = scenario;
  return JSON.stringify([
    start >= 0,
    String(constants.map(Math.sign)),
    model.controls.map(({ name }) => overrides.get(name)),
    modelsOf(scenario).map((each) => [each.parameters, domainOf(each).candidates.map(printText)]),
    model.parameters
      .filter(({ name, value }) => overrides.has(name) && value.expr.kind !== 'number')
      .map(({ name }) => name),
  ]);
});
