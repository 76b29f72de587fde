/** F, V and the disease-free state in symbols, for the proof of global stability to start from. */
import { memoised } from '../../../collections';
import { derivative, type JacobianEntry } from '../../../expression/differentiate';
import { negate, ZERO, type Expr } from '../../../expression/expression';
import { inlineNames, substitute, symbolsOf } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { formulaOf } from '../../reproduction/formula/formula';
import { Fractions } from '../../reproduction/formula/fractions';
import { eliminate } from '../../reproduction/formula/generations';
import { NoFormula } from '../../reproduction/formula/no-formula';
import { Translator } from '../../reproduction/formula/translate';
import { graphOf } from '../../reproduction/inputs';
import { symbolicMatricesOf } from '../../reproduction/next-generation';
import { reproductionIfAny } from '../../reproduction/r0-value';
import { sensitivityOf } from '../../reproduction/sensitivity';

import { TOO_LARGE, type Failure } from './setting';

export type Matrix = readonly (readonly Expr[])[];

export interface Guess {
  F: Matrix;
  V: Matrix;
  diseaseFree: ReadonlyMap<string, Expr>;
  r0?: Expr;
}

const MOST_COMPARTMENTS = 40;

export const guessOf = memoised((scenario: Scenario): Guess | Failure => {
  if (scenario.system.states.length > MOST_COMPARTMENTS) return { reason: TOO_LARGE };
  const reproduction = reproductionIfAny(scenario);
  if (!reproduction) return { reason: 'The model has no R0.' };
  const { form } = formulaOf({ scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced });
  if (form?.implicit.length === 0) return form;
  try {
    return withoutFormula(scenario);
  } catch (error) {
    if (error instanceof NoFormula) return { reason: 'The proof needs the disease-free state in closed form.' };
    throw error;
  }
});

export const translatorFor = ({ valueOf, system }: Scenario): Translator =>
  new Translator(new Fractions(valueOf), new Map(system.constants.map((name, k) => [name, k])));

/** Several groups that infect each other have no formula for R0. The theorem needs none, and its uninfected rates are linear. */
function withoutFormula(scenario: Scenario): Guess {
  const { states, derivatives, model } = scenario.system;
  const used = symbolsOf(derivatives);
  const infected = states.filter((_, i) => model.compartments[i].infected);
  const others = states.filter((name) => used.has(name) && !infected.includes(name));
  const emptied = (exprs: readonly Expr[], names: readonly string[]) =>
    substitute(inlineNames(exprs), new Map(names.map((name) => [name, ZERO])));
  const rates = emptied(
    others.map((name) => derivatives[states.indexOf(name)]),
    infected,
  );
  const translator = translatorFor(scenario);
  const read = (exprs: readonly Expr[]) => translator.read(emptied(exprs, others));
  const slopes = rates.map((rate) => read(others.map((name) => negate(derivative(rate, name)))));
  const [levels] = eliminate(translator.fractions, slopes, [read(rates)]).solutions;
  const diseaseFree = new Map(others.map((name, k) => [name, translator.write(levels[k])]));
  const dense = (entries: readonly JacobianEntry[]) => {
    const matrix = infected.map(() => infected.map(() => ZERO));
    for (const { row, column, value } of entries)
      [matrix[row][column]] = substitute(emptied([value], infected), diseaseFree);
    return matrix;
  };
  const { F, V } = symbolicMatricesOf(graphOf(scenario));
  return { F: dense(F), V: dense(V), diseaseFree };
}
