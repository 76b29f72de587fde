import { describe, expect, test } from 'vitest';
import { doubleIntegrator, lockdown, oneState, relativeError, solve, valueAt } from './problems';

const running = (expr) => ({ objective: { running: expr } });
const exactly = (final, value) => ({ final, min: value, max: value });

function expectOptimum(result, objective, tolerance = 1e-4) {
  expect(result.converged).toBe(true);
  expect(relativeError(result.objective, objective)).toBeLessThan(tolerance);
}

describe('smooth problems', () => {
  test.each([10, 1e6])('linear-quadratic, with bounds of %d that never bind', (bound) => {
    const result = solve(oneState('u', { min: -bound, max: bound, cost: 'u^2' }, running('x^2')));
    expectOptimum(result, Math.tanh(1));
    result.time.forEach((t, k) => {
      expect(result.controls.u[k]).toBeCloseTo(-Math.sinh(1 - t) / Math.cosh(1), 2);
      expect(result.adjoints.x[k]).toBeCloseTo((2 * Math.sinh(1 - t)) / Math.cosh(1), 3);
    });
  });

  test('a terminal cost', () => {
    expectOptimum(solve(oneState('u', { min: -1, cost: 'u^2' }, { objective: { terminal: '3*x^2' } })), 3 / 4);
  });

  test('costs that are not separable', () => {
    const controls = { u: { min: -5, max: 5 }, v: { min: -5, max: 5 } };
    const result = solve(oneState('u', {}, { controls, objective: { running: 'u^2 + u*v + v^2', terminal: 'x' } }));
    expectOptimum(result, 2 / 3);
    expect(valueAt(result.time, result.controls.v, 0.5)).toBeCloseTo(1 / 3, 2);
  });

  test.each([
    ['u^4/4', 1 - 0.75 * 0.5 ** (4 / 3)],
    ['u^1.5/1.5', 1 - 0.5 ** 3 / 3],
    ['u*log(u) + u', 1 - Math.exp(-1.5)],
    ['-log(1 - u) - u', 1 - 0.5 + Math.log(1.5)],
  ])('the cost %s', (cost, objective) => {
    expectOptimum(solve(oneState('-u/2', { cost }, { objective: { terminal: 'x' } })), objective);
  });

  test('an optimum of zero', () => {
    const result = solve(oneState('u', { min: -2, max: 2 }, running('(u - sin(3*t))^2')));
    expect(result.converged).toBe(true);
    expect(valueAt(result.time, result.controls.u, 0.4)).toBeCloseTo(Math.sin(1.2), 4);
  });

  test('a layer at the end that is thinner than any mesh', () => {
    const { time, controls } = solve(oneState('-u', { cost: '1e-9*u^2' }, running('x')));
    expect([valueAt(time, controls.u, 0.999), controls.u.at(-1)]).toEqual([1, 0]);
  });
});

describe('linear costs', () => {
  test('bang-bang', () => {
    const result = solve(oneState('-u', { cost: '0.3*u' }, running('x')));
    expectOptimum(result, 1 - 0.7 ** 2 / 2);
    expect(result.switchingTimes).toEqual({ u: [expect.closeTo(0.7, 3)] });
  });

  test("Clark's fishery rests on a singular arc", () => {
    const result = solve(oneState('x*(1 - x) - u*x', {}, running('-u*x'), { end: 20, initial: 0.2 }));
    expectOptimum(result, -(0.25 * (18 - Math.log(4)) + Math.log(2)));
    expect(result.arcs.u.map(({ kind }) => kind)).toEqual(['min', 'singular', 'max']);
    expect(result.switchingTimes.u).toEqual([expect.closeTo(Math.log(4), 1), expect.closeTo(18, 1)]);
    expect(valueAt(result.time, result.controls.u, 10)).toBeCloseTo(0.5, 2);
  });

  test('least fuel, whose optimum lies on the corner of abs', () => {
    const constraints = { there: exactly('x', 1), still: exactly('v', 0) };
    const file = doubleIntegrator({ min: -1, cost: 'abs(u)' }, { constraints }, { end: 3, x: 0, v: 0 });
    expectOptimum(solve(file), 3 - Math.sqrt(5), 1e-3);
  });

  test('a concave cost is paid in full or not at all', () => {
    expectOptimum(solve(oneState('-u', { cost: '0.3*sqrt(u)' }, running('x'))), 1 - 0.7 ** 2 / 2, 1e-3);
  });

  test('a fine for crossing a threshold is just avoided', () => {
    expectOptimum(solve(oneState('1 - u', { cost: 'u^2' }, running('if(x > 1.5, 10, 0)'))), 0.25, 1e-3);
  });

  // Keeping clear of the smoothed corner costs more than it need, and the adaptive solver agrees with that J.
  test.each(['if(x > 1.5, 1e5, 0)', '1e5*max(0, x - 1.5)'])(
    'the fine %s never gives a wrong J as converged',
    (fine) => {
      const { converged, objective } = solve(oneState('1 - u', { cost: 'u^2' }, running(fine)));
      expect(converged && relativeError(objective, 0.25) > 1e-3).toBe(false);
    },
  );
});

