import { expect, test } from 'vitest';
import { hasCosts } from '../../../../core/analysis/cost-effectiveness/totals';
import { stochastic } from '../../../../core/analysis/stochastic/stochastic';
import { allChaptersOf, itemsOf } from '../../../../core/export/chapters';
import { exportModel } from '../../../../core/export/export-model';
import { loadModel } from '../../../../core/model/load';
import { stochasticBlocks } from '../../../../core/report/stochastic-blocks';
import { stochasticView } from '../../../../core/report/views/stochastic';
import { formatChance } from '../../../../core/text/format-number';
import { loadExample } from '../../../fixtures/examples';

const host = { progress: () => undefined, readFile: () => Promise.reject(new Error('There are no files.')) };
const render = async (model, choices = {}, more = {}) =>
  stochasticView.render(model, { options: {}, choices: { runs: '200', ...choices }, host, ...more });
const find = ({ blocks }, id) => [...blocks, ...itemsOf(blocks)].find((block) => block.id === id);
const school = loadExample('school-outbreak');
const small = (more) =>
  loadModel(JSON.stringify({ time: { end: 2 }, compartments: { X: 50 }, flows: [{ from: 'X', rate: 'X' }], ...more }));

test.each([
  [0, '0%'],
  [1e-30, 'under 0.001%'],
  [0.0004, '0.04%'],
  [0.834, '83%'],
  [0.9951, '99.5%'],
  [0.99996, '99.996%'],
  [1 - 1e-9, 'over 99.999%'],
  [1, '100%'],
])('a chance of %d is %s', (chance, words) => expect(formatChance(chance)).toBe(words));

test('the answer names the strategy, and the infected are drawn first', async () => {
  const content = await render(school, {}, { options: { strategy: 'send home' } });
  expect(find(content, 'extinct').meaning).toMatch(
    /^The strategy "send home" eliminates in \d+% of runs \(\d+ to \d+%\)/,
  );
  // 1/R0 = (gamma + delta)/(0.9 beta).
  expect(parseFloat(find(content, 'minor').value)).toBeCloseTo((100 * 0.45) / 0.54, 0);
  expect(find(content, 'runs').subject.text).toBe('E');
  expect(find(content, 'runs').data.bands[0].date).toBe('2025-01-06');
});

test('a strategy with nothing to optimise is never called optimal', async () => {
  const options = { strategy: 'send home' };
  expect((await render(school, {}, { options })).inputs.map(({ id }) => id)).not.toContain('controls');
  const blocks = stochasticBlocks(school, stochastic(school, { ...options, optimal: true, runs: 20 }));
  expect(find({ blocks }, 'extinct').meaning).toMatch(/^The strategy "send home"/);
});

test("the school's strategies have costs to compare", () => expect(hasCosts(school)).toBe(true));

test('more runs change the data of a chart and not its spec, so that the page does not draw it anew', async () => {
  const specs = async (runs) => itemsOf((await render(school, { runs })).blocks).map((item) => [item.id, item.spec]);
  expect(await specs('50')).toEqual(await specs('400'));
});

test('an array is drawn by its total, or by the element that is chosen', async () => {
  const model = small({
    indices: { i: ['a', 'b'] },
    compartments: { 'X[i]': [10, 30] },
    flows: [{ from: 'X[i]', rate: 'X[i]' }],
  });
  const start = async (choices) => find(await render(model, choices), 'runs').data.bands[0].median;
  expect([await start({}), await start({ 'series X 0': 'b' })]).toEqual([40, 30]);
});

test('the optimal control is solved once for all seeds', async () => {
  const model = small({
    flows: [{ from: 'X', rate: '(1 + u)*X' }],
    compartments: { X: { initial: 20, infected: true } },
    controls: { u: { max: 1, cost: 'u^2' } },
    objective: { running: 'X' },
  });
  const solves = async (seed) => {
    const messages = [];
    const listening = { ...host, progress: (_, message) => messages.push(message) };
    const content = await render(model, { seed, controls: 'optimal' }, { host: listening });
    expect(find(content, 'extinct').meaning).toMatch(/^The optimal control eliminates/);
    return messages.some((message) => /optim/i.test(message));
  };
  expect([await solves('1'), await solves('2')]).toEqual([true, false]);
});

test('fractions, delays, a job that is too long and a net rate each say what to do', async () => {
  const { failure, inputs } = await render(loadExample('sir-lockdown-budget'));
  expect(failure).toMatch(/Write the model in people/);
  expect(inputs.map(({ id }) => id)).toContain('runs');
  expect((await render(loadExample('delayed-diagnosis-tb'))).blocks[0].text).toMatch(
    /which stochastic runs cannot take.*chain of stages/,
  );
  expect((await render(school, { runs: '1e12' })).failure).toMatch(/too long/);
  const net = small({ parameters: { b: 1, d: 2 }, flows: undefined, equations: { X: '(b - d)*X' } });
  expect((await render(net)).blocks[0]).toMatchObject({ tone: 'warning', text: expect.stringMatching(/one reading/) });
});

test('a strategy whose controls are at their baselines gets no credit, and no message names a flag', async () => {
  const model = small({
    flows: [{ from: 'X', rate: '(1 + u)*X' }],
    compartments: { X: { initial: 5, infected: true } },
    controls: { u: { max: 1, cost: 'u^2' } },
    objective: { running: 'X' },
    strategies: { treat: { controls: ['u'] } },
  });
  const content = await render(model, { controls: 'baseline' }, { options: { strategy: 'treat' } });
  expect(content.blocks[0]).toMatchObject({ tone: 'warning', text: expect.stringMatching(/at its baseline/) });
  expect(find(content, 'extinct').meaning).toMatch(/^Nobody is infected.*has run its course/);
  const { failure } = await render(school, { runs: '1e12' });
  expect([content.diagnostics[0].message, failure].join()).not.toContain('--');
});

test('a report has the runs only if their fields were filled in, and a figure can always be asked for', async () => {
  const has = async (choices) =>
    (await allChaptersOf(small({}), { options: {}, choices, host })).some(({ id }) => id === 'stochastic');
  expect([await has({}), await has({ stochastic: { runs: '20' } })]).toEqual([false, true]);
  const { files } = await exportModel(school, { to: 'svg', item: 'stochastic.runs' });
  expect(files[0].text).toContain('deterministic');
});
