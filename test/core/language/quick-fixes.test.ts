import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../core/analysis/modelling-checks';
import { quickFixes } from '../../../core/language/quick-fixes';
import { checkModel } from '../../../core/model/load';
import { cursor, edited, sir, SIR } from './cursor';

function fixed(marked, title) {
  const [text, offset] = cursor(marked);
  const { model, diagnostics } = checkModel(text);
  const here = (model ? modellingChecks(model) : diagnostics).find(
    ({ range }) => range.start <= offset && offset <= range.end,
  );
  const fixes = quickFixes(text, here);
  expect(fixes.map((fix) => fix.title)).toContain(title);
  return edited(text, fixes.find((fix) => fix.title === title).edits);
}

describe('quick fixes', () => {
  it.each([
    ['gam|a*I', 'Change gama to gamma', 'gamma*I'],
    ['2|I', 'Insert *', '2*I'],
    ['gamma| S I', 'Insert * in all 2 places', 'gamma*S*I'],
    ['gamma|(I + R)', 'Insert *', 'gamma*(I + R)'],
    ['gamma|SI', 'Change gammaSI to gamma*S*I', 'gamma*S*I'],
  ])('mend %s', (written, title, expected) => {
    expect(fixed(sir('gamma*I', written), title)).toBe(sir('gamma*I', expected));
  });

  it('declare a name on a line of its own, after a comment and in the line ending of the file', () => {
    const text = sir('gamma*I', 'k|*I').replace('"N": 1000', '"N": 1000 // people').replaceAll('\n', '\r\n');
    expect(fixed(text, 'Declare k as a parameter')).toContain('"N": 1000, // people\r\n    "k": 1\r\n  },');
  });

  it('declare a name in a section on one line, or in a new one', () => {
    expect(fixed(sir('gamma*I', 'v|*I'), 'Declare v as a control')).toContain(
      '"u^2" }, "v": { "min": 0, "max": 1 } },',
    );
    const bare = '{\n  "time": { "end": 1 },\n  "compartments": { "x": 1 },\n  "equations": { "x": "-|k*x" }\n}';
    expect(fixed(bare, 'Declare k as a parameter')).toContain(
      '1 },\n  "parameters": {\n    "k": 1\n  },\n  "compartments"',
    );
  });

  it('declare the end of a flow, and add a missing equation', () => {
    expect(
      checkModel(fixed(sir('"to": "R"', '"to": "R", "rate": 0 }, { "to": "|D"'), 'Declare D as a compartment'))
        .diagnostics,
    ).toEqual([]);
    expect(checkModel(fixed(sir('"R": 0', '"R": 0, "|V": 0'), 'Add an equation for V')).diagnostics).toEqual([]);
  });

  it.each([
    ['first', '"parameters": {', '"parameters": {\n    "|k": { "value": 1 }, // its own comment'],
    ['last', '"N": 1000', '"N": 1000,\n    "|k": 1'],
    ['within a line', '"N": 1000', '"|k": 1, "N": 1000'],
  ])('remove an unused parameter that stands %s', (_, before, after) => {
    expect(fixed(sir(before, after), 'Remove the parameter k')).toBe(SIR);
  });

  it('mark a compartment as infected', () => {
    const relapse = sir('"flows": [', '"flows": [{ "from": "R", "to": "I", "rate": "0.1*|R" },');
    expect(fixed(relapse, 'Mark R as infected')).toContain('"R": { "initial": 0, "infected": true }');
    const flagged = relapse.replace('"R": 0', '"R": { "initial": 0, "infected": false }');
    expect(fixed(flagged, 'Mark R as infected')).toContain('"R": { "initial": 0, "infected": true }');
  });
});
