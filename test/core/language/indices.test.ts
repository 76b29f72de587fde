import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../core/analysis/modelling-checks';
import { evaluate } from '../../../core/expression/evaluate';
import { completionsAt } from '../../../core/language/completion';
import { readDocument } from '../../../core/language/document';
import { hoverAt } from '../../../core/language/hover';
import { definitionAt, occurrencesAt, renameAt } from '../../../core/language/navigation';
import { outline } from '../../../core/language/outline';
import { quickFixes } from '../../../core/language/quick-fixes';
import { semanticTokens } from '../../../core/language/semantic-tokens';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { levelsOf, ratesOf } from '../../../core/report/fit-setup/quantities';
import { cursor, edited } from './cursor';

const AGES = `{
  "time": { "end": 100 },
  "indices": { "i": ["child", "adult", "65+"], "j": "i", "old": ["adult", "65+"], "vet": ["adult", "calf"] },
  "parameters": {
    "beta": 0.04,
    "N[i]": [2000, 5000, 1000],
    "C[i,j]": [[9, 5, 0.5], [2, 8, 0.8], [1, 4, 2.5]],
    "gamma[i]": 0.2,
    "gamma['65+']": 0.1
  },
  "compartments": { "S[i]": "N[i] - 10", "I[i]": { "initial": 10, "infected": true }, "R[i]": 0 },
  "definitions": { "force[i]": "beta*sum(j, C[i,j]*I[j]/N[j])", "risk": "gamma['65+']*I[3] + I[adult]" },
  "flows": [
    { "from": "S[i]", "to": "I[i]", "rate": "force[i]*S[i]" },
    { "from": "I[i]", "to": "R[i]", "rate": "gamma[i]*I[i]" }
  ],
  "constraints": { "beds[old]": { "always": "I[old]", "max": 900 }, "beds[adult]": { "max": 800 } },
  "strategies": { "s": { "parameters": { "C[adult,65+]": 0 } } },
  "claims": [{ "of": "sensitivity.gamma[65+]", "is": 1 }]
}`;

function ages(before: string, after: string): string {
  if (!AGES.includes(before)) throw new Error(`The model has no ${before}`);
  return AGES.replace(before, () => after);
}
/** The cursor in a passage of the model. */
const at = (marked: string) => cursor(ages(marked.replace('|', ''), marked));
const shown = (text: string, { start, end }) => text.slice(start, end);
const faultsIn = (text: string) => readDocument(text).diagnostics.map(({ message }) => message);

