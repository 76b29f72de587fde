import { describe, expect, it } from 'vitest';
import { loadModel, simulate } from '../../../core/index';
import { createScenario } from '../../../core/model/scenario';
import { DenseSolution } from '../../../core/numerics/dense-output';
import { Runner } from '../../../core/simulation/runner';

const load = (file) => loadModel(JSON.stringify({ time: { end: 10 }, ...file }));
const runOf = (file, options = {}, setup = {}) => {
  const scenario = createScenario(load(file));
  return new Runner(scenario.system, setup).run(scenario, options);
};
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
/** The solution of x′ = a x(t − 1) that is 0 before t = 0, and 1 there. */
const fundamental = (a, t) =>
  Array.from({ length: Math.floor(t) + 1 }, (_, k) => (a * (t - k)) ** k / factorial(k)).reduce((x, y) => x + y);

describe('delays', () => {
  it('converge with order 5 across jumps from the history and from an event', () => {
    // X e^(8t) solves x′ = x(t − 1).
    const file = {
      time: { end: 4.5 },
      compartments: { X: { initial: 1, history: 0 } },
      equations: { X: '-8*X + exp(-8)*delay(X, 1)' },
      events: { e: { at: 0.3, set: { X: 'X + exp(-8*t)' } } },
    };
    const exact = Math.exp(-36) * (fundamental(1, 4.5) + fundamental(1, 4.2));
    const [coarse, fine] = [1e-7, 1e-11].map((relativeTolerance) => {
      const { state, statistics } = runOf(file, { relativeTolerance });
      return { error: Math.abs(state[0] / exact - 1), steps: statistics.accepted };
    });
    expect(Math.log(coarse.error / fine.error) / Math.log(fine.steps / coarse.steps)).toBeGreaterThan(4.5);
    expect(fine.error).toBeLessThan(1e-9);
  });

  it('step onto each discontinuity, so that a piecewise polynomial is exact', () => {
    const file = {
      time: { end: 4.7 },
      compartments: { X: { initial: 1, history: 0 } },
      equations: { X: 'delay(X, 1)' },
    };
    const { state, statistics } = runOf(file);
    expect(state[0]).toBeCloseTo(fundamental(1, 4.7), 11);
    expect(statistics.rejected).toBe(0);
  });

  it.each([0, 1e-9, 1e-4, 0.03])('take long steps over a lag of %f', (tau) => {
    const { state, statistics } = runOf({
      parameters: { tau },
      compartments: { X: { initial: 1, history: 'exp(-t)' } },
      equations: { X: '-exp(-tau)*delay(X, tau)' },
    });
    expect(state[0] / Math.exp(-10)).toBeCloseTo(1, 7);
    expect(statistics.accepted).toBeLessThan(400);
  });

  it.each([1, 1e-3])('solve a stiff model with a lag of %f', (tau) => {
    // X = Y = 2 + sin t.
    const wave = { initial: 2, history: '2 + sin(t)' };
    const { state, statistics } = runOf({
      parameters: { tau },
      compartments: { X: wave, Y: wave },
      equations: { X: '-1e6*(X - Y) + cos(t)', Y: 'cos(t) + 2 + sin(t - tau) - delay(X, tau)' },
    });
    expect(state[1]).toBeCloseTo(2 + Math.sin(10), 7);
    expect(statistics.stiff).toBeGreaterThan(0);
    expect(statistics.accepted).toBeLessThan(3000);
  });

  it('read a stiff component accurately between its steps', () => {
    const { state } = runOf({
      time: { end: 100 },
      compartments: { X: { initial: 2, history: '2 + sin(t)' }, Y: 1 },
      equations: { X: '-1e9*(X - 2 - sin(t)) + cos(t)', Y: 'delay(X, 3) - 2 - sin(t - 3)' },
    });
    expect(state[1]).toBeCloseTo(1, 6);
  });

  it('add up when nested, and are plotted', () => {
    const model = load({
      compartments: { X: { initial: 0, history: '2*t' } },
      definitions: { Z: 'delay(t + delay(X, 1), 2)' },
      equations: { X: '1' },
    });
    for (const { time, definitions } of [simulate(model), simulate(model, { every: 1 })]) {
      time.forEach((t, k) => expect(definitions.Z[k]).toBeCloseTo(t - 2 + (t < 3 ? 2 : 1) * (t - 3), 9));
    }
  });

  it('do not miss a short pulse in the history or in a table', () => {
    const { state } = runOf({
      parameters: {
        p: {
          table: [
            [0, 0],
            [2.1, 1000],
            [2.101, 0],
          ],
          interpolation: 'step',
        },
      },
      compartments: { X: { initial: 0, history: 'if(-1.301 < t < -1.3, 1000, 0)' }, Y: 0, Z: 0 },
      equations: { X: '0', Y: 'delay(X, 2)', Z: 'delay(p, 2)' },
    });
    expect([state[1], state[2]]).toEqual([expect.closeTo(1, 8), expect.closeTo(1, 8)]);
  });

  it('see, before the start, the values from before its events', () => {
    const { state } = runOf({
      parameters: { a: 1 },
      compartments: { X: 1, Y: 0 },
      equations: { X: '0', Y: 'delay(a*X, 4)' },
      events: { e: { at: 0, set: { X: 2, a: 5 } } },
    });
    expect(state[1]).toBeCloseTo(4 + 60, 9);
  });

  it('give a control its baseline before the start', () => {
    const file = {
      controls: { u: { min: 0, max: 9, baseline: 1 } },
      compartments: { X: 0 },
      equations: { X: 'delay(u, 4)' },
    };
    const controls = { at: (t, out) => out.fill(t < 1.1 ? 2 : 3), breakpoints: [1.1] };
    expect(runOf(file, { controls }, { free: ['u'] }).state[0]).toBeCloseTo(4 + 2.2 + 3 * 4.9, 9);
    expect(simulate(load(file), { set: { u: 5 } }).compartments.X.at(-1)).toBeCloseTo(4 + 30, 9);
  });

  it('fill an empty chain in few steps', () => {
    const { state, statistics } = runOf({
      compartments: { X: { initial: 1, history: 0 }, Y: 0, Z: 0, W: 0 },
      equations: { X: '0', Y: 'delay(X, 2)', Z: 'delay(Y, 3)', W: 'delay(Z, 1.5)' },
    });
    expect(state[3]).toBeCloseTo(3.5 ** 3 / 6, 7);
    expect(statistics.accepted + statistics.rejected).toBeLessThan(1000);
  });

  it('forget the steps before the longest lag', () => {
    const solution = new DenseSolution(0, Float64Array.of(0));
    for (let t = 1; t <= 1000; t++) {
      solution.append(t, Float64Array.of(t - 1, 1, 0, 0, 0));
      solution.forget(t - 100);
    }
    expect(solution.times.length).toBeLessThan(200);
    expect(solution.at(900.5)[0]).toBe(900.5);
  });
});
