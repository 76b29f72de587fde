/**
 * The basic reproduction number, R0 = ρ(F V⁻¹) (van den Driessche and Watmough, 2002). docs/methods/r0.md has the method.
 *
 *   1. The flow graph tells new infections 𝓕 from transitions 𝓥.                        split.ts
 *   2. Without infection the model settles at its disease-free state.                  disease-free.ts
 *   3. There F and V are the derivatives of 𝓕 and 𝓥, and ρ is a spectral radius.       next-generation.ts
 *   4. The theorem's conditions are checked, and any other reading of 1 is worked out. conditions.ts, ambiguity.ts
 *   5. The sensitivity indices, each group's contribution and the formula follow.      sensitivity.ts, contributions.ts, formula/
 *
 * r0-value.ts runs steps 1 to 3 alone, for analyses that need R0 thousands of times.
 */
import { reproductionProblems as problems } from '../../diagnostics/catalogue/dynamics';
import { toDiagnostics, type Diagnostic } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import { printText } from '../../expression/print-text';
import { heldScenario, type HeldOptions } from '../../model/held';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { unsupported } from '../../model/support';
import { otherSplits } from './ambiguity';
import { checkConditions, findingAt } from './conditions';
import { contributionsOf } from './contributions';
import { describeFormula, describeIndexed } from './formula/describe';
import { formulaOf, type FormulaRequest } from './formula/formula';
import { indexedFormulaOf } from './formula/indexed';
import { routesOf } from './gradient';
import { graphOf } from './inputs';
import { reproductionIfAny, reproductionOf } from './r0-value';
import type { NumericR0, R0Result } from './result';
import { sensitivityOf } from './sensitivity';
import { splitOf } from './split';

/** R0, with what it rests on. */
export function r0(model: Model, options: HeldOptions = {}): R0Result {
  return r0OfScenario(heldScenario(model, options));
}

export function r0OfScenario(scenario: Scenario): R0Result {
  const { numbers, request } = analyse(scenario);
  return {
    ...numbers,
    ...describeFormula(formulaOf(request)),
    indexedFormula: describeIndexed(indexedFormulaOf(request)),
  };
}

export const numericR0 = (scenario: Scenario): NumericR0 => analyse(scenario).numbers;

export const formulaRequestOf = (scenario: Scenario): FormulaRequest => analyse(scenario).request;

/** What `r0` warns of or notes about its number, for any other result that holds one. */
export function cautionsOfR0(scenario: Scenario): Diagnostic[] {
  const reproduction = reproductionIfAny(scenario);
  if (!reproduction) return whyNoR0(scenario);
  const doubts = otherSplits(scenario, reproduction).map(({ finding }) => finding);
  return toDiagnostics(scenario.model.text, [...checkConditions(scenario, reproduction), ...doubts]);
}

/** Only where events or the period are the reason: a result would otherwise lack its R0 without a word. */
function whyNoR0(scenario: Scenario): Diagnostic[] {
  try {
    if (scenario.model.time.period ?? unsupported(scenario.model, 'R0')) reproductionOf(scenario);
    return [];
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    return error.diagnostics
      .filter(({ code }) => code !== 'no-infected')
      .map((each) => ({ ...each, severity: 'info', message: `There is no R0. ${each.message}` }));
  }
}

function analyse(scenario: Scenario): { numbers: NumericR0; request: FormulaRequest } {
  const { model } = scenario;
  const reproduction = reproductionOf(scenario);
  const { size, F, V } = reproduction.matrices;
  const split = splitOf(graphOf(scenario));
  const infected = split.infected.map((i) => model.compartments[i].name);
  // Adding 0 turns -0 into 0.
  const rowsOf = (matrix: Float64Array) =>
    infected.map((_, row) => Array.from(matrix.subarray(row * size, (row + 1) * size), (entry) => entry + 0));

  const { indices, ofArrays, isTied, balanced } = sensitivityOf(scenario, reproduction);
  const others = otherSplits(scenario, reproduction);
  const findings = [...checkConditions(scenario, reproduction), ...others.map(({ finding }) => finding)];
  if (isTied) findings.push(findingAt(model, problems.tied()));
  if (balanced.length > 0) findings.push(findingAt(model, problems.balanced(balanced)));
  const numbers = {
    r0: reproduction.r0,
    ...(model.time.period && { averaged: reproduction.periodic ? reproduction.periodic.averaged : reproduction.r0 }),
    diseaseFree: Object.fromEntries(model.compartments.map(({ name }, i) => [name, reproduction.diseaseFree.state[i]])),
    sensitivity: Object.fromEntries([...ofArrays, ...indices]),
    routes: reproduction.periodic ? [] : routesOf(reproduction, infected),
    infected,
    F: rowsOf(F),
    V: rowsOf(V),
    nextGeneration: contributionsOf(reproduction.generation, infected),
    newInfections: Object.fromEntries(infected.map((name, k) => [name, printText(split.newInfections[k])])),
    otherSplits: others.map((other) => other.split),
    warnings: [...scenario.warnings, ...toDiagnostics(model.text, findings)],
  };
  return { numbers, request: { scenario, reproduction, balanced } };
}
