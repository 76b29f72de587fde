import { describe, expect, it } from 'vitest';
import { compare } from '../../../core/analysis/cost-effectiveness/compare';
import { uncertainty } from '../../../core/analysis/uncertainty/uncertainty';
import { envelopeAt } from '../../../core/control/policies/envelope';
import { tradeOff } from '../../../core/control/policies/trade-off';
import { createScenario } from '../../../core/model/scenario';
import { modelOf, oneState, relativeError, solve, valueAt } from './problems';

/** x′ = −u from x = 1, at a cost of u². */
const draining = (events, rest, control) =>
  oneState('-u', { max: 10, cost: 'u^2', ...control }, { events, objective: { terminal: 'x^2' }, ...rest }, { end: 2 });
const doubling = (at, every) => ({ double: { at, every, set: { x: '2*x' } } });

/** Values for this model come from a direct transcription in SciPy (SLSQP), extrapolated from two grids. */
const campaign = (control, rest) => ({
  time: { end: 60 },
  parameters: { p: { value: 0.35, min: 0, max: 0.9 }, day: { value: 20, min: 1, max: 50 } },
  compartments: { S: 990, I: { initial: 10, infected: true } },
  equations: { S: '-(1 - u)*0.4*S*I/1000', I: '(1 - u)*0.4*S*I/1000 - 0.2*I' },
  events: { campaign: { at: 'day', set: { S: '(1 - p)*S' } } },
  controls: { u: { max: 0.6, cost: '120*u^2', ...control } },
  objective: { running: 'I' },
  ...rest,
});

