import { describe, expect, test } from 'vitest';
import { effectiveReproduction } from '../../../../core/analysis/reproduction/effective';
import { printText } from '../../../../core/expression/print-text';
import { bifurcation, check, equilibria, loadModel, r0, simulate, theorems, thresholds } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { elementArrows } from '../../../../core/report/diagram/arrows';
import { equilibriaBlocks } from '../../../../core/report/long-run/equilibria-blocks';

const [beta, gamma, tau, mu, N] = [0.6, 0.25, 5, 0.02, 1000];
const survival = Math.exp(-mu * tau);
const infected = (initial: number) => ({ initial, infected: true, history: 0 });
const flows = (...list: string[]) =>
  list.map((text) => {
    const [from, to, rate] = text.split(/>|: /);
    return { from: from || undefined, to: to || undefined, rate };
  });
const turnover = (...names: string[]) => ['>S: mu*N', ...names.map((name) => `${name}>: mu*${name}`)];
const modelOf = (file: object) =>
  loadModel(
    JSON.stringify({
      time: { end: 100 },
      parameters: { beta, gamma, tau, mu, N },
      definitions: { inc: 'beta*S*I/N' },
      ...file,
    }),
  );
const codesOf = (list: readonly { code: string }[]) =>
  list.map(({ code }) => code).filter((code) => !code.startsWith('unused'));
const endemicOf = (model, set = {}) => equilibria(model, { set }).equilibria.find(({ kind }) => kind === 'endemic');

const SEIR = { S: 990, E: infected(0), I: infected(10), R: 0 };
const SIR = { S: 990, I: infected(10), R: 0 };
const LATENT = {
  flows: {
    compartments: SEIR,
    flows: flows('S>E: inc', 'E>I: exp(-mu*tau)*delay(inc, tau)', 'I>R: gamma*I', ...turnover('S', 'E', 'I', 'R')),
  },
  equations: {
    compartments: SEIR,
    equations: {
      S: 'mu*N - inc - mu*S',
      E: 'inc - beta*exp(-mu*tau)*delay(S, tau)*delay(I, tau)/N - mu*E',
      I: 'exp(-mu*tau)*delay(inc, tau) - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
    },
  },
  'no holder': {
    compartments: SIR,
    equations: {
      S: 'mu*N - inc - mu*S',
      I: 'beta*exp(-mu*tau)*delay(S*I, tau)/N - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
    },
  },
};
const immunity = (changes = {}) =>
  modelOf({
    compartments: SIR,
    flows: flows('S>I: inc', 'I>R: gamma*I', 'R>S: gamma*exp(-mu*tau)*delay(I, tau)', ...turnover('S', 'I', 'R')),
    ...changes,
  });

describe.each(Object.entries(LATENT))('a fixed latent period, with %s', (_, file) => {
  const expected = (beta * survival) / (gamma + mu);
  const model = modelOf({ ...file, claims: [{ of: 'r0', is: 'beta*exp(-mu*tau)/(gamma + mu)' }] });

  test('raises no alarm, and is drawn as a flow into I', () => {
    const { diagnostics, claims } = check(model);
    expect([codesOf(diagnostics), claims[0].holds]).toEqual([[], true]);
    const arrow = elementArrows(model).find(({ ends }) => ends[1] === 'I');
    expect(arrow.ends[0]).toBe('E' in file.compartments ? 'E' : 'S');
    expect(printText(arrow.rate)).toContain('delay(');
  });

  test('leaves the holder out of F and V', () => {
    const result = r0(model);
    expect(result.infected).toEqual(['I']);
    expect(result.r0).toBeCloseTo(expected, 12);
    expect(result.sensitivity.tau).toBeCloseTo(-mu * tau, 10);
  });

  test('has an endemic state, at which the effective number is 1', () => {
    const { state, stable } = endemicOf(model);
    expect([state.S / (N / expected), stable]).toEqual([expect.closeTo(1, 9), true]);
    const compartments = Object.fromEntries(Object.entries(state).map(([name, level]) => [name, [level]]));
    expect(effectiveReproduction(createScenario(model), { time: [0], compartments, controls: {} })[0]).toBeCloseTo(
      1,
      9,
    );
  });
});

