import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkClaims } from '../../../core/analysis/claims/check-claims';
import { check, loadModel } from '../../../core/index';

/** R0 = beta*Lambda/(mu*(gamma + mu + d)) = 4.166..., at S = Lambda/mu = 500. */
const OPEN = {
  time: { end: 10 },
  parameters: { Lambda: 10, life: 50, mu: '1/life', beta: 0.001, gamma: 0.1, d: 0, c: 2, tiny: 1e-14 },
  compartments: { S: 400, I: { initial: 10, infected: true }, R: 0 },
  equations: {
    S: 'Lambda - (1 - u)*beta*S*I - mu*S',
    I: '(1 - u)*beta*S*I - (gamma + mu + d)*I',
    R: 'gamma*I - (mu + tiny)*R',
  },
  controls: { u: { cost: 'c/2*u^2' } },
  objective: { running: 'I' },
};
const LAW = '(adjoint(I) - adjoint(S))*beta*S*I';

const textOf = (of, is, file = OPEN) => JSON.stringify({ ...file, claims: [{ of, is }] });
const verdictOn = (...claim) => checkClaims(loadModel(textOf(...claim)))[0];
const withCost = (cost) => ({ ...OPEN, controls: { u: { cost } } });

function fixed(text) {
  const fixes = checkClaims(loadModel(text)).flatMap(({ diagnostic }) => diagnostic?.fix ?? []);
  return fixes.reduceRight(
    (edited, { range, text }) => edited.slice(0, range.start) + text + edited.slice(range.end),
    text,
  );
}

describe('a number', () => {
  it.each([
    ['4.17', true],
    ['4.16', true],
    ['4.15', false],
    ['4.160', false],
    ['4', true],
    ['0.42e1', true],
    ['4.1700e0', false],
    ['"4.2"', true],
    ['"4.20"', false],
    ['4.16666666666666666', true],
  ])('%s is judged by its last written digit', (written, holds) => {
    expect(checkClaims(loadModel(textOf('r0', 1).replace('"is":1', `"is":${written}`)))[0].holds).toBe(holds);
  });

  it('may have a minus sign from a PDF', () => {
    expect(verdictOn('sensitivity.gamma', '−0.83').holds).toBe(true);
  });
});

