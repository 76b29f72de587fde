import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bifurcation, equilibria, loadModel } from '../../../../core/index';
import {
  allee,
  groups,
  leakyVaccine,
  modelOf,
  openSir,
  positiveRoots,
  saturatedTreatment,
  superinfection,
} from './models';

function expectStates(model, name, expected, options = {}) {
  const found = equilibria(model, options).equilibria.sort((a, b) => a.state[name] - b.state[name]);
  expect(found.map(({ stability }) => stability)).toEqual(expected.map(([, stability]) => stability));
  found.forEach(({ state }, k) =>
    expect(Math.abs(state[name] - expected[k][0])).toBeLessThanOrEqual(1e-6 * expected[k][0]),
  );
  return found;
}

test.each([
  [1, 0.02, 1],
  [1e9, 0.02, 1],
  [1e9, 1e-5, 10],
  [1, 1e-7, 100],
])('SIR with a counter: N = %d, mu = %d', (N, mu, gamma) => {
  const [, endemic] = expectStates(openSir(N, mu, gamma), 'I', [
    [0, 'unstable'],
    [((2 / 3) * N * mu) / (gamma + mu), 'stable'],
  ]);
  expect(Object.keys(endemic.state)).toEqual(['S', 'I', 'R']);
  // (λ + mu)(λ² + mu R0 λ + mu (gamma + mu)(R0 - 1))
  const product = 2 * mu * (gamma + mu);
  [1, 4 * mu, product + 3 * mu * mu, mu * product].forEach((c, k) =>
    expect(endemic.characteristicPolynomial[k] / c).toBeCloseTo(1, 6),
  );
  expect(endemic.routhHurwitz.every(([first]) => first > 0)).toBe(true);
});

test('at and next to the threshold', () => {
  expectStates(openSir(1000), 'I', [[0, 'neutral']], { set: { k: 1 } });
  expectStates(openSir(1000), 'I', [[0, 'stable']], { set: { k: 1 - 1e-6 } });
  expectStates(
    openSir(1000),
    'I',
    [
      [0, 'unstable'],
      [((1 - 1 / (1 + 1e-6)) * 20) / 1.02, 'stable'],
    ],
    { set: { k: 1 + 1e-6 } },
  );
});

test('saturated treatment has the roots of its quadratic, at any scale', () => {
  const decades = (low, high) => fc.integer({ min: 1000 * low, max: 1000 * high }).map((k) => 10 ** (k / 1000 + 1e-4));
  const holds = (N, beta, r, aN) => {
    const roots = positiveRoots(-beta * aN, (beta - 1) * aN - beta, beta - 1 - r).map((share) => share * N);
    const expected = [0, ...roots].map((I, k) => [I, (roots.length - k) % 2 === 0 ? 'stable' : 'unstable']);
    expectStates(saturatedTreatment(N, beta, r, aN / N), 'I', expected);
  };
  fc.assert(fc.property(decades(0, 9), decades(0, 1), decades(-1, 2), decades(0, 8), holds), { numRuns: 100, seed: 1 });
});

test('a leaky vaccine gives two endemic states below the threshold', () => {
  const [beta, phi, theta, sigma] = [4.3, 0.5, 0.01, 0.2];
  const roots = positiveRoots(
    sigma * beta,
    theta + sigma * phi + sigma - sigma * beta,
    (theta + phi) / beta - theta - sigma * phi,
  );
  expectStates(leakyVaccine(beta), 'I', [
    [0, 'stable'],
    [roots[0], 'unstable'],
    [roots[1], 'stable'],
  ]);
});

test('two strains: each alone, and together', () => {
  const found = expectStates(superinfection(1.5), 'S', [
    [1 / 4, 'unstable'],
    [3 / 8, 'stable'],
    [2 / 3, 'unstable'],
    [1, 'unstable'],
  ]);
  expect(found[1].state.I2).toBeCloseTo(1 / 3, 9);
  expectStates(superinfection(1.5, 0), 'S', [
    [1 / 4, 'stable'],
    [2 / 3, 'unstable'],
    [1, 'unstable'],
  ]);
  expect(equilibria(superinfection(4, 0)).equilibria.filter(({ continuum }) => continuum === 1)).toHaveLength(1);
});

