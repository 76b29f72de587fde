import { describe, expect, test } from 'vitest';
import { fit, loadModel, uncertainty } from '../../../../core';
import { runBatchesOn } from '../../../../core/analysis/batches';
import { createTaskHandler } from '../../../../core/analysis/task-handler';
import { SAMPLED_POINTS } from '../../../../core/analysis/uncertainty/ensemble';
import { prepareStudy } from '../../../../core/analysis/uncertainty/measures';
import { settingsOf } from '../../../../core/analysis/uncertainty/settings';
import { planUncertainty } from '../../../../core/analysis/uncertainty/uncertainty';
import { example } from '../fit/synthetic';

const uncertain = (distribution, more = {}) => ({ value: 1, distribution, ...more });
const decay = (parameters, more = {}) =>
  loadModel(
    JSON.stringify({
      time: { end: 1 },
      parameters: { k: 1, ...parameters },
      compartments: { X: 1 },
      equations: { X: '-k*X' },
      ...more,
    }),
  );
const sir = (parameters) =>
  loadModel(
    JSON.stringify({
      time: { end: 10 },
      parameters,
      compartments: { S: 999999, I: { initial: 1, infected: true }, R: 0 },
      flows: [
        { from: 'S', to: 'I', rate: 'beta*S*I/1e6' },
        { from: 'I', to: 'R', rate: 'gamma*I' },
      ],
    }),
  );
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test.each([
  ['uniform(1, 4)', 2.5, Math.sqrt(0.75)],
  ['normal(3, 0.5)', 3, 0.5],
  ['lognormal(0, 0.5)', Math.exp(0.125), Math.sqrt((Math.exp(0.25) - 1) * Math.exp(0.25))],
  ['triangular(0, 1, 5)', 2, Math.sqrt(21 / 18)],
  ['gamma(4, k/2)', 2, 1],
  ['beta(2, 6)', 0.25, Math.sqrt(12 / 576)],
])('%s has its mean and its standard deviation', (distribution, mean, deviation) => {
  const result = uncertainty(decay({ p: uncertain(distribution) }), { of: 'p', samples: 2000, sobol: false });
  expect(result.mean).toBeCloseTo(mean, 2);
  expect(result.standardDeviation).toBeCloseTo(deviation, 1);
});

test('the values that a strategy gives follow the sampled ones', () => {
  const strategies = { slow: { parameters: { k: 'k*p' } } };
  const model = decay({ p: uncertain('uniform(0, 1)') }, { strategies });
  expect(uncertainty(model, { of: 'X', strategy: 'slow', sobol: false }).mean).toBeCloseTo(1 - Math.exp(-1), 3);
});

test('a distribution that a strategy overrides is not dropped in silence', () => {
  const parameters = { p: uncertain('uniform(0, 1)'), q: uncertain('uniform(0, 1)') };
  const model = decay(parameters, { strategies: { half: { parameters: { p: 'p/2' } } } });
  const { warnings } = uncertainty(model, { of: 'p + q', strategy: 'half', sobol: false });
  expect(warnings.map(({ code }) => code)).toContain('not-sampled');
});

test('a distribution is cut at the bounds, and says so', () => {
  const result = uncertainty(decay({ p: uncertain('normal(0, 1)', { min: 0 }) }), { of: 'p' });
  expect(result.mean).toBeCloseTo(Math.sqrt(2 / Math.PI), 2);
  expect(result.warnings[0].message).toMatch(/leaves out 50%/);
});

test('values that round to a bound are not cut', () => {
  const model = decay({ p: uncertain('beta(0.02, 0.02)', { min: 0, max: 1 }) });
  const result = uncertainty(model, { of: 'p', sobol: false, bands: false });
  expect(result.mean).toBeCloseTo(0.5, 2);
  expect(codesOf(result)).toEqual([]);
});

test.each(['latin-hypercube', 'sobol'])('R0 of two lognormal rates is lognormal, by %s sampling', (sampling) => {
  const model = sir({
    beta: uncertain('lognormal(0.5, 0.3)'),
    period: uncertain('lognormal(0, 0.4)'),
    gamma: '1/period',
  });
  const { quantiles, probabilityAboveOne, prcc, prccPValues } = uncertainty(model, {
    samples: 4096,
    sampling,
    sobol: false,
  });
  expect(Math.log(quantiles['0.5'])).toBeCloseTo(0.5, 1);
  expect(Math.log(quantiles['0.975'])).toBeCloseTo(0.5 + 1.96 * 0.5, 1);
  expect(Math.abs(probabilityAboveOne - 0.8413)).toBeLessThan(0.015);
  expect(prcc.period).toBeGreaterThan(prcc.beta);
  expect(prccPValues.beta).toBeLessThan(1e-10);
});

