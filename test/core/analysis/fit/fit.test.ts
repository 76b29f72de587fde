import { describe, expect, test } from 'vitest';
import { fit, loadModel, UsageError } from '../../../../core';
import reference from '../../../fixtures/reference.json';
import { csv, example, logistic, logisticModel, noiseFrom, range } from './synthetic';

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const messagesOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');
function expectEstimates({ estimates }, expected, digits = 5) {
  for (const [name, value] of Object.entries(expected))
    expect(estimates[name].value / value, name).toBeCloseTo(1, digits);
}
const incidence = { observe: { y: { incidence: 'infections' } } };
const TRUTH = { r: 0.4, I0: 5 };

describe('the examples', () => {
  const text = example('boarding-school.epi.json');
  const data = example('boarding-school.csv');
  const expected = reference['boarding-school'].fit;

  test('the boarding school agrees with SciPy', () => {
    const result = fit(loadModel(text), { data });
    expectEstimates(result, expected.estimates, 6);
    expect(result.sumOfSquares).toBeCloseTo(expected.sumOfSquares, 3);
    for (const name of ['beta', 'gamma'])
      expect(result.estimates[name].standardError).toBeCloseTo(expected.standardErrors[name], 7);
    expect(result.aic).toBeCloseTo(14 * (Math.log((2 * Math.PI * expected.sumOfSquares) / 14) + 1) + 6, 5);
    expect(result.warnings).toEqual([]);
  });

  test('under Poisson noise too, which it finds too narrow', () => {
    const result = fit(loadModel(text.replace('"time": "day",', '$& "noise": "poisson",')), { data });
    expectEstimates(result, expected.poissonEstimates, 6);
    expect(messagesOf(result)).toMatch(/negative-binomial/);
  });

  test("R0's interval is the one that it gets as a parameter", () => {
    const byRates = fit(loadModel(text), { data }).r0;
    const rewritten = text.replace(/"beta": \{.*\},/, '"R0": 2, "beta": "R0*gamma",').replace('["beta",', '["R0",');
    const { value, interval } = fit(loadModel(rewritten), { data }).estimates.R0;
    expect(byRates.value).toBeCloseTo(value, 5);
    for (const end of [0, 1]) expect(byRates.interval[end]).toBeCloseTo(interval[end], 2);
  });

  test('Indonesia reaches the best sum of squares and says what the data leave open', () => {
    const result = fit(loadModel(example('tb-indonesia-fit.epi.json')), { data: example('tb-indonesia-fit.csv') });
    expect(Math.abs(result.sumOfSquares - 20_731)).toBeLessThan(1);
    expect(result.unidentifiable).toEqual(expect.arrayContaining(['q', 'rho', 'theta']));
    expect(result.estimates.gamma).toMatchObject({ value: 0, atBound: 'min', standardError: null });
    expect(codesOf(result)).toEqual(expect.arrayContaining(['not-identifiable', 'at-bound', 'cumulative-data']));
  });
});

test('a straight line gets the textbook estimates, errors, intervals and bands', () => {
  const model = loadModel(
    JSON.stringify({
      time: { end: 5 },
      parameters: { a: { value: 1, min: -100 }, b: { value: 1, min: -100 } },
      compartments: { X: 0 },
      equations: { X: 'b' },
      fit: { data: 'd', time: 't', observe: { y: { value: 'a + X' } }, estimate: ['a', 'b'] },
    }),
  );
  const { estimates, correlations, series, r0 } = fit(model, { data: csv(range(5), (_, i) => [2, 4, 5, 4, 5][i]) });
  const [variance, student] = [2.4 / 3, 3.182446];
  const error = Math.sqrt(variance / 10);
  expectEstimates({ estimates }, { a: 2.2, b: 0.6 });
  expect(estimates.b.standardError).toBeCloseTo(error, 6);
  expect(estimates.b.interval).toEqual([
    expect.closeTo(0.6 - student * error, 2),
    expect.closeTo(0.6 + student * error, 2),
  ]);
  expect(correlations[0][1]).toBeCloseTo(-3 / Math.sqrt(11), 6);
  const { time, high, predictionHigh } = series[0].curve;
  expect(high[time.indexOf(3)]).toBeCloseTo(4 + student * Math.sqrt(variance / 5), 5);
  expect(predictionHigh[time.indexOf(3)]).toBeCloseTo(4 + student * Math.sqrt(variance * 1.2), 5);
  expect(r0).toBeNull();
});

