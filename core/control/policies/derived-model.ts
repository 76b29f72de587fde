import { number, type Expr } from '../../expression/expression';
import type { Dependence, Formula, Model } from '../../model/model';

/** A formula that the file does not hold. Its problems are shown at the objective. */
export const madeFormula = ({ objective }: Model, expr: Expr, dependence: Dependence): Formula => ({
  expr,
  dependence,
  range: objective.range,
  text: '',
});

/** The model with further constants, each 1. A name with a space cannot clash with a user's. */
export function derivedModel(model: Model, names: readonly string[]): Model {
  const value = madeFormula(model, number(1), 'constant');
  const added = names.map((name) => ({ name, range: value.range, value }));
  const { parameters, evaluationOrder } = model;
  return {
    ...model,
    parameters: [...parameters, ...added],
    evaluationOrder: { ...evaluationOrder, parameters: [...added, ...evaluationOrder.parameters] },
  };
}
