/** The values of the names that a run leaves out. Only results that promise every name pay for them. */
import { memoised, namesOf } from '../collections';
import { dynamicsProblems as problems } from '../diagnostics/catalogue/dynamics';
import { diagnosticAt, type Diagnostic } from '../diagnostics/diagnostic';
import { evaluateAll } from '../expression/evaluate';
import { bindKernel, compileKernel } from '../kernel/kernel';
import { LIMITS } from '../limits';
import { switchedParameters } from '../model/events';
import type { Model, Parameter } from '../model/model';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import type { Series, SimulationResult, SimulationRun } from './result';

export const varyingParameters = ({ parameters }: Model): Parameter[] =>
  parameters.filter(({ value }) => value.dependence !== 'constant');

const kernelOf = memoised(({ model, constants, specialise }: System) => {
  const exprs = specialise(varyingParameters(model).map(({ value }) => value.expr));
  return compileKernel(exprs, { constants, states: switchedParameters(model) });
});

/** The parameters that vary in time and were not set to a number. Some may follow the `switched` ones. */
export function parameterSeries(
  { model, system, constants, overrides }: Scenario,
  time: readonly number[],
  switched?: Series,
): { series: Series; warnings: Diagnostic[] } {
  const varying = varyingParameters(model);
  if (varying.length === 0) return { series: {}, warnings: [] };
  // One of them takes no more room than a compartment, and a matrix of them may take far more than all.
  if (varying.length > model.compartments.length + 1 && varying.length * time.length > LIMITS.parameterValues) {
    const problem = problems.parametersLeftOut(varying.length, time.length);
    return { series: {}, warnings: [diagnosticAt(model.text, varying[0].range, problem)] };
  }
  const evaluateAt = bindKernel(kernelOf(system), constants);
  const given = switchedParameters(model).map((name) => switched?.[name] ?? []);
  const [state, row] = [given, varying].map(({ length }) => new Float64Array(length));
  const columns = varying.map(() => time.slice());
  time.forEach((t, k) => {
    given.forEach((values, i) => (state[i] = values[k]));
    evaluateAt(t, state, row);
    for (let i = 0; i < row.length; i++) columns[i][k] = row[i];
  });
  const entries = namesOf(varying).map((name, i) => [name, columns[i]] as const);
  return { series: Object.fromEntries(entries.filter(([name]) => !overrides.has(name))), warnings: [] };
}

export function withParameters(scenario: Scenario, run: SimulationRun): SimulationResult {
  const { model, system, valueOf, overrides } = scenario;
  const { series, warnings } = parameterSeries(scenario, run.time, run.definitions);
  const isConstant = ({ name, value }: Parameter) =>
    !Object.hasOwn(run.definitions, name) && (value.dependence === 'constant' || overrides.has(name));
  const definitions = model.definitions.filter(isConstant);
  const values = evaluateAll(system.specialise(definitions.map(({ value }) => value.expr)), valueOf);
  const parameters = Object.fromEntries([
    ...model.parameters.filter(isConstant).map(({ name }) => [name, valueOf(name)] as const),
    ...definitions.map(({ name }, k) => [name, values[k]] as const),
  ]);
  return {
    ...run,
    definitions: { ...run.definitions, ...series },
    parameters,
    warnings: [...run.warnings, ...warnings],
  };
}
