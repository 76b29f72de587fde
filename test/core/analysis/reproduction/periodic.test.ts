import { describe, expect, test } from 'vitest';
import { effectiveReproduction } from '../../../../core/analysis/reproduction/effective';
import {
  bifurcation,
  check,
  equilibria,
  loadModel,
  parameterSweep,
  r0,
  r0Map,
  simulate,
  theorems,
  thresholds,
} from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { readR0 } from '../../../../core/report/main/r0-reading';
import { solveUncontrolled } from '../../../../core/report/main/solve';
import { VIEWS } from '../../../../core/report/views';

const load = (file) => loadModel(JSON.stringify(file));
const infected = (initial) => ({ initial, infected: true });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const expectClose = (value, expected, tolerance = 1e-8) =>
  expect(Math.abs(value / expected - 1)).toBeLessThan(tolerance);
function refusalOf(work) {
  try {
    work();
  } catch (error) {
    return error.diagnostics?.[0].code ?? error.message;
  }
  return 'accepted';
}

const sir = ({ parameters = {}, equations = {}, time = {}, ...rest }) =>
  load({
    time: { end: 10, ...time },
    parameters: { beta: 60, gamma: 24, mu: 0.05, ...parameters },
    compartments: { S: 0.99, I: infected(0.01), R: 0 },
    equations: { S: 'mu - beta*S*I - mu*S', I: 'beta*S*I - (gamma + mu)*I', R: 'gamma*I - mu*R', ...equations },
    ...rest,
  });
const vaccination = { S: '(1 - p)*S', R: 'R + p*S' };
const pulsed = (more = {}) =>
  sir({
    time: { period: 'T' },
    parameters: { p: 0.3, T: 4 },
    events: { pulse: { at: 0.25, every: 'T', set: vaccination } },
    ...more,
  });
/** Shulgin, Stone and Agur (1998): the mean of S between pulses. */
function pulsedR0({ p = 0.3, T = 4, mu = 0.05 }) {
  const lost = -Math.expm1(-mu * T);
  return (60 / (24 + mu)) * (1 - (p * lost) / (mu * T * (p + (1 - p) * lost)));
}

/** A second method: fixed Runge-Kutta steps on E and I, and bisection on the growth of the dominant direction. */
function byRungeKutta(beta, sigma, gamma) {
  const growth = (lambda) => {
    const f = (t, [e, i]) => [(beta(t) * i) / lambda - sigma * e, sigma * e - gamma * i];
    const moved = (x, h, k) => x.map((value, j) => value + h * k[j]);
    const [a, b] = [
      [1, 0],
      [0, 1],
    ].map((x) => {
      for (let n = 0, h = 1 / 1500; n < 1500; n++) {
        const k1 = f(n * h, x);
        const k2 = f((n + 0.5) * h, moved(x, h / 2, k1));
        const k3 = f((n + 0.5) * h, moved(x, h / 2, k2));
        const k4 = f((n + 1) * h, moved(x, h, k3));
        x = x.map((value, j) => value + (h / 6) * (k1[j] + 2 * k2[j] + 2 * k3[j] + k4[j]));
      }
      return x;
    });
    return (a[0] + b[1]) / 2 + Math.sqrt(((a[0] - b[1]) / 2) ** 2 + a[1] * b[0]);
  };
  let [low, high] = [0.5, 4];
  while (high - low > 1e-10)
    [low, high] = growth((low + high) / 2) > 1 ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low;
}

