/** The series of a run: the compartments, then what is worked out from them at each row. */
import { memoised, namesOf } from '../../collections';
import { MAX_JUMP_DURATION } from '../../control/solution';
import { linearSignal } from '../../control/verify';
import { sum, symbol, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { switchedConstants, switchedParameters } from '../../model/events';
import type { Scenario } from '../../model/scenario';
import { totalOf } from '../../model/selection';
import type { System } from '../../model/system';
import { varyingParameters } from '../../simulation/parameters';
import { afterJumps } from '../../simulation/rows';
import { compileStateReader } from '../../simulation/state-reader';
import { changingDefinitions, type SuppliedControls } from '../../simulation/trajectory';
import type { SolvedControls } from '../../stochastic/sampler';

export function suppliedBy({ names, time, values }: SolvedControls): SuppliedControls {
  const levels = Float64Array.from(time.flatMap((_, k) => values.map((control) => control[k])));
  return { free: names, signal: linearSignal(time, levels) };
}

/** The controls, the definitions that change, the parameters that follow events, and the totals of arrays. */
const derivedSeries = memoised(({ model, states }: System): Map<string, Expr> => {
  const changing = changingDefinitions(model);
  const switched = new Set(switchedParameters(model));
  const following = varyingParameters(model).filter(({ value }) =>
    [...symbolsOf([value.expr])].some((name) => switched.has(name)),
  );
  const definitions = new Map(model.definitions.map(({ name, value }) => [name, value.expr]));
  const exprOf = (name: string) => definitions.get(name) ?? symbol(name);
  const varying = new Set([...states, ...changing.keys()]);
  const arrays = model.arrays.filter(
    ({ kind, elements }) => kind !== 'constraint' && elements.some((name) => varying.has(name)),
  );
  return new Map([
    ...namesOf(model.controls).map((name) => [name, symbol(name)] as const),
    ...changing,
    ...following.map(({ name, value }) => [name, value.expr] as const),
    ...arrays.map(({ name, elements }) => [totalOf(model, name), sum(elements.map(exprOf))] as const),
  ]);
});

/** The columns of a row. */
export const seriesNames = (system: System): string[] => [...system.states, ...derivedSeries(system).keys()];

/** Turns a state for each of the times into a row for each. `integrals` names what else the states hold. */
export function compileRows(
  scenario: Scenario,
  times: readonly number[],
  controls?: SolvedControls,
  integrals: readonly string[] = [],
): (states: Float64Array, rows: Float64Array) => void {
  const { system } = scenario;
  const exprs = [...derivedSeries(system).values()];
  const { free, signal } = controls ? suppliedBy(controls) : {};
  const read = compileStateReader(system, exprs, integrals, free).bind(scenario, undefined, signal);
  const readAt = afterJumps(times, controls?.time ?? [], MAX_JUMP_DURATION);
  const compartments = system.states.length;
  const state = new Float64Array(compartments + integrals.length + switchedConstants(system).length);
  const derived = new Float64Array(exprs.length);
  return (states, rows) => {
    for (let k = 0, from = 0, to = 0; k < readAt.length; k++) {
      for (let i = 0; i < state.length; i++) state[i] = states[from++];
      read(readAt[k], state, derived);
      for (let i = 0; i < compartments; i++) rows[to++] = state[i];
      for (let i = 0; i < derived.length; i++) rows[to++] = derived[i];
    }
  };
}

/** From cells that run row by row to a list for each name. */
export function byName<Cell>(names: readonly string[], cells: ArrayLike<Cell>): Record<string, Cell[]> {
  const length = cells.length / names.length;
  return Object.fromEntries(
    names.map((name, i) => [name, Array.from({ length }, (_, k) => cells[k * names.length + i])]),
  );
}
