import { describe, expect, it } from 'vitest';
import { definitionAt, occurrencesAt, renameAt } from '../../../core/language/navigation';
import { outline } from '../../../core/language/outline';
import { semanticTokens } from '../../../core/language/semantic-tokens';
import { BREAKAGES, cursor, edited, sir, SIR } from './cursor';

const renamed = (marked, name) => edited(cursor(marked)[0], renameAt(...cursor(marked), name).edits);

describe('navigation', () => {
  it('goes from a use to the key', () => {
    const { target } = definitionAt(...cursor(sir('"gamma*I"', '"gam|ma*I"')));
    expect(target.start).toBe(SIR.indexOf('"gamma"') + 1);
    expect(definitionAt(...cursor(sir('"gamma*I"', '"del|ta*I"')))).toBeUndefined();
  });

  it('finds uses in expressions, keys and flows', () => {
    const found = occurrencesAt(...cursor(sir('"from": "I"', '"from": "|I"')));
    expect(found.map(({ isDeclaration }) => isDeclaration)).toEqual([true, false, false, false, false]);
  });
});

describe('rename', () => {
  it('changes the key and every use, and no comment', () => {
    expect(renamed(sir('*beta*', '*be|ta*'), 'β')).toBe(SIR.replace(/(?<!\/\/ )beta/g, 'β'));
  });

  it.each(BREAKAGES)('works after %s', (_, before, after) => {
    const broken = sir(before, after);
    expect(renamed(broken.replace('*beta*', '*be|ta*'), 'b')).toBe(broken.replace(/(?<!\/\/ )beta/g, 'b'));
    expect(renamed(broken.replace('"from": "I"', '"from": "I|"'), 'Y')).toBe(broken.replace(/\bI\b/g, 'Y'));
  });

  it('follows escapes, and leaves a function of the same name alone', () => {
    const text = '{"parameters": {"m|in": 1}, "definitions": {"a": "min(\\u006din, 2)*min"}}';
    expect(renamed(text, 'constructor')).toBe(
      '{"parameters": {"constructor": 1}, "definitions": {"a": "min(constructor, 2)*constructor"}}',
    );
  });

  it.each(['gamma', 't', 'and', '2x', 'a b', 'a"', ''])('refuses "%s"', (name) => {
    expect(renameAt(...cursor(sir('*beta*', '*be|ta*')), name)).toHaveProperty('refusal');
  });
});

describe('colouring', () => {
  it('gives each token of a faulty expression its role, and an unknown name none', () => {
    const text = sir('"force*S"', '"2*force*S - exp(u*t) + gamma*what +"');
    const from = text.indexOf('2*force');
    const tokens = semanticTokens(text).filter(
      ({ range, role }) => range.start >= from && range.end < from + 36 && role !== 'operator',
    );
    expect(tokens.map(({ range, role }) => `${text.slice(range.start, range.end)} ${role}`)).toEqual([
      '2 number',
      'force definition',
      'S compartment',
      'exp function',
      'u control',
      't built-in',
      'gamma parameter',
    ]);
  });
});

describe('the outline', () => {
  it.each([['nothing', '{', '{'], ...BREAKAGES])('lists the entries after %s', (_, before, after) => {
    const sections = new Map(outline(sir(before, after)).map(({ name, children }) => [name, children]));
    expect(sections.get('parameters').map(({ name }) => name)).toEqual(['beta', 'gamma', 'N']);
    expect(sections.get('equations')[0]).toMatchObject({ name: 'S′', detail: '-force*S' });
    expect(sections.get('flows')).toMatchObject([{ name: 'I → R', detail: 'gamma*I' }]);
  });
});
