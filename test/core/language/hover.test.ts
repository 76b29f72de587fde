import { describe, expect, it } from 'vitest';
import { hoverAt } from '../../../core/language/hover';
import { cursor, sir } from './cursor';

/** As it reads, without its tags. */
function read(marked) {
  return hoverAt(...cursor(marked))?.paragraphs.map((markup) =>
    markup
      .replaceAll('<br>', ': ')
      .replace(/<.*?>/g, '')
      .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
  );
}

describe('hover', () => {
  it("gives a parameter's value, unit and description, and the expression that it is in", () => {
    expect(read(sir('*beta*', '*be|ta*'))).toEqual([
      'beta = 0.3 1/day · parameter: transmission',
      'force = (1 − u)·β·I/N',
    ]);
  });

  it("gives a compartment's whole derivative, flows included", () => {
    expect(read(sir('"from": "I"', '"from": "|I"'))).toEqual([
      'I · infected compartment · starts at 1: ill',
      'dI/dt = force·S − γ·I',
    ]);
  });

  it('sets an equation as mathematics, and nothing for one with a fault', () => {
    expect(read(sir('"-force*S"', '"-force*S |+ 1e-7*S^2"'))).toEqual(['dS/dt = −force·S + 1×10−7·S2']);
    expect(read(sir('"-force*S"', '"-force*S |+ what"'))).toBeUndefined();
  });

  it("keeps a user's text as text", () => {
    const description = '<img src=x> [a](command:b) **c** `d` https://example.org $(bug)';
    const marked = sir('"ill"', JSON.stringify(description)).replace('"from": "I"', '"from": "|I"');
    expect(
      hoverAt(...cursor(marked))
        .paragraphs[0].split('<br>')[1]
        .replace(/&#\d+;/g, ''),
    ).toMatch(/^[\w ]+$/);
    expect(read(marked)[0]).toContain(description);
  });
});
