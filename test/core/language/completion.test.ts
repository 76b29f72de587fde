import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../core/analysis/modelling-checks';
import { completionsAt } from '../../../core/language/completion';
import { checkModel, loadModel } from '../../../core/model/load';
import { BREAKAGES, cursor, edited, sir } from './cursor';

const labels = (marked) => completionsAt(...cursor(marked)).items.map(({ label }) => label);
/** What the editor inserts if the user accepts every placeholder. */
function expanded(snippet) {
  const defaults = new Map([...snippet.matchAll(/\$\{(\d)[:|]([^},]*)/g)].map(([, stop, text]) => [stop, text]));
  return snippet.replace(/\$\{(\d)[^}]*\}|\$(\d)/g, (_, stop, mirror) => defaults.get(stop ?? mirror) ?? '');
}

describe('completion', () => {
  it('offers every name and function in an equation, and replaces the word alone', () => {
    const [text, offset] = cursor(sir('"-force*S"', '"-fo|r*S"'));
    const { range, items } = completionsAt(text, offset);
    expect(text.slice(range.start, range.end)).toBe('for');
    expect(items.map(({ label }) => label)).toEqual(expect.arrayContaining(['force', 'beta', 'S', 'u', 't', 'exp']));
    expect(items.find(({ label }) => label === 'beta')).toMatchObject({
      note: 'transmission',
      detail: 'parameter = 0.3 1/day',
    });
  });

  it('offers in a parameter only what may stand there', () => {
    const offered = labels(sir('"gamma": 0.1', '"gamma": "|"'));
    expect(offered).toContain('beta');
    for (const name of ['gamma', 'S', 'force', 'u']) expect(offered).not.toContain(name);
  });

  it.each([
    ['the end of a flow', '"to": "R"', '"to": "|"', ['S', 'I', 'R']],
    ['a new equation', '"I": "force*S"', '"I": "force*S",\n    "|"', ['R']],
    ["a strategy's controls", '["u"]', '["|"]', ['u']],
    ["a strategy's parameters", '{ "beta": 0.2 }', '{ "beta": 0.2, "|" }', ['gamma', 'N']],
    ['a description', '"ill"', '"i|ll"', []],
    ['a comment', '// beta', '// be|ta', []],
    ['a number', '"u^2"', '"u^2|"', []],
  ])('knows what belongs in %s', (_, before, after, expected) => {
    expect(labels(sir(before, after))).toEqual(expected);
  });

  it('offers the subjects of claims, adjoints in them, and distributions', () => {
    expect(labels(sir('"sensitivity.beta"', '"adj|"'))).toEqual(
      expect.arrayContaining(['r0', 'adjoint.S', 'control.u']),
    );
    expect(labels(sir('"is": 1', '"is": "|"'))).toContain('adjoint');
    expect(labels(sir('"unit"', '"distribution": "|", "unit"'))).toContain('lognormal');
  });

  it('works at the end of a string that is not closed', () => {
    expect(labels(sir('"-force*S",', '"-force*|'))).toEqual(expect.arrayContaining(['S', 'beta', 'u']));
  });

  it.each(BREAKAGES)('works after %s', (_, before, after) => {
    const offered = labels(sir(before, after).replace('"I": "force*S"', '"I": "force*|"'));
    expect(offered).toEqual(expect.arrayContaining(['beta', 'gamma', 'N', 'S', 'I', 'R', 'force', 'u']));
  });

  it('offers whole, sound models in an empty file', () => {
    const { items } = completionsAt(...cursor('// mine\nSE|'));
    expect(items.map(({ label }) => label)).toEqual(['SIR model', 'SEIR model', 'SIR model by age']);
    for (const { snippet } of items) expect(modellingChecks(loadModel(expanded(snippet)))).toEqual([]);
  });

  it.each(['"parameters": {', '"flows": [', '"claims": ['])('offers entries that fit after %s', (opening) => {
    const [text, offset] = cursor(sir(opening, `${opening} |`).replace('"N": 1000', '"N": 1000, "mu": 0, "Lambda": 0'));
    const { range, items } = completionsAt(text, offset);
    expect(items.length).toBeGreaterThan(0);
    const files = { 'series.csv': 'day,value\n0,1' };
    for (const { snippet } of items)
      expect(checkModel(edited(text, [{ range, text: expanded(snippet) }]), { files }).diagnostics).toEqual([]);
  });
});
