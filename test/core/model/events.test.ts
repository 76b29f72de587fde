import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withLags } from '../../../core/expression/delays';
import { printText } from '../../../core/expression/print-text';
import { r0 } from '../../../core/index';
import { jumpOf, timesOf } from '../../../core/model/events';
import { checkModel, loadModel } from '../../../core/model/load';
import { createScenario, formulasInForce } from '../../../core/model/scenario';
import { FEATURES, SUPPORT } from '../../../core/model/support';

const file = (changes) =>
  JSON.stringify({
    time: { end: 1 },
    parameters: { c: 2, beta: '3*c', season: 'sin(t)' },
    compartments: { X: 1 },
    definitions: { rate: 'beta*X' },
    equations: { X: '-rate' },
    ...changes,
  });
const withEvent = (event) => file({ events: { e: { set: { X: 0 }, ...event } } });

test.each([
  [{ at: [0.5, 0, 1, 2] }, [0, 0.5, 1]],
  [{ at: -0.75, every: 0.5 }, [0.25, 0.75]],
  // 0.1 + 3*0.3 is rounded below 1, and 0.1 + 0.2 above 0.3.
  [{ at: 0.1, every: 0.3 }, [0.1, 0.4, 0.7, 1]],
  [{ at: 0.1, every: 0.2, until: 0.3 }, [0.1, 0.1 + 0.2]],
])('%j is due at %j', (event, times) => {
  const model = loadModel(withEvent(event));
  expect(timesOf(model.events[0], createScenario(model).valueOf, 0, 1)).toEqual(times);
});

test('a parameter follows one that an event sets, unless it is held', () => {
  const model = loadModel(withEvent({ at: 0.5, set: { c: 'c/2' } }));
  const jumpWith = (set) =>
    Array.from(jumpOf(model, model.events[0], formulasInForce(createScenario(model, { set }))), ([name, expr]) =>
      [name, printText(expr)].join(' = '),
    );
  expect(jumpWith({})).toEqual(['c = c/2', 'beta = 3*(c/2)']);
  expect(jumpWith({ beta: 1 })).toEqual(['c = c/2']);
});

test('a delay moves onto the variables and the time under it', () => {
  const [{ derivative }] = loadModel(file({ equations: { X: 'delay(t*delay(rate, 1), c)' } })).compartments;
  const { exprs, lags } = withLags([derivative], (name) => name === 'X');
  expect(lags.map(({ of, tau }) => [of, printText(tau)])).toEqual([['X', '1 + c']]);
  expect(printText(exprs[0])).toBe(`(t - c)*(beta*${lags[0].name})`);
});

describe('faults', () => {
  test.each([
    [withEvent({}), 'missing-key', 'e'],
    [withEvent({ when: 'X > 1', every: 2 }), 'invalid-event', 'every'],
    [withEvent({ at: 1, until: 2 }), 'invalid-event', 'until'],
    [withEvent({ when: 'X - 1' }), 'invalid-event', 'X - 1'],
    [withEvent({ at: 1, set: { rate: 0 } }), 'invalid-event', 'rate'],
    [withEvent({ at: 1, set: { season: 0 } }), 'invalid-event', 'season'],
    [withEvent({ at: 1, set: { Y: 0 } }), 'unknown-name', 'Y'],
    [withEvent({ at: 'X' }), 'not-allowed-here', 'X'],
    [withEvent({ at: '1/beta', set: { c: 1 } }), 'invalid-time', '1/beta'],
    [withEvent({ at: 0, every: 0 }), 'invalid-time', '0'],
    [withEvent({ at: 0, every: 1e-9 }), 'limit', '1e-9'],
    [withEvent({ at: -1, every: 'month' }), 'unknown-name', 'month'],
    [withEvent({ at: 3 }), 'event-never-due', 'e'],
    [file({ equations: { X: 'delay(X, -1)' } }), 'invalid-time', 'delay(X, -1)'],
    [file({ equations: { X: 'delay(X, X)' } }), 'invalid-time', 'delay(X, X)'],
    [file({ objective: { terminal: 'delay(X, 1)' } }), 'not-allowed-here', 'delay(X, 1)'],
    [file({ time: { end: 1, period: -1 } }), 'invalid-time', '-1'],
  ])('%#', (text, code, place) => {
    const faults = checkModel(text).diagnostics.map((each) => [
      each.code,
      text.slice(each.range.start, each.range.end),
    ]);
    expect(faults).toEqual([[code, place]]);
  });
});

test("the manual's table of what each analysis takes is the one in the code", () => {
  const [, table] = fs.readFileSync('docs/events.md', 'utf8').split('## What each analysis takes');
  const rows = table.match(/^\| \w.*/gm).map((row) => row.split(/ *\| */).slice(1, -1));
  expect(rows).toEqual([['analysis', ...FEATURES], ...Object.entries(SUPPORT).map((row) => row.flat())]);
});

test('held after an event, a parameter that it has overwritten has no index', () => {
  const sis = {
    compartments: { S: 1, I: { initial: 0, infected: true } },
    parameters: { c: 2, risk: 3, beta: 'risk*c' },
    definitions: {},
    equations: { S: 'I - beta*S*I', I: 'beta*S*I - I' },
    events: { cut: { at: 0.5, set: { c: 1 } } },
  };
  expect(r0(loadModel(file(sis)), { at: 1 })).toMatchObject({ r0: 3, sensitivity: { c: null, risk: 1, beta: null } });
});