describe('what a column measures', () => {
  const weekly = (t) => logistic(t) - logistic(t - 3);
  test.each([
    ['prevalence', {}, csv(range(10, 3), (t) => logistic(t))],
    ['a running total', { observe: { y: { cumulative: 'infections' } } }, csv(range(10, 3), (t) => logistic(t) - 5)],
    ['incidence', incidence, csv(range(10, 3), weekly)],
    ['incidence that begins late', incidence, csv(range(10, 3).slice(3), weekly)],
    ['incidence with an unknown row', incidence, csv(range(10, 3), (t) => (t === 15 ? 'NA' : weekly(t)))],
    ['incidence with a row at the start', incidence, csv([0, ...range(10, 3)], weekly)],
    ['incidence at uneven times', incidence, csv([5, 7, 12, 20], (t, i) => logistic(t) - logistic([0, 5, 7, 12][i]))],
    [
      'incidence timed by its start',
      { ...incidence, rowTime: 'start' },
      csv([0, ...range(9, 3)], (t) => weekly(t + 3)),
    ],
    ['rows beyond the end time', {}, csv([1, 2, 35], (t) => logistic(t))],
  ])('%s', (_, settings, data) => {
    expectEstimates(fit(logisticModel({ fit: settings }), { data }), TRUTH, 4);
  });

  test.each([
    [{}, csv([-1, ...range(5)], (t) => logistic(t)), /Row 2 is before the model starts/],
    [incidence, csv([0, ...range(5)], () => 3), /Row 2 counts what happened before.*"rowTime"/],
    [incidence, csv([1, 2, 3, 4, 6, 7, 8], () => 3), /Row 6 is taken to count over 2 units/],
    [{}, csv([1, 2, 2, 3], (t) => logistic(t)), /Rows 3 and 4 have the same time/],
    [{ noise: 'poisson' }, csv(range(4), (t) => logistic(t)), /data.csv: Row 2, column "y".*not a whole number/],
  ])('doubtful rows are named (%#)', (settings, data, message) => {
    expect(messagesOf(fit(logisticModel({ fit: settings }), { data }))).toMatch(message);
  });
});

describe('hard problems', () => {
  test.each([1e-9, 1e-6, 0.5])('a rate of 4e-8 is found from %d', (guess) => {
    const model = logisticModel({ parameters: { r: guess, I0: 1000, N: 1e7 }, rate: 'r*N', end: 60 });
    expectEstimates(fit(model, { data: csv(range(20, 3), (t) => logistic(t, 0.4, 5, 1e7)) }), { r: 4e-8, I0: 5 }, 4);
  });

  test('the day of a lockdown, which the sensitivity equations cannot see', () => {
    const parameters = { day: 4, left: 0.9 };
    const model = logisticModel({
      parameters,
      rate: 'r*if(t < day, 1, left)',
      fit: { estimate: ['r', 'I0', 'day', 'left'] },
    });
    const data = csv(range(30), (t) => logistic(Math.min(t, 12.5) + 0.3 * Math.max(t - 12.5, 0)));
    expectEstimates(fit(model, { data }), { ...TRUTH, day: 12.5, left: 0.3 }, 4);
  });

  test('parameters act through those that follow them, under any name', () => {
    const parameters = JSON.parse('{"__proto__": 9, "β": 1, "r": "log(2)/__proto__", "I0": "β^2"}');
    const model = logisticModel({ parameters, fit: { estimate: ['__proto__', 'β'] } });
    const { estimates } = fit(model, { data: csv(range(20), (t) => logistic(t)) });
    expect(Object.values(estimates).map(({ value }) => value)).toEqual(
      [Math.log(2) / 0.4, Math.sqrt(5)].map((value) => expect.closeTo(value, 5)),
    );
  });

  test('a small column counts as much as a large one, unless the variance is shared', () => {
    const { normal } = noiseFrom(1);
    const observe = { y: { value: 'I' }, z: { value: 'I/1000' } };
    const data = csv(
      range(30),
      (t) => normal(logistic(t), 200),
      (t) => normal(logistic(t) / 1000, 0.002),
    );
    const [own, shared] = ['per-column', 'shared'].map((variance) =>
      fit(logisticModel({ fit: { observe, variance } }), { data }),
    );
    expectEstimates(own, TRUTH, 1);
    expect(own.estimates.r.standardError).toBeLessThan(shared.estimates.r.standardError / 10);
    expect(shared.sumOfSquares).toBeLessThan(own.sumOfSquares);
  });
});

