import { describe, expect, test } from 'vitest';
import { loadModel } from '../../../core/model/load';
import { Exploration } from '../../../extension/models/exploration';
import { planWrite } from '../../../extension/models/write-plan';
import { slidersOf } from '../../../extension/models/sliders';

const TEXT = `{
  "time": { "start": 2000, "end": 2010 },
  "parameters": {
    "β": 0.30, // per year
    "__proto__": { "value": "2*β" },
    "p": 0.4, "shift": -2, "none": 0, "bounded": { "value": 3, "min": 1, "max": 5 },
    "season": { "table": [[2000, 1], [2010, 2]] }
  },
  "compartments": { "S": 90, "I": { "initial": "100 - S" }, "R": 0 },
  "equations": { "S": "-(1 - p)*β*season*S", "I": "__proto__*S + shift + none", "R": "bounded" }
}`;
const model = loadModel(TEXT);
const edited = (from, to) => loadModel(TEXT.replace(from, to));

describe('writing values', () => {
  const written = (current, values) =>
    planWrite(model, current, new Map(values))
      .edits.toSorted((a, b) => b.range.start - a.range.start)
      .reduce(
        (text, { range, text: value }) => text.slice(0, range.start) + value + text.slice(range.end),
        current.text,
      );

  test('replaces numbers and formulas, and keeps all else', () => {
    const values = [
      ['β', 1e-7],
      ['__proto__', 4],
      ['I', 5],
      ['time.end', 2020],
    ];
    const expected = TEXT.replace('0.30', '1e-7')
      .replace('"2*β"', '4')
      .replace('"100 - S"', '5')
      .replace('"end": 2010', '"end": 2020');
    expect(written(model, values)).toBe(expected);
  });

  test('follows a value that other edits have moved', () => {
    const moved = edited('{', '// A new line\n{');
    expect(written(moved, [['p', 0.5]])).toBe(moved.text.replace('0.4', '0.5'));
  });

  test('writes nothing where a value was edited meanwhile, or is no number', () => {
    const values = new Map([
      ['β', 1],
      ['p', 0.5],
      ['season', 1],
      ['absent', 1],
    ]);
    expect(planWrite(model, edited('0.30', '0.31'), values)).toEqual({ conflicts: ['β', 'season', 'absent'] });
  });
});

describe('sliders', () => {
  const byName = (set) => new Map(slidersOf(model, { set }).map((slider) => [slider.name, slider]));

  test.each([
    ['β', 0.03, 3, true],
    ['p', 0, 1, false],
    ['shift', -4, 4, false],
    ['none', 0, 1, false],
    ['bounded', 1, 5, false],
    ['R', 0, 100, false],
    ['time.end', 2001, 2040, false],
  ])('%s runs from %d to %d', (name, min, max, logarithmic) => {
    expect(byName({ β: 2 }).get(name)).toMatchObject({ min: expect.closeTo(min, 12), max, logarithmic });
  });

  test('a formula follows the sliders that it uses, and a table has none', () => {
    expect(byName({ β: 2 }).get('__proto__')).toMatchObject({ value: 4, changed: false, formula: '2*β' });
    expect(byName({}).has('season')).toBe(false);
  });
});

describe('an exploration', () => {
  test('gives way to an edit of the same value, and to no other', () => {
    const exploration = new Exploration();
    for (const name of ['β', '__proto__', 'absent']) exploration.set(model, name, 7);
    expect(Object.entries(exploration.optionsFor(edited('0.30', '0.5')).set)).toEqual([['__proto__', 7]]);
  });

  test("a slider back at the file's value is no change", () => {
    const exploration = new Exploration();
    for (const value of [1, 0.3]) exploration.set(model, 'β', value);
    expect(exploration.optionsFor(model).set).toEqual({});
  });

  test('pins a result once, and keeps the newest few', () => {
    const exploration = new Exploration();
    for (const value of [1, 2, 3, 4, 5, 5]) {
      exploration.set(model, 'β', value);
      exploration.pin(model);
    }
    expect(exploration.state.references.map(({ label }) => label)).toEqual(
      [2, 3, 4, 5].map((value) => `Pin ${value}: β = ${value}`),
    );
  });
});
