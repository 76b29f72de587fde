import { describe, expect, test } from 'vitest';
import { optimize } from '../../../core/control/optimize';
import reference from '../../fixtures/reference.json';
import { example, relativeError, valueAt } from './problems';

const papers = Object.entries(reference)
  .filter(([name, { optimum }]) => name.startsWith('tb-') && optimum)
  .flatMap(([name, { optimum, strategies = {} }]) => [
    [name, undefined, optimum],
    ...Object.entries(strategies).map(([strategy, expected]) => [name, strategy, expected]),
  ]);

describe.each(['auto', 'sweep'])('the papers, by method %s', (method) => {
  test.each(papers)('%s, strategy %s', (name, strategy, expected) => {
    const result = optimize(example(name), { strategy, method });
    expect(result.converged).toBe(true);
    expect(relativeError(result.objective, expected.objective)).toBeLessThan(1e-4);
    // The reference has nine digits.
    expect(relativeError(result.objective, expected.objective)).toBeLessThan(result.errorEstimate + 1e-7);
    for (const [control, values] of Object.entries(expected.controls)) {
      const errors = expected.time.map((t, k) =>
        Math.abs(valueAt(result.time, result.controls[control], t) - values[k]),
      );
      expect(Math.max(...errors)).toBeLessThan(0.01);
    }
  });
});

test.each(['singular-arc', 'sir-lockdown-budget', 'sir-bed-cap'])('%s', (name) => {
  const { converged, objective } = optimize(example(name));
  expect(converged).toBe(true);
  expect(relativeError(objective, reference[name].optimum.objective)).toBeLessThan(1e-4);
});

test('a lockdown is reported by its switching times', () => {
  const expected = reference['sir-lockdown-budget'].optimum.lockdown.map((t) => expect.closeTo(t, 1));
  expect(optimize(example('sir-lockdown-budget')).switchingTimes).toEqual({ u: expected });
});

test("the baseline's J is the optimum's, less its cost and plus what it averts", () => {
  const { objective, cost, averted } = reference['tb-logistic'].optimum;
  expect(relativeError(optimize(example('tb-logistic')).baselineObjective, objective - cost + averted)).toBeLessThan(
    1e-6,
  );
});

test('every series runs from the start to the end', () => {
  const { time, compartments, controls, adjoints, bounds } = optimize(example('tb-two-age'), { strategy: '1' });
  expect([time[0], time.at(-1)]).toEqual([0, 10]);
  expect(time.every((t, k) => k === 0 || t > time[k - 1])).toBe(true);
  for (const series of [compartments, controls, adjoints, bounds.u1].flatMap(Object.values))
    expect(series).toHaveLength(time.length);
  expect(Object.values(adjoints).map((series) => series.at(-1) + 0)).toEqual(Array(8).fill(0));
});
