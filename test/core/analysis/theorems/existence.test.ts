import fs from 'node:fs';
import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { existenceResult } from '../../../../core/analysis/theorems/existence/existence';
import { loadModel } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { existenceBlocks } from '../../../../core/report/theorems/existence';

const SIR = {
  time: { end: 10 },
  parameters: { Lambda: 10, mu: 0.02, beta: 0.5, gamma: 0.1, a: 0.5, c: 2 },
  compartments: { S: 400, I: { initial: 10, infected: true }, R: 0 },
  definitions: { N: 'S + I + R', incidence: '(1 - u)*beta*S*I/N' },
  equations: { S: 'Lambda - incidence - mu*S', I: 'incidence - (gamma + v + mu)*I', R: '(gamma + v)*I - mu*R' },
  controls: { u: { cost: 'c*u^2' }, v: { cost: 'c*v^2' } },
  objective: { running: 'I' },
};

const changed = (changes) => ({
  ...SIR,
  ...Object.fromEntries(Object.keys(changes).map((key) => [key, { ...SIR[key], ...changes[key] }])),
});
const withCost = (cost, bounds = {}) => changed({ controls: { u: { cost, ...bounds } } });
const withIncidence = (incidence) => changed({ definitions: { incidence } });
const withDelayedCure = (max) =>
  changed({
    controls: { u: { cost: 'u^2', max } },
    equations: { I: 'incidence - ((1 - u)*gamma + mu)*I', R: '(1 - u)*gamma*I - mu*R' },
  });
const withBirths = (births) => changed({ equations: { S: `${births} - incidence - mu*S` } });

function resultOf(file, options = {}) {
  const text = typeof file === 'string' ? fs.readFileSync(`examples/${file}.epi.json`) : JSON.stringify(file);
  const scenario = createScenario(loadModel(text), options);
  const [block] = existenceBlocks(scenario, 62);
  const parts = block.kind === 'theorem' ? [...block.statement, ...block.proof] : [block];
  for (const each of parts.flatMap((part) => (part.kind === 'paragraph' ? part.parts : [part])))
    if (typeof each === 'object' && 'latex' in each) katex.renderToString(each.latex, { displayMode: true });
  return { ...existenceResult(scenario), kind: block.kind };
}

describe('an optimal control exists', () => {
  it.each([
    ['tb-indonesia', ['k <= 1']],
    ['tb-two-age', []],
    ['tb-surabaya', ['m <= 1', 'h <= 1']],
    ['tb-logistic', []],
    ['tb-two-strain', ['0.95*(p + q) <= 1']],
    ['sir-bed-cap', ['some control meets the constraints']],
  ])('in %s', (name, provedIf) => {
    expect(resultOf(name)).toMatchObject({
      kind: 'theorem',
      ...(provedIf.length > 0 ? { proved: false, provedIf } : { proved: true }),
    });
  });

  it('with the bound that adding the equations gives', () => {
    expect(resultOf(SIR)).toMatchObject({
      proved: true,
      from: ['S + I + R > 0'],
      growth: [{ total: 'S + I + R', rateAtMost: 'Lambda' }],
    });
  });

  it.each([
    ['a linear cost', withCost('c*u*S')],
    ['a power', withCost('c*u^1.5')],
    ['a discounted cost', withCost('exp(-a*t)*c*u^2')],
    ['a convex cost of both', withCost('c*(u + v)^2')],
    ['a barrier beyond the box', withCost('-log(1 - u)', { max: 0.9 })],
    ['a bound that jumps', withCost('u^2', { max: 'if(t < 5, 1, 0.5)' })],
    ['a rate that jumps in time', withIncidence('if(t < 5, beta, a)*(1 - u)*S*I')],
    ['saturation', withIncidence('(1 - u)*beta*S*I/(1 + a*I)')],
    ['exponential growth', withBirths('a*N')],
    ['a counter', changed({ compartments: { C: 0 }, equations: { C: 'beta*S*I' } })],
    [
      'a reservoir',
      changed({
        compartments: { B: 0 },
        definitions: { incidence: '(1 - u)*S*B/(c + B)' },
        equations: { B: 'a*I - mu*B' },
      }),
    ],
  ])('with %s', (_, file) => {
    expect(resultOf(file)).toMatchObject({ proved: true, kind: 'theorem' });
  });

  it('if a bound that is a parameter keeps a rate positive', () => {
    const file = withDelayedCure('a');
    expect(resultOf(file)).toMatchObject({ proved: false, provedIf: ['a <= 1'] });
    expect(resultOf(file, { set: { a: 2 } })).toMatchObject({ proved: false, kind: 'paragraph' });
  });

  it('for a strategy that frees one control of a product', () => {
    const file = { ...withIncidence('(1 - u)*(1 - v)*beta*S*I/N'), strategies: { one: { controls: ['u'] } } };
    expect(resultOf(file)).toMatchObject({ proved: false, reason: expect.stringMatching(/affine.*u\*v/) });
    expect(resultOf(file, { strategy: 'one' })).toMatchObject({
      proved: true,
      controls: { u: { min: '0', max: '1' } },
    });
    expect(resultOf(file, { set: { v: 0.5 } })).toMatchObject({ proved: true });
  });
});

describe('existence is not claimed', () => {
  it.each([
    ['a concave cost', withCost('c*sqrt(u)'), /convex/],
    ['a negative weight', changed({ parameters: { c: -1 } }), /convex/],
    ['a saddle', withCost('c*u^2 + a*u*v'), /convex/],
    ['a concave kink', withCost('-abs(u - 0.5)'), /convex/],
    ['a hidden kink', withCost('-sqrt((u - 0.5)^2)'), /continuous/],
    ['a fixed cost', withCost('if(u > 0, c, 0)'), /switch/],
    ['a cost without a floor', withCost('log(1 - u)'), /continuous/],
    ['a cost with a pole in time', withCost('u^2/(t - 3.3)^2'), /divisor/],
    ['a saturating control', withIncidence('beta*S*I/(1 + u)'), /affine/],
    ['a capped control', withIncidence('beta*S*I*min(u, 0.5)'), /affine/],
    ['a switch on the state', withIncidence('if(I > 50, a, beta)*(1 - u)*S*I'), /switch/],
    ['a root of the state', withIncidence('(1 - u)*S*sqrt(I)'), /Lipschitz/],
    ['a blow-up that the baseline hides', withBirths('u*S^2'), /stays finite/],
    ['doses that the baseline hides', withBirths('-u'), /positivity/],
    ['a control that reverses a flow', withDelayedCure(2), /positivity/],
    [
      'a wall that a control moves',
      {
        ...SIR,
        compartments: { I: { initial: 0, infected: true }, R: 0 },
        definitions: {},
        equations: { I: 'a*(u - R) - mu*I', R: 'gamma*(u - R)' },
      },
      /[pP]ositivity/,
    ],
    ['a negative control', changed({ controls: { v: { min: -1, cost: 'v^2' } } }), /positivity/],
    ['a constraint that is not convex', { ...SIR, constraints: { spend: { integral: 'u^2', min: 1 } } }, /concave/],
    ['a divisor that starts at 0', changed({ objective: { running: 'I/R' } }), /R > 0 at the start/],
  ])('with %s', (_, file, reason) => {
    expect(resultOf(file)).toEqual({ proved: false, kind: 'paragraph', reason: expect.stringMatching(reason) });
  });
});