function expectJ(result, expected, tolerance = 1e-4) {
  expect(result.warnings.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(relativeError(result.objective, expected)).toBeLessThan(tolerance);
}

function codeOf(file, options) {
  try {
    solve(file, options);
  } catch (error) {
    return `${error.diagnostics[0].code}: ${error.diagnostics[0].message}`;
  }
}

describe('optimal control across events at times', () => {
  // With x(end) = G − ∫ g u dt for a gain g(t), J = G² / (1 + ∫ g² dt).
  it.each([
    ['one within the run', doubling(1), 4 / 6, [1]],
    ['one at the start', doubling(0), 4 / 3, [0]],
    ['one at the end', doubling(2), 4 / 9, [2]],
    ['repeated ones', doubling(0, 1), 64 / 21, [0, 1, 2]],
    ['two at one time, in order', { add: { at: 1, set: { x: 'x + 1' } }, ...doubling(1) }, 16 / 6, [1, 1]],
  ])('has the closed form for %s', (_, events, expected, times) => {
    const result = solve(draining(events));
    expectJ(result, expected);
    expect(result.events.map(({ time }) => time)).toEqual(times);
    expect(result.time.every((t, k) => k === 0 || t > result.time[k - 1])).toBe(true);
  });

  it('lets the adjoint and the control jump', () => {
    const { time, adjoints, controls } = solve(draining(doubling(1)));
    const around = (series) => [1 - 1e-6, 1 + 1e-6].map((t) => valueAt(time, series, t));
    expect(around(adjoints.x)).toEqual([expect.closeTo(4 / 3, 3), expect.closeTo(2 / 3, 3)]);
    expect(around(controls.u)).toEqual([expect.closeTo(2 / 3, 3), expect.closeTo(1 / 3, 3)]);
  });

  it('takes a switched parameter, and one that follows it, in costs', () => {
    const rest = { parameters: { a: 1, w: 'a^2' }, objective: { terminal: 'a*x^2' } };
    const file = draining({ dearer: { at: 1, set: { a: 2 } } }, rest, { cost: 'w*u^2' });
    const result = solve(file);
    expectJ(result, 1 / (1 / 2 + 1 + 1 / 4));
    expect(result.baselineObjective).toBeCloseTo(2, 6);
    expectJ(solve(file, { set: { w: 1 } }), 1 / (1 / 2 + 2));
  });

  it('takes one in a bound, in a constraint, and in a switch', () => {
    const events = { shortage: { at: 1, set: { cap: 0.1 } } };
    const parameters = { cap: 1 };
    const expected = 0.01 + 0.81 / 2;
    expectJ(solve(draining(events, { parameters }, { max: 'cap' })), expected);
    const limited = solve(draining(events, { parameters, constraints: { supply: { always: 'u', max: 'cap' } } }));
    expectJ(limited, expected, 1e-3);
    expect(limited.constraints.supply).toMatchObject({ max: 0.1, active: true });
    expectJ(solve(draining(events, { parameters }, { max: 'if(t < 0.5 + 10*cap, 1, 0)' })), 1 / 2.5);
  });

  it('takes one in the baseline of a control that is not optimised', () => {
    const file = {
      ...draining({ help: { at: 1, set: { level: 0.4 } } }, { parameters: { level: 0 } }),
      equations: { x: '-u - v' },
      controls: { u: { baseline: 'level', cost: 'u^2' }, v: { baseline: 'level' } },
      strategies: { own: { controls: ['u'] } },
    };
    expectJ(solve(file, { strategy: 'own' }), 0.36 / 3);
  });

  it('fires in the order of the file where times differ by rounding', () => {
    const events = { add: { at: '3*0.1', set: { x: 'x + 1' } }, ...doubling(0.3) };
    expectJ(solve(draining(events)), 16 / (1 + 4 * 0.3 + 1.7));
  });

  it('takes a parameter that is set from the state', () => {
    const rest = { parameters: { seen: 0 }, objective: { terminal: 'seen^2' } };
    expectJ(solve(draining({ survey: { at: 1, set: { seen: 'x' } } }, rest)), 1 / 2);
  });

  it.each([1, 2])('holds a constraint and finds a peak just before an event at %d', (at) => {
    const rising = (rest) => ({ ...draining({ clear: { at, set: { x: 0 } } }, rest), equations: { x: '1 - u' } });
    expectJ(
      solve(rising({ objective: {}, constraints: { cap: { always: 'x', max: 1.5 } } })),
      (at - 0.5) ** 2 / at,
      1e-3,
    );
    expectJ(solve(rising({ objective: { peak: 'x' } })), 1 + 0.75 * at, 1e-3);
  });

  it('holds a constraint on the control and the state together on both sides', () => {
    // u ≤ y, and y falls from 1 to 0.1.
    const file = draining(
      { loss: { at: 1, set: { y: 0.1 } } },
      { constraints: { supply: { always: 'u - y', max: 0 } } },
    );
    expectJ(solve({ ...file, compartments: { x: 1, y: 1 }, equations: { x: '-u', y: 0 } }), 0.415, 1e-3);
  });

  it('keeps to hold and maxRate', () => {
    // A constant u gives x(end) = 2 − 3u.
    expectJ(solve(draining(doubling(1), {}, { hold: 2 })), 8 / 11, 1e-3);
    expectJ(solve(draining(doubling(1), {}, { maxRate: 1e-6 })), 8 / 11, 1e-3);
    expectJ(solve(campaign({ hold: 6 })), 1235.6452, 1e-3);
  });

  it('rounds a corner in a jump', () => {
    expectJ(solve(draining({ supply: { at: 1, set: { x: 'x - min(x, 0.4)' } } })), 0.36 / 3, 1e-3);
  });

  it('solves an epidemic, with quadratic or linear costs, or stiff', () => {
    expectJ(solve(campaign()), 1229.67526);
    expectJ(solve(campaign({ cost: '60*u' })), 1264.68, 1e-3);
    const { compartments, equations } = campaign();
    const fast = { compartments: { ...compartments, W: 10 }, equations: { ...equations, W: '1e6*(I - W)' } };
    expectJ(solve(campaign({}, { ...fast, objective: { running: 'W' } })), 1229.67526);
  });

  it('takes indices', () => {
    const file = {
      time: { end: 2 },
      indices: { i: ['young', '65+'] },
      parameters: { 'day[i]': [1, 2] },
      compartments: { 'x[i]': 1 },
      equations: { 'x[i]': '-u[i]' },
      events: { 'double[i]': { at: 'day[i]', set: { 'x[i]': '2*x[i]' } } },
      controls: { 'u[i]': { cost: 'u[i]^2' } },
      objective: { terminal: 'sum(i, x[i]^2)' },
    };
    expectJ(solve(file), 4 / 6 + 4 / 9);
  });

  it('takes a delay too', () => {
    // y(2) = 0.5 + ∫ x dt up to 1.5, so the gain of u at t is 2 − t before the event, and 1.5 − t after it.
    const file = { ...draining(doubling(1), { objective: { terminal: 'y^2' } }), compartments: { x: 1, y: 0 } };
    expectJ(solve({ ...file, equations: { x: '-u', y: 'delay(x, 0.5)' } }), 2.5 ** 2 / (1 + 7 / 3 + 1 / 24));
  });

  it('refuses what has no optimum or no method, by name', () => {
    expect(codeOf(draining({ dose: { at: 1, set: { x: 'x - u' } } }))).toMatch(/^unsupported-feature: "dose" .* "u"/);
    expect(codeOf(draining({ alarm: { when: 'x < 0.5', set: { x: 1 } } }))).toMatch(/^unsupported-feature: .*choose/);
    const measured = draining({ survey: { at: 1, set: { cap: 'x' } } }, { parameters: { cap: 1 } }, { max: 'cap' });
    expect(codeOf(measured)).toMatch(/^unsupported-feature: The "max" of "u"/);
    expect(codeOf(draining(doubling(1)), { method: 'sweep' })).toMatch(/^sweep-unsuited/);
    expect(codeOf(draining(doubling(0, 0.001)))).toMatch(/^limit/);
  });
});

describe('choosing constants of events', () => {
  it('has the gradient by a time and a size', () => {
    // J = k² / (1 + k² τ + 2 − τ).
    const file = draining({ grow: { at: 'tau', set: { x: 'k*x' } } }, { parameters: { tau: 1, k: 2 } });
    const model = modelOf(file);
    const { tangentAt } = envelopeAt(createScenario(model), ['u'], {});
    const at = (set) => tangentAt(createScenario(model, { set }))[0];
    expect((at({ tau: 1 + 1e-6 }) - at({ tau: 1 - 1e-6 })) / 2e-6).toBeCloseTo(-12 / 36, 3);
    expect((at({ k: 2 + 1e-6 }) - at({ k: 2 - 1e-6 })) / 2e-6).toBeCloseTo(8 / 36, 3);
  });

  it('finds the day and the coverage of a campaign, beside a control', () => {
    const objective = { running: 'I', terminal: '3000*p^2*exp(-day/10) + 500*p' };
    const result = solve(campaign({}, { choose: ['p', 'day'], objective }));
    expectJ(result, 1187.7545, 2e-4);
    expect(result.chosen).toEqual({ p: expect.closeTo(0.4734, 1), day: expect.closeTo(6.99, 0) });
  });

  const growing = (events, parameters, rest) => ({
    time: { end: 2 },
    parameters,
    compartments: { x: 0 },
    equations: { x: 1 },
    events,
    choose: Object.keys(parameters).slice(0, 1),
    ...rest,
  });

  it('finds a time without controls, by an integral or by a peak', () => {
    const file = (objective) =>
      growing({ clear: { at: 'tau', set: { x: 0 } } }, { tau: { value: 0.3, min: 0.1, max: 1.9 } }, { objective });
    expectJ(solve(file({ running: 'x' })), 1, 1e-6);
    expectJ(solve(file({ peak: 'x' })), 1, 1e-5);
  });

  it('finds a level on the edge of a jump of J, and says that J jumps', () => {
    // Each clearing costs 0.3. At a level just over 2/3 there are two, and ∫ x dt = 2/3.
    const events = { clear: { when: 'x > level', set: { x: 0, spent: 'spent + 0.3' } } };
    const parameters = { level: { value: 1.5, min: 0.1, max: 1.9 }, spent: 0 };
    const result = solve(growing(events, parameters, { objective: { running: 'x', terminal: 'spent + 0.1*level' } }));
    expectJ(result, 2 / 3 + 0.6 + 0.2 / 3);
    expect(result.events).toHaveLength(2);
    expect(result.warnings.map(({ code }) => code)).toContain('discontinuous-objective');
  });
});

describe('policies with events', () => {
  it('finds the best constant level, and the trade-off', () => {
    const file = draining(doubling(1));
    expect(solve(file, { simplePolicies: true }).simplePolicies.constant.objective).toBeCloseTo(8 / 11, 5);
    const { points, own } = tradeOff(modelOf(file), { from: 0.5, to: 2, points: 3 });
    expect(points[own]).toMatchObject({ cost: expect.closeTo(5 / 9, 3), burden: expect.closeTo(1 / 9, 3) });
  });

  it('finds the acceptability of a strategy that only acts after an event', () => {
    // It averts ∫ a (t − 1) dt = a/2 at a cost of 1, so it pays from a willingness of 2/a, with a from 0.9 to 1.1.
    const model = modelOf({
      time: { end: 2 },
      parameters: { a: 1, open: 0, rate: 'a*open' },
      compartments: { x: 5 },
      equations: { x: '-rate*u' },
      events: { opening: { at: 1, set: { open: 1 } } },
      controls: { u: { cost: 'open*u' } },
      objective: { running: 'x' },
      strategies: { full: { controls: [], fixed: { u: 1 } } },
    });
    const options = { of: 'x', samples: 100, sobol: false, bands: false, acceptability: true };
    const { willingnessToPay, probability } = uncertainty(model, options).acceptability;
    const expected = willingnessToPay.map((price) => Math.min(1, Math.max(0, (1.1 - 2 / price) / 0.2)));
    expect(probability.full).toEqual(expected.map((each) => expect.closeTo(each, 1)));
    expect(Math.max(...probability.full)).toBe(1);
  });

  it('compares fixed policies and parameters across a trigger, with a burden that follows it', () => {
    const { baseline, strategies } = compare(
      modelOf({
        time: { end: 2 },
        parameters: { level: 1, open: 1, weight: '3*open' },
        compartments: { x: 0 },
        equations: { x: '1 - u' },
        events: { close: { when: 'x > level', set: { open: 0 } } },
        controls: { u: { cost: 'open*u' } },
        objective: { running: 'weight' },
        constraints: { cap: { always: 'x', max: 2.5 } },
        costEffectiveness: { burden: 'weight' },
        strategies: {
          early: { controls: [], parameters: { level: 0.5 } },
          slow: { controls: [], fixed: { u: 0.2 } },
          optimal: { controls: ['u'] },
        },
      }),
    );
    expect(baseline.burden).toBeCloseTo(3, 6);
    const [early, slow, optimal] = strategies.slice(1);
    expect(early.averted).toBeCloseTo(1.5, 6);
    expect([slow.averted, slow.cost, slow.objective]).toEqual([-0.75, 0.25, 4].map((each) => expect.closeTo(each, 6)));
    expect(early.trajectory.events).toEqual([{ name: 'close', time: expect.closeTo(0.5, 6) }]);
    expect(optimal.status).toBe('failed');
  });
});