describe('a formula', () => {
  it.each([
    ['r0', 'beta*Lambda/(mu*(gamma + mu + d))'],
    ['r0', 'beta*Lambda*life/(gamma + 1/life + d)'],
    ['r0', 'beta*S/(gamma + mu + d)'],
    ['diseaseFree.S', 'Lambda/mu'],
    ['diseaseFree.R', '0*mu'],
    ['sensitivity.gamma', '-gamma/(gamma + mu + d)'],
    ['adjoint.R', '(mu + tiny)*adjoint(R)'],
    ['control.u', `${LAW}/c`],
    ['control.u', `min(1, max(0, ${LAW}/c))`],
  ])('for %s holds: %s', (of, is) => {
    expect(verdictOn(of, is)).toMatchObject({ holds: true });
  });

  it.each([
    ['r0', 'beta*Lambda/(mu*(gamma + mu))', /with d = [\d.]+ it gives/],
    ['r0', 'beta*500/(gamma + mu + d)', /fits the file's values, but not all others/],
    ['r0', 'beta/gamma', /gives 0.01, but R0 is 4.16667/],
    ['diseaseFree.S', 'Lambda*50', /with life = /],
    ['diseaseFree.S', 'mu/Lambda', /It should be Lambda\/mu\./],
    ['r0', 'beta/mu', /It should be (beta\*Lambda|Lambda\*beta)\//],
    ['sensitivity.gamma', '-gamma/mu', /It should be -gamma\/\(/],
    ['adjoint.R', 'mu*adjoint(R)', /lacks the term tiny\*adjoint\(R\)/],
    ['adjoint.R', 0, /lacks the term \(mu \+ tiny\)\*adjoint\(R\)/],
    ['adjoint.R', '(mu + tiny + d)*adjoint(R)', /has the extra term d\*adjoint\(R\)/],
    ['adjoint.R', '-(mu + tiny)*adjoint(R)', /has the wrong sign\./],
    ['adjoint.R', 'sqrt(-1 - mu)', /It should be \(mu \+ tiny\)\*adjoint\(R\)/],
    ['control.u', `${LAW}/(2*c)`, /is off by the factor 1\/2/],
    ['control.u', `min(0.5, ${LAW}/c)`, /It should be/],
  ])('for %s is false, and its fix holds: %s', (of, is, message) => {
    const { holds, diagnostic } = verdictOn(of, is);
    expect([holds, diagnostic.code]).toEqual([false, 'false-claim']);
    expect(diagnostic.message).toMatch(message);
    expect(checkClaims(loadModel(fixed(textOf(of, is))))[0].holds).toBe(true);
  });

  it('must cover a strain that the values of the file hide', () => {
    const strains = {
      time: { end: 1 },
      parameters: { b1: 2, b2: 0.1, g: 0.5 },
      compartments: { S: 0.8, I: { initial: 0.1, infected: true }, J: { initial: 0.1, infected: true } },
      equations: { S: '-b1*S*I - b2*S*J + g*(I + J)', I: 'b1*S*I - g*I', J: 'b2*S*J - g*J' },
    };
    expect(['b1/g', 'max(b1, b2)/g'].map((is) => verdictOn('r0', is, strains).holds)).toEqual([false, true]);
  });

  const closed = (parameters, equations) => ({
    time: { end: 1 },
    parameters: { beta: 0.5, gamma: 0.2, ...parameters },
    compartments: { S: 990, I: { initial: 10, infected: true }, R: 0 },
    equations: { S: '-beta*S*I/N', I: 'beta*S*I/N - gamma*I', R: 'gamma*I', ...equations },
  });

  it('may take N for the total of a closed population', () => {
    expect(verdictOn('r0', 'beta/gamma', closed({ N: 1000 })).holds).toBe(true);
    expect(verdictOn('r0', 'beta/gamma', closed({ N: 2000 })).holds).toBe(false);
  });

  it('is judged where births and deaths balance only at the values of the file', () => {
    const file = closed(
      { N: 1000, b: 0.01, m: 0.01 },
      { S: 'b*(S + I + R) - beta*S*I/N - m*S', I: 'beta*S*I/N - (gamma + m)*I', R: 'gamma*I - m*R' },
    );
    expect(['beta/(gamma + m)', 'beta/(0.2 + m)'].map((is) => verdictOn('r0', is, file).holds)).toEqual([true, false]);
  });
});

describe('a law for a cost that is not quadratic', () => {
  it.each([
    ['c*u^3', `sqrt(${LAW}/(3*c))`, true],
    ['c*u^3', `${LAW}/(3*c)`, false],
    ['c*exp(u)', `log(${LAW}/c)`, true],
    ['c*exp(u)', `log(${LAW})/c`, false],
  ])('%s: %s', (cost, is, holds) => {
    expect(verdictOn('control.u', is, withCost(cost)).holds).toBe(holds);
  });

  it('does not exist for a linear cost', () => {
    expect(verdictOn('control.u', `${LAW}/c`, withCost('c*u')).diagnostic.message).toMatch(
      /linear in u.*switching function/,
    );
  });
});

it('says why a claim cannot be checked', () => {
  const { holds, diagnostic } = verdictOn('r0', 2, { ...OPEN, compartments: { S: 1, I: 1, R: 0 } });
  expect([holds, diagnostic.code]).toEqual([false, 'unchecked-claim']);
  expect(diagnostic.message).toContain('"infected": true');
});

describe("the papers' statements", () => {
  // The verdicts of a computer-algebra system, in file order.
  it.each([
    ['tb-indonesia', '-++-++-+-++'],
    ['tb-two-age', '--+-+++++++'],
    ['tb-surabaya', '+--+-+'],
    ['tb-two-strain', '-++-+-'],
    ['tb-logistic', '++--+++--+'],
    ['tb-single-age', '++++'],
    ['tb-indonesia-endemic', '+-+--'],
    ['tb-surabaya-endemic', '----+'],
  ])('in %s get their verdicts, and all hold once fixed', (name, verdicts) => {
    const text = fs.readFileSync(`examples/claims/${name}.epi.json`, 'utf8');
    const marks = (source) =>
      check(loadModel(source))
        .claims.map(({ holds }) => (holds ? '+' : '-'))
        .join('');
    expect(marks(text)).toBe(verdicts);
    expect(marks(fixed(text))).toBe('+'.repeat(verdicts.length));
  });
});
