import fs from 'node:fs';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { proseOf } from '../../../core/export/prose';
import { exportModel, loadModel } from '../../../core/index';
import { createScenario } from '../../../core/model/scenario';
import { tablesOf } from '../../../core/report/tables/inputs';

const awkward = loadModel(fs.readFileSync('test/fixtures/publishing/awkward-labels.epi.json'));
const modelOf = (file) => loadModel(JSON.stringify({ time: { end: 5 }, ...file }));

describe('exports of a model with indices', () => {
  it('keep labels as text in a CSV file', async () => {
    const { files } = await exportModel(awkward, { to: 'csv', item: 'inputs.parameters-by-i' });
    expect(Papa.parse(files[0].text.trim()).data).toEqual([
      ['i', 'beta[i]'],
      ['[0,5)', '2'],
      ["Côte d'Ivoire", '3'],
      ['a&b_%#{$~^\\', '1.5'],
      ['\'=1+<b>--"x"', '1'],
    ]);
  });

  it('set elements and totals in a sentence as mathematics', () => {
    const parts = proseOf(awkward)('S[[0,5)] adds to sum(i, S[i]), but not S[x] or "S[i]".');
    expect(parts.map((part) => part.latex ?? part).filter(Boolean)).toEqual([
      String.raw`S_{\text{[0},\text{5)}}`,
      ' adds to ',
      String.raw`\sum_{i} S_{i}`,
      ', but not S[x] or "S[i]".',
    ]);
  });

  it('summarise an array that no page holds', () => {
    const model = modelOf({
      indices: { i: 30, j: 'i' },
      parameters: { 'C[i,j]': 'if(i == j, i, 0)' },
      compartments: { 'x[i]': 1 },
      equations: { 'x[i]': '-sum(j, C[i,j]*x[j])' },
    });
    const [, parameters, all] = tablesOf(createScenario(model));
    expect(parameters.rows[0][1].text).toBe('0 to 30 (900 values, 30 not 0)');
    expect(all).toMatchObject({ fileOnly: true, rows: { length: 900 } });
  });

  it('write a manuscript by array, with the entries of K', async () => {
    const model = modelOf({
      indices: { i: ['young', 'mid', 'old'], j: 'i' },
      parameters: {
        'C[i,j]': [
          [3, 1, 0.5],
          [2, 4, 1],
          [1, 1, 2],
        ],
        'gamma[i]': [1, 2, 3],
        'N[i]': [1, 2, 3],
      },
      compartments: { 'S[i]': 'N[i]', 'I[i]': { initial: 0.01, infected: true } },
      flows: [
        { from: 'S[i]', to: 'I[i]', rate: 'S[i]*sum(j, C[i,j]*I[j])' },
        { from: 'I[i]', rate: 'gamma[i]*I[i]' },
      ],
    });
    const [{ text }] = (await exportModel(model, { to: 'manuscript' })).files;
    expect(text).toContain('run over the 3 groups young, mid and old');
    expect(text).toContain(String.raw`\frac{dI_{i}}{dt} &= S_{i} \sum_{j} C_{i,j} I_{j} - \gamma_{i} I_{i}`);
    expect(text).toMatch(/\\rho\(K\).*K_\{i,j\} = \\frac\{.*C_\{i,j\}.*\}\{\\gamma_\{j\}\}/s);
    expect(text).toContain(String.raw`The total $\sum_{i} I_{i}$`);
    expect(text).toContain(String.raw`\text{factor on }\gamma_{i}`);
    expect(text).not.toContain(String.raw`\frac{dI_{\text{old}}}{dt} &=`);
  }, 30_000);
});
