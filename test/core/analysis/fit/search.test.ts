import { describe, expect, test } from 'vitest';
import { fit, loadModel } from '../../../../core';
import { trial } from './battery';
import { csv, logistic, logisticModel, noiseFrom, range } from './synthetic';

const messagesOf = ({ warnings }) => warnings.map(({ message }) => message).join('\n');

/** `SEARCH_TRIALS=96` runs the battery of docs/fitting.md. These few have each family and each noise. */
const QUICK = [0, 3, 4, 5, 7, 10, 19];
const trials = process.env.SEARCH_TRIALS ? range(Number(process.env.SEARCH_TRIALS)).map((k) => k - 1) : QUICK;

test.each(trials)('the search finds a fit as likely as the truth, in trial %d', (index) => {
  const { name, text, data, logLikelihoodOfTruth } = trial(index);
  const result = fit(loadModel(text), { data });
  expect(result.converged, name).toBe(true);
  expect(result.logLikelihood, name).toBeGreaterThan(logLikelihoodOfTruth - 0.01);
});

describe('a plateau', () => {
  const data = csv(range(20, 3), (t) => logistic(t, 0.4, 5, 1e9));
  const modelWith = (r) =>
    logisticModel({ parameters: { r, I0: 5, N: 1e9 }, rate: 'r*N', end: 60, fit: { estimate: ['r'] } });

  test('is left, with a number of starts given or not', () => {
    for (const starts of [undefined, 4])
      expect(fit(modelWith(5), { data, starts }).estimates.r.value / 4e-10).toBeCloseTo(1, 5);
  });

  test('is not convergence, and no fault of the data, if a bound keeps the search on it', () => {
    const result = fit(modelWith({ value: 5, min: 1e-5 }), { data, starts: 4 });
    expect(result).toMatchObject({ converged: false, unidentifiable: [] });
    expect(messagesOf(result)).toMatch(/did not converge.*hardly depends on "r"/);
    expect(messagesOf(result)).not.toMatch(/cannot identify/);
  });
});

test('a ridge that has been reached is convergence', () => {
  const { poisson } = noiseFrom(3);
  const times = range(20);
  const counts = times.map((t) => poisson(4 * Math.exp(0.2 * t)));
  const model = logisticModel({
    parameters: { N: 1e9, rho: 0.5 },
    fit: { observe: { y: { value: 'rho*I' } }, noise: 'poisson', estimate: ['r', 'I0', 'rho'] },
  });
  const result = fit(model, { data: csv(times, (_, i) => counts[i]) });
  expect(result.converged).toBe(true);
  expect([result.estimates.rho.interval[1], result.estimates.I0.interval[0]]).toEqual([null, 0]);
  expect(result.estimates.I0.limits).toMatch(/upper|none/);
  // The score equation of a Poisson regression: the fitted counts have the total of the observed.
  const sum = (values) => values.reduce((a, b) => a + b);
  expect(sum(result.series[0].fitted) / sum(counts)).toBeCloseTo(1, 4);
});

describe("another parameter's bound", () => {
  const { normal } = noiseFrom(2);
  const data = csv(range(30), (t) => normal(logistic(t)));
  const free = fit(logisticModel(), { data }).estimates;
  const withMax = (max) => fit(logisticModel({ parameters: { r: { value: 0.2, max } } }), { data });

  test('is named where it ends an interval', () => {
    const result = withMax(free.r.value + 0.3 * free.r.standardError);
    expect(result.estimates.I0.interval[0]).toBeGreaterThan(free.I0.interval[0]);
    expect(result.estimates.I0).toMatchObject({
      limits: 'upper',
      borrowedLimits: [{ end: 'lower', parameter: 'r', bound: 'max' }],
    });
    expect(messagesOf(result)).toMatch(/For "I0", the lower limit depends on the max of "r"/);
  });

  test('is not, where the profile never meets it', () => {
    expect(withMax(0.5).estimates.I0).toMatchObject({ limits: 'both', borrowedLimits: [] });
  });
});

test('starts that reach one point agree, though the data are nearly exact', () => {
  const model = logisticModel({ parameters: { I0: 5 }, fit: { estimate: ['r'] } });
  const { starts } = fit(model, { data: csv(range(30), (t) => logistic(t).toPrecision(6)) });
  expect(starts.agreeing).toBeGreaterThanOrEqual(3);
});

test('rising increments of running totals are not taken for totals again', () => {
  const model = logisticModel({ fit: { observe: { y: { incidence: 'infections', totals: true } } } });
  expect(messagesOf(fit(model, { data: csv(range(12), (t) => logistic(t)) }))).not.toMatch(/never falls/);
});

test('on nearly exact data, searches that end at one point are no rivals', () => {
  const rows = range(5, 30).map((t) => `${t},${(50 * (Math.exp(0.07 * t) - Math.exp(0.07 * (t - 30)))).toFixed(3)}`);
  const growth = {
    time: { end: 160 },
    parameters: { r: 3 },
    compartments: { I: 50 },
    equations: { I: 'r*I' },
    fit: { data: 'd.csv', time: 't', observe: { y: { incidence: 'r*I' } }, estimate: ['r'] },
  };
  expect(messagesOf(fit(loadModel(JSON.stringify(growth)), { data: `t,y\n${rows.join('\n')}` }))).toBe('');
});
