import { describe, expect, it } from 'vitest';
import { symbol } from '../../../core/expression/expression';
import { loadModel, simulate } from '../../../core/index';
import { createScenario } from '../../../core/model/scenario';
import { fusedRunnerOf } from '../../../core/simulation/fused-runner';
import { peakFinder } from '../../../core/simulation/peak';
import { Runner } from '../../../core/simulation/runner';

const load = (file) => loadModel(JSON.stringify({ time: { end: 10 }, ...file }));
/** X = t, and n counts what the events add. */
const clock = (events, more = {}) =>
  load({ compartments: { X: 0, n: 0 }, equations: { X: '1', n: '0' }, events, ...more });
const count = { n: 'n + 1' };
const timesWhen = (when, more = {}) =>
  simulate(clock({ e: { when, set: count, ...more } })).events.map(({ time }) => time);
const closeTo = (times, digits = 9) => times.map((t) => expect.closeTo(t, digits));
const faultOf = (model) => {
  try {
    simulate(model);
  } catch (error) {
    return error.diagnostics[0];
  }
  throw new Error('The run ended.');
};

describe('events at times', () => {
  it('fire at the start and the end, and rows hold the values after them', () => {
    const run = simulate(clock({ e: { at: 0, every: 5, set: count } }), { every: 2.5 });
    expect(run.events.map(({ time }) => time)).toEqual([0, 5, 10]);
    expect(run.compartments.n).toEqual([1, 1, 2, 2, 3]);
  });

  it('are drawn with a point on each side', () => {
    const { time, compartments } = simulate(clock({ e: { at: [3.333, 10], set: count } }));
    const k = time.indexOf(3.333);
    expect(time[k] - time[k - 1]).toBeLessThan(1e-8);
    expect([...compartments.n.slice(k - 1, k + 1), ...compartments.n.slice(-2)]).toEqual([0, 1, 1, 2]);
  });

  it('keep the order of the file where times differ by rounding, or come from a condition', () => {
    const model = clock({
      a: { when: 't > 0.3', set: count },
      b: { at: '3*0.1', set: count },
      c: { when: 'n >= 2', set: count },
      d: { at: 0.3, set: count },
    });
    expect(simulate(model).events.map(({ name }) => name)).toEqual(['a', 'b', 'c', 'd']);
  });

  it('switch parameters for rates, definitions, controls and integrands', () => {
    const model = load({
      parameters: { a: 1, b: '2*a' },
      definitions: { c: '3*a' },
      controls: { u: { min: 0, max: 9, baseline: 'a' } },
      compartments: { X: 0 },
      equations: { X: 'b + u' },
      events: { e: { at: 4, set: { a: 2 } } },
    });
    const run = simulate(model, { every: 5 });
    expect(run.definitions).toEqual({ c: [3, 6, 6], a: [1, 2, 2], b: [2, 4, 4] });
    expect(run.compartments.X.at(-1)).toBeCloseTo(3 * 16, 9);
    expect(simulate(model, { set: { b: 0, u: 1 } }).compartments.X.at(-1)).toBeCloseTo(10, 9);
    const scenario = createScenario(model);
    expect(new Runner(scenario.system, { integrands: [symbol('a')] }).run(scenario).state[1]).toBeCloseTo(16, 9);
    expect(fusedRunnerOf(scenario.system)).toBeUndefined();
  });

  it('move a switch in time, however short its pulse', () => {
    const model = load({
      parameters: { from: 99 },
      compartments: { X: 0 },
      equations: { X: 'if(t > from and t < from + 0.001, 1000, 0)' },
      events: { e: { at: 2, set: { from: 't + 3.1' } } },
    });
    expect(simulate(model).compartments.X.at(-1)).toBeCloseTo(1, 8);
  });

  it('show a peak both sides of a jump', () => {
    const peakWith = (at, X) => {
      const scenario = createScenario(clock({ e: { at, set: { X } } }));
      const { solution } = new Runner(scenario.system).run(scenario, { keep: true });
      const { value, time } = peakFinder(scenario.system, symbol('X'))(scenario, solution);
      return [value, time];
    };
    expect(peakWith(7, 0)).toEqual(closeTo([7, 7]));
    expect(peakWith(10, 0)).toEqual(closeTo([10, 10]));
    expect(peakWith(10, 50)).toEqual(closeTo([50, 10]));
  });
});

