import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../../core/analysis/modelling-checks';
import { loadModel } from '../../../../core/model/load';
import { sketch } from './sketch';

const SIR = `N = 300; S' = -beta*S*I/N; I*' = beta*S*I/N - gamma*I; R' = gamma*I`;
const UNMARKED = SIR.replace("I*'", "I'");
const SEIR = `S' = -beta*S*I; E*' = beta*S*I - sigma*E; I*' = sigma*E - gamma*I; R' = gamma*I`;
const OPEN = `N := S + E + I + A + R; S' = L + w*R - (1 - u1)*beta*S*I/N - mu*S - u2*S; E*' = (1 - u1)*beta*S*I/N - (k + mu)*E; I*' = p*k*E - (g1 + mu + d)*I; A*' = (1 - p)*k*E - (g2 + mu)*A; R' = g1*I + g2*A + u2*S - (mu + w)*R`;
const NUMBERS = `S' = -0.3*S*I; I*' = 0.3*S*I - 0.1*I; R' = 0.1*I`;
const FLOWS = `S' = 0; I*' = 0; R' = 0; S -> I: beta*S*I; I -> R: gamma*I`;

const MISMATCH = 'mismatched-transfer';
const EMPTY = 'outflow-when-empty';
const SPONTANEOUS = 'infection-without-transmission';

/** What goes wrong, in which model, the text before and after, the code, and the text that is underlined. */
const SLIPS = [
  ['a lost divisor', SIR, "I*' = beta*S*I/N", "I*' = beta*S*I", MISMATCH, 'beta*S*I'],
  ['a divisor on one side', SIR, '-beta*S*I/N', '-beta*S*I', MISMATCH, 'beta*S*I/N'],
  ['a lost divisor, with nothing marked', UNMARKED, "I' = beta*S*I/N", "I' = beta*S*I", MISMATCH, 'beta*S*I'],
  ['a like name, with nothing marked', UNMARKED, "I' = beta*", "I' = beta2*", MISMATCH, 'beta2*S*I/N'],
  ['another rate of recovery', SIR, "R' = gamma", "R' = delta", MISMATCH, 'delta*I'],
  ['another rate of recovery, with nothing marked', UNMARKED, "R' = gamma", "R' = delta", MISMATCH, 'delta*I'],
  ['another rate of infection', SIR, "I*' = beta", "I*' = alpha", MISMATCH, 'alpha*S*I/N'],
  ['another rate of onset', SEIR, "I*' = sigma", "I*' = kappa", MISMATCH, 'kappa*E'],
  ['the next rate', SEIR, "I*' = sigma", "I*' = gamma", MISMATCH, 'gamma*E'],
  ['the wrong compartment', SEIR, "R' = gamma*I", "R' = gamma*E", MISMATCH, 'gamma*E'],
  ['the wrong infectious compartment', SEIR, "E*' = beta*S*I", "E*' = beta*S*E", MISMATCH, 'beta*S*E'],
  ['a lost compartment', SEIR, "R' = gamma*I", "R' = gamma", MISMATCH, 'gamma'],
  ['a loss that lacks its compartment', SEIR, '-beta*S*I', '-beta*I', MISMATCH, 'beta*I'],
  ['a lost control', OPEN, "E*' = (1 - u1)*", "E*' = ", MISMATCH, 'beta*S*I/N'],
  ['a control on one side', OPEN, '- (1 - u1)*', '- ', MISMATCH, '(1 - u1)*beta*S*I/N'],
  ['the wrong control', OPEN, "E*' = (1 - u1)", "E*' = (1 - u2)", MISMATCH, '(1 - u2)*beta*S*I/N'],
  ['the wrong subscript', OPEN, '+ g2*A', '+ g1*A', MISMATCH, 'g1*A'],
  ['another rate of waning', OPEN, 'L + w*R', 'L + theta*R', MISMATCH, 'theta*R'],
  ['the wrong rate in a share', OPEN, '(1 - p)*k*E', '(1 - p)*g1*E', MISMATCH, '(1 - p)*g1*E'],
  ['shares of two names', OPEN, '(1 - p)*k*E', '(1 - q)*k*E', MISMATCH, '(1 - q)*k*E'],
  ['the same share twice', OPEN, '(1 - p)*k*E', 'p*k*E', MISMATCH, 'p*k*E'],
  ['a lost share', OPEN, '(1 - p)*k*E', 'k*E', MISMATCH, 'p*k*E'],
  ['a doubled gain', SIR, "R' = gamma", "R' = 2*gamma", MISMATCH, '2*gamma*I'],
  ['another number', NUMBERS, "I*' = 0.3", "I*' = 0.25", MISMATCH, '0.25*S*I'],
  ['a slipped point', NUMBERS, "R' = 0.1", "R' = 0.01", MISMATCH, '0.01*I'],
  ['infection with a plus', SIR, '-beta', 'beta', MISMATCH, 'beta*S*I/N'],
  ['recovery with a plus', SIR, '- gamma', '+ gamma', MISMATCH, 'gamma*I'],
  ['deaths with a plus', OPEN, '- mu*S', '+ mu*S', MISMATCH, 'mu*S'],
  ['the wrong rate in the other share', OPEN, 'p*k*E', 'p*g1*E', MISMATCH, 'p*g1*E'],
  ['the receiver for the donor', SEIR, "R' = gamma*I", "R' = gamma*R", MISMATCH, 'gamma*R'],
  ['a forgotten loss', SIR, ' - gamma*I', '', MISMATCH, 'gamma*I'],
  ['a forgotten infection', OPEN, ' - (1 - u1)*beta*S*I/N', '', MISMATCH, '(1 - u1)*beta*S*I/N'],
  ['a gain with a minus', SIR, "R' = gamma", "R' = -gamma", EMPTY, 'gamma*I'],
  ['the deaths of another', OPEN, '- mu*S', '- mu*R', EMPTY, 'mu*R'],
  ['the deaths of all', OPEN, '- mu*S', '- mu*N', EMPTY, 'mu*N'],
  ['a constant harvest', SIR, '-beta*S*I/N', '-beta*S*I/N - h', EMPTY, 'h'],
  ['a fixed number of doses', `${SIR}; S -> R: if(t > 50, 9, 0)`, '9', '10', EMPTY, 'if(t > 50, 10, 0)'],
  ['a rate per head', FLOWS, 'gamma*I', 'gamma', EMPTY, 'gamma'],
  ['a flow by another compartment', FLOWS, 'gamma*I', 'gamma*R', EMPTY, 'gamma*R'],
  ['a death per head', `${FLOWS}; R -> : mu*R`, 'mu*R', 'mu', EMPTY, 'mu'],
  ['a flow of infection without I', FLOWS, 'beta*S*I', 'beta*S', SPONTANEOUS, 'beta*S'],
  ['an unmarked latent stage', SEIR, "E*'", "E'", SPONTANEOUS, 'sigma*E'],
  ['relapse', FLOWS, 'gamma*I', 'gamma*I; R -> I: r*R', SPONTANEOUS, 'r*R'],
  ['vaccination with a plus', OPEN, '- u2*S', '+ u2*S', 'control-adds-people', 'u2*S'],
  ['vaccination that takes nobody', OPEN, ' - u2*S', '', 'control-adds-people', 'u2*S'],
  ['vaccination into a new compartment', SIR, "R' =", "V' = u*S; R' =", 'control-adds-people', 'u*S'],
];

