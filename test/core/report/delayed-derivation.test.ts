import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { checkClaims } from '../../../core/analysis/claims/check-claims';
import { poseProblem } from '../../../core/analysis/derivation/problem';
import { shiftsOf, WINDOW } from '../../../core/analysis/derivation/shifts';
import { listedConditions } from '../../../core/analysis/derivation/statement';
import { evaluate } from '../../../core/expression/evaluate';
import { adjointName } from '../../../core/expression/latex-names';
import { createScenario } from '../../../core/model/scenario';
import { derivationFor, LISTED } from '../../../core/report/views/derivation';
import { lateEpidemic } from '../control/delayed-problems';
import { modelOf } from '../control/problems';

const flat = (blocks) => blocks.flatMap((block) => (block.kind === 'section' ? flat(block.blocks) : block));
const blocksOf = (file) => flat(derivationFor('page').render(modelOf(file), { options: {}, choices: {} }).blocks);

const LATENT = {
  time: { end: 10 },
  parameters: { beta: '2 + sin(t)', tau: 1.3, d: 0.7 },
  compartments: { S: 9, I: { initial: 1, history: 'exp(t)' } },
  definitions: { N: 'S + I', force: 'beta*(1 - u)*I/N', known: 'delay(I, d)' },
  equations: { S: '-force*S', I: 'delay(force*S, tau) - delay(u*known, tau)*I' },
  controls: { u: { cost: 'u^2' } },
  objective: { running: 't*known^2' },
};

const BY_AGE = {
  time: { end: 10 },
  indices: { i: ['young', '65+'], j: 'i' },
  parameters: { 'tau[i]': [2, 3] },
  compartments: { 'I[i]': { initial: 0.1, history: 0 } },
  equations: { 'I[i]': '(1 - I[i])*sum(j, delay(I[j], tau[j])) - u[i]*I[i]' },
  controls: { 'u[i]': { cost: 'u[i]^2' } },
  objective: { running: 'sum(i, I[i])' },
};

describe('a derivation with delays', () => {
  it('sets delays on the variables, states the history, and is LaTeX that KaTeX accepts', () => {
    const latexOf = (id) => blocksOf(LATENT).find((block) => block.id === id).latex;
    expect(latexOf('system')).toContain(String.raw`\mathit{force}(t - \tau) S(t - \tau)`);
    expect(latexOf('history')).toContain(String.raw`I(t) &= \operatorname{exp}(t)`);
    expect(latexOf('adjoints')).toContain(String.raw`\chi_{[t_{0},\, t_{f} - \tau]}(t)`);
    expect(latexOf('control-u')).toContain(String.raw`\lambda_{I}(t + \tau)`);
    const all = [LATENT, BY_AGE, lateEpidemic({ cost: 'u' })].flatMap(blocksOf);
    for (const { latex } of all.flatMap((block) => block.parts ?? block).filter((each) => each.latex))
      expect(() => katex.renderToString(latex, { displayMode: true, strict: false })).not.toThrow();
  });

  it('keeps the indices in the advanced terms', () => {
    expect(blocksOf(BY_AGE).find(({ id }) => id === 'adjoints').text).toBe(
      'd adjoint(I[i])/dt = -1 + (u[i] + sum(j, I[j](t - tau[j])))*adjoint(I[i])' +
        ' - χ[start, end - tau[i]](t)*sum(j, (1 - I[j](t + tau[i]))*adjoint(I[j])(t + tau[i]))',
    );
  });

  it('says so where it lists the conditions', () => {
    const blocks = blocksOf({ ...BY_AGE, controls: { 'u[i]': { cost: 'u[i]^2 + u[i]*delay(u[i], 1)' } } });
    expect(blocks[0].text).toBe(LISTED.conditions);
    expect(blocks.find(({ id }) => id === 'system').latex).toContain(String.raw`I_{j}(t - \tau_{j})`);
  });

  it.each([3, 8.5, 9, 9.6])('has the derivatives of the integral of H by the values at t = %d', (t) => {
    const scenario = createScenario(modelOf(LATENT));
    const paths = {
      S: (s) => 5 + Math.sin(s),
      I: (s) => 2 + Math.cos(2 * s),
      u: (s) => 0.5 + 0.2 * Math.sin(3 * s),
      [adjointName('S')]: (s) => 1 + s,
      [adjointName('I')]: (s) => Math.cos(s),
    };
    // H by hand, at the times that read t.
    const total = (moved, by) => {
      const at = (name) => (s) => paths[name](s) + (name === moved && Math.abs(s - t) < 1e-9 ? by : 0);
      const [S, I, u, p, q] = Object.keys(paths).map(at);
      const incidence = (s) => ((2 + Math.sin(s)) * (1 - u(s)) * I(s) * S(s)) / (S(s) + I(s));
      const H = (s) =>
        s * I(s - 0.7) ** 2 +
        u(s) ** 2 -
        p(s) * incidence(s) +
        q(s) * (incidence(s - 1.3) - u(s - 1.3) * I(s - 2) * I(s));
      return [0, 0.7, 1.3, 2].reduce((sum, tau) => sum + (t + tau <= 10 ? H(t + tau) : 0), 0);
    };
    const slope = (name) => (total(name, 1e-5) - total(name, -1e-5)) / 2e-5;
    const valueOf = (name) => {
      const shifted = shiftsOf(scenario.model).meaningOf(name);
      const offset = shifted ? evaluate(shifted.offset, scenario.valueOf) : 0;
      if (shifted?.of === WINDOW) return Number(t <= 10 + offset);
      return name === 't' ? t : (paths[shifted?.of ?? name]?.(t + offset) ?? scenario.valueOf(name));
    };
    const { adjoints, laws } = listedConditions(poseProblem(scenario), scenario, [0, 1]);
    for (const { name, body } of adjoints) expect(evaluate(body, valueOf)).toBeCloseTo(-slope(name), 6);
    expect(evaluate(laws[0].law.slope, valueOf)).toBeCloseTo(slope('u'), 6);
    expect(evaluate(laws[0].law.law, valueOf)).toBeCloseTo(paths.u(t) - slope('u') / 2, 6);
  });
});

it('checks the claims that have no advanced term, and says why not the others', () => {
  const right = '(adjoint(S) - adjoint(I))*(1 - delay(u, b))*0.5*delay(I, a)/1000';
  const claims = [
    { of: 'adjoint.S', is: right },
    { of: 'adjoint.S', is: right.replace('delay(I, a)', 'I') },
    { of: 'adjoint.I', is: '0.2*adjoint(I)' },
    { of: 'control.u', is: '0' },
  ];
  const verdicts = checkClaims(modelOf(lateEpidemic({}, { claims })));
  const codes = verdicts.map(({ diagnostic }) => diagnostic?.code);
  expect(codes).toEqual([undefined, 'false-claim', 'unchecked-claim', 'unchecked-claim']);
  expect(verdicts[2].diagnostic.message).toContain('I acts with a delay');
  const corrected = [{ of: 'adjoint.S', is: verdicts[1].diagnostic.fix.text }];
  expect(checkClaims(modelOf(lateEpidemic({}, { claims: corrected })))[0].holds).toBe(true);
});