test('host and vector, with the hosts conserved', () => {
  const model = modelOf(
    {},
    { S: 990, I: 10, U: 100, Iv: 0 },
    { S: 'I - S*Iv/1000', I: 'S*Iv/1000 - I', U: '4000 - U*I/1000 - U', Iv: 'U*I/1000 - Iv' },
  );
  expect(
    expectStates(model, 'I', [
      [0, 'unstable'],
      [600, 'stable'],
    ])[1].eigenvalues,
  ).toHaveLength(3);
  expect(equilibria(model).populations).toMatchObject([
    { kind: 'constant', bound: 1000 },
    { kind: 'linear', bound: expect.closeTo(4000, 6) },
  ]);
});

test.each(['1000', '(S + E + I + R)'])('a closed SEIR over %s is a continuum', (N) => {
  const model = modelOf(
    {},
    { S: 990, E: 0, I: 10, R: 0 },
    { S: `-2*S*I/${N}`, E: `2*S*I/${N} - E`, I: 'E - I', R: 'I' },
  );
  expect(equilibria(model).equilibria).toMatchObject([
    { continuum: 1, stability: 'unstable', state: { S: 1000, E: 0, I: 0, R: 0 } },
  ]);
});

test.each([
  ['people', [900, 100], 'm[q,p]*X[a,q] - m[p,q]*X[a,p]', [750, 250]],
  ['fractions', [1, 1], 'm[p,q]*(X[a,q] - X[a,p])', [1, 1]],
])('a closed SIR of %s with travel is one continuum', (_, start, travel, settled) => {
  const moves = (name) => `sum(q, ${travel.replaceAll('X', name)})`;
  const model = loadModel(
    JSON.stringify({
      time: { end: 100 },
      indices: { a: ['young', 'old'], b: 'a', p: ['town', 'farm'], q: 'p' },
      parameters: { beta: 1, 'm[p,q]': 0, 'm[town,farm]': 0.01, 'm[farm,town]': 0.03 },
      compartments: { 'S[a,p]': [start, start], 'I[a,p]': { initial: 0, infected: true }, 'R[a,p]': 0 },
      definitions: { 'cases[a,p]': 'beta*S[a,p]*sum(b, I[b,p])/sum(b, S[b,p] + I[b,p] + R[b,p])' },
      equations: {
        'S[a,p]': `${moves('S')} - cases[a,p]`,
        'I[a,p]': `${moves('I')} + cases[a,p] - I[a,p]/2`,
        'R[a,p]': `${moves('R')} + I[a,p]/2`,
      },
    }),
  );
  const state = { 'S[old,town]': expect.closeTo(settled[0], 6), 'S[old,farm]': expect.closeTo(settled[1], 6) };
  expect(equilibria(model).equilibria).toMatchObject([{ continuum: 2, stability: 'unstable', state }]);
  // R0 = 2 beta in every region.
  expect(bifurcation(model, { parameter: 'beta' })).toMatchObject({
    branches: [{ kind: 'disease-free', continuum: true }],
    thresholds: [expect.closeTo(0.5, 6)],
  });
});

test('Allee growth', () =>
  void expectStates(allee(), 'X', [
    [0, 'stable'],
    [100, 'unstable'],
    [1e4, 'stable'],
  ]));

test('logistic growth with frequency-dependent infection', () => {
  const model = modelOf(
    {},
    { S: 50, I: 1 },
    { S: '2*(S + I)*(1 - (S + I)/1000) - 4*S*I/(S + I) - S', I: '4*S*I/(S + I) - I' },
  );
  expectStates(model, 'S', [
    [0, 'unstable'],
    [125, 'stable'],
    [500, 'unstable'],
  ]);
});

