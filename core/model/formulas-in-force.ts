/** Which inputs follow which, once `set` and a strategy have had their say. Whatever varies a parameter goes by this. */
import { number, type Expr } from '../expression/expression';
import { substitute, symbolsOf } from '../expression/traverse';
import type { Model, Strategy } from './model';
import type { Scenario } from './scenario';
import type { Input } from './values';

/** Those of `inputs` that rest on any of the names, in the same order. */
export function dependentsOf(inputs: readonly Input[], names: Iterable<string>): Input[] {
  const changed = new Set(names);
  return inputs.filter(({ name, formula }) => {
    const follows = !changed.has(name) && [...symbolsOf([formula.expr])].some((used) => changed.has(used));
    if (follows) changed.add(name);
    return follows;
  });
}

/**
 * A strategy's parameters, written in those that it leaves alone. Its formulas mean the values before it, so with
 * `beta: 0.3` in the file, `"beta": "beta*(1 - e)"` becomes 0.3*(1 - e).
 */
export function strategyInputs(
  { evaluationOrder }: Model,
  { parameters: given }: Strategy,
  set: ReadonlyMap<string, number>,
): Input[] {
  if (given.size === 0) return [];
  const before = new Map<string, Expr>();
  for (const { name, value } of evaluationOrder.parameters) {
    const setTo = set.get(name);
    const moves =
      given.has(name) || (setTo === undefined && [...symbolsOf([value.expr])].some((used) => before.has(used)));
    if (moves) before.set(name, setTo === undefined ? substitute([value.expr], before)[0] : number(setTo));
  }
  return Array.from(given, ([name, formula]) => ({
    name,
    formula: { ...formula, expr: substitute([formula.expr], before)[0] },
  }));
}

/** The inputs that follow a formula, each after those that it uses. The others are held at their numbers. */
export function formulasInForce(
  { system, overrides, byStrategy }: Scenario,
  inputs = system.initialisation,
): readonly Input[] {
  const free = inputs.filter(({ name }) => !overrides.has(name));
  if (byStrategy.length === 0) return free;
  const later = new Set(
    dependentsOf(
      free,
      byStrategy.map(({ name }) => name),
    ),
  );
  return [...free.filter((input) => !later.has(input)), ...byStrategy, ...later];
}