describe('events on conditions', () => {
  it('find a bump that is flat on both sides', () => {
    const timesOfBump = (when) =>
      simulate(clock({ e: { when, set: count } }, { time: { end: 1000 } })).events.map(({ time }) => time);
    expect(timesOfBump('max(0, 1 - abs(X - 300)) > 0.5')).toEqual(closeTo([299.5], 6));
    expect(timesOfBump('exp(-(X - 333)^2) > 0.5')).toEqual(closeTo([333 - Math.sqrt(Math.LN2)], 6));
  });

  it.each(['I', 'V'])('take no integration error in the decay of %s for a change of sign', (name) => {
    const firingsOf = (when) =>
      simulate(
        load({
          time: { end: 1000 },
          compartments: { I: { initial: 10, infected: true }, V: 10, n: 0 },
          equations: { I: '-2*I', V: '-5*V', n: '0' },
          events: { e: { when, set: count } },
        }),
      ).events.length;
    expect(firingsOf(`${name} < 0`)).toBe(0);
    expect(firingsOf(`${name} <= 0`)).toBeLessThanOrEqual(1);
  });

  it.each([
    ['t == 5', [5]],
    ['X == 5', [5]],
    ['X != 5', [0, 5]],
    ['t >= 10', [10]],
    ['t > 10', []],
    ['X > 0', [0]],
    ['min(X, 3) >= 3', [3]],
    ['min(X, 3) > 3', []],
    ['4 < X < 4.000001', [4]],
    ['(X - 4.3)^2 < 1e-12', [4.299999]],
    ['X < 1 or not (X < 6)', [0, 6]],
    ['mod(t, 4) == 0', [0, 4, 8]],
    ['mod(t, 4) == 3', [3, 7]],
    ['mod(t, 4) > 3.99999', [3.99999, 7.99999]],
    ['if(abs(X - 2) < 1e-4, 1, 0) > 0.5', [1.9999]],
    ['delay(X, 2) > 3', [5]],
    ['X > 4*n + 1', [1, 5, 9]],
    ['sqrt(X - 2) > 1', [3]],
  ])('%s', (when, times) => {
    expect(timesWhen(when)).toEqual(closeTo(times));
  });

  it('find every crest of a fast wave', () => {
    expect(timesWhen('(1 + X)*sin(20*pi*t) > 0.999*(1 + X)')).toHaveLength(100);
  });

  it('wait for a turn, without atStart', () => {
    expect(timesWhen('X < 1 or X > 6', { atStart: false })).toEqual(closeTo([6]));
  });

  it.each(['X > 0.7', 'X >= 0.7', 't > 0.7 and X >= 0.7'])('fire once if the jump all but stops X: %s', (when) => {
    const events = { e: { when, set: { v: 1e-9 } } };
    const run = simulate(clock(events, { parameters: { v: 1 }, equations: { X: 'v', n: '0' } }));
    expect(run.events).toEqual([{ name: 'e', time: expect.closeTo(0.7, 9) }]);
  });

  it('work in a stiff model, and leave a switched parameter exact', () => {
    const model = load({
      parameters: { a: 0 },
      compartments: { X: 1, Y: 1 },
      equations: { X: '-0.1*X - a*X', Y: '1e7*(X*(1 + a) - Y)' },
      events: { e: { when: 'Y < 0.5 and a == 0', set: { a: 0.3 } } },
    });
    const run = simulate(model);
    expect(run.events).toEqual([{ name: 'e', time: expect.closeTo(10 * Math.LN2 + 1e-7, 7) }]);
    expect(new Set(run.definitions.a)).toEqual(new Set([0, 0.3]));
  });

  it('converge with order 5', () => {
    // X = 1/(1/2 + t) falls to 1 at t = 1/2 and is put back to 2, again and again.
    const model = load({
      time: { end: 2.25 },
      compartments: { X: 2 },
      equations: { X: '-X^2' },
      events: { e: { when: 'X < 1', set: { X: 2 } } },
    });
    const scenario = createScenario(model);
    const [coarse, fine] = [1e-8, 1e-12].map((relativeTolerance) => {
      const { state, statistics } = new Runner(scenario.system).run(scenario, { relativeTolerance });
      return { error: Math.abs(state[0] - 4 / 3), steps: statistics.accepted };
    });
    expect(Math.log(coarse.error / fine.error) / Math.log(fine.steps / coarse.steps)).toBeGreaterThan(4.3);
    expect(fine.error).toBeLessThan(1e-10);
  });
});

describe('events without end', () => {
  const named = (...names) => ({ code: 'endless-events', message: expect.stringMatching(names.join('.*')) });

  it('a chain at one time', () => {
    const model = clock({ up: { when: 'n < 1', set: { n: 1 } }, down: { when: 'n > 0', set: { n: 0 } } });
    expect(faultOf(model)).toMatchObject(named('up', 'down'));
  });

  it('chatter on one level', () => {
    const events = { close: { when: 'X > 5', set: { v: -1 } }, open: { when: 'X < 5', set: { v: 1 } } };
    const model = clock(events, { parameters: { v: 1 }, equations: { X: 'v', n: '0' } });
    expect(faultOf(model)).toMatchObject(named('t = 5', 'close', 'open'));
    expect(faultOf(clock({ cap: { when: 'X > 5', set: { X: 5 } } }))).toMatchObject(named('cap'));
  });

  it.each([0.1, 0.5, 0.8])('a ball that keeps %f of its speed', (kept) => {
    const model = load({
      time: { end: 20 },
      compartments: { X: 1, V: 0 },
      equations: { X: 'V', V: '-2' },
      events: { bounce: { when: 'X < 0', set: { V: `-${kept}*V` } } },
    });
    expect(faultOf(model)).toMatchObject(named('bounce'));
  });

  it('a value that is undefined', () => {
    const fault = faultOf(clock({ bad: { at: 1, set: { X: '1/n' } } }));
    expect(fault).toMatchObject({ code: 'not-a-number', message: expect.stringContaining('"bad"') });
  });
});
