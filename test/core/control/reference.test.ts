import { describe, expect, test } from 'vitest';
import { optimize } from '../../../core/control/optimize';
import reference from '../../fixtures/reference.json';
import { example, relativeError, solve, valueAt } from './problems';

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

test('the bed cap costs the same in 24 groups that mix evenly', () => {
  const groups = Array.from({ length: 24 }, (_, k) => k);
  const entries = (make) => Object.fromEntries(groups.flatMap(make));
  const { converged, objective } = solve({
    time: { end: 100 },
    compartments: entries((k) => [
      [`S${k}`, 0.99],
      [`I${k}`, { initial: 0.01, infected: true }],
    ]),
    definitions: { ill: `(${groups.map((k) => `I${k}`).join(' + ')})/24` },
    equations: entries((k) => [
      [`S${k}`, `-(1 - u)*0.5*ill*S${k}`],
      [`I${k}`, `(1 - u)*0.5*ill*S${k} - 0.25*I${k}`],
    ]),
    controls: { u: { max: 0.5, cost: 'u' } },
    constraints: { beds: { always: 'ill', max: 0.1 } },
  });
  expect(converged).toBe(true);
  expect(relativeError(objective, reference['sir-bed-cap'].optimum.objective)).toBeLessThan(1e-3);
}, 120_000);

test('a disease that is held down for a century, and then let go', () => {
  const { converged, objective } = solve({
    time: { end: 500 },
    parameters: { mu: '1/70' },
    compartments: { S: 4000, E: { initial: 2500, infected: true }, I: { initial: 50, infected: true }, R: 400 },
    definitions: { incidence: '12*S*I/(S + E + I + R)' },
    equations: {
      S: '100 - incidence - mu*S',
      E: '0.9*incidence - (0.003 + mu + u)*E',
      I: '0.1*incidence + 0.003*E - (0.65 + mu + v)*I',
      R: 'u*E + (0.5 + v)*I - mu*R',
    },
    controls: { u: { cost: '0.05*u*E' }, v: { max: 2, cost: '0.3*v*I + v^2' } },
    objective: { running: 'exp(-0.03*t)*I' },
  });
  expect(converged).toBe(true);
  // IPOPT, by multiple shooting in the logarithms of the compartments on 1,480 intervals.
  expect(relativeError(objective, 221.3854)).toBeLessThan(1e-4);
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
