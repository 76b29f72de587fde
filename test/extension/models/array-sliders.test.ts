import { describe, expect, test } from 'vitest';
import { provenanceOf } from '../../../core/export/provenance';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { Exploration } from '../../../extension/models/exploration';
import { slidersOf } from '../../../extension/models/sliders';
import { planWrite } from '../../../extension/models/write-plan';

const TEXT = `{
  "time": { "end": 1 },
  "indices": { "i": ["a", "65+"], "j": "i" },
  "parameters": {
    "k": 2,
    "list[i]": [0.1, "1/4"],
    "one[i]": { "value": 0.2, "max": 0.5 },
    "C[i,j]": { "file": "c.csv", "description": "contacts" },
    "price[i]": "5*list[i]",
    "added[i]": "k + i",
    "own[i]": [3, "2*own[1]"],
    "offset[i]": [3, "own[1] + offset[1] + 1"],
    "chain[i]": "if(i == 1, k, chain[i-1]*2)"
  },
  "compartments": { "S[i]": "100 - I[i]", "I[i]": 1, "R[i]": 0 },
  "equations": { "S[i]": "0", "I[i]": "0", "R[i]": "0" }
}`;
const load = (text) => loadModel(text, { files: { 'c.csv': '1,2\n3,4\n' } });
const model = load(TEXT);
const NAMES = [...model.parameters, ...model.compartments].map(({ name }) => name);

function moved(sliders) {
  const exploration = new Exploration();
  for (const [name, value] of Object.entries<number>(sliders)) exploration.set(model, name, value);
  return exploration;
}
const valuesUnder = (sliders) => createScenario(model, moved(sliders).optionsFor(model)).valueOf;
const edited = (from, plan) =>
  plan.edits
    .toSorted((a, b) => b.range.start - a.range.start)
    .reduce((text, edit) => text.slice(0, edit.range.start) + edit.text + text.slice(edit.range.end), from.text);
function written(sliders) {
  const { values, factors } = moved(sliders).changesFor(model);
  return edited(model, planWrite(model, model, values, factors));
}

describe("an array's slider", () => {
  test('is one factor, within the bounds of every element', () => {
    const sliders = slidersOf(model, {});
    expect(sliders).toHaveLength(13);
    expect(sliders.find(({ name }) => name === 'one')).toMatchObject({ isFactor: true, value: 1, max: 2.5 });
    expect(sliders.find(({ name }) => name === 'R')).toMatchObject({ value: 0, min: 0 });
  });

  test('scales each element once, and what follows it still follows', () => {
    expect(valuesUnder({ own: 2 })('own[65+]')).toBe(12);
    expect(valuesUnder({ list: 2 })('price[65+]')).toBe(2.5);
    expect(valuesUnder({ price: 3, list: 2 })('price[65+]')).toBe(7.5);
    expect(valuesUnder({ added: 2, k: 10 })('added[a]')).toBe(22);
  });

  test('is named once in an export', () => {
    expect(provenanceOf(model, moved({ C: 1.1, k: 3 }).optionsFor(model)).at(-1)).toMatch(/: C times 1.1, k = 3.$/);
  });

  test('comes back after a reload, and gives way to an edit of any element', () => {
    const restored = new Exploration(JSON.parse(JSON.stringify(moved({ list: 2 }).state)));
    expect(restored.optionsFor(model).set).toEqual({ 'list[a]': 0.2, 'list[65+]': 0.5 });
    expect(restored.optionsFor(load(TEXT.replace('1/4', '1/5'))).set).toEqual({});
    restored.pin(model);
    expect(restored.references[0].label).toBe('Pin 1: list × 2');
  });

  test.each([
    [{ list: 3 }, '[0.3, "3*1/4"]'],
    [{ one: 2 }, '"value": 0.4,'],
    [{ C: 1.5 }, '"C[i,j]": { "value": "1.5*C_file[i,j]", "description": "contacts" },\n    "C_file[i,j]": { "file"'],
    [{ price: 3, list: 2 }, '"15*list[i]"'],
    [{ added: 2, k: 10 }, '"2*(k + i)"'],
    [{ own: 2 }, '[6, "2*own[1]"]'],
    [{ offset: 2, own: 3 }, '[6, 26]'],
    [{ chain: 2 }, `"chain['65+']": 8,`],
    [{ I: 10, R: 4 }, '"100 - I[i]", "I[i]": 10, "R[i]": 4'],
  ])('writes %j so that the file gives what the sliders did', (sliders, expected) => {
    const text = written(sliders);
    expect(text).toContain(expected);
    const [inFile, bySliders] = [createScenario(load(text)).valueOf, valuesUnder(sliders)];
    for (const name of NAMES) expect(inFile(name)).toBeCloseTo(bySliders(name), 10);
  });
});

test('a value for one element becomes an exception, and leaves those that shared its value', () => {
  const values = new Map([
    ['one[65+]', 0.3],
    ['C[a,65+]', 9],
  ]);
  const { valueOf } = createScenario(load(edited(model, planWrite(model, model, values))));
  expect(['one[a]', 'one[65+]', 'C[a,a]', 'C[a,65+]'].map(valueOf)).toEqual([0.2, 0.3, 1, 9]);
});