describe('completion', () => {
  const LABELS = ['child', 'adult', "'65+'"];
  const labelsAt = (before: string, after: string) =>
    completionsAt(...cursor(ages(before, after))).items.map(({ label }) => label);

  it.each([
    ['I[j]/N[j]', 'I[|]/N[j]', ['j', 'i', 'old', ...LABELS]],
    ['I[j]/N[j])', 'I[|', ['j', 'i', 'old', ...LABELS]],
    ['"risk": "', '"risk": "C[\'65+\', |', ['i', 'j', 'old', ...LABELS]],
    ['"to": "R[i]"', '"to": "R[|"', ['i', 'j', 'old', ...LABELS]],
    ['"gamma[\'65+\']":', '"gamma[|":', ['i', 'j', 'old', ...LABELS]],
    ['"beta"', '"x[|]"', ['i', 'j', 'old', 'vet']],
    ['"claims"', '"choose": ["N[|"], "claims"', ['i', 'j', 'old', ...LABELS]],
    ['"to": "R[i]"', '"to": "|"', ['S[i]', 'I[i]', 'R[i]']],
    ['"claims"', '"choose": ["|"], "claims"', ['beta', 'N', 'C', 'gamma']],
    ['sum(j,', 'sum(|,', ['i', 'j', 'old', 'vet']],
    ['"claims"', '"name": "see N[|", "claims"', []],
  ])('offers for %s as %s', (before, after, expected) => expect(labelsAt(before, after)).toEqual(expected));

  it('gives an array the indices that are in scope', () => {
    expect(labelsAt('*I[j]/', '*|/')).toEqual(expect.arrayContaining(['C[i,j]', 'I[j]', 'j', 'beta']));
    const outside = labelsAt('beta*sum', '|*sum');
    expect(outside).toEqual(expect.arrayContaining(['I[i]', 'i', 'sum']));
    expect(outside).not.toContain('j');
    expect(labelsAt('*I[j]/', '*|[j]/')).toContain('I');
  });

  it.each([
    ["I['6|", "I['65+']"],
    ['I[6|]', "I['65+']"],
    ["I['6|0']", "I['65+']"],
    ["C['6|, 1]", undefined],
    ['I[|*N[1]', "I['65+']*N[1]"],
  ])('replaces the whole subscript in %s, and closes the bracket', (typed, expected = "C['65+', 1]") => {
    const [text, offset] = cursor(ages('I[adult]', typed));
    const { range, items } = completionsAt(text, offset);
    expect(edited(text, [{ range, text: items.at(-1)!.snippet! }])).toBe(ages('I[adult]', expected));
  });

  it('leaves the files of a folder to the editor', () => {
    const [text, offset] = cursor(ages('[2000, 5000, 1000]', '{ "file": "data/po|p.csv" }'));
    const { range, folder } = completionsAt(text, offset);
    expect([folder, shown(text, range)]).toEqual(['data/', 'pop.csv']);
  });
});

describe('hover', () => {
  const hover = (marked: string) =>
    hoverAt(...at(marked))
      ?.paragraphs.join('\n')
      .replace(/<\/?[bi]>/g, '')
      .replaceAll('&ensp;', ' ')
      .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(+code));

  it.each([
    [
      'sum(j, |C',
      '|  | child | adult | 65+ |\n| :-- | --: | --: | --: |\n| child | 9 | 5 | 0.5 |\n| adult | 2 | 8 | 0.8 |',
    ],
    ['"|gamma[i]":', '| adult | 0.2 |\n| 65+ | 0.1 |'],
    ['"risk": "|gamma', 'gamma[65+] = 0.1'],
    ['I[|3]', 'I[65+] · infected compartment · starts at 10'],
    ['sum(|j', 'j · index, another name for i · child, adult and 65+'],
    ['"child", "a|dult"', 'adult · label 2 of 3 of i'],
    ['"|force[i]":', 'force<sub>i</sub> = β·Σ<sub>j</sub>(C<sub>i,j</sub>·I<sub>j</sub>/N<sub>j</sub>)'],
    ['"|R[i]": 0', 'flow I<sub>i</sub> → R<sub>i</sub> = γ<sub>i</sub>·I<sub>i</sub>'],
  ])('at %s', (marked, expected) => expect(hover(marked)).toContain(expected));

  it('keeps a label from being markup', () => {
    const text = AGES.replaceAll('child', '![x](y) | <img>');
    expect(hoverAt(text, text.indexOf('C[i,j]'))?.paragraphs[1]).not.toMatch(/<img|!\[|y\) \|/);
  });
});

