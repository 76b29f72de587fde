import { describe, expect, it } from 'vitest';
import { compare, loadModel, optimize, type OptimizeOptions } from '../../../core';

const solve = (file: object, options?: OptimizeOptions) => optimize(loadModel(JSON.stringify(file)), options);
const range = (value: number, min: number | string, max: number | string) => ({ value, min, max });
/** J and the constraints are formulas in the constants alone. */
const algebraic = (terminal: string, parameters: object, constraints = {}) => ({
  time: { end: 1 },
  parameters,
  compartments: { x: 1 },
  equations: { x: '-x' },
  objective: { terminal },
  constraints,
  choose: Object.keys(parameters),
});

describe('constants without controls', () => {
  const decay = {
    time: { end: 2 },
    parameters: { k: range(3, 0, 5) },
    compartments: { x: 10 },
    equations: { x: '-k*x' },
    objective: { terminal: 'x + k' },
    choose: ['k'],
  };

  it('finds a rate, and gives the series at it', () => {
    // J = 10 exp(−2k) + k.
    const result = solve(decay);
    expect(result.converged).toBe(true);
    expect(result.chosen.k).toBeCloseTo(Math.log(20) / 2, 3);
    expect(result.compartments.x.at(-1)).toBeCloseTo(0.5, 3);
    expect(result.baselineObjective).toBeCloseTo(10 * Math.exp(-6) + 3, 5);
  });

  it('holds a name that is set', () => {
    const result = solve(decay, { set: { k: 1 } });
    expect(result.chosen).toEqual({});
    expect(result.objective).toBeCloseTo(10 * Math.exp(-2) + 1, 5);
  });

  it('ends exactly on a bound', () => {
    expect(solve({ ...decay, parameters: { k: range(0.5, 0, 1) } }).chosen).toEqual({ k: 1 });
  });

  it('meets a constraint on the final state, and says when it cannot', () => {
    const within = (max: number) => solve({ ...decay, constraints: { low: { final: 'x', max } } });
    expect(within(0.01).chosen.k).toBeCloseTo(Math.log(1000) / 2, 4);
    expect(within(0.01).converged).toBe(true);
    expect(within(1e-6).converged).toBe(false);
    expect(within(1e-6).warnings.map(({ code }) => code)).toContain('infeasible');
  });

  it("chooses the switching times of a strategy's fixed policy", () => {
    // J = ∫ ((t − 4)² − 1) dt over the window, which is least from 3 to 5.
    const result = solve(
      {
        time: { end: 10 },
        parameters: { s: range(8, 0, 10), d: range(1, 0, 10) },
        compartments: { x: 0 },
        equations: { x: 'u*((t - 4)^2 - 1)' },
        controls: { u: {} },
        objective: { terminal: 'x' },
        strategies: { pulse: { fixed: { u: 'if(s <= t < s + d, 1, 0)' }, choose: ['s', 'd'] } },
      },
      { strategy: 'pulse' },
    );
    expect(result.converged).toBe(true);
    expect(result.objective).toBeCloseTo(-4 / 3, 5);
    expect(result.chosen.s).toBeCloseTo(3, 2);
    expect(result.chosen.d).toBeCloseTo(2, 2);
  });

  it('vaccinates just enough to keep the peak of an SIR epidemic under a cap', () => {
    const peak = (S: number) => 0.01 + S - (1 + Math.log(3 * S)) / 3;
    const { chosen, converged } = solve({
      time: { end: 200 },
      parameters: { v: range(0, 0, 0.9) },
      compartments: { S: '0.99 - v', I: 0.01 },
      equations: { S: '-0.6*S*I', I: '0.6*S*I - 0.2*I' },
      objective: { terminal: 'v' },
      constraints: { beds: { always: 'I', max: peak(0.7) } },
      choose: ['v'],
    });
    expect(converged).toBe(true);
    expect(chosen.v).toBeCloseTo(0.29, 5);
  });

  it('maximises', () => {
    const result = solve({ ...decay, objective: { terminal: '-x - k', maximize: true } });
    expect(result.objective).toBeCloseTo(-0.5 - Math.log(20) / 2, 5);
  });

  it('makes two waves equally high for the lowest peak', () => {
    const peak = 'a*exp(-9*(t - 0.4)^2) + 3*(1 - a)*exp(-9*(t - 9.3)^2)';
    const result = solve({ ...algebraic('0', { a: range(0, 0, 1) }), time: { end: 10 }, objective: { peak } });
    expect(result.converged).toBe(true);
    expect(result.chosen.a).toBeCloseTo(0.75, 5);
    expect(result.objective).toBeCloseTo(0.75, 5);
  });

  const [a, b] = [range(-1.2, -2, 2), range(1, -2, 2)];
  it.each([
    ['a curved valley', algebraic('1 + 100*(b - a^2)^2 + (1 - a)^2', { a, b }), 1],
    ['a circle', algebraic('a + b', { a, b }, { on: { final: 'a^2 + b^2', min: 1, max: 1 } }), -Math.SQRT2],
    ['a corner', algebraic('1 + abs(a - 0.3) + (b - a)^2', { a, b }), 1],
    ['a very wide range', algebraic('a + 1/a', { a: range(5e5, 0, 1e6) }), 2],
    ['a range that follows another', algebraic('-a*b', { a: range(1, 0, 4), b: range(1, 0, '4 - a') }), -4],
    ['a range of one value', algebraic('a + b^2', { a: range(2, 2, 2), b }), 2],
  ])('finds the minimum with %s', (_, file, least) => {
    const { converged, objective } = solve(file);
    expect(converged).toBe(true);
    expect(objective).toBeCloseTo(least, 4);
  });

  it('leaves the basin of the written value, and lists both minima', () => {
    const result = solve(algebraic('min(2 + (a + 1)^2, 1 + 9*(a - 1)^2)', { a }));
    expect(result.chosen.a).toBeCloseTo(1, 3);
    expect(result.localOptima.map((each) => each.toFixed(4))).toEqual(['1.0000', '2.0000']);
  });
});

