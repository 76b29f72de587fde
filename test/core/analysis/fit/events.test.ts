/** Analyses that make many runs, on models with events and delays whose solutions are known in closed form. */
import { describe, expect, test } from 'vitest';
import { fit, loadModel, parameterSweep, phasePortrait, posterior, uncertainty } from '../../../../core';
import { createFitProblem } from '../../../../core/analysis/fit/problem';
import { createScenario } from '../../../../core/model/scenario';
import { csv, logistic, noiseFrom, range } from './synthetic';

const modelOf = (body, observe, estimate, noise = 'normal') =>
  loadModel(
    JSON.stringify({ time: { end: 30 }, ...body, fit: { data: 'made-up.csv', time: 't', observe, estimate, noise } }),
  );

/** Logistic growth at the rate r·contact. */
const epidemic = (event, parameters) => ({
  parameters: { r: 0.4, contact: 1, rate: 'r*contact', ...parameters },
  compartments: { S: 1995, I: { initial: 5, infected: true } },
  definitions: { infections: 'rate*S*I/2000' },
  flows: [{ from: 'S', to: 'I', rate: 'infections' }],
  events: { event },
});
const lockdown = (parameters) => epidemic({ at: 'day', set: { contact: 'low' } }, { day: 9, low: 0.5, ...parameters });
const lockedDown = (t, { r = 0.4, day = 9, low = 0.5, contact = 1 }) =>
  logistic(contact * Math.min(t, day) + low * Math.max(0, t - day), r);

const trigger = (parameters) => epidemic({ when: 'I > level', set: { contact: 'low' } }, parameters);
const triggered = (t, { r = 0.4, level, low }) =>
  lockedDown(t, { r, low, day: Math.log((2000 / 5 - 1) / (2000 / level - 1)) / r });

const seeding = (parameters) => epidemic({ at: 'day', set: { S: 'S - k', I: 'I + k' } }, { k: 80, ...parameters });
const seeded = (t, { day, k }) => (t < day ? logistic(t) : logistic(t - day, 0.4, logistic(day) + k));

const lagging = (parameters) => ({
  parameters: { a: 0.08, tau: 3, before: 40, ...parameters },
  compartments: { I: { initial: 100, history: 'before' } },
  equations: { I: '-a*delay(I, tau)' },
});
/** By the method of steps. */
function lagged(t, { a = 0.08, tau = 3, before = 40 }) {
  let [sum, factor] = [100, 1];
  for (let k = 1; (k - 1) * tau < t; k++)
    sum += (factor *= -a / k) * (before * (t - (k - 1) * tau) ** k + (100 - before) * Math.max(0, t - k * tau) ** k);
  return t < 0 ? before : sum;
}

const value = (of) => ({ y: { value: of } });
const INCIDENCE = { y: { incidence: 'infections' } };
const CASES = [
  ['a time and what is set', lockdown, value('I'), lockedDown, { day: 11.3, low: 0.3 }, { day: 7, low: 0.6 }],
  [
    'a switched parameter',
    lockdown,
    value('rate*I'),
    (t, p) => 0.4 * (t < 9 ? p.contact : p.low) * lockedDown(t, p),
    { contact: 1.2, low: 0.3 },
    { contact: 1, low: 0.6 },
  ],
  [
    'a level',
    trigger,
    INCIDENCE,
    (t, p) => triggered(t, p) - triggered(t - 1, p),
    { level: 300, low: 0.3 },
    { level: 100, low: 0.6 },
  ],
  ['a jump', seeding, value('I'), (t, p) => seeded(t, { k: 80, ...p }), { day: 6.4 }, { day: 3 }],
  [
    'incidence across a jump',
    seeding,
    INCIDENCE,
    (t, p) => seeded(t, p) - seeded(t - 1, p) - (Math.ceil(p.day) === t ? p.k : 0),
    { day: 6.4, k: 80 },
    { day: 3, k: 20 },
  ],
  ['a delay and a history', lagging, value('I'), lagged, { tau: 3.7, before: 60 }, { tau: 2, before: 20 }],
  [
    'a delayed observation',
    lagging,
    value('delay(I, 2.5)'),
    (t, p) => lagged(t - 2.5, p),
    { a: 0.06, before: 60 },
    { a: 0.1, before: 20 },
  ],
] as const;

function predictionAt(body, observe, point, data) {
  const model = modelOf(body(point), observe, Object.keys(point));
  const { predictor, readout, fine } = createFitProblem(createScenario(model), data);
  const at = Float64Array.from(Object.values<number>(point));
  return predictor.withSensitivities(at, at, readout, fine);
}

describe.each(CASES)('a fit of %s', (_, body, observe, solution, truth, guess) => {
  const data = csv(range(25), (t) => solution(t, truth));

  test('has the values and the derivatives of the closed form', () => {
    const { values, sensitivities } = predictionAt(body, observe, truth, data);
    range(25).forEach((t, i) => {
      expect(values[i]).toBeCloseTo(solution(t, truth), 4);
      Object.entries(truth).forEach(([name, at], j) => {
        const [below, above] = [-1e-6, 1e-6].map((step) => solution(t, { ...truth, [name]: at * (1 + step) }));
        // The solver's error, 1e-9 of 2000 people, over the relative step of 1e-4.
        expect(Math.abs(sensitivities[j][i] - (above - below) / 2e-6)).toBeLessThan(0.02);
      });
    });
  });

  test('recovers the truth', () => {
    const { normal } = noiseFrom(3);
    const noisy = csv(range(25), (t) => normal(solution(t, truth), 0.2));
    const { estimates, converged } = fit(modelOf(body(guess), observe, Object.keys(truth)), { data: noisy });
    expect(converged).toBe(true);
    for (const [name, at] of Object.entries(truth)) {
      expect(Math.abs(estimates[name].value / at - 1), name).toBeLessThan(0.03);
      expect(Math.abs(estimates[name].value - at), name).toBeLessThan(4 * estimates[name].standardError);
    }
  });
});