test.each([
  ['a fixed infectious period', ['S>I: inc', 'I>R: delay(inc, tau)'], beta * tau],
  [
    'one that not all survive',
    ['S>I: inc', 'I>R: exp(-mu*tau)*delay(inc, tau)', ...turnover('S', 'I', 'R')],
    (beta * (1 - survival)) / mu,
  ],
  ['two lengths of stay', ['S>I: inc', 'I>R: 0.7*delay(inc, tau)', 'I>R: 0.3*delay(inc, 9)'], beta * (0.7 * tau + 2.7)],
  [
    'diagnosis of 70% after a delay',
    ['S>I: inc', 'I>R: 0.7*exp(-gamma*tau)*delay(inc, tau)', 'I>R: gamma*I'],
    (beta * (1 - 0.7 * Math.exp(-gamma * tau))) / gamma,
  ],
  [
    'a vaccine that lasts for a fixed time',
    ['S>I: inc', 'I>S: gamma*I', 'S>R: mu*S', 'R>S: mu*delay(S, tau)'],
    beta / gamma / (1 + mu * tau),
  ],
])('R0 with %s', (_, list, expected) => {
  expect(r0(modelOf({ compartments: SIR, flows: flows(...list) })).r0).toBeCloseTo(expected, 10);
});

test('R0 of the Ross-Macdonald model has the survival of mosquitoes through incubation', () => {
  const late = 'a*exp(-g*tau)*delay(x*(1 - y - z), tau)';
  const result = r0(
    modelOf({
      parameters: { a: 0.3, m: 2, r: 0.05, g: 0.1, tau: 10 },
      definitions: {},
      compartments: { x: infected(0.01), y: infected(0), z: infected(0) },
      equations: { x: 'm*a*z*(1 - x) - r*x', y: `a*x*(1 - y - z) - ${late} - g*y`, z: `${late} - g*z` },
    }),
  );
  expect(result.infected).toEqual(['x', 'z']);
  expect(result.r0 ** 2).toBeCloseTo((2 * 0.09 * Math.exp(-1)) / 0.005, 10);
});

test.each([5, 0])('the threshold of a delay is found from τ = %d', (from) => {
  const list = flows('S>I: inc', 'I>S: gamma*I', 'S>R: mu*S', 'R>S: mu*delay(S, tau)');
  const result = thresholds(
    modelOf({
      compartments: SIR,
      flows: list,
      parameters: { beta, gamma, mu, N, tau: { value: from, min: 0, max: 100 } },
    }),
  );
  expect(result.criticalValues.tau.crossings[0].value).toBeCloseTo((beta / gamma - 1) / mu, 6);
});

test('R0 warns where a delay makes the disease-free state oscillate, which starts at a Hopf point', () => {
  const model = modelOf({
    definitions: {},
    compartments: { I: infected(1) },
    equations: { I: '0.1*I*(1 - I) - 0.5*delay(I, tau)' },
  });
  const critical = Math.acos(0.2) / Math.sqrt(0.24);
  expect(codesOf(r0(model, { set: { tau: 0.99 * critical } }).warnings)).not.toContain('r0-conditions');
  expect(codesOf(r0(model, { set: { tau: 1.01 * critical } }).warnings)).toContain('r0-conditions');
  expect(bifurcation(model, { parameter: 'tau', from: 1, to: 4 }).points).toMatchObject([
    { kind: 'hopf', value: expect.closeTo(critical, 8) },
  ]);
});

test('without deaths a holder has the inflow over the delay and adds no root, in each group', () => {
  const model = modelOf({
    indices: { i: 2, j: 'i' },
    compartments: { 'S[i]': 990, 'E[i]': infected(0), 'I[i]': infected(10) },
    definitions: { 'inc[i]': 'beta*S[i]*sum(j, I[j])/(2*N)' },
    flows: flows('S[i]>E[i]: inc[i]', 'E[i]>I[i]: delay(inc[i], tau)', 'I[i]>S[i]: gamma*I[i]'),
  });
  const { state, stability, continuum } = endemicOf(model);
  const I = (N * (1 - gamma / beta)) / (1 + gamma * tau);
  expect([stability, continuum]).toEqual(['stable', 0]);
  expect(state['I[1]']).toBeCloseTo(I, 7);
  expect(state['E[2]']).toBeCloseTo(gamma * tau * I, 7);
  expect(equilibria(model, { set: { beta: 0.2 } }).equilibria).toMatchObject([
    { kind: 'disease-free', stability: 'stable' },
  ]);
});