describe('constants with controls', () => {
  const travel = {
    time: { end: 'T' },
    parameters: { T: range(8, 0.2, 10) },
    compartments: { x: 0 },
    equations: { x: 'u' },
    controls: { u: { max: 5, cost: 'u^2' } },
    objective: { running: 4 },
    constraints: { there: { final: 'x', min: 3 } },
    choose: ['T'],
  };

  it('finds a free end time', () => {
    // u = 3/T, so J = 4T + 9/T.
    const result = solve(travel);
    expect(result.converged).toBe(true);
    expect(result.objective).toBeCloseTo(12, 2);
    expect(result.chosen.T).toBeCloseTo(1.5, 1);
    expect(result.time.at(-1)).toBe(result.chosen.T);
  });

  it('finds the least time in which the end can be reached', () => {
    const result = solve({ ...travel, controls: { u: { max: 2 } } });
    expect(result.converged).toBe(true);
    expect(Math.abs(result.chosen.T / 1.5 - 1)).toBeLessThan(2e-3);
  });

  it("shares a budget between two controls' bounds", () => {
    // Both controls stay at their bounds, so J = (2 − a)² + 2(2 − b)² on a + b = 1.5.
    const result = solve({
      time: { end: 1 },
      parameters: { a: range(0.1, 0, 2), b: range(0.1, 0, 2) },
      compartments: { x: 0 },
      equations: { x: 'u + v' },
      controls: { u: { max: 'a', cost: '(2 - u)^2' }, v: { max: 'b', cost: '2*(2 - v)^2' } },
      constraints: { budget: { final: 'a + b', max: 1.5 } },
      choose: ['a', 'b'],
    });
    expect(result.converged).toBe(true);
    expect(result.objective).toBeCloseTo(25 / 6, 3);
    expect(result.chosen.a).toBeCloseTo(1 / 3, 1);
  });

  it('finds when a control should become available', () => {
    // While it is available u = t/2, which gains t²/4 for a fee of 1: worth it from t = 2.
    const result = solve({
      time: { end: 4 },
      parameters: { s: range(0.5, 0, 4) },
      compartments: { x: 0 },
      equations: { x: 'if(t >= s, 1 - t*u, 0)' },
      controls: { u: { max: 3, cost: 'u^2' } },
      objective: { terminal: 'x' },
      choose: ['s'],
    });
    expect(result.converged).toBe(true);
    expect(result.objective).toBeCloseTo(2 - 56 / 12, 3);
    expect(result.chosen.s).toBeCloseTo(2, 1);
  });
});

describe('compare', () => {
  // With u = k the burden is 1/k and the cost is 4k, so k = 1/2. The horizon is long enough to ignore.
  const file = {
    time: { end: 200 },
    parameters: { k: range(2, 0.2, 3) },
    compartments: { x: 1 },
    equations: { x: '-u*x' },
    controls: { u: { cost: 'u/50' } },
    objective: { running: 'x' },
    strategies: { level: { fixed: { u: 'k' }, choose: ['k'] }, written: { fixed: { u: 'k' } } },
  };

  it('totals each strategy at its own chosen values', () => {
    const [, level, written] = compare(loadModel(JSON.stringify(file))).strategies;
    expect(level.chosen.k).toBeCloseTo(0.5, 3);
    expect(level.cost).toBeCloseTo(2, 2);
    expect(level.averted).toBeCloseTo(198, 2);
    expect(written.chosen).toEqual({});
    expect(written.cost).toBeCloseTo(8, 5);
  });

  it('leaves the baseline at the written values in a model without controls', () => {
    const model = algebraic('(a - 1)^2 + 1', { a: range(3, 0, 4) }, { least: { final: 'a', max: 2 } });
    const { strategies, baseline } = compare(loadModel(JSON.stringify(model)));
    expect(strategies.map(({ objective }) => objective?.toFixed(4))).toEqual(['5.0000', '1.0000']);
    expect(baseline.feasible).toBe(false);
  });
});
