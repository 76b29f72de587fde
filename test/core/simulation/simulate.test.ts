import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { symbol } from '../../../core/expression/expression';
import { loadModel, simulate, SolverError } from '../../../core/index';
import { createScenario } from '../../../core/model/scenario';
import { Runner } from '../../../core/simulation/runner';

const load = (file) => loadModel(JSON.stringify(file));
const infected = (initial) => ({ initial, infected: true });
const relativeError = (got, want) => Math.abs(got / want - 1);
const single = (equation, initial, end, start = 0) =>
  simulate(load({ time: { start, end }, compartments: { X: initial }, equations: { X: equation } }));
const sir = (N, I, beta = '0.5', end = 400) =>
  load({
    time: { end },
    parameters: { N },
    compartments: { S: N - I, I: infected(I), R: 0 },
    flows: [
      { from: 'S', to: 'I', rate: `${beta}*S*I/N` },
      { from: 'I', to: 'R', rate: '0.25*I' },
    ],
  });

describe('accuracy', () => {
  it("matches Robertson's reference values", () => {
    const { compartments } = simulate(loadModel(readFileSync('test/fixtures/robertson.epi.json')));
    expect(relativeError(compartments.A.at(-1), 0.0389833771)).toBeLessThan(1e-7);
    expect(relativeError(compartments.B.at(-1), 1.62176832e-7)).toBeLessThan(1e-7);
  });

  it.each([1e-6, 1, 1e9])('times one infected in a billion in a population of %d', (N) => {
    const model = load({
      time: { end: 21 },
      compartments: { S: N * (1 - 1e-9), I: infected(N * 1e-9) },
      flows: [{ from: 'S', to: 'I', rate: `S*I/${N}` }],
    });
    const exact = N / (1 + (1e9 - 1) * Math.exp(-21));
    expect(relativeError(simulate(model).compartments.I.at(-1), exact)).toBeLessThan(1e-7);
  });

  it('climbs out of a trough of 1e-130', () => {
    const model = load({ time: { end: Math.PI }, compartments: { I: infected(1) }, equations: { I: '-300*cos(t)*I' } });
    expect(simulate(model).compartments.I.at(-1)).toBeCloseTo(1, 5);
  });

  it('gets past susceptibles that are lost in the rounding of N - E - I - R', () => {
    const equations = { E: '50*(1e6 - E - I - R)*I/1e6 - E', I: 'E - I/10', R: 'I/10' };
    const model = load({ time: { end: 2000 }, compartments: { E: infected(0), I: infected(1), R: 0 }, equations });
    expect(relativeError(simulate(model).compartments.R.at(-1), 1e6)).toBeLessThan(1e-9);
  });

  it('keeps rounding out of an empty compartment in a stiff model', () => {
    const equations = { I: 'S*I/1000 - 73*I', S: '2e4 - S*I/1000 - 0.02*S', A: '1e7*(S - A)' };
    const scenario = createScenario(
      load({ time: { end: 100 }, compartments: { I: infected(0), S: 1e5, A: 1 }, equations }),
    );
    const { state, statistics } = new Runner(scenario.system).run(scenario);
    expect(Math.abs(state[0])).toBe(0);
    expect(statistics.accepted + statistics.rejected).toBeLessThan(2000);
  });

  it('lets a compartment empty in finite time', () => {
    const { compartments, warnings } = single('-sqrt(X)', 1, 5);
    expect(compartments.X.at(-1)).toBeCloseTo(0, 7);
    expect(warnings).toEqual([]);
  });
});

