import { memoised } from '../../collections';
import { symbol, type Expr } from '../../expression/expression';
import { compileKernel, type Kernel } from '../../kernel/kernel';
import type { System } from '../../model/system';
import { Runner } from '../../simulation/runner';
import { isRate } from './readout';

/** A system with an integral for each observed rate. */
export interface ObservedSystem {
  readonly system: System;
  /** The compartments, then the integrals. */
  readonly states: readonly string[];
  readonly derivatives: readonly Expr[];
  /** For each column, its quantity or its integral. */
  readonly quantities: readonly Expr[];
  readonly quantityKernel: Kernel;
  readonly runner: Runner;
}

export const observedSystemOf = memoised((system: System): ObservedSystem => {
  const observe = system.model.fit?.observe ?? [];
  const rates = observe.filter(isRate);
  const integrands = rates.map(({ quantity }) => quantity.expr);
  // No identifier holds a space, so these cannot clash with a user's names.
  const integrals = rates.map((_, k) => `integral ${k}`);
  const states = [...system.states, ...integrals];
  const quantities = system.specialise(
    observe.map((each) => (isRate(each) ? symbol(integrals[rates.indexOf(each)]) : each.quantity.expr)),
  );
  return {
    system,
    states,
    derivatives: [...system.derivatives, ...system.specialise(integrands)],
    quantities,
    quantityKernel: compileKernel(quantities, { constants: system.constants, states }),
    runner: new Runner(system, { integrands }),
  };
});
