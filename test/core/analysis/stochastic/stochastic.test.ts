import { describe, expect, test } from 'vitest';
import { loadModel, optimize, simulate, stochastic } from '../../../../core';
import { runBatches, runBatchesOn } from '../../../../core/analysis/batches';
import { wilsonInterval } from '../../../../core/analysis/stochastic/outcomes';
import { STOCHASTIC_RUNS } from '../../../../core/analysis/stochastic/runs';
import { planRuns, stochasticOn } from '../../../../core/analysis/stochastic/stochastic';
import { createTaskHandler } from '../../../../core/analysis/task-handler';

const load = (file) => loadModel(JSON.stringify(file));
const sir = (more = {}) =>
  load({
    time: { end: 200 },
    parameters: { beta: 0.5, gamma: 0.2, N: 200, seeds: 1 },
    compartments: { S: 'N - seeds', I: { initial: 'seeds', infected: true }, R: 0 },
    flows: [
      { from: 'S', to: 'I', rate: 'beta*S*I/N' },
      { from: 'I', to: 'R', rate: 'gamma*I' },
    ],
    ...more,
  });
/** Each of the five is still there at time t with chance exp(−t), so I is binomial. */
const deaths = (more = {}) =>
  load({
    time: { end: 2 },
    parameters: { k: 1 },
    compartments: { I: { initial: 5, infected: true } },
    flows: [{ from: 'I', rate: 'k*I' }],
    ...more,
  });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
/** Within 4.5 standard errors. */
const expectMean = (mean, expected, variance, runs) =>
  expect(Math.abs(mean - expected)).toBeLessThan(4.5 * Math.sqrt(variance / runs));
const expectChance = (fraction, chance, runs) => expectMean(fraction, chance, chance * (1 - chance), runs);

describe('series', () => {
  test('have the binomial law, and a condition has its probability', () => {
    const result = stochastic(deaths({ definitions: { none: 'I == 0' } }), { runs: 4000, every: 1 });
    const p = Math.exp(-1);
    expect(result.time).toEqual([0, 1, 2]);
    expectMean(result.mean.I[1], 5 * p, 5 * p * (1 - p), 4000);
    expect(Object.values(result.quantiles.I).map((points) => points[1])).toEqual([0, 1, 2, 3, 4]);
    expectChance(result.mean.none[1], (1 - p) ** 5, 4000);
    expect(result.extinct).toBeCloseTo(result.mean.none[2], 12);
    expect(result.deterministic.I[1]).toBeCloseTo(5 * p, 6);
    expect(result.minor).toBeNull();
  });

  test('a definition without a value in some runs is averaged over the others, with a warning', () => {
    const result = stochastic(deaths({ definitions: { one: 'I/(I + I^2) * (1 + I)' } }), { runs: 200 });
    expect(result.mean.one.at(-1)).toBeCloseTo(1, 12);
    expect(codesOf(result)).toContain('undefined-in-runs');
  });

  test('a total among 10^8 people has no spread, whatever its name', () => {
    const definitions = { ['__proto__']: 'S + I + R', constructor: '(S + I + R)/7' };
    const result = stochastic(sir({ definitions }), { runs: 5, set: { N: 1e8, seeds: 1000 } });
    expect(result.method).toBe('tau');
    for (const name of Object.keys(definitions)) expect(new Set(result.sd[name])).toEqual(new Set([0]));
    expect(Object.entries(result.mean).find(([name]) => name === '__proto__')[1][50]).toBe(1e8);
  });

  test('hold the totals of arrays, switched parameters and feedback controls', () => {
    const model = load({
      time: { end: 2, start: 0 },
      indices: { i: ['a', 'b'] },
      parameters: { k: 1 },
      controls: { u: { min: 0, max: 1 } },
      compartments: { 'I[i]': { initial: 5, infected: true } },
      flows: [{ from: 'I[i]', rate: '(k + u)*I[i]' }],
      events: { stop: { at: 1, set: { k: 0 } } },
      strategies: { watch: { fixed: { u: "I['a'] > 4" } } },
    });
    const { mean, samples } = stochastic(model, { runs: 50, every: 0.1, strategy: 'watch' });
    expect([mean.k[9], mean.k[10]]).toEqual([1, 0]);
    expect(mean['sum(i, I[i])'][5]).toBeCloseTo(mean['I[a]'][5] + mean['I[b]'][5], 12);
    for (const run of samples) expect(run.u).toEqual(run['I[a]'].map((count) => Number(count > 4)));
  });
});

describe('outcomes', () => {
  test('every run of a closed SIR ends, and 1/R0 of them as minor outbreaks', () => {
    const { extinct, minor, finalSize, mean } = stochastic(sir(), { runs: 3000 });
    expect(extinct).toBe(1);
    expectChance(minor.fraction, 0.4, 3000);
    expect(finalSize.mean).toBeCloseTo(mean.R.at(-1) - 1, 9);
    const { edges, counts } = finalSize.histogram;
    const between = (from, to) => counts.reduce((all, n, k) => all + (edges[k] >= from && edges[k] < to ? n : 0), 0);
    expect(between(0, 200)).toBe(3000);
    expect(between(40, 120)).toBeLessThan(30);
  });

  test('there is no divide below the threshold, or just above it', () => {
    for (const beta of [0.1, 0.23]) expect(stochastic(sir(), { set: { beta, seeds: 3 } }).minor).toBeNull();
  });

  test('the time to extinction counts from the start', () => {
    const { timeToExtinction, peak } = stochastic(deaths({ time: { start: 100, end: 150 } }), { runs: 2000 });
    const rates = [1, 2, 3, 4, 5];
    const moment = (power) => rates.reduce((all, rate) => all + rate ** -power, 0);
    expectMean(timeToExtinction.mean, moment(1), moment(2), 2000);
    expect(peak.histogram).toEqual({ edges: [5, 6], counts: [2000] });
  });

  test("Wilson's interval is that of Newcombe (1998, table II)", () => {
    expect(wilsonInterval(81, 263).map((end) => end.toFixed(4))).toEqual(['0.2553', '0.3662']);
    expect(wilsonInterval(0, 20).map((end) => end.toFixed(4))).toEqual(['0.0000', '0.1611']);
  });
});

