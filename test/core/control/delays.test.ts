import { describe, expect, test } from 'vitest';
import { tradeOff } from '../../../core/control/policies/trade-off';
import { GOLLMANN, lateEpidemic, TUBERCULOSIS } from './delayed-problems';
import { modelOf, oneState, relativeError, solve, valueAt } from './problems';

function expectOptimum(result, objective, tolerance = 1e-4) {
  expect(result.converged).toBe(true);
  expect(relativeError(result.objective, objective)).toBeLessThan(tolerance);
  // The references themselves are good to about 1e-5.
  expect(relativeError(result.objective, objective)).toBeLessThan(2 * result.errorEstimate + 1e-5);
}

describe('closed forms', () => {
  test('the example of Göllmann, Kern and Maurer', () => {
    const result = solve(GOLLMANN);
    expectOptimum(result, 2 + Math.tanh(1), 1e-6);
    expect(valueAt(result.time, result.controls.u, 0.4)).toBeCloseTo(-Math.sinh(0.6) / Math.cosh(1), 2);
    expect(valueAt(result.time, result.controls.u, 1.5)).toBeCloseTo(0, 6);
    expect(valueAt(result.time, result.adjoints.x, 2.4)).toBeCloseTo((2 * Math.sinh(0.6)) / Math.cosh(1), 2);
  });

  // λ = 1, so u = 1/2 until 1 − τ and 0 after it. The baseline acts until τ.
  const late = (control, rest) => ({
    ...oneState(
      '-delay(u, tau)',
      { baseline: 0.1, cost: 'u^2', ...control },
      { objective: { terminal: 'x' }, ...rest },
    ),
    parameters: { tau: { value: 0.3, min: 0, max: 0.9 } },
  });

  test.each([0, 1e-4, 0.3, Math.SQRT1_2, 1, 5])('a control that acts %d late', (tau) => {
    const acting = Math.max(0, 1 - tau);
    expectOptimum(solve(late(), { set: { tau } }), 1 - 0.1 * (1 - acting) - acting / 4, 1e-6);
  });

  test('a delayed parameter that is held at a number', () => {
    const file = { ...late(), parameters: { gain: '1 + t' }, equations: { x: '-delay(gain*u, 0.5)' } };
    expectOptimum(solve(file, { set: { gain: 1 } }), 1 - 0.05 - 0.5 / 4, 1e-6);
  });

  test('a campaign that doubles the worth of what was done before it', () => {
    // λ = 2 before t = 0.6, so u = 1 until 0.3, and 1/2 until 0.7.
    const file = late({ max: 2 }, { events: { double: { at: 0.6, set: { x: '2*x' } } } });
    expectOptimum(solve(file), 2 * (1 - 0.03) - 0.3 - 0.4 / 4, 1e-6);
  });

  test('simple policies and the trade-off', () => {
    const file = late({ baseline: 0 }, { constraints: { cap: { always: 'delay(x, 0.1)', max: 2 } } });
    const { constant, window } = solve(file, { simplePolicies: true }).simplePolicies;
    expect(constant.objective).toBeCloseTo(1 - 0.7 ** 2 / 4, 5);
    expect(window.objective).toBeCloseTo(1 - 0.7 / 4, 4);
    const { points } = tradeOff(modelOf(late({ baseline: 0 })), { from: 1, to: 2, points: 2 });
    expect(points.map(({ cost }) => cost)).toEqual([expect.closeTo(0.7 / 4, 3), expect.closeTo(0.7 / 16, 3)]);
  });

  test('a delay to choose', () => {
    const file = late({}, { choose: ['tau'], objective: { terminal: 'x + (tau - 0.5)^2' } });
    const result = solve(file);
    expect(result.chosen.tau).toBeCloseTo(0.425, 2);
    expectOptimum(result, 0.75 + 0.15 * 0.425 + 0.075 ** 2);
  });

  test('a cost that is paid late', () => {
    const result = solve(oneState('-u', { max: 2, cost: 'delay(u, 0.25)^2' }, { objective: { terminal: 'x + 2' } }));
    expectOptimum(result, 3 - 0.75 / 4 - 0.25 * 2);
  });

  test('a linear control that follows a limit on the delayed state', () => {
    // x must be under 1 − t/2 up to t = 0.8, at the least cost: u = 1/2 from 0 to 0.8.
    const constraints = { cap: { always: 'delay(x, 0.2) + max(0, t - 0.2)/2', max: 1 } };
    expectOptimum(solve(oneState('-u', { cost: '(2 - t)*u' }, { constraints })), 0.8 - 0.8 ** 2 / 4);
  });

  test('groups with delays of their own', () => {
    const result = solve({
      time: { end: 1 },
      indices: { i: ['young', '65+'] },
      parameters: { 'tau[i]': [0.2, '1/pi'] },
      compartments: { 'x[i]': 1 },
      equations: { 'x[i]': '-delay(u[i], tau[i])' },
      controls: { 'u[i]': { cost: 'u[i]^2' } },
      objective: { terminal: 'sum(i, x[i])' },
    });
    expectOptimum(result, 2 - (2 - 0.2 - 1 / Math.PI) / 4, 1e-6);
  });
});

// By SciPy: the midpoint rule on two grids, extrapolated, with complex-step gradients and L-BFGS-B or SLSQP.
describe('an epidemic with three delays', () => {
  test.each([
    ['a terminal cost', {}, { objective: { running: 'delay(I, c)', terminal: '3*I' } }, 2106.4627],
    ['a linear cost', { cost: '120*u' }, {}, 2121.7019],
    ['a quartic cost', { cost: '300*u^4' }, {}, 1434.7143],
    ['weekly levels', { hold: 7 }, {}, 1931.4613],
    ['a budget', {}, { constraints: { b: { integral: 'u', max: 10 }, f: { final: 'I', max: 150 } } }, 2001.5306],
    ['a cap', { cost: '1500*u^2' }, { constraints: { cap: { always: 'I', max: 90 } } }, 4911.06],
  ])('with %s', (_, control, rest, objective) => expectOptimum(solve(lateEpidemic(control, rest)), objective));

  test('with a fast compartment that follows I', () => {
    const file = lateEpidemic({ hold: 7 });
    file.compartments.F = file.compartments.I;
    file.equations.F = '1e6*(I - F)';
    file.objective.running = 'delay(F, c)';
    expectOptimum(solve(file), 1931.4613);
  });

  test('is refused by the sweep', () => {
    expect(() => solve(lateEpidemic(), { method: 'sweep' })).toThrow('The sweep cannot respect "delay"');
  });
});

test('tuberculosis with delays is bang-bang, with the switches of Silva, Maurer and Torres', () => {
  const result = solve(TUBERCULOSIS);
  // J of the paper's switching times, by the method of steps in SciPy.
  expectOptimum(result, 26788.243);
  expect(result.switchingTimes).toEqual({ u1: [expect.closeTo(3.108, 1)], u2: [expect.closeTo(4.581, 1)] });
});
