/** From a solution to the series that results carry. */
import { memoisedByNames } from '../collections';
import { datesOf } from '../data/calendar';
import { symbol } from '../expression/expression';
import { bindKernel, compileKernel } from '../kernel/kernel';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import { UNDERFLOW } from './absolute-tolerances';
import type { ControlSignal } from './equations';
import { plotTimes } from './plot-times';
import type { Series, Trajectory } from './result';
import { breakpointsOf } from './runner';

/** A state along time, such as a `DenseSolution`. It may hold more than the compartments. */
export interface StatePath {
  /** From the start to the end, closer together where the state changes fast. */
  readonly times: readonly number[];
  /** True if the state is known only at `times`. They are then the times of the trajectory. */
  readonly isSampled?: boolean;
  at(t: number): Float64Array;
}

export interface SuppliedControls {
  free: readonly string[];
  signal: ControlSignal;
}

const observerOf = memoisedByNames((system: System, free) => {
  const { controls } = system.model;
  const definitions = system.model.definitions.filter(({ value }) => value.dependence !== 'constant');
  const written = [
    ...[...system.states, ...controls.map(({ name }) => name)].map(symbol),
    ...definitions.map(({ value }) => value.expr),
  ];
  const outputs = system.specialise(written, free);
  return {
    definitions: definitions.map(({ name }) => name),
    width: outputs.length,
    kernel: compileKernel(outputs, { constants: system.constants, states: system.states, inputs: free }),
    switches: system.switchesOf(outputs, free),
  };
});

/** Compartments, controls and definitions, at times chosen to draw them all faithfully. */
export function trajectoryOf(scenario: Scenario, path: StatePath, supplied?: SuppliedControls): Trajectory {
  const { system, model } = scenario;
  const free = supplied?.free ?? [];
  const observer = observerOf(system, free);

  const observe = bindKernel(observer.kernel, scenario.constants);
  const inputs = new Float64Array(free.length);
  const row = new Float64Array(observer.width);
  const rowAt = (t: number): Float64Array => {
    supplied?.signal.at(t, inputs);
    observe(t, path.at(t), row, inputs);
    return row;
  };
  const time = path.isSampled
    ? [...path.times]
    : plotTimes(path.times, breakpointsOf(scenario, observer.switches, scenario.end, supplied?.signal), rowAt);
  const columns = Array.from({ length: row.length }, () => time.slice());
  time.forEach((t, k) => {
    rowAt(t);
    for (let i = 0; i < row.length; i++) columns[i][k] = Math.abs(row[i]) < UNDERFLOW ? 0 : row[i];
  });

  const take = (names: readonly string[]): Series => {
    const taken = columns.splice(0, names.length);
    return Object.fromEntries(names.map((name, k) => [name, taken[k]]));
  };
  return {
    time,
    ...datesOf(model.time.calendar, time),
    compartments: take(system.states),
    controls: take(model.controls.map(({ name }) => name)),
    definitions: take(observer.definitions),
  };
}