describe("Ishigami's function", () => {
  const angle = uncertain('uniform(-pi, pi)');
  const model = decay({ a: angle, b: angle, c: angle });
  const of = 'sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)';
  const exact = { a: [0.3139, 0.5576], b: [0.4424, 0.4424], c: [0, 0.2437] };

  test('has its known Sobol indices', () => {
    const { sobol } = uncertainty(model, { of, samples: 4096, sampling: 'sobol' });
    for (const [name, [first, total]] of Object.entries(exact)) {
      expect(Math.abs(sobol[name].first - first)).toBeLessThan(0.02);
      expect(Math.abs(sobol[name].total - total)).toBeLessThan(0.02);
    }
  });

  test('has intervals that cover them', () => {
    const covers = ([low, high], value) => low < value && value < high;
    const hits = Array.from({ length: 40 }, (_, seed) => uncertainty(model, { of, samples: 300, seed }).sobol).flatMap(
      (sobol) =>
        Object.entries(exact).flatMap(([name, [first, total]]) => [
          covers(sobol[name].firstInterval, first),
          covers(sobol[name].totalInterval, total),
        ]),
    );
    expect(hits.filter(Boolean).length / hits.length).toBeGreaterThan(0.9);
    expect(hits).toContain(false);
  });
});

test('the bands of exponential decay are those of its rate', () => {
  const { bands, mean } = uncertainty(decay({ k: uncertain('uniform(0, 2)') }), { of: 'X' });
  expect(mean).toBeCloseTo((1 - Math.exp(-2)) / 2, 4);
  const { low, median, high } = bands.compartments.X;
  const middle = bands.time.indexOf(0.5);
  expect([low, median, high].map((values) => values[middle])).toEqual(
    [1.95, 1, 0.05].map((k) => expect.closeTo(Math.exp(-k / 2), 2)),
  );
});

test('with nothing stated, each plain parameter that matters varies by a percentage', () => {
  const model = decay({ half: 2, k: '1/half', unused: 3, T: 1, share: { value: 1, max: 1 } }, { time: { end: 'T' } });
  const { from, parameters } = uncertainty(model, { of: 'share*X', spread: 20, samples: 50 });
  expect(from).toBe('spread');
  expect(Object.entries(parameters).map(([name, { distribution }]) => `${name} ${distribution}`)).toEqual([
    'half uniform(1.6, 2.4)',
    'share uniform(0.8, 1)',
  ]);
});

test("draws from a fit keep its correlation, so R0's range is its profile interval", () => {
  const [model, data] = [loadModel(example('boarding-school.epi.json')), example('boarding-school.csv')];
  const { quantiles, sobol, warnings } = uncertainty(model, { data, samples: 3000 });
  const [low, high] = fit(model, { data }).r0.interval;
  expect(Math.abs(quantiles['0.025'] - low)).toBeLessThan(0.03);
  expect(Math.abs(quantiles['0.975'] - high)).toBeLessThan(0.03);
  expect([sobol, warnings]).toEqual([{}, []]);
});

test('failed samples are counted with their cause', () => {
  // X = 1/(1 - k t) blows up before the end when k > 1.
  const result = uncertainty(decay({ k: uncertain('uniform(0, 1.25)') }, { equations: { X: 'k*X^2' } }), {
    of: 'X',
    samples: 100,
  });
  expect(result).toMatchObject({ failed: 20, failures: { 'the solution grows without bound': 20 } });
  expect(codesOf(result)).toContain('failed-samples');
});

test('a conserved total has no correlations or indices to report', () => {
  expect(uncertainty(sir({ beta: 2, gamma: 1 }), { of: 'S + I + R', samples: 50 })).toMatchObject({
    prcc: {},
    sobol: {},
  });
});

test('the acceptability curve is the chance that the effect is worth the cost', () => {
  // The policy costs 1 and averts e/2, so it wins when e > 2/price.
  const model = decay(
    { e: uncertain('uniform(0, 1)') },
    {
      equations: { X: '-e*u' },
      controls: { u: { cost: 'u' } },
      objective: { running: 'X' },
      strategies: { treat: { fixed: { u: 1 } } },
    },
  );
  const { willingnessToPay, probability, best } = uncertainty(model, { of: 'X', acceptability: true }).acceptability;
  willingnessToPay.forEach((price, k) => {
    expect(probability.treat[k]).toBeCloseTo(Math.max(0, 1 - 2 / price), 2);
    expect(probability.treat[k] + probability.baseline[k]).toBeCloseTo(1, 9);
    if (Math.abs(price - 4) > 0.05) expect(best[k]).toBe(price > 4 ? 'treat' : 'baseline');
  });
});

test('a chosen constant keeps its value in every sample of the acceptability curve', () => {
  // At e = 1/2, J = X(1) + k² is least for k = 1/4. That costs 1/16 and averts e/4, so it wins when e > 1/(4·price).
  const model = decay(
    { e: { value: 0.5, distribution: 'uniform(0, 1)' }, k: { value: 0.9, min: 0, max: 1 } },
    {
      equations: { X: '-e*u' },
      controls: { u: { cost: 'u^2' } },
      objective: { terminal: 'X' },
      strategies: { treat: { fixed: { u: 'k' }, choose: ['k'] } },
    },
  );
  const { willingnessToPay, probability } = uncertainty(model, { of: 'X', acceptability: true }).acceptability;
  willingnessToPay.forEach((price, k) => expect(probability.treat[k]).toBeCloseTo(Math.max(0, 1 - 0.25 / price), 2));
});