function check(text) {
  return modellingChecks(loadModel(text)).map((each) => ({
    ...each,
    marked: text.slice(each.range.start, each.range.end),
  }));
}
const mended = (text, { range, text: inserted }) => text.slice(0, range.start) + inserted + text.slice(range.end);

describe('the modelling checks', () => {
  it.each([SIR, UNMARKED, SEIR, OPEN, NUMBERS, FLOWS])('pass %s', (source) => {
    expect(check(sketch(source))).toEqual([]);
  });

  it.each(SLIPS)('catch %s', (_, source, before, after, code, marked) => {
    expect(source).toContain(before);
    const text = sketch(source.replace(before, after));
    const found = check(text).find((each) => each.code === code);
    expect(found).toMatchObject({ severity: 'warning', marked });
    if (found.fix) expect(check(mended(text, found.fix)).filter(({ code }) => !code.startsWith('unused'))).toEqual([]);
  });

  it.each(SLIPS)('catch %s with the compartments in the opposite order', (_, source, before, after, code) => {
    const file = JSON.parse(sketch(source.replace(before, after)));
    file.compartments = Object.fromEntries(Object.entries(file.compartments).reverse());
    expect(check(JSON.stringify(file)).map((each) => each.code)).toContain(code);
  });

  it.each(['beta*S*I*N^(-1) - gamma*S', '(beta*I/N - gamma)*S', '(beta*S*I - gamma*S*N)/N'])(
    'find one slip in %s',
    (equation) => {
      const found = check(sketch(SIR.replace('beta*S*I/N - gamma*I', equation)));
      expect(found).toMatchObject([
        { code: MISMATCH, message: expect.stringContaining('"R" gains gamma*I, but "I" loses gamma*S') },
      ]);
    },
  );

  it.each([
    ['two rate constants', SIR.replace("R' = gamma", "R' = delta")],
    ['a fixed number of doses', `${SIR}; S -> R: v`],
  ])('offer no edit for %s, which may be meant', (_, source) => {
    expect(check(sketch(source)).map(({ fix }) => fix)).toEqual([undefined]);
  });

  it('quote both sides of a near miss as they were written', () => {
    const [{ message, fix }] = check(sketch(SIR.replace("I*' = beta*S*I/N", "I*' = I * S * beta")));
    expect(message).toContain('"I" gains I * S * beta, but "S" loses beta*S*I/N.');
    expect(fix.text).toBe('beta*S*I/N');
  });

  it("find Surabaya's vaccination, and nothing else there", () => {
    const text = fs.readFileSync('examples/tb-surabaya.epi.json', 'utf8');
    const found = check(text);
    expect(found).toMatchObject([{ code: 'control-adds-people', marked: 'u1*S' }]);
    expect(mended(text, found[0].fix)).toContain('- mu*S - u1*S"');
  });

  it('find a control that only costs, and a parameter that nothing uses', () => {
    const file = JSON.parse(sketch(`${SIR}; spare = 1; c = 2`));
    const text = JSON.stringify({ ...file, controls: { u: { cost: 'c*u^2' } }, objective: { running: 'I + u' } });
    expect(check(text)).toMatchObject([
      { code: 'unused-parameter', severity: 'info', marked: 'spare' },
      { code: 'unused-control', severity: 'warning', marked: 'u' },
    ]);
  });

  it('offer no edit inside a string whose escapes shift the offsets', () => {
    const [found] = check(sketch(SIR.replace("R' = gamma", "R' = delta")).replace('delta*I', 'delta*\\u0049'));
    expect(found).toMatchObject({ code: MISMATCH, marked: 'delta*\\u0049' });
    expect(found.fix).toBeUndefined();
  });
});