describe('constraints', () => {
  test("Bryson and Denham's problem", () => {
    const constraints = { wall: { always: 'x', max: 1 / 9 }, back: exactly('x', 0), reversed: exactly('v', -1) };
    const result = solve(
      doubleIntegrator({ min: -100, max: 100, cost: 'u^2/2' }, { constraints }, { end: 1, x: 0, v: 1 }),
    );
    // J = 4/(9 l) for a wall at l.
    expectOptimum(result, 4);
    expect(Math.max(...result.compartments.x) * 9).toBeLessThan(1.001);
    expect(result.constraints.wall).toMatchObject({
      active: true,
      satisfied: true,
      shadowPrice: expect.closeTo(36, 0),
    });
  });

  test('a budget has a price, and a slack constraint has none', () => {
    const constraints = { budget: { integral: 'u', max: 0.25 }, floor: { final: 'x', min: 0.1 } };
    const result = solve(oneState('-u', {}, { ...running('x'), constraints }));
    expectOptimum(result, 1 - 0.25 + 0.25 ** 2 / 2);
    expect(result.constraints).toMatchObject({
      budget: { value: expect.closeTo(0.25, 4), shadowPrice: expect.closeTo(0.75, 2) },
      floor: { active: false, shadowPrice: 0 },
    });
  });

  test('a limit on a control times a compartment', () => {
    const result = solve(
      oneState('-u*x', { max: 5 }, { ...running('x'), constraints: { doses: { always: 'u*x', max: 0.5 } } }),
    );
    expectOptimum(result, 0.75);
    expect(valueAt(result.time, result.controls.u, 0.5)).toBeCloseTo(2 / 3, 2);
  });

  test.each([
    [{ always: 'I', max: 0.05 }],
    [{ always: 'I', max: 0.005 }],
    [{ final: 'S', min: 0.95 }],
    [{ integral: 'u', min: 50 }],
  ])('%j cannot be met, and is named', (hopeless) => {
    const constraints = { easy: { always: 'S', max: 2 }, hopeless };
    const { converged, warnings, ...rest } = solve(lockdown({ max: 0.1, cost: 'u' }, { constraints }));
    expect([converged, rest.constraints.hopeless.shadowPrice]).toEqual([false, null]);
    expect(warnings).toMatchObject([
      { severity: 'error', code: 'infeasible', message: expect.stringContaining('"hopeless"') },
    ]);
  });
});

describe('time', () => {
  test('a control jumps with its bound', () => {
    expectOptimum(solve(oneState('-u', { max: 'if(t < 0.5, 0, 1)' }, running('x'))), 1 - 1 / 8);
  });

  test('a short chance is taken', () => {
    const file = oneState(
      '-u*if(t > 0.3 and t < 0.3001, 1e4, 0)',
      { cost: '1e4*u^2' },
      { objective: { terminal: 'x' } },
    );
    expectOptimum(solve(file), 3 / 4);
  });

  test('bounds that cross later are refused', () => {
    expect(() => solve(oneState('-u', { max: '0.5 - t' }, running('x')))).toThrow(/bounds of "u" cross/);
  });
});
