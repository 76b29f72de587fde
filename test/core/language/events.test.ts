import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../core/analysis/modelling-checks';
import { evaluate } from '../../../core/expression/evaluate';
import { completionsAt } from '../../../core/language/completion';
import { hoverAt } from '../../../core/language/hover';
import { occurrencesAt, renameAt } from '../../../core/language/navigation';
import { quickFixes } from '../../../core/language/quick-fixes';
import { checkModel, loadModel } from '../../../core/model/load';
import { applyEdits } from '../../../core/text/range';

const FLOWS = [
  { from: 'S', to: 'I', rate: 'beta*S*I/1000' },
  { from: 'I', to: 'R', rate: '0.1*I' },
];
const sir = (more: { parameters?: object; compartments?: object; [key: string]: unknown }): string =>
  JSON.stringify(
    {
      time: { end: 100, unit: 'day' },
      flows: FLOWS,
      ...more,
      parameters: { beta: 0.3, ...more.parameters },
      compartments: { S: 990, I: { initial: 10, infected: true }, R: 0, ...more.compartments },
    },
    null,
    2,
  );
function codesOf(text: string): string[] {
  const { model, diagnostics } = checkModel(text);
  return [...diagnostics, ...(model ? modellingChecks(model) : [])].map(({ code }) => code);
}
const fixed = (text: string): string => applyEdits(text, quickFixes(text, checkModel(text).diagnostics[0])[0].edits);
const campaign = (set: object, more = {}) =>
  sir({ parameters: { p: 0.2 }, compartments: { V: 0 }, events: { campaign: { at: 5, every: 7, set } }, ...more });

describe('the checks', () => {
  it('count a use in an event or a history, and ask no equation of what only events change', () => {
    const text = sir({
      parameters: { p: 0.2, day: { value: 5, min: 1, max: 9 }, before: 3 },
      compartments: { V: { initial: 0, history: 'before' } },
      events: { campaign: { at: 'day', set: { S: '(1 - p)*S', V: 'V + p*S' } } },
      choose: ['day'],
    });
    expect(codesOf(text)).toEqual([]);
  });

  it.each([
    { events: { e: { at: 'wait', set: { beta: 0.1 } } } },
    { flows: [...FLOWS, { to: 'R', rate: 'delay(I, wait)' }] },
  ])('find a time in another unit', (more) => {
    expect(codesOf(sir({ parameters: { wait: { value: 2, unit: 'week' } }, ...more }))).toContain('unconverted-unit');
    expect(codesOf(sir({ parameters: { wait: { value: 2, unit: 'day' } }, ...more }))).not.toContain(
      'unconverted-unit',
    );
  });

  it('find events that make or lose people, and pass imports and culls', () => {
    const waning = { flows: [...FLOWS, { from: 'V', to: 'S', rate: '0.01*V' }] };
    for (const set of [{ S: '(1 - p)*S' }, { V: 'V + p*S' }, { S: '(1 - p)*S', V: 'p*S' }])
      expect(codesOf(campaign(set, waning))).toEqual(['unbalanced-event']);
    for (const set of [{ S: '0.8*S' }, { I: 'I + 5' }, { S: 'R', R: 'S' }, { S: 'S + R', R: 0 }])
      expect(codesOf(sir({ events: { e: { at: 5, every: 7, set } } }))).toEqual([]);
  });

  it('warn of a default history that drains a compartment, and of no other', () => {
    const latent = (initial: number) =>
      sir({
        compartments: { E: { initial, infected: true } },
        flows: [{ ...FLOWS[0], to: 'E' }, { from: 'E', to: 'I', rate: 'delay(beta*S*I/1000, 5)' }, FLOWS[1]],
      });
    expect(codesOf(latent(0))).toEqual(['default-history']);
    expect(checkModel(latent(0)).diagnostics[0].message).toContain('14.85');
    expect(codesOf(fixed(latent(0)))).toEqual([]);
    expect(codesOf(latent(14.85))).toEqual([]);
    for (const x of ['2*x*(1 - delay(x, 3))', '-delay(x, 3)'])
      expect(codesOf(JSON.stringify({ time: { end: 9 }, compartments: { x: 1 }, equations: { x } }))).toEqual([]);
  });
});

