import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { checkClaims } from '../../../core/analysis/claims/check-claims';
import { derivationFor } from '../../../core/report/views/derivation';
import { modelOf } from '../control/problems';

const flat = (blocks) => blocks.flatMap((block) => (block.kind === 'section' ? flat(block.blocks) : block));
const blocksOf = (file) => flat(derivationFor('page').render(modelOf(file), { options: {}, choices: {} }).blocks);
const linesOf = (file, id) =>
  blocksOf(file)
    .find((block) => block.id === id)
    ?.text.split('\n');

const CAMPAIGN = {
  time: { end: 60 },
  parameters: { c: 1, beta: '0.4*c', p: { value: 0.3, min: 0, max: 1 }, day: { value: 20, min: 1, max: 50 } },
  compartments: { S: 0.99, I: 0.01, V: 0 },
  equations: { S: '-(1 - u)*beta*S*I', I: '(1 - u)*beta*S*I - 0.2*I', V: 0 },
  events: {
    campaign: { at: 'day', every: 30, set: { S: '(1 - p)*S', V: 'V + p*S' } },
    review: { at: 10, set: { c: '1 - I' } },
  },
  controls: { u: { cost: 'u^2' } },
  objective: { running: 'I' },
};

const BY_AGE = {
  time: { end: 10 },
  indices: { i: ['young', 'adult', '65+'], j: 'i' },
  parameters: { 'p[i]': [0.2, 0.3, 0.5] },
  compartments: { 'S[i]': 1, 'V[i]': 0 },
  equations: { 'S[i]': '-u[i]*S[i]', 'V[i]': 'u[i]*S[i]' },
  events: {
    campaign: { at: 4, set: { 'S[i]': '(1 - p[i])*S[i]', 'V[i]': 'V[i] + p[i]*S[i]' } },
    oldest: { at: 5, set: { 'S[65+]': 'sum(j, V[j])' } },
    'visit[i]': { at: '10*p[i]', set: { 'S[i]': 'S[i]/2' } },
  },
  controls: { 'u[i]': { cost: 'u[i]^2' } },
  objective: { running: 'sum(i, S[i])' },
};

const TRIGGER = { ...CAMPAIGN, choose: ['p'], events: { lockdown: { when: 'I > p', set: { c: 0.5 } } } };

describe('a derivation with events', () => {
  it('states each event, and the transposed jump of the adjoints', () => {
    expect(linesOf(CAMPAIGN, 'event-number1')).toEqual(['S after = (1 - p)*S', 'V after = V + p*S']);
    expect(linesOf(CAMPAIGN, 'adjoint-jump-number1')).toEqual([
      'adjoint(S) before = (1 - p)*adjoint(S) + p*adjoint(V)',
    ]);
  });

  it('gives an adjoint to a parameter that is set from the state, and to one that follows it', () => {
    expect(linesOf(CAMPAIGN, 'parameter-adjoints')).toContain(
      'd adjoint(beta)/dt = (adjoint(S) - adjoint(I))*(1 - u)*S*I',
    );
    expect(linesOf(CAMPAIGN, 'adjoint-jump-number2')[0]).toBe(
      'adjoint(I) before = adjoint(I) - adjoint(c) - 0.4*adjoint(beta)',
    );
  });

  it('keeps the indices', () => {
    expect(linesOf(BY_AGE, 'adjoint-jump-number1')).toEqual([
      'adjoint(S[i]) before = (1 - p[i])*adjoint(S[i]) + p[i]*adjoint(V[i])',
    ]);
    expect(linesOf(BY_AGE, 'adjoint-jump-number2')).toEqual([
      'adjoint(S[65+]) before = 0',
      'adjoint(V[i]) before = adjoint(S[65+]) + adjoint(V[i])',
    ]);
  });

  it('takes a chosen parameter that an event sets as an initial value', () => {
    const file = {
      ...CAMPAIGN,
      choose: ['p'],
      events: { stop: { at: 5, set: { p: 0 } } },
      objective: { running: 'p*I' },
    };
    expect(linesOf(file, 'chosen-p')).toEqual(['dJ/dp = (adjoint(p)) at the start']);
  });

  it('says that the jump at a trigger has a further term', () => {
    expect(blocksOf(TRIGGER).some(({ text }) => text.includes('derivative of its condition'))).toBe(true);
  });

  it('judges a claim at other values of a parameter that an event takes off its formula', () => {
    const claims = ['beta', '0.4*c'].map((rate) => ({
      of: 'adjoint.S',
      is: `(adjoint(S) - adjoint(I))*${rate}*(1 - u)*I`,
    }));
    const verdictsFor = (set) =>
      checkClaims(modelOf({ ...CAMPAIGN, claims, events: { change: { at: 5, set } } })).map(({ holds }) => holds);
    expect(verdictsFor({ c: 0.5 })).toEqual([true, true]);
    expect(verdictsFor({ beta: 0.1 })).toEqual([true, false]);
  });

  it('is LaTeX that KaTeX accepts', () => {
    const all = [{ ...CAMPAIGN, choose: ['p', 'day'] }, BY_AGE, TRIGGER].flatMap(blocksOf);
    for (const { latex } of all.flatMap((block) => block.parts ?? block).filter((each) => each.latex))
      expect(() => katex.renderToString(latex, { displayMode: true, strict: false })).not.toThrow();
  });
});
