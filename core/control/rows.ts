/** An optimum at regular times. The state is integrated again under its controls, which are linear between its times. */
import { rowAt } from '../collections';
import type { Scenario } from '../model/scenario';
import { afterJumps, rowsOf, timesOfRows, type RowOptions } from '../simulation/rows';
import { atChosen } from './policies/choose';
import type { OptimizeResult } from './result';
import { MAX_JUMP_DURATION } from './solution';
import { linearSignal } from './verify';

const mapValues = <From, To>(record: Record<string, From>, map: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));

/** `given` is the scenario that was optimised, with the file's values. */
export function optimumInRows(given: Scenario, optimum: OptimizeResult, options: RowOptions): OptimizeResult {
  const scenario = atChosen(given, optimum.chosen);
  const time = timesOfRows(scenario, options);
  if (!time) return optimum;
  const { time: nodes, optimised: free, controls } = optimum;
  // Every jump, of a held control or at an event, ends on a node.
  const readAt = afterJumps(time, nodes, MAX_JUMP_DURATION);
  const levels = Float64Array.from(nodes.flatMap((_, k) => free.map((name) => controls[name][k])));
  const supplied = free.length > 0 ? { free, signal: linearSignal(nodes, levels) } : undefined;

  const interpolated = (values: number[]): number[] =>
    (values.length > 0 ? readAt : []).map((t) => {
      const k = Math.max(0, rowAt(nodes, t));
      if (t <= nodes[k] || k === nodes.length - 1) return values[k];
      return values[k] + ((values[k + 1] - values[k]) * (t - nodes[k])) / (nodes[k + 1] - nodes[k]);
    });
  const sides = <Sides extends Partial<Record<string, number[]>>>(series: Sides) =>
    mapValues(series, (values) => values && interpolated(values)) as Sides;
  return {
    ...optimum,
    ...rowsOf(scenario, { time, readAt, flowTotals: options.flowTotals }, supplied),
    adjoints: mapValues(optimum.adjoints, interpolated),
    bounds: mapValues(optimum.bounds, sides),
    constraints: mapValues(optimum.constraints, (each) =>
      each.series ? { ...each, series: sides(each.series) } : each,
    ),
  };
}
