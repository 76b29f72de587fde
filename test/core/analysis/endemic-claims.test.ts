import { describe, expect, it } from 'vitest';
import { checkClaims } from '../../../core/analysis/claims/check-claims';
import { completionsAt } from '../../../core/language/completion';
import { hoverAt } from '../../../core/language/hover';
import { renameAt } from '../../../core/language/navigation';
import { checkModel, loadModel } from '../../../core/model/load';
import { cursor, edited } from '../language/cursor';

const infected = (initial) => ({ initial, infected: true });

/** S* = (gamma + mu + d)/beta = 120 and I* = mu*(R0 - 1)/beta = 63.33. C counts the cases. */
const SIR = {
  time: { end: 10 },
  parameters: { Lambda: 10, mu: 0.02, beta: 0.001, gamma: 0.1, d: 0 },
  compartments: { S: 400, I: infected(10), R: 0, C: 0 },
  definitions: { force: 'beta*I', N: 'S + I + R' },
  equations: { S: 'Lambda - force*S - mu*S', I: 'force*S - (gamma + mu + d)*I', R: 'gamma*I - mu*R', C: 'force*S' },
};
/** With saturated treatment, beta*(N - I)/N = gamma + r/(1 + a*I): two positive roots here, although R0 = 0.5. */
const BACKWARD = {
  time: { end: 10 },
  parameters: { N: 1000, beta: 0.5, gamma: 0.1, r: 0.9, a: 0.1 },
  compartments: { S: 990, I: infected(10) },
  equations: { S: '-beta*S*I/N + gamma*I + r*I/(1 + a*I)', I: 'beta*S*I/N - gamma*I - r*I/(1 + a*I)' },
};
const STRAINS = {
  time: { end: 10 },
  parameters: { mu: 0.1, b1: 2, b2: 0.05 },
  compartments: { S: 0.5, I: infected(0.1), J: infected(0.1) },
  equations: { S: 'mu - b1*S*I - b2*S*J - mu*S', I: 'b1*S*I - mu*I', J: 'b2*S*J - mu*J' },
};

const changed = (file, parameters, equations = {}) => ({
  ...file,
  parameters: { ...file.parameters, ...parameters },
  equations: { ...file.equations, ...equations },
});
const textOf = (file, name, is) => JSON.stringify({ ...file, claims: [{ of: `endemic.${name}`, is }] });
function verdictOn(file, name, is) {
  const [{ diagnostic }] = checkClaims(loadModel(textOf(file, name, is)));
  return diagnostic ? `${diagnostic.code}: ${diagnostic.message}` : 'holds';
}