test("Hutchinson's equation has Hopf points at rτ = π/2 and 5π/2, of period 2π/r", () => {
  const model = modelOf({ definitions: {}, compartments: { x: 10 }, equations: { x: 'beta*x*(1 - delay(x, tau)/N)' } });
  const { points } = bifurcation(model, { parameter: 'tau', from: 0, to: 15 });
  expect(points).toMatchObject(
    [1, 5].map((k) => ({
      kind: 'hopf',
      value: expect.closeTo((k * Math.PI) / 2 / beta, 8),
      period: expect.closeTo((2 * Math.PI) / beta, 8),
    })),
  );
  expect(() => bifurcation(model, { parameter: 'tau', from: -1, to: 1 })).toThrow(/negative/);
  expect(bifurcation(model, { parameter: 'beta', from: 0.1, to: 1 }).points[0].value).toBeCloseTo(Math.PI / 2 / tau, 8);
});

test('with immunity of fixed length stability is lost and regained, as runs confirm', () => {
  const model = immunity({ time: { end: 4000 } });
  const { points, branches } = bifurcation(model, { parameter: 'tau', from: 0, to: 200, set: { mu: 0.01 } });
  expect(points.map(({ kind }) => kind)).toEqual(['hopf', 'hopf']);
  expect(
    branches
      .find(({ kind }) => kind === 'endemic')
      .stable.map(Number)
      .join(''),
  ).toMatch(/^1+0+1+$/);
  const [first, second] = points.map(({ value }) => value);
  for (const delay of [0.8 * first, (first + second) / 2, 1.5 * second]) {
    const set = { mu: 0.01, tau: delay };
    const { state, stable } = endemicOf(model, set);
    const { time, compartments } = simulate(model, { set });
    const swing = Math.max(...compartments.I.filter((_, k) => time[k] > 3700).map((I) => Math.abs(I / state.I - 1)));
    expect([stable, swing < 0.01]).toEqual([delay < first || delay > second, stable]);
  }
});

test('the result lists characteristic roots, and claims no polynomial and no theorem', () => {
  const model = immunity();
  const result = equilibria(model);
  expect(result.equilibria[1]).toMatchObject({
    characteristicPolynomial: [],
    routhHurwitz: null,
    delayedJacobians: [{ delay: tau }],
  });
  for (const name of ['positive', 'bounded', 'locallyStable', 'globallyStable', 'bifurcation'])
    expect(result.theorems[name]).toMatchObject({ proved: false, reason: expect.stringContaining('delays') });
  expect(JSON.stringify(equilibriaBlocks(model, result))).toContain('every characteristic root');
  expect(() => theorems(model)).toThrow(/delays/);
});

test('equilibria that depend on people in no compartment are refused, and so is a holder without one length of stay', () => {
  const SI = { S: 990, I: infected(10) };
  const hidden = modelOf({ compartments: SI, equations: { S: 'gamma*delay(I, tau) - inc', I: 'inc - gamma*I' } });
  expect(() => equilibria(hidden)).toThrow(/no compartment holds them/);
  const mixed = flows('S>I: inc', 'I>R: gamma*I', 'S>R: mu*S', 'R>S: gamma*delay(I, tau) + mu*delay(S, 9)');
  expect(() => equilibria(modelOf({ compartments: SIR, flows: mixed }))).toThrow(/length of stay/);
});

test('a parameter that is defined from others can be varied where it stands in the way out of a holder', () => {
  const model = modelOf({
    parameters: { beta, gamma, mu, N, sigma: 1 / tau, tau: '1/sigma', s: 'exp(-mu*tau)' },
    compartments: { S: 990, E: infected(0), I: infected(10) },
    flows: flows('S>E: inc', 'E>I: s*delay(inc, tau)', 'E>S: (1 - s)*delay(inc, tau)', 'I>S: gamma*I'),
  });
  // R0 = β s/γ.
  const { sensitivity } = r0(model);
  expect(sensitivity.s).toBeCloseTo(1, 10);
  expect(sensitivity.tau).toBeCloseTo(-mu * tau, 10);
  expect(bifurcation(model, { parameter: 's', from: 0.1, to: 1 }).points[0].value).toBeCloseTo(gamma / beta, 7);
});

test('a parameter that would unbalance a holder has no index, and one that keeps it balanced has its own', () => {
  const model = modelOf({
    parameters: { beta, gamma, N, tau, p: 0.3, q: '1 - p' },
    compartments: { S: 990, E: infected(0), I: infected(10), A: infected(0) },
    flows: flows('S>E: inc', 'E>I: p*delay(inc, tau)', 'E>A: q*delay(inc, tau)', 'I>S: gamma*I', 'A>S: gamma*A'),
  });
  // R0 = β p/γ, as A infects nobody.
  const { sensitivity } = r0(model);
  expect(sensitivity.p).toBeCloseTo(1, 10);
  expect(sensitivity.q).toBeNull();
});