test.each([1, 3])('%d threads that answer in any order give the result of one', async (size) => {
  const model = loadModel(example('tb-logistic.epi.json'));
  const options = { samples: 60, seed: 7, acceptability: true };
  const handlers = Array.from({ length: size }, createTaskHandler);
  let tasks = 0;
  const run = async (task) => {
    const turn = tasks++;
    await new Promise((resolve) => setTimeout(resolve, (7 * turn) % 5));
    return structuredClone(handlers[turn % size](structuredClone(task)));
  };
  const plan = planUncertainty(model, settingsOf(model, options));
  await runBatchesOn({ pool: { size, run }, progress: () => {} }, model, SAMPLED_POINTS, plan.ensembles, 0);
  expect(tasks).toBeGreaterThan(size);
  expect(plan.summarise()).toEqual(uncertainty(model, options));
});

test("a thread gets the values of a model's files, also when only those have changed", async () => {
  const handler = createTaskHandler();
  const host = { pool: { size: 1, run: async (task) => handler(structuredClone(task)) }, progress: () => {} };
  const { text } = decay({ k: uncertain('uniform(1, 2)'), c: 0 }, { equations: { X: 'c - k*X' } });
  for (const content of ['3', '5']) {
    const model = loadModel(text.replace('"c":0', '"c":{"file":"c.csv"}'), { files: { 'c.csv': content } });
    const options = { of: 'X', samples: 40 };
    const plan = planUncertainty(model, settingsOf(model, options));
    await runBatchesOn(host, model, SAMPLED_POINTS, plan.ensembles, 0);
    expect(plan.summarise().mean).toBe(uncertainty(loadModel(text.replace('"c":0', `"c":${content}`)), options).mean);
  }
});

test.each([
  [{}, { of: 'Y' }, /no "Y"/],
  [{}, { of: 'X +' }, /cannot be read/],
  [{}, {}, /infected/],
  [{}, { of: 'X', samples: 1e9 }, /"samples" must be/],
  [{}, { of: 'X', from: 'fit' }, /no "fit"/],
  [{}, { of: 'X', from: 'distributions' }, /No parameter is left/],
  [{}, { of: 'log(-X)' }, /1000 where the quantity is undefined/],
  [{ k: uncertain('uniform(2, 1)') }, { of: 'X' }, /needs a below b/],
  [{ k: uncertain('uniform(2, 3)', { max: 1 }) }, { of: 'X' }, /outside its min and max/],
])('an analysis that cannot be made says why (%#)', (parameters, options, message) => {
  expect(() => uncertainty(decay(parameters), options)).toThrow(message);
});

test.each([
  ['smooth', '-k*X^2', (k) => 1 / (1 + k)],
  ['stiff', '1e6*(k - X)', (k) => k],
  ['forced', '-2*k*t*X', (k) => Math.exp(-k)],
  ['switching', 'if(X > 0.5, -k, 0)', () => 0.5],
])('a %s system is solved to the tolerance in every sample', (_, X, exact) => {
  const model = decay({ k: uncertain('uniform(1, 3)') }, { equations: { X } });
  const points = Float64Array.of(1, 2, 3);
  const { rows } = prepareStudy(model, { options: {}, names: ['k'], measure: { kind: 'quantity', of: 'X' } })(points);
  points.forEach((k, i) => expect(rows[i] / exact(k)).toBeCloseTo(1, X.startsWith('if') ? 3 : 5));
});

describe('a model with a fit and a distribution', () => {
  // The counts are Poisson with mean m and add up to 40, so under a flat prior m is gamma(41, 1/4).
  const data = 't,y\n0.25,9\n0.5,12\n0.75,8\n1,11';
  const model = decay(
    { m: 1, e: uncertain('uniform(0, 1)') },
    {
      equations: { X: '-m*u/100' },
      controls: { u: { cost: 'u' } },
      objective: { running: 'X' },
      strategies: { treat: { fixed: { u: 1 } } },
      fit: { data: 'data.csv', time: 't', observe: { y: { value: 'm' } }, noise: 'poisson', estimate: ['m'] },
    },
  );
  const options = { of: 'm*e', bands: false };

  test('takes each parameter from its own source, also for the acceptability curve', () => {
    const result = uncertainty(model, { ...options, data, acceptability: true });
    expect(result).toMatchObject({
      from: 'fit-and-distributions',
      converged: true,
      parameters: { m: { source: 'posterior' }, e: { source: 'distribution' } },
    });
    expect(Math.abs(result.mean - 10.25 / 2)).toBeLessThan(0.15);
    // The policy costs 1 and averts m/200, so it wins in half the samples at 200 over the median of m.
    const { willingnessToPay, probability } = result.acceptability;
    expect(
      Math.abs(willingnessToPay[probability.treat.findIndex((chance) => chance > 0.5)] - 200 / 10.167),
    ).toBeLessThan(0.6);
  });

  test.each([{ data, from: 'distributions' }, { data, spread: 5 }, {}])('warns if the fit is left out (%#)', (more) => {
    expect(codesOf(uncertainty(model, { ...options, ...more, samples: 20 }))).toContain('fit-left-out');
  });
});
