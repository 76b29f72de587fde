import { afterEach, describe, expect, test, vi } from 'vitest';
import { exportModel, loadModel, parameterSweep, simulate } from '../../../core';
import { readObservations } from '../../../core/analysis/fit/observations';
import { hoverAt } from '../../../core/language/hover';
import { checkModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { readTime } from '../../../core/model/time';
import { dateAxis } from '../../../core/report/charts/date-axis';

const DAYS = { start: '2020-03-01', end: '2020-11-15', unit: 'day' };
const file = (parts: object = {}) =>
  JSON.stringify({ time: DAYS, parameters: { k: 1 }, compartments: { X: 0 }, equations: { X: 'k' }, ...parts });
const valueOf = (k: unknown, time = DAYS) => createScenario(loadModel(file({ time, parameters: { k } }))).valueOf('k');
const codesOf = (parts: object) => checkModel(file(parts)).diagnostics.map(({ code }) => code);

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['2020-03-23', 22],
  ["'2020-03-23'", 22],
  ['2020-03-23 - 2020-03-02', 21],
  ['2020-03-23-1', 21],
  ['2020-02-28^2', 4],
  ['max(1,2020-03-23)', 22],
])('%s is %d', (k, expected) => {
  expect(valueOf(k)).toBe(expected);
  expect(codesOf({ parameters: { k } })).toEqual([]);
});

test.each([
  ['hour', '2020-03-01', '2020-03-03', 48],
  ['weeks', '2020-03-01', '2020-03-15', 2],
  ['month', '2020-01-01', '2020-03-01', 2],
  ['month', '2020-01-31', '2020-02-29', 1],
  ['year', '2020-01-01', '2020-07-01', 0.5],
  ['year', '2020-01-01', '2020-03-23', 82 / 365.25],
])('by the %s from %s, %s is the same time in the model and in its data', (unit, start, end, expected) => {
  const fit = { data: 'x.csv', time: 'date', observe: { x: { value: 'X' } }, estimate: ['k'] };
  const model = loadModel(file({ time: { start, end, unit }, fit }));
  const scenario = createScenario(model);
  const { data } = readObservations(scenario, model.fit!, `date,x\n${start},0\n${end},1\n`);
  expect([scenario.end, data[1].time]).toEqual([expect.closeTo(expected, 12), expect.closeTo(expected, 12)]);
  expect(simulate(model).dates?.at(-1)?.slice(0, 10)).toBe(end);
});

test.each(['2021-02-29', '2020-13-01', '2020-3-5', '23/03/2020', '31/02/2020', '23 March 2020', '2020-03-23T12:00'])(
  '%s is one error',
  (date) => expect(codesOf({ equations: { X: `k*(t < ${date})` } })).toEqual(['invalid-date']),
);

test('a start that is a date needs a unit, and must exist', () => {
  expect(codesOf({ time: { ...DAYS, unit: undefined } })).toEqual(['date-without-unit']);
  expect(codesOf({ time: { ...DAYS, start: '2020-02-30' } })).toEqual(['invalid-date']);
});

test('the times of a table, and of a series in a file, may be dates', () => {
  const table = [
    ['2020-03-01', 0],
    ['2020-03-11', 2],
  ];
  const files = { 'k.csv': 'date,k\n2020-03-01,0\n2020-03-11,2\n' };
  for (const k of [{ table }, { file: 'k.csv', time: 'date', column: 'k' }]) {
    const { compartments } = simulate(loadModel(file({ parameters: { k } }), { files }), { every: 10 });
    expect(compartments.X[1]).toBeCloseTo(10, 7);
  }
});

test('a later start leaves the dates of the data where they are', () => {
  const fit = { data: 'x.csv', time: 'date', observe: { x: { value: 'X' } }, estimate: ['k'] };
  const model = loadModel(file({ fit }));
  const scenario = createScenario(model, { set: { 'time.start': 5 } });
  const { data } = readObservations(scenario, model.fit!, 'date,x\n2020-03-11,0\n2020-03-12,1\n');
  expect(data.map(({ time }) => time)).toEqual([10, 11]);
});

test('an event is due on a date, and says when it fired', () => {
  const events = { stop: { at: ['2020-03-23'], set: { k: 0 } } };
  const result = simulate(loadModel(file({ events })));
  expect(result.events).toMatchObject([{ name: 'stop', time: 22, date: '2020-03-23' }]);
  expect(result.compartments.X.at(-1)).toBeCloseTo(22, 9);
});

test('options take dates', () => {
  const model = loadModel(file());
  expect(readTime(model, '2020-04-01', 'at')).toBe(31);
  expect(() => readTime(model, '2020-04-31', 'at')).toThrow('no such day');
  expect(() => readTime(loadModel(file({ time: { end: 1 } })), '2020-04-01', 'at')).toThrow('no date as its "start"');
  const { runs } = parameterSweep(model, { parameter: 'k', from: 1, to: 2, runs: 2, of: 'total(t < 2020-03-23)' });
  expect([runs[0].quantity, runs[0].dates?.[0]]).toEqual([expect.closeTo(22, 6), '2020-03-01']);
});

// Both zones change their clocks during the run.
describe.each(['America/Los_Angeles', 'Pacific/Auckland'])('in %s', (zone) => {
  test('rows, ticks and hovers keep their dates', async () => {
    vi.stubEnv('TZ', zone);
    const text = file();
    const model = loadModel(text);
    const { time, dates } = simulate(model, { every: 'month' });
    expect(time).toEqual([0, 31, 61, 92, 122, 153, 184, 214, 245, 259]);
    expect(dates?.slice(-3)).toEqual(['2020-10-01', '2020-11-01', '2020-11-15']);
    expect(dateAxis(model.time.calendar, time).values).toEqual([0, 61, 122, 184, 245]);
    expect(hoverAt(text, text.indexOf('11-15'))?.paragraphs[0]).toContain('Sunday 2020-11-15</b> · t = 259');
    const { files } = await exportModel(model, { to: 'svg' });
    expect(files[0].text).toMatch(/>Mar 2020<.*>Jul 2020</s);
  });
});