describe('pulses and switches', () => {
  it.each([
    ['if(t >= 2020.5 and t < 2020.501, 1000, 0)', 1],
    ['if(mod(t, 1) < 0.001, 1, 0)', 0.1],
    ['exp(-((t - 2050)/0.001)^2)', 0.001 * Math.sqrt(Math.PI)],
    ['floor(t - 2000)', 4950],
  ])('integrates %s', (equation, exact) => {
    expect(relativeError(single(equation, 0, 2100, 2000).compartments.X.at(-1), exact)).toBeLessThan(1e-6);
  });

  it.each(['if(I > 0.02*N, 0.1, 0.5)', '(0.5 - 0.4*(0.02*N <= I))'])('slides along the switch %s', (beta) => {
    const { time, compartments } = simulate(sir(1e6, 10, beta, 100));
    const [first, last] = [time.findIndex((t) => t >= 50), time.length - 1];
    expect(relativeError(Math.max(...compartments.I), 2e4)).toBeLessThan(1e-6);
    // While I is held at the cap, infections equal recoveries.
    const rate = (compartments.S[first] - compartments.S[last]) / (time[last] - time[first]);
    expect(relativeError(rate, 0.25 * 2e4)).toBeLessThan(1e-6);
  });

  it('leaves a switch when it no longer holds the state back', () => {
    // Held at 1000 infected, S falls by 250 a day until it reaches the threshold of 500,000.
    const held = simulate(sir(1e6, 1000, 'if(I > 1000, 0.05, 0.5)', 1660), { set: { S: 9e5 } });
    const free = simulate(sir(1e6, 1000, '0.5', 60), { set: { S: 5e5 } });
    expect(relativeError(held.compartments.I.at(-1), free.compartments.I.at(-1))).toBeLessThan(1e-5);
  });

  it('settles on a switch that acts through an exposed class', () => {
    const { compartments } = simulate(
      load({
        time: { end: 150 },
        compartments: { S: 1e6, E: infected(0), I: infected(10) },
        flows: [
          { from: 'S', to: 'E', rate: 'if(I > 1e4, 0.05, 0.6)*S*I/1e6' },
          { from: 'E', to: 'I', rate: 'E/3' },
          { from: 'I', rate: 'I/5' },
        ],
      }),
    );
    expect(relativeError(compartments.I.at(-1), 1e4)).toBeLessThan(1e-4);
    expect(relativeError(compartments.E.at(-1), 6e3)).toBeLessThan(1e-4);
  });

  it('vaccinates newborns as they come once nobody else is left', () => {
    const { compartments, warnings } = simulate(
      load({
        time: { end: 100 },
        compartments: { S: 1000, V: 0 },
        flows: [
          { to: 'S', rate: 10 },
          { from: 'S', to: 'V', rate: 'if(S > 0, 50, 0)' },
        ],
      }),
    );
    expect(compartments.V.at(-1)).toBeCloseTo(2000, 5);
    expect(warnings).toEqual([]);
  });
});

describe('output times', () => {
  it('resolve a peak that is a ten-thousandth of the run', () => {
    const { time, compartments } = simulate(sir(1, 1e-3, '2.5', 1e5));
    const peak = 1 - 0.1 * (1 + Math.log(9.99));
    expect(relativeError(Math.max(...compartments.I), peak)).toBeLessThan(1e-3);
    expect(time.length).toBeLessThan(1000);
  });

  it('rise from the start to the end exactly, and stay few over many oscillations', () => {
    const { time } = single('cos(t)', 0, 5000.7, 0.1);
    expect([time[0], time.at(-1)]).toEqual([0.1, 5000.7]);
    expect(time.every((t, k) => k === 0 || t > time[k - 1])).toBe(true);
    expect(time.length).toBeLessThanOrEqual(3001);
  });

  it('carry controls and the definitions that change', () => {
    const model = load({
      time: { end: 10 },
      compartments: { X: 0 },
      controls: { u: { baseline: 'if(t < 3.333, 0, 1)' } },
      definitions: { double: '2*X', fixed: '2' },
      equations: { X: 'u' },
    });
    const { time, controls, definitions } = simulate(model);
    expect(time[controls.u.lastIndexOf(0)]).toBeCloseTo(3.333, 7);
    expect(Object.keys(definitions)).toEqual(['double']);
    expect(definitions.double.at(-1)).toBeCloseTo(2 * 6.667, 9);
  });
});

describe('faults', () => {
  it.each([
    ['X^2', /"X" grows without bound near t = 1\b/],
    ['sqrt(2 - t)', /"X" has an undefined rate of change at t = 2\b/],
  ])('names the compartment and the time for %s', (equation, message) => {
    expect(() => single(equation, 1, 5)).toThrow(SolverError);
    expect(() => single(equation, 1, 5)).toThrow(message);
  });

  it('warns of a compartment driven negative, but not of one that decays', () => {
    expect(single('-3', 1, 5).warnings).toMatchObject([
      { message: expect.stringContaining('t = 0.33333, down to -14') },
    ]);
    expect(single('-1e4*X', 1, 5).warnings).toEqual([]);
  });
});

describe('the runner', () => {
  it('integrates extras beside the compartments under a supplied control', () => {
    const model = load({ time: { end: 2 }, compartments: { X: 1 }, controls: { u: {} }, equations: { X: '-u*X' } });
    const scenario = createScenario(model);
    const runner = new Runner(scenario.system, { integrands: [symbol('X')], free: ['u'] });
    const controls = { at: (t, out) => out.fill(t < 1 ? 0 : 1), breakpoints: [1] };
    const { state } = runner.run(scenario, { controls });
    [Math.exp(-1), 2 - Math.exp(-1)].forEach((want, i) => expect(state[i]).toBeCloseTo(want, 7));
  });
});