describe('navigation', () => {
  it.each([
    ['I[ad|ult]', '"adult", "65+"], "j"'],
    ['I[|3]', '"65+"], "j"'],
    ['"risk": "gam|ma', "gamma['65+']\": 0.1"],
    ['"rate": "gam|ma', 'gamma[i]": 0.2'],
    ['I[|j]', 'j": "i"'],
  ])('goes from %s to its definition', (marked, target) => {
    expect(definitionAt(...at(marked))?.target.start).toBe(AGES.indexOf(target));
  });

  it('finds a label in every form', () => {
    const places = occurrencesAt(...at('I[|3]')).map(({ range }) => shown(AGES, range));
    expect(places).toEqual(['"65+"', '"65+"', "'65+'", "'65+'", '3', '65+', '65+']);
  });

  const renamed = (marked: string, name: string) => {
    const result = renameAt(...at(marked), name);
    return 'refusal' in result ? result.refusal : edited(AGES, result.edits);
  };
  const rates = (text: string) => {
    const { model, valueOf } = createScenario(loadModel(text), { strategy: 's' });
    const formulas = [...model.definitions.map(({ value }) => value), ...model.constraints.map(({ max }) => max!)];
    return formulas.map(({ expr }) => evaluate(expr, valueOf));
  };

  it.each(['grown', '18-64', '[18,65)', "d'age", 'a"b\\', '1', 'j', 'i+1'])('renames a label to %s', (name) => {
    const text = renamed('I[ad|ult]', name);
    expect(loadModel(text).indices.map(({ labels }) => labels.indexOf(name))).toEqual([1, 1, 0, -1]);
    expect(rates(text)).toEqual(rates(AGES));
  });

  it('renames arrays and indices', () => {
    expect(renamed('"rate": "gam|ma', 'nu')).toBe(AGES.replaceAll('gamma', 'nu'));
    expect(renamed('S[|i]', 'age')).toBe(AGES.replace(/\bi\b/g, 'age'));
    expect(renamed('I[|old]', 'k')).toBe(AGES.replaceAll('old', 'k'));
  });

  it('refuses a name that would change what is meant', () => {
    expect(renamed('I[ad|ult]', 'child')).toMatch(/already a label/);
    expect(renamed('S[|i]', 'adult')).toMatch(/as a label/);
  });

  it('says which data files have the label', () => {
    const text = ages('[2000, 5000, 1000]', '{ "file": "n.csv" }');
    const noticeWith = (content: string) =>
      renameAt(readDocument(text, { files: { 'n.csv': content } }), text.indexOf('child'), 'kid');
    expect(noticeWith('child,adult,65+\n20,50,10')).toMatchObject({ notice: expect.stringContaining('"n.csv"') });
    expect(noticeWith('20,50,10')).not.toHaveProperty('notice');
  });
});

it('colours and lists indices and labels', () => {
  const roles = semanticTokens(AGES).map(({ range, role }) => `${shown(AGES, range)} ${role}`);
  expect(roles).toEqual(
    expect.arrayContaining(['child label', "'65+' label", 'j index', 'C parameter', 'sum function']),
  );
  const entries = outline(AGES).flatMap(({ children }) =>
    children.map(({ name, kind, detail }) => `${kind} ${name}: ${detail}`),
  );
  expect(entries).toEqual(expect.arrayContaining(['index i: child, adult and 65+', 'parameter C[i,j]: 3 × 3']));
});

