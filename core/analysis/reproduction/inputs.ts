/** R0 takes a model as it is at the start: parameters that vary in time, and controls, become plain constants. */
import { memoised } from '../../collections';
import { evaluate, type Valuation } from '../../expression/evaluate';
import { symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { substitute, symbolsOf } from '../../expression/traverse';
import { flowGraphOf, type FlowGraph } from '../../flows/flow-graph';
import { compartmentIndices } from '../../flows/rate-terms';
import { steadyModelOf } from '../../flows/steady-model';
import type { Layout } from '../../kernel/kernel';
import type { Model } from '../../model/model';
import { formulasInForce, type Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import { evaluateInputs, type Input } from '../../model/values';
import { requireTermsOf } from '../../model/zeros';
import { varyingParameters } from '../../simulation/parameters';

/** The numbers that R0 depends on. A `Scenario` is one. */
export type Inputs = Pick<
  Scenario,
  'model' | 'constants' | 'initial' | 'start' | 'valueOf' | 'baseValueOf' | 'system' | 'overrides' | 'byStrategy'
>;

/** While parameters are varied the graph stays that of the scenario, so that all values of R0 have one meaning. It has no delays. */
export function graphOf({ model, valueOf, baseValueOf = valueOf }: Inputs): FlowGraph {
  // A delay of 0 holds nobody, and so cannot show who is held at other values.
  const isOff = model.delays.some(({ tau }) => evaluate(tau, baseValueOf) === 0);
  return flowGraphOf(steadyModelOf(model, isOff ? valueOf : baseValueOf), baseValueOf);
}

export const layoutOf = memoised(({ parameters, controls, compartments }: Model): Layout => ({
  constants: [...parameters, ...controls].map(({ name }) => name),
  states: compartments.map(({ name }) => name),
}));

const varyingSymbols = memoised(
  (model: Model) => new Map(varyingParameters(model).map(({ name }) => [name, symbol(name)])),
);

export function freeze(model: Model, exprs: readonly Expr[]): Expr[] {
  return substitute(exprs, varyingSymbols(model));
}

export const frozenInputsOf = memoised(({ model, initialisation }: System): Input[] => {
  const exprs = freeze(
    model,
    initialisation.map(({ formula }) => formula.expr),
  );
  return initialisation.map((input, k) =>
    exprs[k] === input.formula.expr ? input : { name: input.name, formula: { ...input.formula, expr: exprs[k] } },
  );
});

export const frozenFormulasOf = memoised((scenario: Scenario) =>
  formulasInForce(scenario, frozenInputsOf(scenario.system)),
);

/** These names, and all that their formulas rest on. */
export function withTheirInputs(scenario: Scenario, names: Iterable<string>): Set<string> {
  const used = new Set(names);
  for (const { name, formula } of frozenFormulasOf(scenario).toReversed()) {
    if (used.has(name)) for (const each of symbolsOf([formula.expr])) used.add(each);
  }
  return used;
}

/** The scenario's inputs with some changed, and those defined from them following. Nothing is checked. */
export function varied(scenario: Scenario, changes: Iterable<readonly [string, number]>): Inputs {
  const held = new Map(scenario.overrides);
  for (const { name } of scenario.byStrategy) held.delete(name);
  for (const [name, value] of changes) held.set(name, value);
  return inputsFrom(scenario, evaluateInputs(frozenFormulasOf(scenario), held));
}

export function inputsFrom(base: Inputs, valueOf: Valuation): Inputs {
  const { model, system, overrides, byStrategy, baseValueOf = base.valueOf } = base;
  const { constants, states } = layoutOf(model);
  if (model.zeros)
    requireTermsOf(
      model,
      constants.filter((name) => valueOf(name) !== 0),
    );
  return {
    ...{ model, system, overrides, byStrategy },
    valueOf,
    baseValueOf,
    constants: new Float64Array(constants.map(valueOf)),
    initial: new Float64Array(states.map(valueOf)),
    start: valueOf(TIME_NAME),
  };
}

/** The inputs' values, with the compartments at `state`. */
export function valuationAt({ model, valueOf }: Inputs, state: Float64Array): Valuation {
  const indices = compartmentIndices(model);
  return (name) => {
    const index = indices.get(name);
    return index === undefined ? valueOf(name) : state[index];
  };
}