describe('the editor', () => {
  it('writes an event for a pulse in a flow or an equation', () => {
    const inFlow = loadModel(fixed(sir({ flows: [...FLOWS, { from: 'S', to: 'R', rate: 'if(t == 5, 0.2*S, 0)' }] })));
    expect(inFlow.flows).toHaveLength(2);
    expect(inFlow.events[0].at[0].text).toBe('5');
    expect(Array.from(inFlow.events[0].set.values(), ({ expr }) => evaluate(expr, () => 100))).toEqual([80, 120]);
    const inEquation = loadModel(fixed(sir({ equations: { I: '-0.01*I + 3*(mod(t, 7) == 2)' } })));
    const [{ at, every, set }] = inEquation.events;
    expect([at[0].text, every?.text, set.get('I')?.text, inEquation.warnings]).toEqual(['2', '7', 'I + 3', []]);
  });

  it('writes a delay for I(t - tau)', () => {
    expect(fixed(sir({ equations: { R: 'I(t - 2*beta)' } }))).toContain('"delay(I, 2*beta)"');
  });

  it('completes, explains and renames the keys of "set"', () => {
    const text = campaign({ S: '(1 - p)*S', V: 'V + p*S' });
    const key = text.indexOf('"V": "V +') + 1;
    expect(
      completionsAt(text, key)
        .items.map(({ label }) => label)
        .sort(),
    ).toEqual(['I', 'R', 'V', 'beta', 'p']);
    expect(hoverAt(text, key)?.paragraphs).toContain('Set by campaign');
    expect(occurrencesAt(text, key)).toHaveLength(3);
  });
});

describe('events with indices', () => {
  const towns = (events: object, more = {}) =>
    JSON.stringify({
      time: { end: 9 },
      indices: { p: ['a', 'b'], q: 'p' },
      parameters: { 'contact[p]': 1, 'level[p]': [5, 7] },
      compartments: { 'I[p]': 1 },
      equations: { 'I[p]': 'contact[p]*I[p]' },
      events,
      ...more,
    });
  const lockdown = towns({
    'lockdown[p]': { when: 'I[p] > level[p]', set: { 'contact[p]': [0.4, 0.5], 'I[q]': 'level[p]' } },
  });

  it('stand once for each value', () => {
    const valueOf = (name: string) => ({ 'level[a]': 5, 'level[b]': 7 })[name] ?? NaN;
    const read = loadModel(lockdown).events.map(({ name, set }) => [
      name,
      Object.fromEntries(Array.from(set, ([key, { expr }]) => [key, evaluate(expr, valueOf)])),
    ]);
    expect(read).toEqual([
      ['lockdown[a]', { 'contact[a]': 0.4, 'I[a]': 5, 'I[b]': 5 }],
      ['lockdown[b]', { 'contact[b]': 0.5, 'I[a]': 7, 'I[b]': 7 }],
    ]);
  });

  it.each([
    ['contact[p]', 'mixing'],
    ['p":["a', 'town'],
  ])('survive a rename at %s', (place, name) => {
    const renaming = renameAt(lockdown, lockdown.indexOf(place), name);
    expect(loadModel(applyEdits(lockdown, 'edits' in renaming ? renaming.edits : [])).text).toContain(name);
  });

  it('say how they read a list of times, and refuse a bare name', () => {
    expect(codesOf(towns({ 'e[p]': { at: [1, 2], set: { 'I[p]': 'level[p]' } } }))).toEqual(['shared-times']);
    expect(checkModel(towns({ 'e[p]': { at: 1, set: { contact: 0 } } })).model).toBeUndefined();
  });

  it('keep the terms of a matrix that is 0 until an event sets it', () => {
    const more = {
      indices: { p: 20, q: 'p' },
      parameters: { 'M[p,q]': 0 },
      equations: { 'I[p]': 'sum(q, M[p,q]*I[q])' },
    };
    const { compartments } = loadModel(towns({ open: { at: 1, set: { 'M[1,2]': 3 } } }, more));
    expect(evaluate(compartments[0].derivative, (name) => (name === 'M[1,2]' ? 3 : Number(name[0] === 'I')))).toBe(3);
  });
});