test("a row at an event's time holds the value after it, and the derivative of that", () => {
  const point = { day: 6, k: 80 };
  const { values, sensitivities } = predictionAt(seeding, value('I'), point, csv(range(9), Number));
  expect(values[5]).toBeCloseTo(logistic(6) + 80, 5);
  const slope = (seeded(6, point) - seeded(6, { ...point, day: 6 - 1e-6 })) / 1e-6;
  expect(sensitivities[0][5] / 6 / slope).toBeCloseTo(1, 3);
});

test("the posterior of a lockdown's day is the one that quadrature gives", () => {
  const { poisson } = noiseFrom(5);
  const mean = (t, day) => lockedDown(t, { day }) - lockedDown(t - 1, { day });
  const counts = range(25).map((t) => poisson(mean(t, 10.5)));
  const days = range(2000, 0.005).map((step) => 5 + step);
  const logs = days.map((day) =>
    counts.reduce((sum, y, i) => sum + y * Math.log(mean(i + 1, day)) - mean(i + 1, day), 0),
  );
  const highest = Math.max(...logs);
  const moment = (power) => days.reduce((sum, day, k) => sum + day ** power * Math.exp(logs[k] - highest), 0);
  const expected = moment(1) / moment(0);
  const sd = Math.sqrt(moment(2) / moment(0) - expected ** 2);
  const model = modelOf(lockdown({ day: { value: 8, distribution: 'uniform(5, 15)' } }), INCIDENCE, ['day'], 'poisson');
  const { day } = posterior(model, { data: csv(range(25), (_, i) => counts[i]), draws: 600 }).parameters;
  // Three Monte Carlo errors, for 200 effective draws.
  expect(Math.abs(day.mean - expected)).toBeLessThan((3 * sd) / Math.sqrt(200));
  expect(Math.abs(day.sd / sd - 1)).toBeLessThan(3 / Math.sqrt(2 * 200));
});

describe('a sweep', () => {
  const sweep = (body, parameter, of, from, to) =>
    parameterSweep(modelOf(body, value('I'), [parameter]), { parameter, from, to, runs: 3, of }).runs;

  test.each([
    ['rate*I', (day) => 0.2 * lockedDown(30, { day })],
    ['total(contact)', (day) => day + 0.5 * (30 - day)],
    ['peak(-contact)', () => -0.5],
    ['peakTime(-contact)', (day) => day],
    ['peak(contact*t)', (day) => Math.max(day, 15)],
    ['delay(I, 20)', (day) => lockedDown(10, { day })],
    ['total(contact < peak(contact))', (day) => 30 - day],
  ])("takes %s over an event's time", (of, expected) => {
    const runs = sweep(lockdown({}), 'day', of, 4, 20);
    expect(runs).toHaveLength(3);
    for (const { value: day, quantity } of runs) expect(quantity).toBeCloseTo(expected(day), 4);
  });

  test.each([
    ['delay(I, tau)', (tau) => lagged(30 - tau, { tau })],
    ['total(a*delay(I, tau))', (tau) => 100 - lagged(30, { tau })],
    ['peak(delay(I, tau))', () => 100],
  ])('takes %s over a delay', (of, expected) => {
    const runs = sweep(lagging({}), 'tau', of, 2, 4);
    expect(runs).toHaveLength(3);
    for (const { value: tau, quantity } of runs) expect(quantity).toBeCloseTo(expected(tau), 4);
  });

  test.each(['delay(I, I)', 'delay(I, -1)'])('refuses %s', (of) => {
    expect(() => sweep(lagging({}), 'tau', of, 2, 4)).toThrow(/A delay/);
  });
});

describe('uncertainty', () => {
  test("about an event's time gives the quantiles of the closed form", () => {
    const model = modelOf(lockdown({ day: { value: 9, distribution: 'uniform(4, 12)' } }), value('I'), ['r']);
    const { bands, quantiles } = uncertainty(model, { of: 'rate*I', samples: 200, from: 'distributions' });
    expect(quantiles['0.5'] / (0.2 * lockedDown(30, { day: 8 }))).toBeCloseTo(1, 2);
    expect(bands.compartments.I.low[50] / lockedDown(15, { day: 4.2 })).toBeCloseTo(1, 1);
  });

  test('takes the peak where events leave no R0, and says so', () => {
    const { of, warnings } = uncertainty(modelOf(lockdown({}), value('I'), ['r']), { samples: 30, spread: 10 });
    expect(of).toBe('peak(I)');
    expect(warnings.map(({ message }) => message).join()).toContain('the quantity here is peak(I)');
  });

  test('spreads the parameters that only events use', () => {
    const model = modelOf(trigger({ level: 300, low: 0.3 }), value('I'), ['r']);
    const { prcc } = uncertainty(model, { of: 'I', samples: 60, spread: 10 });
    expect(Math.min(prcc.level, prcc.low)).toBeGreaterThan(0.5);
  });
});

test('a phase portrait follows the events from each start', () => {
  const { paths, equilibria } = phasePortrait(modelOf(lockdown({}), value('I'), ['r']), { starts: 3 });
  expect(equilibria).toEqual([]);
  for (const { start, y } of paths) expect(y.at(-1)).toBeCloseTo(logistic(9 + 21 / 2, 0.4, start.I), 3);
});