test('a model written without its infected compartment', () => {
  const model = modelOf({}, { S: 0.9, R: 0.05 }, { S: '-2*S*(1 - S - R) + R', R: '(1 - S - R) - R' });
  expectStates(model, 'S', [
    [0.5, 'stable'],
    [1, 'unstable'],
  ]);
});

test(
  '80 compartments',
  () =>
    void expectStates(groups(20), 'I7', [
      [0, 'unstable'],
      [90 * (1 - 1 / 2.7), 'stable'],
    ]),
  30_000,
);

test('rates that depend on time are refused, unless the dependence is switched off', () => {
  const model = modelOf({ a: 0.1 }, { I: 0.1 }, { I: '2*(1 + a*cos(t))*I*(1 - I) - I' });
  expect(() => equilibria(model)).toThrow(/changes with time/);
  expectStates(
    model,
    'I',
    [
      [0, 'unstable'],
      [0.5, 'stable'],
    ],
    { set: { a: 0 } },
  );
});

test('constant growth has no equilibrium', () => void expectStates(modelOf({}, { X: 1 }, { X: '1' }), 'X', []));

test('imported cases leave no disease-free equilibrium', () => {
  const model = modelOf({}, { S: 1, I: 0 }, { S: 'I - S*(I/2 + 0.01)', I: 'S*(I/2 + 0.01) - I' });
  expectStates(model, 'I', [[positiveRoots(-0.5, -0.51, 0.01)[0], 'stable']]);
});

test('incidence in the square of I', () => {
  const model = modelOf({}, { S: 0.9, I: 0.1 }, { S: 'I - 6.25*S*I^2', I: '6.25*S*I^2 - I' });
  expectStates(model, 'I', [
    [0, 'stable'],
    [0.2, 'unstable'],
    [0.8, 'stable'],
  ]);
});

test('births that replace deaths conserve the total', () => {
  const equations = { S: '1e-6*N - 30*S*I/N - 1e-6*S', I: '30*S*I/N - (10 + 1e-6)*I', R: '10*I - 1e-6*R' };
  const model = modelOf({}, { S: 3e8, I: 10, R: 0 }, equations, { definitions: { N: 'S + I + R' } });
  expectStates(model, 'S', [
    [((3e8 + 10) * (10 + 1e-6)) / 30, 'stable'],
    [3e8 + 10, 'unstable'],
  ]);
});

test('a closed SIRS with deaths from the disease ends without it', () => {
  const equations = { S: 'R - 2*S*I/N', I: '2*S*I/N - I', R: '0.9*I - R', D: '0.1*I' };
  const model = modelOf({}, { S: 990, I: 10, R: 0, D: 0 }, equations, { definitions: { N: 'S + I + R' } });
  expect(equilibria(model).equilibria).toMatchObject([{ continuum: 1, state: { S: 1000, I: 0, R: 0, D: 0 } }]);
});

test('a population with births is not at rest when empty, though its incidence is 0/0 there', () => {
  const model = modelOf(
    {},
    { S: 990, I: 10, Q: 0 },
    { S: '10 - 0.5*S*I/(N - Q) - S/100', I: '0.5*S*I/(N - Q) - I/4', Q: 'I/5 - Q/10' },
    { definitions: { N: 'S + I + Q' } },
  );
  expect(equilibria(model).equilibria.map(({ state }) => state.S)).toEqual(
    [1000, 10 / 0.26].map((S) => expect.closeTo(S, 7)),
  );
});

test('judges a disease-free state by what happens just above it', () => {
  const equations = { S: '1 - 0.8*S*I - S', I: '0.8*S*I - 0.2*I - if(I > 0, I, 0)' };
  const [diseaseFree] = equilibria(modelOf({}, { S: 1, I: 0.1 }, equations)).equilibria;
  expect(diseaseFree).toMatchObject({
    stability: 'stable',
    eigenvalues: [
      [expect.closeTo(-0.4, 9), 0],
      [-1, 0],
    ],
  });
});
