import { evaluate, type Valuation } from '../expression/evaluate';
import { TIME_NAME } from '../expression/expression';
import type { Control, Formula, Model, Strategy } from './model';

export const START_KEY = 'time.start';
export const END_KEY = 'time.end';

/** A value that a run starts from, and the formula that gives it unless it is overridden. */
export interface Input {
  /** The name of a parameter, a compartment or a control; or `t` for the start, or `END_KEY`. */
  readonly name: string;
  readonly formula: Formula;
}

/** What a control does when it is not optimised. */
export const policyOf = (control: Control, strategy?: Strategy): Formula =>
  strategy?.fixed.get(control.name) ?? control.baseline;

/** Every input, each after those that it uses. What varies in time is taken at the start. */
export function inputsOf(model: Model, strategy?: Strategy): Input[] {
  const { parameters, compartments } = model.evaluationOrder;
  const constant: Input[] = [];
  const varying: Input[] = [];
  for (const { name, value } of parameters) {
    (value.dependence === 'constant' ? constant : varying).push({ name, formula: value });
  }
  return [
    ...constant,
    { name: TIME_NAME, formula: model.time.start },
    { name: END_KEY, formula: model.time.end },
    ...varying,
    ...compartments.map(({ name, initial }) => ({ name, formula: initial })),
    ...model.controls.map((control) => ({ name: control.name, formula: policyOf(control, strategy) })),
  ];
}

export function evaluateInputs(inputs: readonly Input[], overrides: ReadonlyMap<string, number>): Valuation {
  const values = new Map(overrides);
  const valueOf = (name: string): number => values.get(name) ?? NaN;
  for (const { name, formula } of inputs) {
    if (!overrides.has(name)) values.set(name, evaluate(formula.expr, valueOf));
  }
  return valueOf;
}

/** Adds a strategy's parameters to `set`. Names in their formulas mean the values before the strategy. */
export function withStrategyParameters(
  model: Model,
  set: ReadonlyMap<string, number>,
  strategy?: Strategy,
): ReadonlyMap<string, number> {
  if (!strategy || strategy.parameters.size === 0) return set;
  const before = evaluateInputs(inputsOf(model), set);
  const changed = [...strategy.parameters].map(([name, { expr }]) => [name, evaluate(expr, before)] as const);
  return new Map([...set, ...changed]);
}
