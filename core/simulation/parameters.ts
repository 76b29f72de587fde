/** The values of the names that a run leaves out. Only results that promise every name pay for them. */
import { memoised, namesOf } from '../collections';
import { evaluateAll } from '../expression/evaluate';
import { bindKernel, compileKernel } from '../kernel/kernel';
import { switchedParameters } from '../model/events';
import type { Model } from '../model/model';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import type { Series, SimulationResult, SimulationRun } from './result';

/** The parameters that are functions of time, unless they are set to a number. */
export const varyingParameters = ({ parameters }: Model) =>
  parameters.filter(({ value }) => value.dependence !== 'constant');

const kernelOf = memoised((system: System) => {
  const { model, constants } = system;
  const exprs = system.specialise(varyingParameters(model).map(({ value }) => value.expr));
  return compileKernel(exprs, { constants, states: switchedParameters(model) });
});

/** `switched` has the series of the parameters that events switch. */
export function parameterSeries(scenario: Scenario, time: readonly number[], switched: Series): Series {
  const { model, system, constants, overrides } = scenario;
  const names = namesOf(varyingParameters(model));
  if (names.length === 0) return {};
  const evaluateAt = bindKernel(kernelOf(system), constants);
  const given = switchedParameters(model).map((name) => switched[name]);
  const [state, row] = [given, names].map(({ length }) => new Float64Array(length));
  const columns = names.map(() => time.slice());
  time.forEach((t, k) => {
    given.forEach((series, i) => (state[i] = series[k]));
    evaluateAt(t, state, row);
    for (let i = 0; i < row.length; i++) columns[i][k] = row[i];
  });
  return Object.fromEntries(names.flatMap((name, i) => (overrides.has(name) ? [] : [[name, columns[i]]])));
}

export function withParameters(scenario: Scenario, run: SimulationRun): SimulationResult {
  const { model, system, valueOf } = scenario;
  const definitions = { ...run.definitions, ...parameterSeries(scenario, run.time, run.definitions) };
  const isConstant = ({ name }: { name: string }) => !Object.hasOwn(definitions, name);
  const constant = model.definitions.filter(isConstant);
  const values = evaluateAll(system.specialise(constant.map(({ value }) => value.expr)), valueOf);
  const parameters = Object.fromEntries([
    ...model.parameters.filter(isConstant).map(({ name }) => [name, valueOf(name)] as const),
    ...constant.map(({ name }, k) => [name, values[k]] as const),
  ]);
  return { ...run, definitions, parameters };
}
