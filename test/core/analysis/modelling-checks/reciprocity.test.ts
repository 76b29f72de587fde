import { describe, expect, it } from 'vitest';
import { modellingChecks } from '../../../../core/analysis/modelling-checks';
import { readDocument } from '../../../../core/language/document';
import { quickFixes } from '../../../../core/language/quick-fixes';
import { applyEdits } from '../../../../core/text/range';

/** With N = (2, 5, 1), N_a C_ab = N_b C_ba to within a survey's error. */
const C = [
  [9, 5.2, 0.5],
  [2, 8, 0.8],
  [1.1, 4, 2.5],
];
const T = C.map((_, b) => C.map((row) => row[b]));
const USUAL = 'sum(j, C[i,j]*I[j]/N[j])';

const modelWith = (parameters, force = USUAL, more = {}) =>
  JSON.stringify({
    time: { end: 100 },
    indices: { i: ['child', 'adult', '65+'], j: 'i', s: ['home', 'work'] },
    parameters: { 'N[i]': [2e6, 5e6, 1e6], 'u[i]': [0.4, 1, 2], ...parameters },
    compartments: { 'S[i]': 'N[i] - 10', 'I[i]': { initial: 10, infected: true }, 'R[i]': 0 },
    equations: { 'S[i]': '-force[i]*S[i]', 'I[i]': 'force[i]*S[i] - I[i]/5', 'R[i]': 'I[i]/5' },
    definitions: { 'force[i]': `0.03*u[i]*${force}` },
    ...more,
  });

const files = { 'c.csv': C.join('\n'), 't.csv': T.join('\n') };
function warningsOf(text: string) {
  const { model, diagnostics } = readDocument(text, { files });
  expect(diagnostics).toEqual([]);
  return modellingChecks(model!).filter(({ code }) => code === 'transposed-matrix');
}
const placesIn = (text: string) => warningsOf(text).map(({ range }) => text.slice(range.start, range.end));

describe('a transposed contact matrix', () => {
  it.each([
    [USUAL, C, T],
    ['sum(j, C[i,j]*I[j]/(S[j] + I[j] + R[j]))', C, T],
    ['sum(j, C[j,i]*I[j])/N[i]', C, T],
    ['sum(j, C[j,i]*I[j]/N[j])', T, C],
    ['sum(j, C[i,j]*I[j])/N[i]', T, C],
    ['(1 - exp(-sum(j, C[i,j]*I[j]/N[j])))', C, T],
    ['sum(j, (C[i,j]*N[i] + C[j,i]*N[j])/(2*N[i])*I[j]/N[j])', C, T],
    ['if(t > 40, sum(j, C[i,j]*I[j]/N[j]), 0)', C, T],
  ])('is told from the right one in %s', (force, right, wrong) => {
    expect(placesIn(modelWith({ 'C[i,j]': right }, force))).toEqual([]);
    expect(placesIn(modelWith({ 'C[i,j]': wrong }, force))).toEqual(['C[i,j]']);
  });

  it('is found at its source, among settings and in a strategy', () => {
    expect(placesIn(modelWith({ 'M[i,j]': T, 'C[i,j]': 'M[i,j]/2' }))).toEqual(['M[i,j]']);
    expect(placesIn(modelWith({ 'M[i,j]': T, 'C[i,j]': 'M[j,i]' }))).toEqual([]);
    const settings = { 'M[i,j,home]': { file: 'c.csv' }, 'M[i,j,work]': { file: 't.csv' } };
    expect(placesIn(modelWith({ ...settings, 'C[i,j]': 'sum(s, M[i,j,s])' }))).toEqual(['M[i,j,work]']);
    const strategies = { lockdown: { parameters: { C: { file: 't.csv' } } } };
    expect(placesIn(modelWith({ 'C[i,j]': C }, USUAL, { strategies }))).toEqual(['t.csv']);
  });

  it.each([
    ['equal groups', modelWith({ 'C[i,j]': T, 'N[i]': 1e6 })],
    ['a symmetric matrix', modelWith({ 'C[i,j]': C.map((row, a) => row.map((value, b) => value + T[a][b])) })],
    ['mass action', modelWith({ 'C[i,j]': T }, 'sum(j, C[i,j]*I[j])/8e6')],
    [
      'fractions of time',
      modelWith({
        'C[i,j]': [
          [0.91, 0.04, 0.05],
          [0.1, 0.8, 0.1],
          [0.025, 0.02, 0.955],
        ],
      }),
    ],
    [
      'travel',
      modelWith({ 'C[i,j]': T }, 'I[i]/N[i]', {
        flows: ['S', 'I'].map((X) => ({ from: `${X}[i]`, to: `${X}[j]`, rate: `C[i,j]*${X}[i]` })),
      }),
    ],
  ])('is not suspected with %s', (_, text) => expect(placesIn(text)).toEqual([]));

  it.each([[T], [{ value: T, min: 0 }], [{ file: 't.csv' }], [{ file: 'c.csv', transpose: true }]])(
    'is mended by its quick fix, in %j',
    (value) => {
      const text = modelWith({ 'C[i,j]': value });
      const [{ edits }] = quickFixes(text, warningsOf(text)[0]);
      const { model } = readDocument(applyEdits(text, edits), { files });
      expect(model?.parameters.slice(-9).map((each) => Number(each.value.text))).toEqual(C.flat());
    },
  );
});