describe('the periodic R0', () => {
  test.each([{}, { mu: 1e-3, T: 0.1, p: 1e-4 }, { p: 1 }])('of pulse vaccination has its closed form: %j', (set) => {
    expectClose(r0(pulsed(), { set }).r0, pulsedR0(set));
  });

  test('has the indices and thresholds of that form', () => {
    const { sensitivity, criticalValues, formula } = thresholds(pulsed(), { set: { p: 0.2 } });
    for (const [name, value] of Object.entries({ p: 0.2, T: 4, mu: 0.05 })) {
      const [down, up] = [1 - 1e-5, 1 + 1e-5].map((factor) => Math.log(pulsedR0({ p: 0.2, [name]: value * factor })));
      expectClose(sensitivity[name], (up - down) / 2e-5, 1e-6);
    }
    expectClose(pulsedR0({ p: criticalValues.p.crossings[0].value }), 1);
    expectClose(pulsedR0({ p: 0.2, T: criticalValues.T.crossings[0].value }), 1);
    expect(formula).toBeNull();
  });

  test('is that of maps, sweeps and claims', () => {
    const range = { xFrom: 0.1, xTo: 0.5, yFrom: 1, yTo: 3 };
    expectClose(r0Map(pulsed(), { x: 'p', y: 'T', ...range, points: 2 }).values[1][0], pulsedR0({ p: 0.1, T: 3 }));
    const { runs } = parameterSweep(pulsed(), { parameter: 'p', from: 0.1, to: 0.5, runs: 2 });
    expectClose(runs[1].r0, pulsedR0({ p: 0.5 }));
    const exact = 'beta/(gamma + mu)*(1 - p*(1 - exp(-mu*T))/(mu*T*(1 - (1 - p)*exp(-mu*T))))';
    const claims = [exact, 'beta/(gamma + mu)'].map((is) => ({ of: 'r0', is }));
    expect(check(pulsed({ claims })).claims.map(({ holds }) => holds)).toEqual([true, false]);
  });

  const seir = (parameters, more = {}) => ({
    time: { end: 5, period: 1 },
    parameters: { b: 24, a: 0.8, sigma: 8, gamma: 12, beta: 'b*(1 + a*cos(2*pi*t))', ...parameters },
    compartments: { S: 0.99, E: infected(0), I: infected(0.01), R: 0 },
    equations: { S: '-beta*S*I', E: 'beta*S*I - sigma*E', I: 'sigma*E - gamma*I', R: 'gamma*I' },
    ...more,
  });
  const seasonal = (t) => 24 * (1 + 0.8 * Math.cos(2 * Math.PI * t));

  test('with a latent class is not the averaged one', () => {
    const result = r0(load(seir({})));
    expectClose(result.r0, byRungeKutta(seasonal, 8, 12));
    expectClose(result.averaged, 2);
    for (const name of ['b', 'beta']) expectClose(result.sensitivity[name], 1, 1e-6);
  });

  test('of alike groups is that of one', () => {
    const model = load({
      ...seir({}),
      indices: { i: 3, j: 'i' },
      compartments: { 'S[i]': '1/3', 'E[i]': infected(0), 'I[i]': infected(0) },
      equations: {
        'S[i]': '-beta*S[i]*sum(j, I[j])',
        'E[i]': 'beta*S[i]*sum(j, I[j]) - sigma*E[i]',
        'I[i]': 'sigma*E[i] - gamma*I[i]',
      },
    });
    expectClose(r0(model).r0, r0(load(seir({}))).r0);
  });

  test('does not overflow, and tends to that of SIR as the latent class vanishes', () => {
    expectClose(r0(load(seir({ b: 2e4, gamma: 1e4, sigma: 1e13, a: 1 }))).r0, 2, 1e-7);
  });

  test('follows school terms as events just as in a formula', () => {
    const events = { holiday: { at: 0.5, every: 1, set: { c: 0.2 } }, term: { at: 3.75, every: 1, set: { c: 1 } } };
    const byEvents = r0(load(seir({ c: 7, beta: 'b*c' }, { events })));
    const byFormula = r0(load(seir({ beta: 'b*if(mod(t, 1) > 0.5 and mod(t, 1) < 0.75, 0.2, 1)' })));
    expectClose(byEvents.r0, byFormula.r0);
    expectClose(byEvents.averaged, 2 * 0.8);
  });

  test('counts a pulse that removes the infected', () => {
    const result = r0(pulsed({ events: { cull: { at: 1, every: 2, set: { I: '(1 - p)*I' } } } }));
    expectClose(result.r0, 60 / (24.05 - Math.log(0.7) / 2));
    expectClose(result.averaged, 60 / 24.05);
    expect(r0(pulsed({ events: { cull: { at: 1, every: 2, set: { I: 0 } } } })).r0).toBe(0);
  });

  test('keeps the total of a closed population', () => {
    const equations = { S: 'mu*R - beta*S*I', I: 'beta*S*I - (gamma + mu)*I', R: '(gamma + mu)*I - mu*R' };
    expectClose(r0(pulsed({ equations })).r0, pulsedR0({}));
  });

  test('takes a growing population by its make-up', () => {
    const N = '(S + I + R)';
    const equations = {
      S: `mu*${N} - beta*S*I/${N} - 0.01*S`,
      I: `beta*S*I/${N} - (gamma + mu)*I`,
      R: 'gamma*I - 0.01*R',
    };
    const result = r0(pulsed({ equations }));
    expectClose(result.r0, pulsedR0({}));
    expect(codesOf(result)).toContain('population-drifts');
  });

  test('follows seasonal births', () => {
    // The mean of S′/S is 0 under logistic growth, and S is exp(k sin) times its start where births balance deaths.
    const births = (S) => r0(sir({ time: { period: 1 }, equations: { S: `${S} - beta*S*I` } })).r0;
    expectClose(births('(3 + 9*cos(2*pi*t))*S - 0.01*S^2'), (300 * 60) / 24.05);
    const besselI0 = 1.2660658777520084;
    expectClose(births('2*pi*cos(2*pi*t)*S'), (besselI0 * 60) / 24.05);
  });

  test('needs the model to have the period, and says what it leaves out', () => {
    const withEvent = (event) => pulsed({ events: { pulse: { set: vaccination, ...event } } });
    expect(refusalOf(() => r0(withEvent({ at: 0, every: 3 })))).toBe('not-periodic');
    expect(refusalOf(() => r0(withEvent({ at: 0, every: 4, set: { beta: '0.9*beta' } })))).toBe('not-periodic');
    for (const beta of ['24 + cos(6*t)', 'if(t > 3.2 and t < 3.2001, 1, 24)'])
      expect(refusalOf(() => r0(load(seir({ beta }))))).toBe('not-periodic');
    for (const event of [{ at: 1 }, { at: 1, every: 4, until: 6 }])
      expect(codesOf(r0(withEvent(event)))).toContain('r0-events-left-out');
    expect(
      refusalOf(() =>
        r0(load(seir({}, { equations: { ...seir({}).equations, E: 'beta*delay(S*I, 0.1) - sigma*E' } }))),
      ),
    ).toBe('unsupported-feature');
  });

  test('is offered to a seasonal model without a period', () => {
    const result = r0(load(seir({}, { time: { end: 5 } })));
    expectClose(result.r0, 3.6);
    expect(result.warnings).toMatchObject([{ code: 'r0-at-start', severity: 'warning' }]);
  });
});

