import { describe, expect, test } from 'vitest';
import type { EpisweepError } from '../../../core/diagnostics/errors';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { createSampler, type SamplerOptions } from '../../../core/stochastic/create-sampler';

type Options = Partial<SamplerOptions> & { runs?: number; strategy?: string };

function runsOf(file: object, { runs = 4000, strategy, ...options }: Options = {}) {
  const scenario = createScenario(loadModel(JSON.stringify(file)), { strategy });
  const { times = [scenario.end] } = options;
  const sampler = createSampler(scenario, { method: 'exact', ...options, times });
  const { variables } = sampler;
  return Array.from({ length: runs }, (_, index) => {
    const rows = new Float64Array(times.length * variables.length);
    const { finalSize, peak, peakTime, extinctionTime, reactions } = sampler.run(1, index, rows);
    const at = (name: string, row = times.length - 1) => rows[row * variables.length + variables.indexOf(name)];
    return { finalSize, peak, peakTime, extinctionTime, reactions, at };
  });
}

/** Within four standard errors. */
function expectMean(values: number[], expected: number): void {
  const mean = values.reduce((a, b) => a + b) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
  expect(Math.abs(mean - expected)).toBeLessThanOrEqual(4 * Math.sqrt(variance / values.length));
}

function expectMoments(values: number[], mean: number, variance: number): void {
  expectMean(values, mean);
  expectMean(
    values.map((value) => (value - mean) ** 2),
    variance,
  );
}

/** Its code, the text that it points at, and its message. */
function failureOf(file: object, options?: Options): string {
  try {
    runsOf(file, { runs: 20, ...options });
  } catch (error) {
    const [{ code, range, message }] = (error as EpisweepError).diagnostics;
    return `${code} ${JSON.stringify(file).slice(range.start, range.end)} ${message}`;
  }
  return 'none';
}

const decay = (rate: string, more = {}) => ({
  time: { end: 10 },
  compartments: { I: { initial: 50, infected: true }, R: 0 },
  flows: [{ from: 'I', to: 'R', rate }],
  ...more,
});

