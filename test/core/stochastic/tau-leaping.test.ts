import { describe, expect, it } from 'vitest';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { createSampler } from '../../../core/stochastic/create-sampler';

const infected = (initial) => ({ initial, infected: true });
const sir = (r0, n, cases, end, more = {}) => ({
  time: { end },
  parameters: { beta: r0, N: n },
  compartments: { S: n - cases, I: infected(cases), R: 0 },
  flows: [
    { from: 'S', to: 'I', rate: 'beta*S*I/N' },
    { from: 'I', to: 'R', rate: 'I' },
  ],
  ...more,
});
const pool = (initial, gain, loss, end, more = {}) => ({
  time: { end },
  compartments: { X: initial },
  flows: [
    { to: 'X', rate: gain },
    { from: 'X', rate: loss },
  ],
  ...more,
});

/** Each run's outcome, with its last state. */
function runsOf(file, count, options = {}) {
  const scenario = createScenario(loadModel(JSON.stringify(file)), {});
  const sampler = createSampler(scenario, { method: 'tau', times: [scenario.end], ...options });
  const row = new Float64Array(sampler.variables.length);
  return Array.from({ length: count }, (_, index) => {
    const { finalSize, peak, peakTime, extinctionTime, reactions, steps } = sampler.run(1, index, row);
    const state = Object.fromEntries(sampler.variables.map((name, i) => [name, row[i]]));
    return { finalSize, peak, peakTime, extinctionTime, reactions, steps, ...state };
  });
}

function momentsOf(runs, key) {
  const mean = runs.reduce((sum, run) => sum + run[key], 0) / runs.length;
  const sd = Math.sqrt(runs.reduce((sum, run) => sum + (run[key] - mean) ** 2, 0) / (runs.length - 1));
  return { mean, sd, error: sd / Math.sqrt(runs.length) };
}

/** Within a relative `bias` and four standard errors. */
function expectMean(runs, key, expected, bias = 0) {
  const { mean, error } = momentsOf(runs, key);
  expect(Math.abs(mean - expected)).toBeLessThanOrEqual(bias * expected + 4 * error);
}

function expectSpread(runs, key, expected) {
  expect(Math.abs(momentsOf(runs, key).sd / expected - 1)).toBeLessThan(0.03 + 3 / Math.sqrt(2 * runs.length));
}

