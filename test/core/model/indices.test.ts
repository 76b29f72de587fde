import { describe, expect, test } from 'vitest';
import { evaluate } from '../../../core/expression/evaluate';
import { printText } from '../../../core/expression/print-text';
import { checkModel, loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';

const BASE = {
  time: { end: 10 },
  indices: { i: ['child', 'adult', '65+'], j: 'i', old: ['adult', '65+'], k: 2 },
  parameters: { 'g[i]': [1, 2, 3] },
  compartments: { 'S[i]': [10, 20, 30] },
  equations: { 'S[i]': '-g[i]*S[i]' },
};
const SECTIONS = ['indices', 'parameters', 'compartments'];
const file = (changes) =>
  JSON.stringify({
    ...BASE,
    ...changes,
    ...Object.fromEntries(SECTIONS.map((key) => [key, { ...BASE[key], ...changes[key] }])),
  });
const faultsOf = (text) =>
  checkModel(text).diagnostics.map(({ code, range }) => [code, text.slice(range.start, range.end)]);

function valuesOf(array, changes, options) {
  const model = loadModel(file(changes));
  return model.arrays.find(({ name }) => name === array).elements.map(createScenario(model, options).valueOf);
}

function ratesOf(changes) {
  const { system, valueOf } = createScenario(loadModel(file({ equations: undefined, ...changes })));
  return system.derivatives.map((expr) => evaluate(expr, valueOf) + 0);
}

describe('keys', () => {
  test.each([
    [{ 'x[i]': 7, "x['65+']": 1 }, [7, 7, 1]],
    [{ 'x[65+]': 1, 'x[2]': 2, 'x[j]': 7 }, [7, 2, 1]],
    [{ 'x[child]': 1, 'x[old]': [5, 6] }, [1, 5, 6]],
    [
      {
        'x[k,i]': [
          [1, 2, 3],
          ['g[i]', 'k', 'i'],
        ],
      },
      [1, 2, 3, 1, 2, 3],
    ],
    [{ 'x[i,j]': 0, 'x[i,i]': [1, 2, 3], 'x[adult,adult]': 9 }, [1, 0, 0, 0, 9, 0, 0, 0, 3]],
    [{ 'x[i,j]': 0, 'x[i+1,i]': 'g[i]' }, [0, 0, 0, 1, 0, 0, 0, 2, 0]],
    [{ 'x[k,i]': '(k != i)*6/abs(k - i)' }, [0, 6, 3, 6, 0, 6]],
    [{ 'x[i]': 'x[i-1] + g[i]' }, [1, 3, 6]],
    [{ 'x[i]': 'if(i == 1, 5, 2*x[1])' }, [5, 10, 10]],
    [{ 'x[i]': 'g[i]/sum(i, g[i])' }, [1 / 6, 2 / 6, 3 / 6]],
    [{ 'x[k]': 'k*sum(old, g[old]) + sum(i, j, (i < j)*g[i]*g[j])' }, [16, 21]],
    [{ 'x[i]': { table: [[0, 'g[i]']] }, 'x[child]': 8 }, [8, 2, 3]],
  ])('%j', (parameters, expected) => {
    expect(valuesOf('x', { parameters })).toEqual(expected);
  });

  test('an exception keeps the fields that it does not give', () => {
    const compartments = { 'S[i]': { initial: 0, infected: true, description: 'All' }, 'S[adult]': 4 };
    const controls = { 'v[i]': { max: [1, null, 3], cost: 'g[i]*v[i]' }, 'v[child]': { min: 0.5 } };
    const model = loadModel(file({ compartments, controls }));
    expect(model.compartments[1]).toMatchObject({ name: 'S[adult]', infected: true, description: 'All' });
    expect(model.controls.map(({ min, max, cost }) => [min, max, cost].map(({ expr }) => printText(expr)))).toEqual([
      ['0.5', '1', 'g[child]*v[child]'],
      ['0', 'Infinity', 'g[adult]*v[adult]'],
      ['0', '3', 'g[65+]*v[65+]'],
    ]);
  });

  test('a label is any text', () => {
    const indices = { p: ['[0,5)', "d'Or", 2020] };
    const parameters = { 'x[p]': 0, "x['[0,5)']": 1, "x['d''Or']": "x['[0,5)'] + x[2020]", 'x[2020]': 3 };
    expect(valuesOf('x', { indices, parameters })).toEqual([1, 4, 3]);
    const strategies = { A: { parameters: { 'x[[0,5)]': 6 } } };
    expect(valuesOf('x', { indices, parameters, strategies }, { strategy: 'A' })).toEqual([6, 9, 3]);
  });

  test("without indices, brackets in a constraint's name are text", () => {
    const flat = { time: { end: 1 }, compartments: { S: 1 }, equations: { S: '-u' }, controls: { u: {} } };
    const { constraints } = loadModel(JSON.stringify({ ...flat, constraints: { 'cap[1]': { always: 'S', max: 2 } } }));
    expect(constraints).toMatchObject([{ name: 'cap[1]', kind: 'always' }]);
  });
});

describe('beyond the range', () => {
  test.each([
    ['g[i-1]*S[i-1] - g[i]*S[i]', [-10, -30, -50]],
    ['2*(1 + S[i+1])', [42, 62, 2]],
    ['1/S[i+2] + exp(0*g[i-1])', [1 / 30, 1, 1]],
    ['if(i == 1, 7, S[i-1])', [7, 10, 20]],
    ['1 + if(t < 1, S[i-1], 5)', [1, 11, 21]],
    ['sum(j, S[j+1])', [50, 50, 50]],
  ])('%s', (rate, expected) => {
    expect(ratesOf({ equations: { 'S[i]': rate } })).toEqual(expected);
  });

  test('a flow out of the range, or to its own source, is dropped', () => {
    expect(ratesOf({ flows: [{ from: 'S[i]', to: 'S[i+1]', rate: 'g[i]*S[i]' }] })).toEqual([-10, -30, 40]);
    const flows = [{ from: 'S[i]', to: 'S[j]', rate: 'S[i]' }];
    expect(ratesOf({ flows })).toEqual([30, 0, -30]);
    expect(loadModel(file({ flows })).flows).toHaveLength(6);
  });

  test('an index that is free in the rate alone repeats the flow', () => {
    expect(ratesOf({ flows: [{ from: 'S[i]', rate: 'g[j]*S[i]' }] })).toEqual([-60, -120, -180]);
  });
});

describe('names outside formulas', () => {
  test.each([
    [{ g: 'g/2' }, [0.5, 1, 1.5]],
    [{ 'g[65+]': '2*g', g: 0 }, [0, 0, 6]],
    [{ 'g[j]': [4, 'g[j] + j', 6] }, [4, 4, 6]],
  ])('a strategy with %j', (parameters, expected) => {
    expect(valuesOf('g', { strategies: { A: { parameters } } }, { strategy: 'A' })).toEqual(expected);
  });

  test('an element that is set is an exception to its array', () => {
    expect(valuesOf('g', {}, { set: { 'g[adult]': 5, g: 4 } })).toEqual([4, 5, 4]);
  });

  test('a list of names takes arrays, parts and elements', () => {
    const strategies = { A: { controls: ['v'] }, B: { controls: ['v[old]'] }, C: { controls: ['v[65+]', 'v[1]'] } };
    expect(
      loadModel(file({ controls: { 'v[i]': {} }, strategies })).strategies.map(({ controls }) => controls),
    ).toEqual([
      ['v[child]', 'v[adult]', 'v[65+]'],
      ['v[adult]', 'v[65+]'],
      ['v[65+]', 'v[child]'],
    ]);
  });
});

describe('each fault is shown once, where it is written', () => {
  test.each([
    [{ indices: { k: 2.5 } }, 'invalid-index', '2.5'],
    [{ indices: { k: ['a', 'a'] } }, 'invalid-index', 'a'],
    [{ indices: { k: 'k' } }, 'invalid-index', 'k'],
    [{ indices: { k: 'm' } }, 'unknown-name', 'm'],
    [{ parameters: { 'x[m]': 1 } }, 'unknown-index', 'm'],
    [{ parameters: { 'g[elderly]': 1 } }, 'unknown-label', 'elderly'],
    [{ parameters: { x: 'g[4]' } }, 'unknown-label', '4'],
    [{ parameters: { 'x[k]': 'g[k]' } }, 'wrong-subscript', 'k'],
    [{ parameters: { 'x[i]': 'g[2*i]' } }, 'wrong-subscript', '2*i'],
    [{ parameters: { 'x[i]': 'g[i,i]' } }, 'wrong-subscript', 'g[i,i]'],
    [{ parameters: { 'x[i]': '2*g' } }, 'wrong-subscript', 'g'],
    [{ parameters: { 'x[i]': 'y[i]', y: 1 } }, 'wrong-subscript', 'y[i]'],
    [{ parameters: { 'x[i]': 'g[j]' } }, 'unbound-index', 'j'],
    [{ parameters: { 'x[i]': 'y*g[i]' } }, 'unknown-name', 'y'],
    [{ parameters: { x: 'sum(g[1], 2)' } }, 'invalid-sum', 'sum(g[1], 2)'],
    [{ parameters: { 'x[i]': [1, 2] } }, 'wrong-length', '[1,2]'],
    [{ parameters: { 'x[k,i]': [[1, 2, 3], [4]] } }, 'wrong-length', '[4]'],
    [{ parameters: { 'g[adult]': [4] } }, 'wrong-length', '[4]'],
    [{ parameters: { 'x[child]': 1 } }, 'missing-element', 'x'],
    [{ parameters: { 'x[i]': { min: 0 } } }, 'missing-key', 'x[i]'],
    [{ parameters: { g: 1 } }, 'duplicate-name', 'g'],
    [{ parameters: { 'x[i]': '1/(i - i)' } }, 'not-finite', '1/(i - i)'],
    [{ parameters: { 'x[i]': 'S[i]' } }, 'not-allowed-here', 'S[i]'],
    [{ parameters: { 'x[i,j]': 0, 'x[1,j]': 1, 'x[i,1]': 2 } }, 'overlapping-keys', 'x[i,1]'],
    [{ indices: { d: [0, 1] }, parameters: { 'x[d]': 1, y: 'x[1]' } }, 'ambiguous-subscript', '1'],
    [{ compartments: { 'S[i]': -1 } }, 'negative-initial', '-1'],
    [{ equations: { 'S[old]': 0 } }, 'no-equation', 'S[i]'],
    [{ equations: { S: 0 } }, 'wrong-subscript', 'S'],
    [{ equations: undefined, flows: [{ from: 'S[m]', rate: 1 }] }, 'unknown-label', 'm'],
  ])('%j', (changes, code, place) => {
    expect(faultsOf(file(changes))).toEqual([[code, place]]);
  });

  test('the message names an element, and counts the others', () => {
    const [{ message }] = checkModel(file({ compartments: { 'S[i]': '15 - 10*i' } })).diagnostics;
    expect(message).toMatch(/"S\[adult\]".*1 more element\.$/);
  });

  test('a file that would expand beyond the limits is refused at its largest formula', () => {
    const indices = { p: 1000, q: 'p', r: 'p', s: 'p' };
    const formula = 'sum(q, r, s, q*r*s)';
    expect(faultsOf(file({ indices, parameters: { 'x[p]': formula } }))).toEqual([['limit', formula]]);
    expect(faultsOf(file({ indices, parameters: { 'x[p,q,r]': [] } }))).toEqual([['limit', 'x']]);
  });
});