// A factor that mentions t, and is always 1, takes a model to the rejection method.
describe.each([
  ['direct', '1'],
  ['rejection', 'if(t < 1e9, 1, 2)'],
])('the %s method', (_, one) => {
  const sir = (more = {}) => ({
    time: { end: 500 },
    parameters: { beta: 2 },
    compartments: { S: 40, I: { initial: 2, infected: true }, R: 0 },
    flows: [
      { from: 'S', to: 'I', rate: `${one}*beta*S*I/(S + I + R)` },
      { from: 'I', to: 'R', rate: 'I' },
    ],
    ...more,
  });

  test('has the final size, the peak and the duration of the master equation', () => {
    // The expectation of each, by first-step analysis. `peak` is the most infected so far.
    const known = new Map<string, number[]>();
    const expected = (S: number, I: number, peak: number): number[] => {
      if (I === 0) return [40 - S, (40 - S) ** 2, peak, 0];
      const key = `${S} ${I} ${peak}`;
      if (!known.has(key)) {
        const [infection, total] = [(2 * S * I) / 42, (2 * S * I) / 42 + I];
        const down = expected(S, I - 1, peak);
        const up = S > 0 ? expected(S - 1, I + 1, Math.max(peak, I + 1)) : down;
        known.set(
          key,
          down.map((value, k) => (infection * up[k] + I * value + Number(k === 3)) / total),
        );
      }
      return known.get(key) ?? [];
    };
    const [size, square, peak, duration] = expected(40, 2, 2);
    const runs = runsOf(sir(), { runs: 10_000 });
    expectMoments(
      runs.map((run) => run.finalSize),
      size,
      square - size ** 2,
    );
    expectMean(
      runs.map((run) => run.peak),
      peak,
    );
    expectMean(
      runs.map((run) => run.extinctionTime),
      duration,
    );
    expect(runs.every((run) => run.reactions === 2 * run.finalSize + 2 && run.peakTime < run.extinctionTime)).toBe(
      true,
    );
  });

  test('makes the same run whatever the rows and the runs before it', () => {
    const scenario = createScenario(loadModel(JSON.stringify(sir())));
    const alone = createSampler(scenario, { method: 'exact', times: [0, 0.5, 1, 2, 500] });
    runsOf(sir(), { runs: 8 })
      .reverse()
      .forEach(({ extinctionTime }, k) => {
        expect(alone.run(1, 7 - k, new Float64Array(15)).extinctionTime).toBeCloseTo(extinctionTime, 9);
      });
  });

  test('fires a trigger at the very reaction, and a parameter that is defined from a switched one follows', () => {
    const events = { stop: { when: 'I >= 6', set: { contact: 0 } } };
    const runs = runsOf(sir({ parameters: { contact: 1, beta: '2*contact' }, events }), { runs: 300 });
    expect(Math.max(...runs.map((run) => run.peak))).toBe(6);
    expect(runs.every((run) => (run.peak === 6) === (run.at('beta') === 0))).toBe(true);
  });

  test('empties a concentration exactly', () => {
    const flows = [{ changes: { I: -0.1 }, rate: `${one}*100*I` }];
    const [run] = runsOf(
      { time: { end: 10 }, compartments: { I: { initial: 0.7, infected: true } }, flows },
      { runs: 1 },
    );
    expect([run.at('I'), run.reactions, run.extinctionTime < 10]).toEqual([0, 7, true]);
  });

  test('goes on when a population has died out, though S·I/N is 0/0', () => {
    const flows = [...sir().flows, { from: 'S', rate: 'S' }, { from: 'R', rate: 'R' }];
    expect(runsOf(sir({ flows }), { runs: 20 }).every(({ at }) => at('S') + at('I') + at('R') === 0)).toBe(true);
  });

  test('refuses a rate that is undefined, at its place', () => {
    expect(failureOf(decay(`${one}*I/(R - 3)^2`, { time: { end: 100 } }))).toMatch(
      /^invalid-rate .*R - 3.* is infinite/,
    );
    expect(failureOf(decay(`${one}*I*sqrt(30.5 - R)`))).toMatch(/^invalid-rate .* is not a number/);
  });

  test('refuses a rate that turns negative, and a count that does', () => {
    const events = { e: { at: 1, set: { k: -1 } } };
    expect(failureOf(decay(`${one}*k*I`, { parameters: { k: 0.1 }, events }))).toMatch(
      /^invalid-rate .* t = 1 .*negative/,
    );
    const more = { parameters: { k: 0 }, events: { e: { at: 1, set: { k: -1 } } } };
    expect(failureOf(decay(`${one}*if(k < 0, 100, I)`, more))).toMatch(/^negative-count .*if\(I >= 1/);
  });

  test('can be interrupted within a run', () => {
    const file = { time: { end: 100 }, compartments: { X: 10 }, flows: [{ to: 'X', rate: `${one}*X` }] };
    const onLongRun = () => {
      throw new Error('interrupted');
    };
    expect(() => runsOf(file, { onLongRun })).toThrow('interrupted');
  });
});

describe('where rates vary in time, each survives with probability exp(−∫ hazard)', () => {
  const expectHazard = (file: object, integral: number, options?: Options) => {
    const p = Math.exp(-integral);
    expectMoments(
      runsOf(file, { runs: 800, ...options }).map(({ at }) => at('I')),
      50 * p,
      50 * p * (1 - p),
    );
  };

  test.each([
    ['0.02*t', 1],
    ['if(t > 8, 0.5, 0)', 1],
    ['if(t > 3 and t < 3.000001, 1e6, 0)', 1],
    ['1000*exp(-(1000*(t - 7))^2)', Math.sqrt(Math.PI)],
    ['0.1*(1 + cos(2*pi*t))', 1],
    ['if(t > 9, sqrt(t - 9), 0)', 2 / 3],
    ['0.01*(t*t - 10*t + 25)', 5 / 6],
  ])('%s', (hazard, integral) => expectHazard(decay('h*I', { parameters: { h: hazard } }), integral));

  const controlled = decay('u*I', {
    controls: { u: { max: 1 } },
    objective: { running: 'I + u^2' },
    strategies: { feedback: { fixed: { u: 'if(I > 20, 1, 0)' } } },
  });

  test('a solved control, with a jump', () => {
    const controls = { names: ['u'], time: [0, 4, 4, 10], values: [[0, 0.2, 0, 0.1]] };
    expectHazard(controlled, 0.7, { controls });
  });

  test('a feedback policy follows the run', () => {
    expect(runsOf(controlled, { strategy: 'feedback', runs: 20 }).every(({ at }) => at('I') === 20)).toBe(true);
  });
});

test('a large model with a common force of infection and a total that changes has the Poisson law', () => {
  // Arrivals and deaths make each X[g] Poisson. Given them, Y is Poisson with mean ∫ Σ w·X dt, and Z with ∫ Σ X dt.
  const groups = Array.from({ length: 20 }, (_, g) => `X${g}`);
  const file = {
    time: { end: 1 },
    compartments: Object.fromEntries([...groups, 'Y', 'Z'].map((name) => [name, 0])),
    definitions: { force: groups.map((name, g) => `${g / 190}*${name}`).join(' + '), N: groups.join(' + ') },
    flows: [
      ...groups.flatMap((name) => [
        { to: name, rate: 30 },
        { from: name, rate: name },
        { to: 'Y', rate: `0.05*force*(1 + 0.000000001*${name})` },
      ]),
      { to: 'Z', rate: '0.1*N' },
    ],
  };
  const runs = runsOf(file, { runs: 250 });
  const [level, integral] = [30 * (1 - Math.exp(-1)), 30 * Math.exp(-1)];
  expectMoments(
    runs.flatMap(({ at }) => groups.map((name) => at(name))),
    level,
    level,
  );
  expectMean(
    runs.map(({ at }) => at('Y')),
    integral,
  );
  expectMean(
    runs.map(({ at }) => at('Z')),
    2 * integral,
  );
});

describe('events', () => {
  const withEvents = (events: object, rate = '0*I') => decay(rate, { parameters: { a: 0, b: 0 }, events });
  const once = (events: object, times = [10]) => runsOf(withEvents(events), { runs: 1, times })[0].at;

  test.each([{ at: 5 }, { when: 't >= 5' }, { when: 't > 5' }, { when: 't == 5' }, { when: 't > I/10 and R < 1' }])(
    'a row at the time of %j holds the value after it',
    (due) => {
      const at = once({ e: { ...due, set: { a: 'a + t' } } }, [4.999, 5, 10]);
      [0, 5, 5].forEach((value, row) => expect(at('a', row)).toBeCloseTo(value, 9));
    },
  );

  test('a brief condition fires each time', () => {
    expect(once({ e: { when: 'sin(2*pi*t) > 0.999999', set: { a: 'a + 1' } } })('a')).toBe(10);
  });

  test('at the start, in order, in cascades, and at a time that an event has set', () => {
    expect(once({ e: { when: 'I > 1', set: { a: 1 } } }, [0])('a')).toBe(1);
    expect(once({ e: { when: 'I > 1', atStart: false, set: { a: 1 } } })('a')).toBe(0);
    const at = once(
      {
        third: { when: 'a == 6', set: { a: 'a + 1' } },
        first: { when: 't > 2', set: { a: 'a + 2' } },
        second: { at: 2, set: { a: '3*a' } },
        later: { when: 'a > 0 and t > a', set: { b: 't' } },
      },
      [2, 10],
    );
    expect(at('a', 0)).toBe(7);
    expect(at('b')).toBeCloseTo(7, 9);
  });

  test('a level that moves with time is met between reactions', () => {
    const events = { e: { when: 'a == 0 and I < 7.3*t', set: { a: 1, b: 'I - 7.3*t' } } };
    const gaps = runsOf(withEvents(events, '0.1*I'), { runs: 100 }).map(({ at }) => at('b'));
    expect(gaps.every((gap) => gap > -1 && gap < 1e-9)).toBe(true);
    expect(gaps.filter((gap) => gap > -1e-9).length).toBeGreaterThan(40);
  });

  test('a campaign moves whole people, without bias, and keeps the total of each group', () => {
    const file = {
      time: { end: 2 },
      compartments: { doses: 0, S1: 11, S2: 7, V1: 0, V2: 0 },
      flows: [{ from: 'V1', to: 'S1', rate: 'if(t > 5, V1, 0)' }],
      events: {
        e: { at: 1, set: { S1: '0.7*S1', doses: '0.3*S1', S2: '0.7*S2', V1: 'V1 + 0.3*S1', V2: 'V2 + 0.3*S2' } },
      },
    };
    const runs = runsOf(file);
    expect(runs.every(({ at }) => at('S1') + at('V1') === 11 && at('S2') + at('V2') === 7)).toBe(true);
    expectMoments(
      runs.map(({ at }) => at('V1')),
      3.3,
      0.21,
    );
    expectMoments(
      runs.map(({ at }) => at('V2')),
      2.1,
      0.09,
    );
  });

  test('the outcome follows what events do to the infected', () => {
    const events = { add: { at: 1, set: { I: 80 } }, cull: { at: 2, set: { I: 0 } } };
    expect(runsOf(withEvents(events), { runs: 1 })[0]).toMatchObject({ peak: 80, peakTime: 1, extinctionTime: 2 });
  });

  test('what cannot be run is refused', () => {
    const endless = { on: { when: 'a < 1', set: { a: 1 } }, off: { when: 'a > 0', set: { a: 0 } } };
    expect(failureOf(withEvents(endless))).toMatch(/^endless-events/);
    expect(failureOf(withEvents({ e: { at: 1, set: { I: 'I - 60' } } }, '0.1*I'))).toMatch(
      /^negative-count .*"e" sets "I"/,
    );
    expect(failureOf(decay('delay(I, 1)'))).toMatch(/^unsupported-feature/);
  });
});
