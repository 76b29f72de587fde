/** The control problem in symbols, and the domain in which each free control may take any value between its bounds. */
import { Signs, type Domain } from '../../../algebra/signs';
import { runningCost, terminalCost } from '../../../control/objective';
import { isZero, operation, subtract, symbol, type Expr } from '../../../expression/expression';
import { substitute, symbolsOf } from '../../../expression/traverse';
import { poseProblem } from '../../derivation/problem';
import type { SymbolicModel } from '../../symbolic-model';
import { domainOf } from '../domain';

export interface ControlledModel extends SymbolicModel {
  controls: readonly { name: string; min: Expr; max: Expr }[];
  running: Expr;
  terminal: Expr;
  constraints: readonly { name: string; value: Expr; min?: Expr; max?: Expr }[];
}

/** The controls that are not optimised stand at their baselines, or as the strategy fixes them. */
export function controlledModelOf(held: SymbolicModel): ControlledModel {
  const { model, system } = held.scenario;
  const free = poseProblem(held.scenario).controls.map(({ control }) => control);
  const names = free.map(({ name }) => name);
  // Under other names they are safe from being held too.
  const hidden = new Map(names.map((name) => [name, symbol(`?${name}`)]));
  const restored = new Map(names.map((name) => [`?${name}`, symbol(name)]));
  const posed = (exprs: readonly Expr[]) =>
    substitute(held.specialise(substitute(system.specialise(exprs, names), hidden)), restored);
  const one = ({ expr }: { expr: Expr }) => posed([expr])[0];
  const problem = {
    rates: posed(model.compartments.map(({ derivative }) => derivative)),
    controls: free.map(({ name, min, max }) => ({ name, min: one(min), max: one(max) })),
    running: posed([runningCost(model)])[0],
    terminal: posed([terminalCost(model)])[0],
    constraints: model.constraints.map(({ name, value, min, max }) => ({
      ...{ name, value: one(value) },
      ...{ min: min && one(min), max: max && one(max) },
    })),
  };
  const used = symbolsOf(expressionsOf(problem));
  const parameters = model.parameters.flatMap(({ name }) => (used.has(name) ? name : []));
  const controlled = { ...held, ...problem, parameters };
  return { ...controlled, domain: withinBounds(controlled) };
}

export const expressionsOf = (problem: Omit<ControlledModel, Exclude<keyof SymbolicModel, 'rates'>>): Expr[] => [
  ...[...problem.rates, problem.running, problem.terminal],
  ...problem.constraints.map(({ value }) => value),
  ...[...problem.controls, ...problem.constraints].flatMap(({ min, max }) => [min ?? [], max ?? []].flat()),
];

/** Each control may take any value between its bounds. What may be assumed is read at the two ends of the box. */
function withinBounds(model: ControlledModel): Domain {
  const { controls } = model;
  const ends = (['min', 'max'] as const).flatMap((end) =>
    substitute(expressionsOf(model), new Map(controls.map((control) => [control.name, control[end]]))),
  );
  const base = domainOf({ ...model, rates: [...ends, ...controls.map(({ min, max }) => subtract(max, min))] });
  const signs = new Signs({ ...base, candidates: [] });
  const own = new Map(
    controls.map(
      ({ name, min }) => [name, signs.positive(min) ? 'positive' : signs.atLeastZero(min) && 'nonNegative'] as const,
    ),
  );
  return {
    signOf: (name: string) => (own.has(name) ? own.get(name) : base.signOf(name)),
    candidates: base.candidates,
    facts: controls.flatMap(({ name, min, max }) => [
      ...(isZero(min) ? [] : [operation('>=', symbol(name), min)]),
      operation('<=', symbol(name), max),
    ]),
  };
}