describe('quick fixes', () => {
  function fixed(text: string, title: string): string {
    const { model, diagnostics } = readDocument(text);
    const fixes = [...diagnostics, ...(model ? modellingChecks(model) : [])].flatMap((each) => quickFixes(text, each));
    expect(fixes.map((each) => each.title)).toContain(title);
    return edited(text, fixes.find((each) => each.title === title)!.edits);
  }

  it.each([
    ['beta*sum', 'x[i+1]*beta*sum', 'Declare x[i] as a parameter', '"x[i]": 1'],
    ['I[adult]', 'x[child,child]', 'Declare x[i,j] as a parameter', '"x[i,j]": 1'],
    [
      '"to": "R[i]", "rate": "gamma[i]*I[i]" }',
      '"to": "R[i]", "rate": "gamma[i]*I[i]" }, { "to": "V[i]", "rate": 1 }',
      'Declare V[i] as a compartment',
      '"V[i]": 0',
    ],
    ['"j": "i", ', '', 'Add "j": "i" to "indices"', '"j": "i"'],
    ['I[adult]', 'sum(k, I[k])', 'Add "k": "i" to "indices"', '"k": "i"'],
    ['sum(j, C[i,j]*I[j]/N[j])', 'C[i,j]*I[j]/N[j]', 'Change to sum(j, beta*C[i,j]*I[j]/N[j])', '"sum(j, beta*'],
    ['I[adult]', '1/(1 - S[i] - R[i])', 'Add over i in each term', '1/(1 - sum(i, S[i]) - sum(i, R[i]))'],
    ['I[j]/N[j]', 'I/N[j]', 'Change I to I[j]', 'C[i,j]*I[j]/N[j]'],
    ['I[adult]', 'I', 'Change I to sum(i, I[i])', '+ sum(i, I[i])'],
    ['"R[i]": 0', '"R[i]": 0, "V[i]": 0', 'Add an equation for V[i]', '"V[i]": "0"'],
    ['0.1\n', '0.1,\n    "x[i]": 1,\n    "x[adult]": 2\n', 'Remove the parameter x', '0.1\n  }'],
  ])('mend %s as %s', (before, after, title, expected) => {
    const text = fixed(ages(before, after), title);
    expect(text).toContain(expected);
    expect(faultsIn(text)).toEqual([]);
  });

  it('state new infections under the elements that are meant', () => {
    const text = AGES.replaceAll('"child"', '"2"');
    const [diagnostic] = readDocument(ages('"beta"', '"bta"')).diagnostics;
    const statements = [{ title: 'State', newInfections: { 'I[2]': '1' } }];
    const [{ edits }] = quickFixes(text, { ...diagnostic, code: 'r0-split', fix: undefined, statements });
    expect(loadModel(edited(text, edits)).compartments.find((each) => each.newInfections)?.name).toBe('I[2]');
  });
});

it('"Fit to Data..." offers totals and elements as formulas that mean them', () => {
  const text = AGES.replaceAll('"child"', '"2"').replace(
    '"S[i]", "to"',
    '"S[i]", "to": "S[i+1]", "rate": "S[i]/9" }, { "from": "S[i]", "to"',
  );
  const model = loadModel(text);
  const valueOf = (label: string) => {
    const { value } = [...levelsOf(model), ...ratesOf(model)].find((each) => each.label.startsWith(label))!;
    const scenario = createScenario(loadModel(text.replace('"risk":', `"q": ${JSON.stringify(value)}, "risk":`)));
    return evaluate(scenario.model.definitions.find(({ name }) => name === 'q')!.value.expr, scenario.valueOf);
  };
  expect(valueOf('S, all groups')).toBe(7970);
  expect(valueOf('S[2]')).toBe(1990);
  expect(valueOf('I[2] → R[2]')).toBe(2);
  expect(valueOf('I[i] → R[i], all groups')).toBe(5);
  expect(valueOf('S[i] → S[i+1], all groups')).toBeCloseTo((1990 + 4990) / 9, 9);
  expect(ratesOf(model)[0].value).toBe('sum(i, force[i]*S[i])');
});

it('every feature answers with places inside a text with indices, however it is mangled', () => {
  const typed = fc.string({ unit: fc.constantFrom(...'{}[]",:\\\' (i1+'), maxLength: 4 });
  const property = fc.property(fc.nat(AGES.length), fc.nat(12), typed, (offset, cut, inserted) => {
    const reading = readDocument(AGES.slice(0, offset) + inserted + AGES.slice(offset + cut));
    const places = [
      completionsAt(reading, offset),
      hoverAt(reading, offset) ?? [],
      occurrencesAt(reading, offset),
      semanticTokens(reading),
      reading.diagnostics.flatMap((each) => quickFixes(reading, each).flatMap(({ edits }) => edits)),
    ].flat();
    expect(
      places.filter(({ range: { start, end } }) => !(0 <= start && start <= end && end <= reading.text.length)),
    ).toEqual([]);
  });
  fc.assert(property, { numRuns: 300, seed: 1 });
});
