import { expect, it } from 'vitest';
import { check, r0 } from '../../../../core/index';
import { modelOf } from './models';

const SIR = { S: 500, 'I*': 10, R: 0 };
const N3 = { definitions: { N: 'S + I + R' } };

/** Rates whose signs mislead: gains that are no infection, and losses that do not lessen it. Each R0 is derived by hand. */
const MODELS = {
  'deaths that rise with density (Gao and Hethcote, 1992)': {
    model: modelOf(
      { b: 0.03, d: 0.01, a: 0.4, K: 1e4, beta: 0.5, g: 0.1 },
      SIR,
      {
        S: '(b - a*(b - d)*N/K)*N - (d + (1 - a)*(b - d)*N/K)*S - beta*S*I/N',
        I: 'beta*S*I/N - (d + (1 - a)*(b - d)*N/K + g)*I',
        R: 'g*I - (d + (1 - a)*(b - d)*N/K)*R',
      },
      N3,
    ),
    exact: 0.5 / (0.01 + 0.6 * 0.02 + 0.1),
  },
  'fox rabies (Anderson and others, 1981)': {
    model: modelOf(
      { a: 1, b: 0.5, K: 2, beta: 80, s: 13, alpha: 73 },
      { X: 2, 'H*': 0, 'Y*': 0.01 },
      {
        X: '(a - b)*X - crowding*X*N - beta*X*Y',
        H: 'beta*X*Y - (s + b + crowding*N)*H',
        Y: 's*H - (alpha + b + crowding*N)*Y',
      },
      { definitions: { N: 'X + H + Y', crowding: '(a - b)/K' } },
    ),
    exact: (80 * 2 * 13) / ((13 + 1) * (73 + 1)),
  },
  'recovery limited by beds (Shan and Zhu, 2014)': {
    model: modelOf({ A: 16, beta: 0.01, d: 0.1, m0: 0.2, m1: 1, b: 5 }, SIR, {
      S: 'A - d*S - beta*S*I',
      I: 'beta*S*I - d*I - (m0 + (m1 - m0)*b/(b + I))*I',
      R: '(m0 + (m1 - m0)*b/(b + I))*I - d*R',
    }),
    exact: (0.01 * 160) / (0.1 + 1),
  },
  'progression less those who clear': {
    model: modelOf(
      { A: 5, d: 0.02, beta: 0.002, k: 0.3, c: 0.1, g: 0.1 },
      { ...SIR, 'E*': 0 },
      { S: 'A - d*S - beta*S*I', E: 'beta*S*I - (k + d)*E', I: '(k - c)*E - (d + g)*I', R: 'c*E + g*I - d*R' },
    ),
    exact: (0.002 * 250 * 0.2) / (0.32 * 0.12),
  },
  'failed treatment that returns to the same compartment': {
    model: modelOf({ A: 10, d: 0.01, beta: 5e-4, g: 0.1, p: 0.3 }, SIR, {
      S: 'A - beta*S*I - d*S',
      I: 'beta*S*I + p*g*I - (g + d)*I',
      R: '(1 - p)*g*I - d*R',
    }),
    exact: 0.5 / (0.7 * 0.1 + 0.01),
  },
  'smokers who quit on meeting those who do not smoke': {
    model: modelOf({ A: 10, d: 0.01, beta: 5e-4, g: 0.1, c: 1e-4 }, SIR, {
      S: 'A - beta*S*I - d*S',
      I: 'beta*S*I - c*S*I - (g + d)*I',
      R: 'g*I + c*S*I - d*R',
    }),
    exact: 0.5 / (0.1 + 0.1 + 0.01),
  },
  'a growth rate that is negative': {
    model: modelOf(
      { H: 1e4, n: 1e-4, a: 1, K: 1e6, r: 0.2, growth: -0.33, e: 10 },
      { S: 'H', 'I*': 1, 'B*': 0 },
      { S: 'n*(H - S) - a*S*B/(K + B)', I: 'a*S*B/(K + B) - r*I', B: 'growth*B + e*I' },
    ),
    exact: Math.sqrt((1e4 * 10) / (1e6 * 0.2 * 0.33)),
  },
  'a net growth rate, which does hold infection': {
    model: modelOf({ beta: 0.5, g: 0.2 }, { 'I*': 0.01 }, { I: '(beta - g)*I - beta*I^2' }),
    exact: 0.5 / 0.2,
  },
};

it.each(Object.entries(MODELS))('%s', (_, { model, exact }) => {
  const result = r0(model);
  expect(result.r0 / exact).toBeCloseTo(1, 10);
  expect([...result.warnings, ...check(model).diagnostics].filter(({ severity }) => severity !== 'info')).toEqual([]);
});

it('says that a gain written among the exits is counted as new infection', () => {
  const model = modelOf({ beta: 0.001, g: 0.1, b: 0.02, p: 0.5 }, SIR, {
    S: 'b*(500 - p*I - S) - beta*S*I',
    I: 'beta*S*I - (g + b - p*b)*I',
    R: 'g*I - b*R',
  });
  expect(r0(model)).toMatchObject({ r0: expect.closeTo(0.51 / 0.12, 10), warnings: [{ code: 'r0-split' }] });
});

it('warns that an outbreak can grow before vaccination takes R0 to 0', () => {
  const model = modelOf({}, SIR, { S: '-S*I/510 - 0.03*S', I: 'S*I/510 - 0.2*I', R: '0.2*I + 0.03*S' });
  const warning = { severity: 'warning', message: expect.stringContaining('At the start it is 5,') };
  expect(r0(model)).toMatchObject({ r0: 0, warnings: [warning] });
});
