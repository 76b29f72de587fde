import fs from 'node:fs';
import { parse, View } from 'vega';
import { compile } from 'vega-lite';
import { expect, test } from 'vitest';
import { loadModel } from '../../../core/model/load';
import { solveUncontrolled, withOptimalControl } from '../../../core/report/main/solve';
import { diagramView } from '../../../core/report/views/diagram';
import { optimalityView } from '../../../core/report/views/optimality';
import { overviewContent, overviewView } from '../../../core/report/views/overview';

const example = (name) => loadModel(fs.readFileSync(`examples/${name}.epi.json`));
const flatten = (blocks) => blocks.flatMap((block) => [block, ...flatten(block.blocks ?? [])]);
const render = (view, model, options = {}, choices = {}) =>
  flatten(view.render(model, { options, choices, host: { progress() {} } }).blocks);
const byId = (blocks, id) => blocks.find((block) => block.id === id);
const valuesOf = (chart, label) => chart.data.lines.filter(({ series }) => series === label).map(({ y }) => y);

const sir = example('sir');

test.each([
  [0.3, '3', 'Above 1'],
  [0.05, '0.5', 'Below 1'],
  [0.099999, '0.99999', 'Below 1'],
  [0.1, '1', 'At the threshold'],
])('with beta = %d, R0 reads %s', (beta, value, meaning) => {
  expect(byId(render(overviewView, sir, { set: { beta } }), 'r0')).toMatchObject({
    value,
    meaning: expect.stringContaining(meaning),
  });
});

test('other numbers leave every spec as it is, so that a page need only replace data', () => {
  const specs = (set) => render(overviewView, sir, { set }).flatMap(({ spec }) => spec ?? []);
  expect(specs({ beta: 0.5, 'time.end': 90 })).toEqual(specs({}));
});

test('the series are those chosen, and a closed population keeps its total', () => {
  const blocks = render(overviewView, sir, {}, { series: 'I,total population,gone' });
  expect(blocks.filter(({ id }) => id?.startsWith('series-'))).toHaveLength(2);
  for (const total of valuesOf(byId(blocks, 'series-total population'), 'optimal control'))
    expect(total).toBeCloseTo(10000, 4);
});

const twoHosts = (beta) =>
  loadModel(
    JSON.stringify({
      time: { end: 10 },
      compartments: {
        Sh: 99,
        Ih: { initial: 1, infected: true },
        Sv: 5000,
        Iv: { initial: 0, infected: true },
        bites: 0,
      },
      flows: [
        { from: 'Sh', to: 'Ih', rate: `${beta}*Sh*Iv/100` },
        { from: 'Ih', to: 'Sh', rate: 'Ih' },
        { from: 'Sv', to: 'Iv', rate: '0.1*Sv*Ih/100' },
        { from: 'Iv', to: 'Sv', rate: 'Iv' },
        { to: 'bites', rate: 'Sv' },
      ],
    }),
  );

test('hosts and vectors each have their total, and a counter is in neither', () => {
  const totals = render(overviewView, twoHosts('0.1')).filter(({ id }) => id?.startsWith('series-total'));
  expect(totals.map(({ caption }) => caption)).toEqual(['Total: Sh + Ih', 'Total: Sv + Iv']);
  for (const [k, size] of [100, 5000].entries())
    for (const total of valuesOf(totals[k], 'baseline')) expect(total).toBeCloseTo(size, 6);
});

test('where rates vary in time, R0 is not called a threshold', () => {
  expect(byId(render(overviewView, twoHosts('0.1*(1 + cos(t))')), 'r0').meaning).toContain('is no threshold');
});

test('a cap is drawn on its compartment, and listed as binding', () => {
  const blocks = render(overviewView, example('sir-bed-cap'));
  expect(new Set(valuesOf(byId(blocks, 'series-I'), 'beds: max'))).toEqual(new Set([0.1]));
  expect(byId(blocks, 'constraint-table').rows[0].slice(2, 4)).toEqual(['≤ 0.1', 'binding']);
});

test('a backward bifurcation is called out beside R0, and only where there is one', () => {
  expect(JSON.stringify(render(overviewView, example('tb-reinfection')))).toContain('R0 < 1 is not enough');
  expect(JSON.stringify(render(overviewView, sir))).not.toContain('R0 < 1 is not enough');
});

function withOptimum(changes) {
  const solution = withOptimalControl(solveUncontrolled(sir, {}), {});
  const optimal = { value: { ...solution.optimal.value, ...changes } };
  return flatten(overviewContent({ solution: { ...solution, optimal }, comparisons: [] }, {}).blocks);
}

test('an iterate that has not converged is never called optimal', () => {
  const blocks = withOptimum({ converged: false });
  expect(byId(blocks, 'objective')).toMatchObject({ value: 'not converged', tone: 'error' });
  expect(JSON.stringify(blocks)).not.toContain('optimal control');
});

test('switching times and optima that disagree are told', () => {
  const text = JSON.stringify(withOptimum({ switchingTimes: { u: [12.5, 40] }, localOptima: [10, 10.00001, 12] }));
  expect(text).toContain('u switches at t = 12.5, 40.');
  expect(text).toContain('J = 10, 12.');
});

test.each([overviewView, optimalityView, diagramView])('the charts of $id draw without a warning', async (view) => {
  const blocks = [{}, { layout: 'together' }].flatMap((choices) => render(view, sir, {}, choices));
  const charts = blocks.filter(({ kind }) => kind === 'chart');
  const complaints = [];
  const complain = (message) => complaints.push(message);
  const logger = { level: () => 2, warn: complain, error: complain, info() {}, debug() {} };
  expect(charts).not.toHaveLength(0);
  for (const { spec, data } of charts) {
    const { spec: compiled } = compile({ ...spec, datasets: data }, { logger });
    expect(await new View(parse(compiled), { renderer: 'none', logger }).toSVG()).not.toContain('NaN');
  }
  expect(complaints).toEqual([]);
});
