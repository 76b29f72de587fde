import { reproductionProblems as problems } from '../../diagnostics/catalogue/dynamics';
import { toDiagnostics } from '../../diagnostics/diagnostic';
import { printText } from '../../expression/print-text';
import type { Model } from '../../model/model';
import { createScenario, type Scenario, type ScenarioOptions } from '../../model/scenario';
import { checkConditions, findingAt } from './conditions';
import { describeFormula } from './formula/describe';
import { formulaOf, type FormulaRequest } from './formula/formula';
import type { NumericR0, R0Result } from './result';
import { routesOf } from './routes';
import { sensitivityOf } from './sensitivity';
import { splitOf } from './split';
import { thresholdOf } from './threshold';

/** The basic reproduction number by the next-generation matrix, with what it rests on. docs/methods/r0.md has the method. */
export function r0(model: Model, options: ScenarioOptions = {}): R0Result {
  return r0OfScenario(createScenario(model, options));
}

export function r0OfScenario(scenario: Scenario): R0Result {
  const { numbers, request } = analyse(scenario);
  return { ...numbers, ...describeFormula(formulaOf(request)) };
}

export const numericR0 = (scenario: Scenario): NumericR0 => analyse(scenario).numbers;

function analyse(scenario: Scenario): { numbers: NumericR0; request: FormulaRequest } {
  const { model } = scenario;
  const threshold = thresholdOf(scenario);
  const { size, F, V } = threshold.matrices;
  const split = splitOf(model);
  const infected = split.infected.map((i) => model.compartments[i].name);
  // Adding 0 turns -0 into 0.
  const rowsOf = (matrix: Float64Array) =>
    infected.map((_, row) => Array.from(matrix.subarray(row * size, (row + 1) * size), (entry) => entry + 0));

  const { indices, isTied, balanced } = sensitivityOf(scenario, threshold);
  const findings = checkConditions(scenario, threshold);
  if (isTied) findings.push(findingAt(model, problems.tied()));
  if (balanced.length > 0) findings.push(findingAt(model, problems.balanced(balanced)));
  const numbers = {
    r0: threshold.r0,
    diseaseFree: Object.fromEntries(model.compartments.map(({ name }, i) => [name, threshold.diseaseFree.state[i]])),
    sensitivity: Object.fromEntries(indices),
    routes: routesOf(threshold, infected),
    infected,
    F: rowsOf(F),
    V: rowsOf(V),
    newInfections: Object.fromEntries(infected.map((name, k) => [name, printText(split.newInfections[k])])),
    warnings: [...scenario.warnings, ...toDiagnostics(model.text, findings)],
  };
  return { numbers, request: { scenario, threshold, balanced } };
}