describe('a claim on the endemic equilibria', () => {
  it.each([
    ['S', 120],
    ['I', 63.3],
    ['S', '(gamma + mu + d)/beta'],
    ['I', 'mu*(R0 - 1)/beta'],
    ['I', '(Lambda - mu*N + gamma*I)/(gamma + d)'],
    ['S', 'Lambda/(force + mu)'],
    ['force', 'mu*(R0 - 1)'],
  ])('holds: %s = %s', (name, is) => {
    expect(verdictOn(SIR, name, is)).toBe('holds');
  });

  it.each([
    ['I', 63.5, /is 63.33, not 63.5/],
    ['S', 'gamma/beta', /gives 100, but S at the endemic equilibrium is 120\./],
    ['S', '1.000001*(gamma + mu + d)/beta', /gives 120.0001, but/],
    ['S', '(gamma + mu)/beta', /with d = [\d.]+ it gives 120, and/],
    ['S', '(6*mu + d)/beta', /with (mu|gamma) = [\d.]+ it gives/],
    ['S', 'sqrt(1 - R0)', /This formula gives/],
  ])('is false: %s = %s', (name, is, message) => {
    expect(verdictOn(SIR, name, is)).toMatch(/^false-claim/);
    expect(verdictOn(SIR, name, is)).toMatch(message);
  });

  it('holds just above the threshold, where terms cancel', () => {
    const file = changed(SIR, { beta: 0.00024000001 });
    expect(verdictOn(file, 'I', 'mu*(R0 - 1)/beta')).toBe('holds');
    expect(verdictOn(file, 'I', '(Lambda - mu*S)/(gamma + mu + d)')).toBe('holds');
    expect(verdictOn(file, 'I', 'mu*(R0 - 1)/(beta*R0)')).toMatch(/^false-claim/);
  });

  it('must hold at both of two states, as their polynomial does', () => {
    const [a, b, c] = ['(beta*a/N)', '(beta/N + (gamma - beta)*a)', '(gamma + r - beta)'];
    expect(verdictOn(BACKWARD, 'I', `-(${a}*I^2 + ${c})/${b}`)).toBe('holds');
    expect(verdictOn(BACKWARD, 'I', `-(${a}*I^2 - ${c})/${b}`)).toMatch(/^false-claim/);
    expect(verdictOn(BACKWARD, 'I', `(sqrt(${b}^2 - 4*${a}*${c}) - ${b})/(2*${a})`)).toMatch(
      /gives 777.1\d+, but I at one of the 2 endemic equilibria \(I = 12.87\)/,
    );
  });

  it('must hold for a strain that the values of the file hide', () => {
    expect(verdictOn(STRAINS, 'S', 'mu/b1')).toMatch(/not all others.*b2 = /);
    expect(verdictOn(STRAINS, 'S', 'mu/(b1*I + b2*J + mu)')).toBe('holds');
    expect(verdictOn(STRAINS, 'J', '(mu - mu*S - b1*S*I)/mu')).toBe('holds');
  });

  it('leaves alone the parameters that must balance, or that would bring in time', () => {
    const balanced = changed(
      SIR,
      { Lambda: undefined, d: undefined, b: 0.02 },
      { S: 'b*N - force*S - mu*S', I: 'force*S - (gamma + mu)*I' },
    );
    const seasonal = changed(SIR, { a: 0 }, { S: 'Lambda*(1 + a*sin(t)) - force*S - mu*S' });
    expect(verdictOn(balanced, 'S', '(gamma + mu)/beta')).toBe('holds');
    expect(verdictOn(balanced, 'S', '6*mu/beta')).toMatch(/^false-claim/);
    expect(verdictOn(seasonal, 'S', '(gamma + mu + d)/beta')).toBe('holds');
  });

  it('needs no R0', () => {
    const regulated = changed(SIR, { Lambda: 0.05 }, { S: 'Lambda*S - force*S - mu*S' });
    expect(verdictOn(regulated, 'I', '(Lambda - mu)/beta')).toBe('holds');
  });

  it.each([
    [changed(SIR, { beta: 0.0001 }), 'S', '(gamma + mu + d)/beta', /No endemic equilibrium/],
    [changed(SIR, { beta: '0.001*(1 + sin(t)/2)' }), 'S', 120, /changes with time/],
    [SIR, 'C', 0, /No rate depends on C/],
    [SIR, 'S', '120 + C', /No rate depends on C/],
  ])('is unchecked, case %#', (file, name, is, message) => {
    expect(verdictOn(file, name, is)).toMatch(/^unchecked-claim/);
    expect(verdictOn(file, name, is)).toMatch(message);
  });
});

describe('R0 in a claim', () => {
  it("is the file's own, if it has one", () => {
    expect(verdictOn(changed(SIR, { R0: '2*mu' }), 'R', '2*gamma*I/R0')).toBe('holds');
  });

  it('is unknown in any other claim', () => {
    const claims = ['endemic.S', 'r0'].map((of) => ({ of, is: 'R0' }));
    expect(checkModel(JSON.stringify({ ...SIR, claims })).diagnostics).toMatchObject([{ code: 'unknown-name' }]);
  });

  it('is known to the editor', () => {
    const labels = (marked) => completionsAt(...cursor(marked)).items.map(({ label }) => label);
    expect(labels(textOf(SIR, '|', 1))).toEqual(expect.arrayContaining(['endemic.I', 'endemic.force']));
    expect(labels(textOf(SIR, 'I', 'mu*|'))).toContain('R0');
    expect(hoverAt(...cursor(textOf(SIR, 'I', 'mu*|R0'))).paragraphs[0]).toContain('reproduction number');
    const [text, offset] = cursor(textOf(SIR, '|force', 'mu*(R0 - 1)'));
    expect(renameAt(text, offset, 'R0')).toMatchObject({ refusal: expect.stringContaining('reproduction number') });
    expect(edited(text, renameAt(text, offset, 'hazard')['edits'])).toBe(text.replaceAll('force', 'hazard'));
  });
});
