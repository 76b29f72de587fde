import { describe, expect, test } from 'vitest';
import { r0 } from '../../../core/analysis/reproduction/r0';
import { optimize } from '../../../core/control/optimize';
import { itemsOf } from '../../../core/export/chapters';
import { drawFigure } from '../../../core/export/figures';
import { printText } from '../../../core/expression/print-text';
import { loadModel } from '../../../core/model/load';
import { endsOf } from '../../../core/report/charts/diagram';
import { heatMapOverTime } from '../../../core/report/charts/heat-map';
import { arrowsOf } from '../../../core/report/diagram/arrows';
import { rateLines } from '../../../core/report/diagram/labels';
import { seriesOf } from '../../../core/report/groups/series';
import { solveUncontrolled, withOptimalControl } from '../../../core/report/main/solve';
import { diagramView } from '../../../core/report/views/diagram';
import { Form } from '../../../core/report/views/form';
import { overviewContent } from '../../../core/report/views/overview';
import { loadExample } from '../../fixtures/examples';

const [regions, national, tb] = ['regions', 'national', 'tb-two-age-indexed'].map(loadExample);
const load = (file) => loadModel(JSON.stringify({ time: { end: 10 }, ...file }));

function overview(model, choices = {}, more = {}) {
  const content = overviewContent({ solution: solveUncontrolled(model, {}), comparisons: [], ...more }, choices);
  return { ...content, item: (id) => itemsOf(content.blocks).find((block) => block.id === id) };
}
const startsOf = ({ data }) =>
  Object.fromEntries(data.lines.filter(({ x }) => x === 0).map(({ series, y }) => [series, y]));

test('the two-age TB model gives the same numbers with indices as without', () => {
  const flat = loadExample('tb-two-age');
  expect(r0(tb).r0 / r0(flat).r0).toBeCloseTo(1, 10);
  const [ours, theirs] = [tb, flat].map((model) => optimize(model, { strategy: '2' }));
  expect(ours.objective / theirs.objective).toBeCloseTo(1, 6);
  expect(ours.compartments['I[adult]'].at(-1) / theirs.compartments.I_A.at(-1)).toBeCloseTo(1, 4);
});

describe('an array is one plot', () => {
  test.each([
    ['by a', { young: 40_500, old: 121_500 }],
    ['by p', { city: 120_000, coast: 30_000, hills: 12_000 }],
    ['total', { baseline: 162_000 }],
  ])('%s', (way, starts) => {
    expect(startsOf(overview(regions, { 'compartments groups': way }).item('series-S'))).toEqual(starts);
  });

  test('which is added up only where it counts people', () => {
    const { item } = overview(regions, { 'compartments groups': 'total', series: 'N,force' });
    expect(startsOf(item('series-N'))).toEqual({ baseline: 162_030 });
    expect(Object.keys(startsOf(item('series-force')))).toHaveLength(6);
    expect(seriesOf(tb).get('infections').isAdditive).toBe(true);
    const fractions = load({
      indices: { i: 2 },
      compartments: { 's[i]': 0.9, 'x[i]': 0.1 },
      flows: [{ from: 's[i]', to: 'x[i]', rate: 's[i]' }],
    });
    expect(seriesOf(fractions).get('s').isAdditive).toBe(false);
  });

  test('with many groups beside their total, and with no optimum while that is being solved', () => {
    const { item } = overview(national, {}, { isSolving: true });
    expect(Object.keys(startsOf(item('series-I')))).toHaveLength(16);
    expect(Object.keys(startsOf(item('series-I'))).every((label) => label.endsWith('baseline'))).toBe(true);
    expect(startsOf(item('total-I'))).toEqual({ baseline: 1600 });
  });

  test('beside the same groups of a pin', () => {
    const comparisons = [{ label: 'Pin', solution: solveUncontrolled(loadExample('regions'), { set: { S: 1 } }) }];
    expect(startsOf(overview(regions, {}, { comparisons }).item('series-S'))).toMatchObject({
      'old, Pin': 3,
      old: 121_500,
    });
  });
});

test('the bounds and limits that groups share are drawn once, and the others for each group', () => {
  const model = load({
    indices: { i: ['a', 'b'] },
    compartments: { 'x[i]': 1 },
    equations: { 'x[i]': '-u[i]*x[i]' },
    controls: { 'u[i]': { max: [1, 2], cost: 'u[i]^2' } },
    objective: { running: 'sum(i, x[i])' },
    constraints: { 'cap[i]': { always: 'x[i]', max: 2 } },
  });
  const { item } = overview(model, {}, { solution: withOptimalControl(solveUncontrolled(model, {}), {}) });
  expect(startsOf(item('control-u'))).toMatchObject({ 'lower bound': 0, 'a, upper bound': 1, 'b, upper bound': 2 });
  expect(startsOf(item('constraint-cap'))).toEqual({ 'cap: max': 2, a: 1, b: 1 });
});

