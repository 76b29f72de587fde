/** A model as its author analyses it: equations in compartments and parameters, with each control at its baseline. */
import type { Domain } from '../algebra/signs';
import { number, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { inlineNames, substitute, symbolsOf } from '../expression/traverse';
import type { Scenario } from '../model/scenario';

export interface SymbolicModel {
  /** Its values may guide a search and check a result. They prove nothing. */
  scenario: Scenario;
  states: readonly string[];
  /** Definitions are named nodes. A rate that varies in time holds `t`. */
  rates: readonly Expr[];
  /** The parameters in the rates, in the order of the file. */
  parameters: readonly string[];
  /** In place of `domainOf`'s own, as where controls range between their bounds. */
  domain?: Domain;
  /** Writes any expression of the system as the rates are written. */
  specialise(exprs: readonly Expr[]): Expr[];
}

/**
 * The model with every parameter as a symbol of its own. If some follow from others, a second has those written out:
 * an argument that needs q = 1 - p, or births that equal deaths, holds only there.
 */
export function symbolicModelsOf(scenario: Scenario): SymbolicModel[] {
  const [asWritten, opened] = [false, true].map((isOpened) => symbolicModelOf(scenario, isOpened));
  return String(asWritten.parameters) === String(opened.parameters) ? [asWritten] : [asWritten, opened];
}

/** Whether some rate depends on time, unless a constant that is now 0 switches that off. */
export function variesInTime({ system, valueOf }: Scenario): boolean {
  const zeros = system.constants.filter((name) => valueOf(name) === 0).map((name) => [name, ZERO] as const);
  const held = symbolsOf(system.derivatives);
  return symbolsOf(substitute(system.derivatives, new Map(zeros.filter(([name]) => held.has(name))))).has(TIME_NAME);
}

function symbolicModelOf(scenario: Scenario, isOpened: boolean): SymbolicModel {
  const { model, system, overrides, valueOf } = scenario;
  const controls = new Set(model.controls.map(({ name }) => name));
  const constants = new Set(system.constants);
  const replaced = new Map<string, Expr>();
  for (const { name, formula } of system.initialisation) {
    if (!constants.has(name) || name === TIME_NAME) continue;
    const isHeld = overrides.has(name);
    if (controls.has(name) && isHeld) replaced.set(name, number(valueOf(name)));
    if (isHeld || formula.dependence !== 'constant') continue;
    const isDerived = isOpened && symbolsOf([formula.expr]).size > 0;
    if (controls.has(name) || isDerived) replaced.set(name, substitute(inlineNames([formula.expr]), replaced)[0]);
  }
  const specialise = (exprs: readonly Expr[]) => substitute(exprs, replaced);
  const rates = specialise(system.derivatives);
  const used = symbolsOf(rates);
  const parameters = system.constants.filter((name) => used.has(name));
  return { scenario, states: system.states, rates, parameters, specialise };
}
