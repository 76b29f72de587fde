import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { chosenRange } from '../../../core/analysis/bifurcation/parameter-range';
import { checkClaims } from '../../../core/analysis/claims/check-claims';
import { compare } from '../../../core/analysis/cost-effectiveness/compare';
import { existenceResult } from '../../../core/analysis/theorems/existence/existence';
import { exportScript } from '../../../core/export/scripts/export-script';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { derivationFor } from '../../../core/report/views/derivation';

const decay = (u = {}, more = {}) =>
  loadModel(
    JSON.stringify({
      time: { end: 1 },
      parameters: { c: 1, p: { value: 1, min: 0.5, max: 2 }, q: '3*p' },
      compartments: { x: 1 },
      equations: { x: '-u*x' },
      controls: { u: u && { cost: 'c*u^2', ...u } },
      objective: { running: 'x' },
      ...more,
    }),
  );
const MAXIMISED = { objective: { running: 'x', maximize: true } };
const BEYOND = [
  ['"hold"', decay({ hold: 0.5 })],
  ['"maxRate"', decay({ maxRate: 1 })],
  ['"peak"', decay({}, { objective: { peak: 'x' } })],
  ['"choose"', decay({}, { choose: ['p'] })],
];

const flat = (blocks) => blocks.flatMap((block) => (block.kind === 'section' ? flat(block.blocks) : block));
function derivationOf(model) {
  const blocks = flat(derivationFor('panel').render(model, { options: {}, choices: {} }).blocks);
  for (const { kind, latex } of blocks)
    if (kind === 'equation') katex.renderToString(latex, { displayMode: true, strict: false });
  return blocks.map(({ text }) => text).join('\n');
}

describe('the derivation', () => {
  it.each([
    [
      'a held control',
      decay({ hold: 0.5 }),
      ['steps of length 0.5', 'integral of this derivative over the step'],
      'u* =',
    ],
    ['a limited rate', decay({ maxRate: 2 }), ['|d u/dt| <= 2', 'at the full rate'], 'at each time'],
    ['both', decay({ maxRate: 'c', hold: 0.5 }), ['|change of u| <= c*0.5', 'each group'], 'u* ='],
    ['one bound', decay({ max: null }), ['u* = max(0, '], 'Infinity'],
    ['no bound', decay({ min: null, max: null }), ['u has no bounds', 'u* = '], 'u* = m'],
    ['a linear control without a max', decay({ max: null, cost: 'u' }), ['only if this is never negative'], 'Infinity'],
    ['a maximum', decay({}, MAXIMISED), ['to maximise', 'x - c*u^2', 'u* = min(1, max(0, -'], 'is no m'],
    ['a linear maximum', decay({ cost: 'u' }, MAXIMISED), ['u* = 1 where ∂H/∂u > 0'], 'minimis'],
    [
      'an equality',
      decay({}, { constraints: { last: { final: 'x', equals: 0.5 } } }),
      ['(x) at the end = 0.5'],
      '0.5 <=',
    ],
    [
      'a peak',
      decay({}, { objective: { peak: 'x' } }),
      ['x <= peak level for all t', 'over the run is 1'],
      'undefined',
    ],
    [
      'a free end time',
      decay({}, { choose: ['p'], time: { end: 'p' }, objective: { running: 'x', terminal: 'c*t' } }),
      ['0.5 <= p <= 2', 'dJ/dp = (H + (c)) at the end\n'],
      'integral from 0 to 1',
    ],
    [
      'a constant that others follow',
      decay(undefined, { choose: ['p'], controls: {}, compartments: { x: 'q' }, equations: { x: '-q*x' } }),
      ['dJ/dp = the integral of (', '(3*adjoint(x)) at the start'],
      'no controls',
    ],
    [
      'a chosen switch',
      decay({}, { choose: ['p'], equations: { x: 'if(t < p, -u, 0)' } }),
      ['sum over switches'],
      'not shown',
    ],
    ['a chosen bound', decay({ max: 'q' }, { choose: ['p'] }), ['not shown'], 'sum over switches'],
  ])('states %s', (_, model, wanted, unwanted) => {
    const text = derivationOf(model);
    for (const each of wanted) expect(text).toContain(each);
    expect(text).not.toContain(unwanted);
  });
});

describe('a claim', () => {
  const verdictOn = (of, is, u, more) =>
    checkClaims(decay(u, { ...more, claims: [{ of, is }] }))[0].diagnostic?.code ?? 'holds';
  const law = 'adjoint(x)*x/(2*c)';

  it('is judged with the Hamiltonian that is maximised', () => {
    expect([law, `-${law}`].map((is) => verdictOn('control.u', is, {}, MAXIMISED))).toEqual(['false-claim', 'holds']);
  });

  it('is clipped only by the bounds that there are', () => {
    const verdicts = [`max(0, ${law})`, `min(1, ${law})`].map((is) => verdictOn('control.u', is, { max: null }));
    expect(verdicts).toEqual(['holds', 'false-claim']);
  });

  it('is unchecked where a key changes its condition', () => {
    expect(verdictOn('control.u', law, { hold: 0.5 })).toBe('unchecked-claim');
    expect(verdictOn('adjoint.x', 'u*adjoint(x) - 1', { hold: 0.5 })).toBe('holds');
    expect(verdictOn('adjoint.x', 'u*adjoint(x)', {}, { objective: { peak: 'x' } })).toBe('unchecked-claim');
  });
});

describe('the existence theorem', () => {
  it.each([...BEYOND, ['lacks a bound', decay({ max: null })]])('is not stated with %s', (key, model) => {
    expect(existenceResult(createScenario(model))).toMatchObject({
      proved: false,
      reason: expect.stringContaining(key),
    });
  });

  it('needs a concave benefit for a maximum', () => {
    const isProved = (running) =>
      existenceResult(createScenario(decay({ cost: 0 }, { objective: { running, maximize: true } }))).proved;
    expect(['x - u^2', 'x + u^2'].map(isProved)).toEqual([true, false]);
  });
});

describe('a script', () => {
  it.each([...BEYOND, ['"max" of null', decay({ max: null })]])('refuses %s', (key, model) => {
    expect(() => exportScript(model, { to: 'python' })).toThrow(key);
  });

  it('minimises the negative of a maximised J', () => {
    const script = exportScript(decay({}, MAXIMISED), { to: 'python' });
    expect(script).toContain('"maximize"');
    expect(script).toMatch(/running_cost = -\(x - c/);
  });
});

it.each([
  [{ max: null }, [0, 1]],
  [{ min: null, max: 0 }, [-1, 0]],
])('a diagram along the control %j has a finite range', (u, range) => {
  expect(chosenRange(createScenario(decay(u)), 'u', {}, false)).toEqual(range);
});

describe('compare', () => {
  const growth = { time: { end: 2 }, compartments: { x: 0 }, equations: { x: 'u' } };

  it('counts a gain in what is maximised as averted', () => {
    // A constant u gains 2u and costs 2u², so it is 1/2.
    const [, best] = compare(decay({ hold: 2 }, { ...growth, ...MAXIMISED })).strategies;
    [best.objective, best.cost, best.averted].forEach((value, k) => expect(value).toBeCloseTo([0.5, 0.5, 1][k], 4));
  });

  it('has the peak in the J of a fixed policy', () => {
    const more = { ...growth, objective: { peak: 'x' }, strategies: { wave: { fixed: { u: '1 - t' } } } };
    expect(compare(decay({}, more)).strategies[1].objective).toBeCloseTo(2 / 3 + 1 / 2, 6);
  });
});