describe('heat maps', () => {
  const cell = ({ data }, row, column) => data.cells.find((each) => each.row === row && each.column === column).value;

  test('have the first index down and the second across', () => {
    expect(cell(overview(regions).item('matrix-m'), 'coast', 'city')).toBe(0.004);
  });

  test('keep R0 where the next-generation matrix is lumped, and the contributions add up to 100%', () => {
    const { item } = overview(regions, { generation: 'by a' });
    const [a, b, c, d] = item('next-generation').data.cells.map(({ value }) => value);
    expect((a + d) / 2 + Math.sqrt(((a - d) / 2) ** 2 + b * c)).toBeCloseTo(r0(regions).r0, 8);
    expect(item('contributions').data.bars.reduce((sum, { value }) => sum + value, 0)).toBeCloseTo(100, 8);
  });

  test('put who infects across: only adults pass TB on to children', () => {
    const chart = overview(tb).item('next-generation');
    expect(cell(chart, 'child', 'adult')).toBeGreaterThan(cell(chart, 'child', 'child'));
  });

  test('over time hold the mean of each step', () => {
    const lines = [{ label: 'a', x: [0, 45], y: [0, 90] }];
    const { data } = heatMapOverTime({ id: '', caption: '', xTitle: '', yTitle: '', lines });
    data.cells.forEach(({ value }, k) => expect(value).toBeCloseTo(2 * k + 1, 9));
  });
});

test('sensitivity goes by array, and by element on request', () => {
  const labels = (choices) =>
    overview(regions, choices)
      .item('sensitivity')
      .data.bars.map(({ label }) => label);
  expect(labels({}).sort()).toEqual(['C', 'beta', 'gamma', 'm']);
  expect(labels({ sensitivity: 'within beta' }).sort()).toEqual(['beta[city]', 'beta[coast]', 'beta[hills]']);
});

test('a picker lists an array once, and then its labels', () => {
  const form = new Form({ x: 'm', 'x m 1': 'hills' });
  expect(
    form.name(
      'x',
      'Across',
      regions,
      regions.parameters.map(({ name }) => name),
    ),
  ).toBe('m[city,hills]');
  expect(form.inputs[0].choices).toEqual(['beta', 'gamma', 'omega', 'C', 'm']);
});

describe('the diagram draws the template once', () => {
  const described = (model) =>
    arrowsOf(model).map((arrow) => `${endsOf(arrow)}: ${printText(arrow.rate)}${arrow.note ? ` (${arrow.note})` : ''}`);

  test('from flows', () => {
    expect(described(regions)).toHaveLength(6);
    expect(described(regions)).toContain('S[a,p] → S[a,q]: m[p,q]*S[a,p] (travel, p → q)');
  });

  test('from equations with ageing', () => {
    expect(described(tb)).toEqual(
      expect.arrayContaining([
        'outside → S[i]: Lambda (for child)',
        'S[i-1] → S[i]: g[i-1]*S[i-1] (i-1 → i)',
        'S[i] → E[i]: infections[i]',
        'E[i] → I[i]: alpha[i]*E[i]',
      ]),
    );
  });

  test('from equations with sums', () => {
    const travel = (x) => `sum(q, m[q,p]*${x}[q] - m[p,q]*${x}[p])`;
    const model = load({
      indices: { p: ['a&b', '65+', '[0,5)'], q: 'p' },
      parameters: { 'm[p,q]': 0.1, 'C[p,q]': 0.01, g: 1 },
      compartments: { 'S[p]': 100, 'I[p]': { initial: 1, infected: true } },
      equations: {
        'S[p]': `-S[p]*sum(q, C[p,q]*I[q]) + ${travel('S')}`,
        'I[p]': `S[p]*sum(q, C[p,q]*I[q]) - g*I[p] + ${travel('I')}`,
      },
    });
    expect(described(model).sort()).toEqual([
      'I[p] → outside: g*I[p]',
      'I[q] → I[p]: m[q,p]*I[q] (q → p)',
      'S[p] → I[p]: S[p]*sum(q, C[p,q]*I[q])',
      'S[q] → S[p]: m[q,p]*S[q] (q → p)',
    ]);
    expect(rateLines(arrowsOf(model).find(({ isInfection }) => isInfection).rate)).toEqual([
      'S_{p}·Σ_{q}(C_{p,q}·I_{q})',
    ]);
  });

  test('with its subscripts lowered in a figure', async () => {
    const { blocks } = await diagramView.render(tb, { choices: {} });
    const { svg } = await drawFigure(blocks[0], 500);
    expect(svg).toContain('>i-1</tspan>');
    expect(svg).not.toContain('_{');
  });
});
