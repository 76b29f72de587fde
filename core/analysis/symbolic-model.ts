/** A model as its author analyses it: equations in compartments and parameters, with each control at its baseline. */
import type { Domain } from '../algebra/signs';
import { number, TIME_NAME, ZERO, type Expr } from '../expression/expression';
import { fold, inlineNames, substitute, symbolsOf } from '../expression/traverse';
import { steadySystemOf } from '../flows/steady-model';
import type { Scenario } from '../model/scenario';

export interface SymbolicModel {
  /** Its values may guide a search and check a result. They prove nothing. */
  scenario: Scenario;
  states: readonly string[];
  /** Definitions are named nodes. A rate that varies in time holds `t`. With delays they are the steady model's. */
  rates: readonly Expr[];
  /** The parameters in the rates, in the order of the file. */
  parameters: readonly string[];
  /** In place of `domainOf`'s own, as where controls range between their bounds. */
  domain?: Domain;
  /** Writes any expression of the system as the rates are written. */
  specialise(exprs: readonly Expr[]): Expr[];
}

/**
 * The model with its parameters as symbols. One that follows from others stays a symbol only if it is positive whenever
 * they are: 1/life does, and 1 - p is written out. A second model has all of them written out, for an argument that needs
 * births to equal deaths, say.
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

/** Whenever its symbols are. */
const isPlainlyPositive = (expr: Expr): boolean =>
  fold<boolean>([expr], (node, args) => {
    if (node.kind === 'number') return node.value > 0;
    if (node.kind === 'symbol' || node.kind === 'exp') return true;
    return node.kind === '^' ? args[0] : ['+', '*', '/', 'sqrt'].includes(node.kind) && args.every(Boolean);
  })[0];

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
    const [value] = substitute(inlineNames([formula.expr]), replaced);
    const isWrittenOut = symbolsOf([formula.expr]).size > 0 && (isOpened || !isPlainlyPositive(value));
    if (controls.has(name) || isWrittenOut) replaced.set(name, value);
  }
  const specialise = (exprs: readonly Expr[]) => substitute(exprs, replaced);
  const rates = specialise(steadySystemOf(system, scenario.constants).derivatives);
  const used = symbolsOf(rates);
  const parameters = system.constants.filter((name) => used.has(name));
  return { scenario, states: system.states, rates, parameters, specialise };
}
