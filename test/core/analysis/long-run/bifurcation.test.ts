import fs from 'node:fs';
import { expect, test } from 'vitest';
import { backwardBifurcation } from '../../../../core/analysis/bifurcation/backward';
import { bifurcation } from '../../../../core/index';
import { loadModel } from '../../../../core/model/load';
import { createScenario } from '../../../../core/model/scenario';
import { bifurcationBlocks } from '../../../../core/report/long-run/bifurcation-blocks';
import { allee, groups, leakyVaccine, modelOf, openSir, saturatedTreatment, superinfection } from './models';

function expectPoints(model, [parameter, from, to], branches, expected) {
  const result = bifurcation(model, { parameter, from, to });
  expect(result.points.map(({ kind, direction }) => direction ?? kind)).toEqual(expected.map(([kind]) => kind));
  result.points.forEach(({ value }, k) => expect(value / expected[k][1]).toBeCloseTo(1, 5));
  expect(result.branches).toHaveLength(branches);
  expect(result.warnings).toEqual([]);
  return result;
}

test.each([
  [0.5, 2],
  [2, 0.5],
  [1, 2],
  [0, 1000],
  [1e-6, 1e4],
])('SIR from %d to %d in a parameter that defines another', (from, to) => {
  expectPoints(openSir(1e9, 1e-5, 10), ['k', from, to], 2, [['forward', 1]]);
});

test('ranges that end on the threshold, or cross nothing', () => {
  expectPoints(openSir(1), ['k', 0.5, 1], 1, [['forward', 1]]);
  expectPoints(openSir(1), ['k', 2, 3], 2, []);
  expectPoints(openSir(1), ['N', 1, 1e6], 2, []);
  expectPoints(openSir(1), ['mu', 0, 1], 2, []);
});

test('a constant control', () => void expectPoints(openSir(1000), ['u', 0, 1], 2, [['forward', 2 / 3]]));

test.each([
  [1, 10],
  [1e9, 1e-8],
  [1e9, 1e-3],
  [1, 1.6],
])('saturated treatment: N = %d, a = %d', (N, a) => {
  // With r = 2 and w = 1 + a I, beta is least where w² + 4 w = 2 (a N + 1).
  const m = a * N;
  const w = Math.sqrt(2 * m + 6) - 2;
  const exact = (m * (1 + 2 / w)) / (m + 1 - w);
  const model = saturatedTreatment(N, 2, 2, a);
  expectPoints(model, ['beta', 0.5, 5], 2, [
    ['fold', exact],
    ['backward', 3],
  ]);
  expect(backwardBifurcation(createScenario(model))).toMatchObject({
    parameter: 'beta',
    criticalR0: expect.closeTo(exact / 3, 7),
  });
});

test('a forward bifurcation raises no alarm', () => {
  expect(backwardBifurcation(createScenario(saturatedTreatment(1, 2, 2, 1.4)))).toBeUndefined();
});

test('a leaky vaccine', () => {
  const fold = (0.2 - 0.11 + 2 * Math.sqrt(0.2 * 0.8 * 0.5)) / 0.2;
  expectPoints(leakyVaccine(3), ['beta', 1, 8], 2, [
    ['fold', fold],
    ['backward', 0.51 / 0.11],
  ]);
});

test('treatment with a capacity turns at a corner', () => {
  const model = modelOf({ beta: 2 }, { I: 0.1 }, { I: 'beta*I*(1 - I) - I - min(2*I, 0.02)' });
  expectPoints(model, ['beta', 1, 5], 2, [
    ['fold', 1.04 + Math.sqrt(1.04 ** 2 - 1)],
    ['forward', 3],
    ['fold', 3 / 0.99],
  ]);
});

test('two strains', () => {
  const { points } = bifurcation(superinfection(1.5), { parameter: 'b2', from: 0.5, to: 5 });
  // Strain 2 invades the empty hosts and strain 1 alike at b2 = 1; strain 1 is lost where 4/b2 = b2.
  expect(points.map(({ kind, value }) => [kind, value])).toEqual(
    [1, 1, 2].map((value) => ['transcritical', expect.closeTo(value, 7)]),
  );
  expectPoints(superinfection(1.5, 0), ['b2', 0.5, 5], 3, [
    ['forward', 1],
    ['transcritical', 4],
    ['transcritical', 4],
  ]);
});

test('harvest ends Allee growth in a fold', () =>
  void expectPoints(allee(), ['h', 0, 40], 2, [['fold', 9900 ** 2 / 4e6]]));

test('an isola is closed once', () => {
  const model = modelOf({ p: 5 }, { X: 3 }, { X: '1 - (X - 3)^2 - (p - 5)^2' });
  expectPoints(model, ['p', 3, 7], 1, [
    ['fold', 4],
    ['fold', 6],
  ]);
});

test('the Hopf point of the Brusselator', () => {
  const model = modelOf({ b: 2 }, { X: 1, Y: 1 }, { X: '2 + X^2*Y - b*X - X', Y: 'b*X - X^2*Y' });
  expect(expectPoints(model, ['b', 1, 9], 1, [['hopf', 5]]).points[0].period).toBeCloseTo(Math.PI, 6);
  expectPoints(model, ['b', 5, 9], 1, [['hopf', 5]]);
});

