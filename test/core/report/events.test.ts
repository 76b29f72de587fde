import { expect, test } from 'vitest';
import { exportModel } from '../../../core/export/export-model';
import { drawFigure } from '../../../core/export/figures';
import { loadModel } from '../../../core/model/load';
import { eventMarks } from '../../../core/report/charts/event-marks';
import { standingAlone } from '../../../core/report/charts/theme';
import { firingNote } from '../../../core/report/main/firings';
import { overviewView } from '../../../core/report/views/overview';
import { simulate } from '../../../core/simulation/simulate';

const flatten = (blocks) => blocks.flatMap((block) => [block, ...flatten(block.blocks ?? [])]);

// x rises at the rate k, and is emptied at 2. The policy doubles the rate.
const TANK = {
  time: { end: 5.5 },
  parameters: { k: 1 },
  compartments: { x: 0 },
  equations: { x: 'k*(1 + u)' },
  controls: { u: {} },
  strategies: { fast: { controls: [], fixed: { u: 1 } } },
  events: { empty: { when: 'x > 2', set: { x: 0 } }, halt: { at: 4.5, set: { k: 0 } } },
};
const tank = loadModel(JSON.stringify(TANK));

test('the results mark and list the firings of both runs, and plot what is switched', async () => {
  const request = { options: { strategy: 'fast' }, choices: {}, host: { progress() {} } };
  const blocks = flatten(overviewView.render(tank, request).blocks);
  const byId = (id) => blocks.find((block) => block.id === id);
  expect(byId('firings').rows).toEqual([
    ['empty', 4, '1, 2, 3, 4'],
    ['empty, at baseline', 2, '2, 4'],
    ['halt', 1, '4.5'],
  ]);
  expect(byId('series-x').data.events.map(({ x }) => x)).toEqual([1, 2, 3, 4, 4.5].map((x) => expect.closeTo(x, 6)));
  expect(byId('series-k').data.lines.at(-1).y).toBe(0);
  const { svg } = await drawFigure(standingAlone(byId('series-x')), 300);
  expect(svg.match(/>(empty|halt)</g)).toEqual(['>empty<', '>halt<']);
});

test('a note counts the firings', () => {
  const run = simulate(tank);
  expect(firingNote(tank, run, 'empty')).toBe('fires 2 times, first at t = 2');
  expect(firingNote(tank, run, 'halt')).toBe('fires once, at t = 4.5');
});

test("a mark names the run that it belongs to, unless that is the main one's", () => {
  const run = (label, time) => ({ label, events: [{ name: 'close', time }] });
  expect(eventMarks([run('baseline', 3), run('optimal', 5)], 10)).toMatchObject([
    { x: 5, run: '', label: 'close' },
    { x: 3, run: 'baseline', label: '' },
  ]);
});

test('many firings become a bounded number of ticks', () => {
  const events = Array.from({ length: 10000 }, (_, time) => ({ name: 'dose', time }));
  const marks = eventMarks([{ label: '', events }], 10000);
  expect(marks.length).toBeLessThan(500);
  expect(marks.every(({ isTick }) => isTick)).toBe(true);
});

test('the manuscript states the events, the history and the period', async () => {
  const file = {
    time: { end: 9, period: 3 },
    compartments: { x: { initial: 1, history: 'exp(t)' } },
    equations: { x: '-delay(x, 2)/10' },
    events: { pulse: { at: 1, every: 3, set: { x: 'x/2' } } },
  };
  const [{ text }] = (await exportModel(loadModel(JSON.stringify(file)), { to: 'manuscript' })).files;
  for (const part of ['at intervals of', 'the history is', 'with the period', 'equilibria are not studied'])
    expect(text.replace(/\s+/g, ' ')).toContain(part);
});
