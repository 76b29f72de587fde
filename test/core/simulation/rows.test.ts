import { expect, test } from 'vitest';
import { exportModel, loadModel, optimize, simulate } from '../../../core';

const modelOf = (parts: object) => loadModel(JSON.stringify({ time: { end: 3 }, compartments: { X: 1 }, ...parts }));
const decay = (time: object) => modelOf({ time, equations: { X: '-X' } });
const near = (values: number[], digits = 7): unknown[] => values.map((value): unknown => expect.closeTo(value, digits));

test.each([
  [{ start: 3, end: 20 }, 7, [3, 10, 17, 20]],
  [{ end: 0.9 }, 0.3, [0, 0.3, 0.6, 0.9]],
  [{ end: '0.1*3' }, 0.1, [0, 0.1, 0.2, 0.1 * 3]],
  [{ end: 1 }, 5, [0, 1]],
  [{ end: 15, unit: 'days' }, 'week', [0, 7, 14, 15]],
  [{ start: '2020-01-30', end: '2020-04-01', unit: 'day' }, 'month', [0, 30, 60, 62]],
])('%o every %s', (span, every, expected) => {
  const { time, compartments } = simulate(decay(span), { every });
  expect(time).toEqual(expected);
  expect(compartments.X).toEqual(near(expected.map((t) => Math.exp(expected[0] - t))));
});

test.each([
  [{ every: 1e-300 }, 'rows'],
  [{ every: 0 }, 'above 0'],
  [{ every: 'often' }, 'above 0'],
  [{ every: 'week' }, '"unit"'],
  [{ flowTotals: true }, 'Add "every"'],
])('%o is refused', (options, reason) => expect(() => simulate(decay({ end: 1 }), options)).toThrow(reason));

test('a row holds the value after an event, also where rounding puts the event later', () => {
  const events = { dose: { at: 0, every: 0.1, set: { X: 'X + 1' } } };
  const { compartments } = simulate(modelOf({ time: { end: 0.7 }, equations: { X: '0' }, events }), { every: 0.1 });
  expect(compartments.X).toEqual([2, 3, 4, 5, 6, 7, 8, 9]);
});

const lost = (fraction: number) => [null, ...near([1, 2, 3].map((t) => fraction * (Math.exp(1 - t) - Math.exp(-t))))];

test('the totals of flows are integrals, and flows with the same ends are told apart', () => {
  const flows = [
    { from: 'X', to: 'Y', rate: '0.5*X' },
    { from: 'X', rate: '0.2*X', description: 'deaths' },
    { from: 'X', rate: '0.3*X' },
  ];
  const { flowTotals } = simulate(modelOf({ compartments: { X: 1, Y: 0 }, flows }), { every: 1, flowTotals: true });
  expect(flowTotals).toEqual({ 'X to Y': lost(0.5), 'out of X (deaths)': lost(0.2), 'out of X (0.3*X)': lost(0.3) });
});

test('indexed equations have the totals of their inferred flows', () => {
  const model = modelOf({
    indices: { i: ['a', 'b'] },
    compartments: { 'X[i]': [1, 2], 'Y[i]': 0 },
    equations: { 'X[i]': '-X[i]', 'Y[i]': 'X[i]' },
  });
  const { flowTotals } = simulate(model, { every: 1, flowTotals: true });
  expect(flowTotals).toEqual({ 'X[a] to Y[a]': lost(1), 'X[b] to Y[b]': lost(2) });
});

test('totals follow switched parameters and delays, and leave out what events move', () => {
  const model = modelOf({
    parameters: { k: 1 },
    compartments: { X: 1, Y: 0 },
    definitions: { past: 'delay(X, 1)', level: 'k*X' },
    flows: [
      { to: 'X', rate: 'k' },
      { to: 'Y', rate: 'past' },
    ],
    events: { change: { at: 2, set: { k: 3, X: 'X + 10' } } },
  });
  const { flowTotals, definitions } = simulate(model, { every: 1, flowTotals: true });
  expect(flowTotals).toEqual({ 'into X': [null, ...near([1, 1, 3])], 'into Y': [null, ...near([1, 1.5, 2.5])] });
  expect(definitions.past.slice(0, 3)).toEqual(near([1, 1, 2]));
  expect(definitions.level).toEqual(near([1, 2, 39, 48]));
});

const controlled = (u: object) =>
  modelOf({ flows: [{ from: 'X', rate: 'u' }], controls: { u: { cost: 'u^2', ...u } }, objective: { running: 'X^2' } });

test('an optimum in rows follows X = cosh(3 - t)/cosh 3', () => {
  const result = optimize(controlled({ max: 2 }), { every: 1, flowTotals: true });
  const X = [0, 1, 2, 3].map((t) => Math.cosh(3 - t) / Math.cosh(3));
  const u = [0, 1, 2, 3].map((t) => Math.sinh(3 - t) / Math.cosh(3));
  expect(result.compartments.X).toEqual(near(X, 3));
  expect(result.controls.u).toEqual(near(u, 2));
  expect(result.adjoints.X.map((value) => value / 2)).toEqual(near(u, 3));
  expect(result.bounds.u.max).toEqual([2, 2, 2, 2]);
  expect(result.flowTotals).toEqual({
    'out of X': [
      null,
      ...near(
        [1, 2, 3].map((k) => X[k - 1] - X[k]),
        3,
      ),
    ],
  });
});

test('a held control has its new level at the start of each step', () => {
  const { controls, flowTotals } = optimize(controlled({ hold: 1 }), { every: 1, flowTotals: true });
  expect(flowTotals?.['out of X'].slice(1)).toEqual(near(controls.u.slice(0, 3), 6));
});

test('an optimum in rows holds the value after an event', () => {
  const model = modelOf({
    flows: [{ from: 'X', rate: 'u' }],
    controls: { u: { max: 2, cost: 'u^2' } },
    objective: { running: 'X^2' },
    events: { reset: { at: '0.1*3', set: { X: 5 } } },
  });
  const { time, compartments, events } = optimize(model, { every: 0.3 });
  // The row is read where the control has jumped too, which is a moment later.
  expect([time[1], compartments.X[1], events?.length]).toEqual([0.3, ...near([5]), 1]);
});

test('the CSV has dates and totals', async () => {
  const time = { start: '2020-02-27', end: '2020-03-12', unit: 'day' };
  const model = modelOf({ time, flows: [{ to: 'X', rate: '2' }] });
  const { files } = await exportModel(model, { to: 'csv', every: 'week', flowTotals: true });
  const [header, first, second] = files[0].text.split('\n');
  expect([header, first]).toEqual(['time,date,X,into X', '0,2020-02-27,1,']);
  expect(second.split(',').map((cell, k) => (k === 1 ? cell : Number(cell)))).toEqual([
    7,
    '2020-03-05',
    ...near([15, 14]),
  ]);
  await expect(exportModel(model, { to: 'html', every: 1 })).rejects.toThrow('only to the csv');
});