test.each([
  [0.5, 2],
  [0, 500],
])('waning in stages has two Hopf points, from %d to %d', (from, to) => {
  const model = loadModel(fs.readFileSync('examples/waning-stages.epi.json'));
  // From an independent SciPy solver.
  expectPoints(model, ['beta', from, to], 2, [
    ['forward', 1],
    ['hopf', 1.04666133],
    ['hopf', 1.15301441],
  ]);
});

test('a closed SIR has a threshold and no endemic branch', () => {
  const model = modelOf({ beta: 2 }, { S: 0.99, I: 0.01, R: 0 }, { S: '-beta*S*I', I: 'beta*S*I - I/2', R: 'I/2' });
  expect(expectPoints(model, ['beta', 0.1, 2], 1, []).thresholds).toEqual([expect.closeTo(0.5, 9)]);
});

test('80 compartments', () => void expectPoints(groups(20), ['beta', 0.5, 3], 2, [['forward', 1 / 0.9]]), 60_000);

test('maternal immunity, listed first in a constant population', () => {
  const model = modelOf(
    { beta: 300, mu: 0.02 },
    { M: 0.01, S: 0.2, I: 0.001, R: 0.789 },
    {
      M: 'mu*R - (2 + mu)*M',
      S: 'mu*(M + S + I) + 2*M - beta*S*I - mu*S',
      I: 'beta*S*I - (50 + mu)*I',
      R: '50*I - mu*R',
    },
  );
  expectPoints(model, ['beta', 25, 450], 2, [['forward', 50.02]]);
});

test('an SIS written as logistic growth, whose empty state is the disease-free one', () => {
  const model = modelOf({ beta: 0.5, g: 0.2 }, { I: 0.01 }, { I: '(beta - g)*I - beta*I^2' });
  const { branches } = expectPoints(model, ['beta', 0.1, 1], 2, [['forward', 0.2]]);
  expect(branches.map(({ kind }) => kind).sort()).toEqual(['disease-free', 'endemic']);
});

test.each(['S*(1 - exp(-beta*I))', '0.1*S*log(1 + beta*I/0.1)'])('the incidence %s', (incidence) => {
  const model = modelOf({ beta: 5e-4 }, { S: 990, I: 10 }, { S: `10 - ${incidence} - S/100`, I: `${incidence} - I/5` });
  expectPoints(model, ['beta', 1e-4, 1e-3], 2, [['forward', 2e-4]]);
});

test('with two strains above 1, the default range holds the threshold of the leading one', () => {
  const { parameter, points } = bifurcation(superinfection(1.5));
  expect(parameter).toBe('b1');
  expect(points[0].value).toBeCloseTo(1, 7);
});

test('the values that a strategy gives follow the parameter', () => {
  const model = modelOf(
    { beta: 8, cut: 0.5 },
    { I: 0.1 },
    { I: 'beta*I*(1 - I) - I' },
    { strategies: { masks: { parameters: { beta: 'beta*(1 - cut)' } } } },
  );
  const { points } = bifurcation(model, { strategy: 'masks', set: { beta: 4 }, parameter: 'cut', from: 0, to: 0.9 });
  expect(points).toMatchObject([{ value: expect.closeTo(0.75, 7) }]);
});

test('the default parameter is one of transmission, and can bring R0 to 1', () => {
  const equations = { S: 'mu*(N - S) - (a + b)*S*I', I: '(a + b)*S*I - I' };
  const byDefault = (a, b) => bifurcation(modelOf({ N: 1000, mu: 0.1, a, b }, { S: 'N', I: 1 }, equations));
  expect(byDefault(0.003, 0.0005)).toMatchObject({ parameter: 'a', points: [{ value: expect.closeTo(0.0005, 9) }] });
  expect(byDefault(0.003, 0.002)).toMatchObject({ parameter: 'N', points: [{ value: expect.closeTo(200, 4) }] });
});

test('wrong usage', () => {
  expect(() => bifurcation(openSir(1), { parameter: 'gama' })).toThrow(/gamma/);
  expect(() => bifurcation(openSir(1), { parameter: 'k', from: 1, to: 1 })).toThrow(/two different/);
});

test('reinfection of the treated gives the two-strain model a backward bifurcation', () => {
  // The least beta1 along the endemic branch, found with SciPy's fsolve by stepping in I1.
  const model = loadModel(fs.readFileSync('examples/tb-two-strain.epi.json'));
  expect(backwardBifurcation(createScenario(model)).criticalValue).toBeCloseTo(0.287543, 5);
});

test('endemic states below R0 = 1 are said to be unstable where they are', () => {
  const model = modelOf(
    { A: 1, d: 0.01, beta: 0.0015, r: 0.05, c: 0.2 },
    { S: 70, I: 30 },
    { S: 'A - beta*S*I - d*S', I: 'beta*S*I - (d + r)*I - c*I/(1 + I)' },
  );
  const result = bifurcation(model, { parameter: 'beta', from: 0.001, to: 0.004 });
  const hopf = result.points.find(({ kind }) => kind === 'hopf');
  // There the trace of the Jacobian, -beta I - d + c I/(1 + I)², is 0.
  const { I } = hopf.state;
  expect(-hopf.value * I - 0.01 + (0.2 * I) / (1 + I) ** 2).toBeCloseTo(0, 6);
  const texts = bifurcationBlocks(model, result, { quantity: 'I' }).map(({ text }) => text);
  expect(texts).toContainEqual(expect.stringContaining(`None below R0 = ${hopf.r0.toFixed(4)} is stable.`));
});