describe('policies', () => {
  const treated = deaths({
    parameters: { k: 0.1 },
    controls: { u: { min: 0, max: 2 } },
    flows: [{ from: 'I', rate: '(k + u)*I' }],
    objective: { running: 'I + u^2' },
    strategies: { treat: { controls: ['u'] }, none: { controls: [] } },
  });

  test('a strategy with controls to optimise runs as in simulate, and says so', () => {
    const result = stochastic(treated, { runs: 10, strategy: 'treat' });
    expect(codesOf(result)).toContain('strategy-not-optimised');
    expect(result.deterministic.I.at(-1)).toBeCloseTo(simulate(treated).compartments.I.at(-1), 6);
  });

  test('under the optimal control a linear model has the optimum as its mean', () => {
    const optimum = optimize(treated, { strategy: 'treat' });
    const options = { runs: 2000, strategy: 'treat', every: 1 };
    const result = stochastic(treated, { ...options, optimal: true });
    const p = optimum.compartments.I.at(-1) / 5;
    expectChance(result.extinct, (1 - p) ** 5, 2000);
    expect(result.deterministic.I[2]).toBeCloseTo(5 * p, 4);
    expect(result.branching).toBeNull();
    expect(result.mean.u[0]).toBeCloseTo(optimum.controls.u[0], 9);
    expect(stochastic(treated, { ...options, optimum })).toEqual(result);
    expect(() => stochastic(treated, { strategy: 'none', optimum })).toThrow(/another strategy/);
    expect(() => stochastic(treated, { ...options, set: { 'time.end': 3 }, optimum })).toThrow(/another start or end/);
  });

  test('a chosen constant applies to every run', () => {
    const parameters = { k: { value: 0.1, min: 0, max: 3 } };
    const model = deaths({ parameters, choose: ['k'], objective: { running: 'I + k^2' } });
    const { chosen, extinct } = stochastic(model, { optimal: true });
    expect(chosen).toEqual(optimize(model).chosen);
    expectChance(extinct, (1 - Math.exp(-2 * chosen.k)) ** 5, 1000);
  });
});

describe('long jobs', () => {
  test.each([1, 3])('%d threads that answer in any order give the result of one, to the last bit', async (size) => {
    const [model, options] = [sir({ definitions: { prevalence: 'I/N' } }), { runs: 300, seed: 5 }];
    const handlers = Array.from({ length: size }, createTaskHandler);
    let tasks = 0;
    const run = async (task) => {
      const turn = tasks++;
      await new Promise((resolve) => setTimeout(resolve, (7 * turn) % 5));
      return structuredClone(handlers[turn % size](structuredClone(task)));
    };
    const { work, summarise } = planRuns(model, options);
    await runBatchesOn({ pool: { size, run }, progress: () => {} }, model, STOCHASTIC_RUNS, [work], 0);
    expect(tasks).toBeGreaterThan(size);
    expect(summarise()).toEqual(stochastic(model, options));
  });

  test('a partial result is that of so many runs, and an error in the progress cancels', async () => {
    let partial;
    const progress = () => {
      if (partial) throw new Error('cancelled');
    };
    const job = stochasticOn({ progress }, sir(), { runs: 1e7 }, (result) => (partial = result));
    await expect(job).rejects.toThrow('cancelled');
    expect(partial).toEqual(stochastic(sir(), { runs: partial.runs }));
  });

  test('runs that prove far longer than the equations promise are refused after the first', () => {
    // The equations never leave X = 100, but a run does, and then Y and Z trade individuals fast.
    const model = load({
      time: { end: 1 },
      compartments: { X: 100, Y: 0, Z: 100 },
      flows: [
        { to: 'X', rate: 100 },
        { from: 'X', rate: 'X' },
        { from: 'Z', to: 'Y', rate: '1000*(abs(X - 100) > 0.5)*Z' },
        { from: 'Y', to: 'Z', rate: '1000*Y' },
      ],
    });
    const { work } = planRuns(model, { runs: 2e7, every: 1 });
    expect(() => runBatches(model, STOCHASTIC_RUNS, [work])).toThrow(/would take too long/);
  });

  test.each([
    [{ method: 'exact', set: { N: 1e8 } }, 'runs-too-long', /method "tau"/],
    [{ runs: 1e9 }, 'runs-too-long', /at most [\d,]+ runs/],
    [{ every: 0.001 }, 'usage', /longer step/],
    [{ runs: 0 }, 'usage', /"runs"/],
    [{ seed: -1 }, 'usage', /"seed"/],
    [{ method: 'euler' }, 'usage', /"exact" or "tau"/],
  ])('%j is refused', async (options, code, message) => {
    const job = stochasticOn({ progress: () => {} }, sir(), options);
    await expect(job).rejects.toMatchObject({ diagnostics: [{ code, message: expect.stringMatching(message) }] });
  });
});
