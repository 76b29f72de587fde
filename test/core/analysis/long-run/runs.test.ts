import { readFileSync } from 'node:fs';
import { compile } from 'vega-lite';
import { expect, test } from 'vitest';
import { parameterSweep, phasePortrait } from '../../../../core/index';
import { loadModel } from '../../../../core/model/load';
import { longRunViews } from '../../../../core/report/views/index';
import { leakyVaccine, modelOf } from './models';

test('a sweep follows the closed form of decay, in a parameter that defines another', () => {
  const model = modelOf({ life: 50, mu: '1/life' }, { X: 1 }, { X: '-mu*X' });
  const { runs } = parameterSweep(model, { parameter: 'life', from: 100, to: 20, runs: 3 });
  expect(runs.map(({ value }) => value)).toEqual([20, 60, 100]);
  for (const { value, compartments } of runs) expect(compartments.X.at(-1)).toBeCloseTo(Math.exp(-100 / value), 7);
});

test('the runs of a portrait keep the total, and the first integral of a closed SIR', () => {
  const model = modelOf({}, { S: 0.99, I: 0.01, R: 0 }, { S: '-2*S*I', I: '2*S*I - I', R: 'I' });
  const { paths } = phasePortrait(model);
  expect(paths).toHaveLength(8);
  for (const { start, x, y } of paths) {
    expect(start.S + start.I + start.R).toBeCloseTo(1, 12);
    expect(x.at(-1) + y.at(-1) - Math.log(x.at(-1)) / 2).toBeCloseTo(x[0] + y[0] - Math.log(x[0]) / 2, 6);
  }
});

test('a portrait has a run into each basin', () => {
  const model = loadModel(readFileSync('examples/tb-reinfection.epi.json'));
  const ends = phasePortrait(model, { starts: 2, duration: 2e4 }).paths.map(({ y }) => y.at(-1));
  expect(ends[0]).toBeGreaterThan(10);
  expect(ends[1]).toBeLessThan(1e-3);
});

test('a portrait lasts until its runs are near the stable equilibrium', () => {
  // S' = 0.001 (1 - S) without infection, which dies out: R0 = 1/2.
  const model = modelOf({}, { S: 0.2, I: 0.1 }, { S: '0.001*(1 - S) - 0.5*S*I', I: '0.5*S*I - I' });
  const { duration, paths } = phasePortrait(model);
  expect(duration).toBe(5000);
  for (const { x } of paths) expect(Math.abs(x.at(-1) - 1)).toBeLessThan(0.01);
  // I has fallen to below exp(-2000), which no number holds.
  for (const { y } of paths) expect(y.at(-1)).toBe(0);
});

test.each(longRunViews)('the $id view renders, and its charts compile without warnings', async (view) => {
  const { blocks } = await view.render(leakyVaccine(4.3), { options: {}, choices: {} });
  expect(blocks.some(({ kind }) => kind === 'table')).toBe(true);
  const warnings = [];
  const logger = { level: () => 0, warn: (text) => warnings.push(text), info() {}, debug() {}, error() {} };
  for (const { spec } of blocks.filter(({ kind }) => kind === 'chart')) compile(spec, { logger });
  expect(warnings).toEqual([]);
});

test('a view keeps its fields when one holds no number', async () => {
  const { inputs, blocks } = await longRunViews[1].render(leakyVaccine(3), {
    options: {},
    choices: { 'to beta': 'x' },
  });
  expect(inputs.map(({ label }) => label)).toEqual(['Vary', 'From', 'To']);
  expect(blocks).toMatchObject([{ tone: 'warning' }]);
});