describe('tau-leaping', () => {
  it.each([1.2, 2.5, 15])('gives the final size, its spread and the peak of an SIR epidemic with R0 = %d', (r0) => {
    const [n, cases] = [1e8, 1e5];
    const s0 = 1 - cases / n;
    let s = 0;
    for (let k = 0; k < 2000; k++) s = s0 * Math.exp(-r0 * (1 - s));
    const runs = runsOf(sir(r0, n, cases, 300), 300);
    expectMean(runs, 'finalSize', n * (s0 - s), 2e-4);
    expectMean(runs, 'peak', n * (1 - (1 + Math.log(r0 * s0)) / r0), 1e-3);
    // The central limit theorem for the final size, with an exponential infectious period.
    expectSpread(runs, 'S', Math.sqrt(n * s * (1 - s / s0 + r0 ** 2 * s * (1 - s))) / (1 - r0 * s));
    expect(runs.every(({ S, I, R }) => I === 0 && S + R === n && Number.isInteger(S))).toBe(true);
    expect(momentsOf(runs, 'steps').mean).toBeLessThan(3000);
  });

  it('keeps the mean through a millionfold growth', () => {
    expectMean(runsOf(pool(1e6, '2*X', 'X', 14), 50), 'X', 1e6 * Math.exp(14), 6e-3);
  });

  it('lets one case among a million die out with the chance 1/R0', () => {
    const runs = runsOf(sir(2, 1e6, 1, 10), 3000).map(({ I }) => ({ isOver: Number(I === 0) }));
    expectMean(runs, 'isOver', 0.5);
  });

  it('gives the time at which the last of many recovers', () => {
    const runs = runsOf(sir(0, 1e6, 1e6, 50), 1000);
    expectMean(runs, 'extinctionTime', Math.log(1e6) + 0.5772);
    expect(runs.every(({ peak, peakTime, reactions }) => peak === 1e6 && peakTime === 0 && reactions === 1e6)).toBe(
      true,
    );
  });

  // By the linear noise approximation, the variance is the flux over the rate of relaxation.
  it.each([
    ['immigration and death', '1e6', 1],
    ['a feedback far faster than the turnover', '2e6/(1 + (X/1e6)^40)', 21],
  ])('keeps the mean and the spread at the equilibrium of %s', (_, gain, relaxation) => {
    const runs = runsOf(pool(1e6, gain, 'X', 4), 1500);
    expectMean(runs, 'X', 1e6);
    expectSpread(runs, 'X', Math.sqrt(1e6 / relaxation));
  });

  it('finds the peak between the ends of leaps, as the exact method does', () => {
    const file = { ...pool(0, '2000', 'X', 5), compartments: { X: infected(2000) } };
    const [leaping, exact] = ['tau', 'exact'].map((method) => momentsOf(runsOf(file, 600, { method }), 'peak'));
    expect(Math.abs(leaping.mean - exact.mean)).toBeLessThan(4 * Math.hypot(leaping.error, exact.error));
  });

  it.each([
    ['weak seasons', '1e6*(1 + 0.05*cos(2*pi*t))', 64e6],
    ['a narrow smooth pulse', '1e7*exp(-((t - 37.3)/0.01)^2)', 1e5 * Math.sqrt(Math.PI)],
    ['a short campaign', 'if(t > 20 and t < 20.01, 1e7, 0)', 1e5],
    ['small steps', '1e5*(1 + 0.01*floor(t))', 1e5 * (64 + 0.01 * 63 * 32)],
  ])('integrates %s', (_, gain, total) => {
    expectMean(runsOf(pool(1e8, gain, '0', 64), 20), 'reactions', total, 5e-4);
  });

  it('follows a solved control across its jump', () => {
    const file = pool(1e8, '0', 'u*X', 10, { controls: { u: { max: 1 } } });
    const controls = { names: ['u'], time: [0, 4, 4, 10], values: [[0, 0, 1, 0]] };
    expectMean(runsOf(file, 20, { controls }), 'X', 1e8 * Math.exp(-3), 2e-3);
  });

  it('fires a trigger at the reaction that crosses its threshold', () => {
    const events = { lockdown: { when: 'I > 50000', set: { beta: 0 } } };
    for (const { peak, steps } of runsOf(sir(2, 1e7, 100, 10, { events }), 100)) {
      expect(peak).toBe(50001);
      expect(steps).toBeLessThan(2000);
    }
  });

  it('fires a trigger that only noise reaches as often as the exact method does', () => {
    const events = { alarm: { when: 'X > 2090', set: { fired: 1 } } };
    const file = pool(2000, '2000', 'X', 5, { parameters: { fired: 0 }, events });
    const [leaping, exact] = ['tau', 'exact'].map((method) => momentsOf(runsOf(file, 500, { method }), 'fired'));
    expect(Math.abs(leaping.mean - exact.mean)).toBeLessThan(4 * Math.hypot(leaping.error, exact.error));
  });

  it('empties a compartment at a fixed rate, and no further', () => {
    for (const { X, reactions } of runsOf(pool(1e6, '0', '3e5', 10), 50)) expect([X, reactions]).toEqual([0, 1e6]);
  });

  it('does not overdraw the susceptibles where they have no compartment', () => {
    expect(runsOf(pool(100, '1e-5*(1e6 - X)*X', '0', 10), 50).every(({ X }) => X === 1e6)).toBe(true);
  });

  it('keeps a concentration on its lattice, down to 0', () => {
    const file = (end) => ({
      time: { end },
      parameters: { V: 3e4 },
      compartments: { C: 10 },
      flows: [{ changes: { C: '-1/V' }, rate: 'V*C' }],
    });
    const runs = runsOf(file(1), 500);
    expectMean(runs, 'C', 10 / Math.E, 1e-3);
    expectSpread(runs, 'C', Math.sqrt((10 / 3e4) * (1 / Math.E) * (1 - 1 / Math.E)));
    expect(runsOf(file(40), 20).every(({ C, reactions }) => C === 0 && reactions === 3e5)).toBe(true);
  });

  it('refuses a rate that stops being a number', () => {
    expect(() => runsOf(pool(1e6, '1e6*sqrt(5 - t)', 'X', 10), 1)).toThrow(/rate/);
  });

  it('makes a run from its seed and index alone', () => {
    const scenario = createScenario(loadModel(JSON.stringify(sir(2, 1e6, 100, 10))), {});
    const sampler = createSampler(scenario, { method: 'tau', times: [5, 10] });
    const [first, other, again] = [3, 4, 3].map((index) => {
      const rows = new Float64Array(6);
      sampler.run(1, index, rows);
      return rows;
    });
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });
});