describe('what the data cannot tell', () => {
  const { normal } = noiseFrom(2);
  const data = csv(range(30), (t) => normal(logistic(t)));

  test('a product, even when bounds confine its factors', () => {
    const parameters = { p: { value: 0.1, min: 0, max: 1 }, c: { value: 3, min: 1, max: 10 } };
    const result = fit(logisticModel({ parameters, rate: 'p*c', fit: { estimate: ['p', 'c', 'I0'] } }), { data });
    const plain = fit(logisticModel(), { data });
    expect(result.unidentifiable).toEqual(['p', 'c']);
    expect(result.estimates.p.standardError).toBeNull();
    expect(result.estimates.I0.standardError).toBeCloseTo(plain.estimates.I0.standardError, 5);
    expect(messagesOf(result)).toMatch(/"p" and "c": only a combination/);
  });

  test('a parameter that nothing uses keeps its value', () => {
    const { estimates } = fit(logisticModel({ parameters: { idle: 7 }, fit: { estimate: ['r', 'I0', 'idle'] } }), {
      data,
    });
    expect(estimates.idle).toMatchObject({ value: expect.closeTo(7, 9), interval: [0, null], limits: 'none' });
  });

  test('the size of the population, while growth is still exponential', () => {
    const early = csv(range(8), (t) => normal(logistic(t, 0.4, 5, 1e7), 1));
    const { estimates } = fit(logisticModel({ fit: { estimate: ['r', 'I0', 'N'] } }), { data: early });
    expect(estimates.N).toMatchObject({ limits: 'lower', interval: [expect.any(Number), null] });
  });

  test('a bound that holds the estimate back', () => {
    const result = fit(logisticModel({ parameters: { r: { value: 0.2, max: 0.35 } } }), { data });
    expect(result.estimates.r).toMatchObject({ value: 0.35, atBound: 'max', standardError: null });
    expect(codesOf(result)).toContain('at-bound');
  });

  test('two separate answers', () => {
    const model = logisticModel({
      parameters: { x: { value: 0.5, min: 0, max: 4 } },
      rate: '0.4*(x - 2)^2',
      fit: { estimate: ['x', 'I0'] },
    });
    const result = fit(model, { data });
    expect(result.estimates.x.value).toBeCloseTo(1, 1);
    expect(messagesOf(result)).toMatch(/Quite different values.*x = (3|2\.99)/);
  });
});

test.each([
  [{}, csv([1, 2], () => 1), /more values than parameters/],
  [{}, csv([2008, 2009, 2010], () => 1), /"origin"/],
  [{}, csv(range(3), () => 'NA'), /"y" has no value/],
  [{ fit: { noise: 'poisson' } }, csv(range(3), () => -1), /Row 2, column "y": "-1" is negative/],
  [{ fit: incidence }, csv([1, 2, 2, 3], () => 1), /Rows 3 and 4 have the same time/],
  [{ parameters: { r: '0.2*t' } }, csv(range(3), () => 1), /"r" varies in time/],
  [{ fit: { observe: { y: { value: 'log(-I)' } } } }, csv(range(3), () => 1), /no finite value/],
  [{}, undefined, UsageError],
])('a fit that cannot be made says why (%#)', (model, data, expected) => {
  expect(() => fit(logisticModel(model), { data })).toThrow(expected);
});
