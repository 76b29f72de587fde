/** From a solution to the series that results carry. */
import { memoisedByNames, namesOf } from '../collections';
import { datesOf, dateText } from '../data/calendar';
import { symbol, type Expr } from '../expression/expression';
import { dependentNodes } from '../expression/traverse';
import { switchedParameters } from '../model/events';
import type { Model } from '../model/model';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import { UNDERFLOW } from './absolute-tolerances';
import type { ControlSignal } from './equations';
import { compileObserver, type StatePath } from './observer';
import { plotTimes } from './plot-times';
import type { Series, Trajectory } from './result';

export type { StatePath } from './observer';

export interface SuppliedControls {
  free: readonly string[];
  signal: ControlSignal;
}

/** The definitions that change during a run, then the parameters that events switch. */
export function changingDefinitions(model: Model): Map<string, Expr> {
  const switched = switchedParameters(model);
  const formulas = model.definitions.map(({ value }) => value.expr);
  const following = dependentNodes(formulas, (name) => switched.includes(name));
  const changing = model.definitions.filter(
    ({ value }) => value.dependence !== 'constant' || following.has(value.expr),
  );
  return new Map([
    ...changing.map(({ name, value }) => [name, value.expr] as const),
    ...switched.map((name) => [name, symbol(name)] as const),
  ]);
}

const observerOf = memoisedByNames((system: System, free) => {
  const { model, states } = system;
  const changing = changingDefinitions(model);
  const written = [...[...states, ...namesOf(model.controls)].map(symbol), ...changing.values()];
  const definitions = [...changing.keys()];
  return { definitions, width: written.length, ...compileObserver(system, written, free) };
});

/** Whether a sampled path needs its `past` as well. */
export const seriesLookBack = (system: System, free: readonly string[] = []): boolean =>
  system.model.delays.length > 0 && observerOf(system, free).looksBack;

/** Compartments, controls and definitions, at times chosen to draw them all faithfully. */
export function trajectoryOf(scenario: Scenario, path: StatePath, supplied?: SuppliedControls): Trajectory {
  const { system, model } = scenario;
  const free = supplied?.free ?? [];
  const observer = observerOf(system, free);
  const rowAt = observer.along(scenario, path, supplied?.signal);
  const { calendar } = model.time;
  const events = (path.events ?? []).map((each) =>
    calendar ? { ...each, date: dateText(calendar, each.time) } : each,
  );
  const fired = events.map((firing) => firing.time);
  const time = path.isSampled
    ? [...path.times]
    : plotTimes(path.times, observer.breakpoints(scenario, path, supplied?.signal), rowAt, fired);
  const columns = Array.from({ length: observer.width }, () => time.slice());
  time.forEach((t, k) => {
    const row = rowAt(t);
    for (let i = 0; i < row.length; i++) columns[i][k] = Math.abs(row[i]) < UNDERFLOW ? 0 : row[i];
  });

  const take = (names: readonly string[]): Series => {
    const taken = columns.splice(0, names.length);
    return Object.fromEntries(names.map((name, k) => [name, taken[k]]));
  };
  return {
    time,
    ...datesOf(calendar, time),
    compartments: take(system.states),
    controls: take(model.controls.map(({ name }) => name)),
    definitions: take(observer.definitions),
    events,
  };
}
