import { expect, it } from 'vitest';
import { loadModel } from '../../../core';
import { itemsOf } from '../../../core/export/chapters';
import type { View } from '../../../core/report/view';
import { overviewView } from '../../../core/report/views/overview';
import { policiesView } from '../../../core/report/views/policies';

const host = { progress: () => undefined, readFile: () => Promise.reject(new Error('There are no files.')) };
const render = async (view: View, file: object) =>
  (await view.render(loadModel(JSON.stringify(file)), { options: {}, choices: {}, host })).blocks;
const decay = { time: { end: 2 }, compartments: { x: 10 }, equations: { x: '-k*x' } };

it('shows the optimum of a model with constants to choose and no controls, with a button for the file', async () => {
  const parameters = { k: { value: 0.5, min: 0, max: 1 } };
  const blocks = await render(overviewView, { ...decay, parameters, objective: { terminal: 'x' }, choose: ['k'] });
  expect(blocks).toContainEqual(expect.objectContaining({ id: 'objective', value: (10 * Math.exp(-2)).toFixed(3) }));
  expect(blocks).toContainEqual(expect.objectContaining({ kind: 'apply', values: { k: 1 } }));
});

it("marks the file's own optimum on the trade-off, after the simple policies", async () => {
  // With k at its maximum of 1, the cost is 2·0.1 and x ends at 10·exp(−2).
  const file = { ...decay, controls: { k: { cost: '0.1*k^2' } }, objective: { terminal: 'x' } };
  const [table, chart] = itemsOf(await render(policiesView, file));
  expect(table.id).toBe('simple-policies');
  const own = chart.kind === 'chart' ? chart.data.marks.filter(({ kind }) => kind === 'this file') : [];
  expect(own).toHaveLength(1);
  expect(own[0].x).toBeCloseTo(0.2, 5);
  expect(own[0].y).toBeCloseTo(10 * Math.exp(-2), 4);
});
