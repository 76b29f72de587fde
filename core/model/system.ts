import { cached, memoised, namesOf } from '../collections';
import { findTimeSwitches, type TimeSwitches } from '../expression/breakpoints';
import { symbol, type Expr } from '../expression/expression';
import { substitute } from '../expression/traverse';
import type { Layout } from '../kernel/kernel';
import type { Formula, Model, Strategy } from './model';
import { inputsOf, policyOf, type Input } from './values';

/**
 * A model's equations under one strategy, still free of numbers: the unit for which kernels are compiled.
 * Its constants are the parameters and the controls, so a control held at a level is like a parameter.
 */
export interface System extends Layout {
  readonly model: Model;
  readonly derivatives: readonly Expr[];
  /** How the constants and the initial state follow from the file, in order of evaluation. */
  readonly initialisation: readonly Input[];
  /** Substitutes each control's policy, except for the `free` controls. Apply it to any expression of the model. */
  readonly specialise: (exprs: readonly Expr[], free?: readonly string[]) => Expr[];
  /** What makes specialised expressions jump at known times. */
  readonly switchesOf: (exprs: readonly Expr[], free?: readonly string[]) => TimeSwitches;
}

const systemsOf = memoised<Model, Map<string, System>>(() => new Map());

/** `overridden` names are held at a number. That changes the equations only for those that would vary in time. */
export function systemOf(
  model: Model,
  strategy: Strategy | undefined,
  overridden: ReadonlyMap<string, number>,
): System {
  const isPinned = (name: string, { dependence }: Formula) => dependence !== 'constant' && overridden.has(name);
  const pinned = namesOf(
    model.parameters.filter(({ name, value }) => isPinned(name, value)),
    model.controls.filter((control) => isPinned(control.name, policyOf(control, strategy))),
  );
  const key = `${pinned.join()};${strategy?.fixed.size ? `fixed ${strategy.name}` : ''}`;
  return cached(systemsOf(model), key, () => buildSystem(model, strategy, pinned));
}

function buildSystem(model: Model, strategy: Strategy | undefined, pinned: readonly string[]): System {
  const pins = new Map(pinned.map((name) => [name, symbol(name)]));
  const policies = model.controls.flatMap((control) => {
    const { expr, dependence } = policyOf(control, strategy);
    return dependence === 'constant' || pins.has(control.name) ? [] : [[control.name, expr] as const];
  });
  const specialise = (exprs: readonly Expr[], free: readonly string[] = []): Expr[] =>
    substitute(substitute(exprs, new Map(policies.filter(([name]) => !free.includes(name)))), pins);
  const constants = [...model.parameters, ...model.controls].map(({ name }) => name);
  const isConstant = new Set(constants);
  return {
    model,
    constants,
    states: model.compartments.map(({ name }) => name),
    derivatives: specialise(model.compartments.map(({ derivative }) => derivative)),
    initialisation: inputsOf(model, strategy).map((input) => {
      const { name, formula } = input;
      return pins.size === 0 ? input : { name, formula: { ...formula, expr: substitute([formula.expr], pins)[0] } };
    }),
    specialise,
    switchesOf: (exprs, free = []) => findTimeSwitches(exprs, (name) => isConstant.has(name) && !free.includes(name)),
  };
}