describe('a model held at one time', () => {
  const lockdown = sir({
    parameters: { b: 60, c: 1, cut: 0.25, beta: 'b*c' },
    events: { lockdown: { at: 2, every: 3, set: { c: '(1 - cut)*c' } }, campaign: { at: 1, set: { S: 'S/2' } } },
  });
  const base = 60 / 24.05;

  test('has the parameters that events have set by then, as formulas', () => {
    [1.9, 2, 5].forEach((at, firings) => expectClose(r0(lockdown, { at }).r0, base * 0.75 ** firings));
    const { sensitivity, criticalValues, warnings } = thresholds(lockdown, { at: 5 });
    expectClose(sensitivity.cut, (-2 * 0.25) / 0.75);
    expectClose(criticalValues.cut.crossings[0].value, 1 - base ** -0.5);
    expect(warnings.find(({ code }) => code === 'held-at').message).toContain('"campaign"');
    expectClose(r0(lockdown, { at: 5, set: { beta: 30 } }).r0, base / 2);
  });

  test('agrees with the effective reproduction number, which follows the events of a run', () => {
    const run = simulate(lockdown);
    const along = effectiveReproduction(createScenario(lockdown), run);
    run.time.forEach((t, k) => expectClose(along[k], base * run.compartments.S[k] * 0.75 ** Math.floor((t + 1) / 3)));
  });

  test('has equilibria and bifurcations', () => {
    const series = sir({ parameters: { beta: '60 + 10*t' } });
    expectClose(equilibria(series, { at: 4 }).equilibria[1].state.S, 24.05 / 100);
    expectClose(equilibria(lockdown, { at: 2 }).equilibria[1].state.S, 24.05 / 45);
    expectClose(bifurcation(lockdown, { at: 2, parameter: 'b', from: 10, to: 60 }).points[0].value, 24.05 / 0.75, 1e-6);
  });

  test('is needed for events at times, though the main results show R0 at the start', async () => {
    for (const analysis of [r0, thresholds, r0Map, equilibria, bifurcation, theorems])
      expect(refusalOf(() => analysis(lockdown))).toBe('unsupported-feature');
    const { value } = solveUncontrolled(lockdown, {}).r0;
    expectClose(value.r0, base);
    expect(readR0(value).verdict).toBe('varying');
    for (const id of ['thresholds', 'equilibria', 'bifurcation']) {
      const content = await VIEWS.find((view) => view.id === id).render(lockdown, {
        options: {},
        choices: { at: '2' },
      });
      expect(content.failure).toBeUndefined();
      expect(content.diagnostics.map(({ code }) => code)).toContain('held-at');
    }
  });

  test('leaves events on conditions unfired for R0, and has no equilibria with them', () => {
    const model = sir({ events: { alarm: { when: 'I > 0.001', set: { beta: 1 } } } });
    expectClose(r0(model).r0, base);
    expect(codesOf(r0(model))).toContain('r0-before-events');
    expect(refusalOf(() => equilibria(model, { at: 1 }))).toBe('unsupported-feature');
  });
});

test('a parameter that follows one that events set is scaled as a whole', () => {
  const model = sir({
    time: { period: 1 },
    parameters: { contact: 1, beta: '60*contact' },
    events: {
      holiday: { at: 0.75, every: 1, set: { contact: 0.2 } },
      term: { at: 1, every: 1, set: { contact: 1 } },
    },
  });
  // With one infected compartment R0 is that of the mean contact, 0.8.
  const result = thresholds(model);
  expectClose(result.r0, (0.8 * 60) / 24.05);
  expectClose(r0(model).sensitivity.beta, 1, 1e-6);
  expectClose(result.criticalValues.beta.crossings[0].value, 24.05 / 0.8, 1e-6);
});

test('a refusal that suggests --at names the commands that have it', () => {
  const model = pulsed({ time: {}, claims: [{ of: 'r0', is: 2 }] });
  const hints = check(model).diagnostics.filter(({ message }) => message.includes('--at'));
  expect(hints.length).toBeGreaterThan(0);
  for (const { message } of hints) expect(message).toContain('The commands r0, thresholds and r0-map');
});
