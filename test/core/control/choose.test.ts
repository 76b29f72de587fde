import { describe, expect, it } from 'vitest';
import { compare, loadModel, optimize, type OptimizeOptions } from '../../../core';
import { envelopeAt } from '../../../core/control/policies/envelope';
import { createScenario } from '../../../core/model/scenario';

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

  it('follows the edge of what the controls can reach', () => {
    // The end is reached if aT ≥ 3. On that edge u = a, so J = 4T + a + 9/T = 4T + 12/T.
    const result = solve({
      ...travel,
      parameters: { T: range(8, 0.2, 10), a: range(1, 0.1, 6) },
      controls: { u: { max: 'a', cost: 'u^2' } },
      objective: { running: 4, terminal: 'a' },
      constraints: { there: { final: 'x', equals: 3 } },
      choose: ['T', 'a'],
    });
    expect(result.converged).toBe(true);
    expect(result.objective / Math.sqrt(192)).toBeCloseTo(1, 3);
    expect(result.chosen.T).toBeCloseTo(Math.sqrt(3), 1);
    expect(result.constraints.there.shadowPrice).toBeNull();
  });

  it('finds the shortest window that keeps a cap', () => {
    // Without a control x peaks at 1, when t = 1. A window lowers that by at most d/2, so d ≥ 1/2. It must also open by
    // t = 3/8, since x is 15/16 − (3/4 − s)/2 when t = 3/4.
    const result = solve({
      time: { end: 2 },
      parameters: { s: range(0.1, 0, 1), d: range(0.8, 0, 1) },
      compartments: { x: 0 },
      equations: { x: '2*(1 - t) - if(s <= t < s + d, u, 0)' },
      controls: { u: { max: 0.5 } },
      objective: { terminal: 'd' },
      constraints: { cap: { always: 'x', max: 0.75 } },
      choose: ['s', 'd'],
    });
    expect(result.converged).toBe(true);
    expect(result.chosen.d).toBeCloseTo(0.5, 2);
  });

  it('differences solves where a constant moves a rate limit', () => {
    // u = 1/2 + r(t − 1/2) is the nearest to t that is allowed, so J = (1 − r)²/12 + r/12.
    const result = solve({
      ...algebraic('r/12', { r: range(0.1, 0, 0.9) }),
      controls: { u: { maxRate: 'r', cost: '(u - t)^2' } },
    });
    expect(result.converged).toBe(true);
    expect(result.chosen.r).toBeCloseTo(0.5, 2);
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

describe('the gradient from one solve', () => {
  const steer = {
    time: { end: 2 },
    compartments: { x: 0 },
    equations: { x: 'u' },
    controls: { u: { max: 5, cost: 'u^2' } },
    constraints: { there: { final: 'x', min: 3 } },
  };
  const capped = { ...steer, objective: { terminal: '-4*x' }, constraints: {} };
  it.each([
    // V = 9/p.
    ['the end time', { ...steer, time: { end: 'p' } }, [-9 / 1.2 ** 2, 0]],
    // V = 9/(2 − p).
    ['a switching time', { ...steer, equations: { x: 'if(t >= p, u, 0)' } }, [9 / 0.8 ** 2, 0]],
    // V = (3 − p)²/2.
    ['an initial value', { ...steer, compartments: { x: 'p' } }, [-1.8, 0]],
    // V = 9/(2p²).
    ['a rate', { ...steer, equations: { x: 'p*u' } }, [-9 / 1.2 ** 3, 0]],
    // u = p, so V = 2(p² − 4p).
    ["a control's bound", { ...capped, controls: { u: { max: 'p', cost: 'u^2' } } }, [4 * 1.2 - 8, 0]],
    // u = pt/2, so V = 2p²/3 − 4p.
    ['a path constraint', { ...capped, constraints: { cap: { always: 'u + 1', max: '1 + p*t/2' } } }, [1.6 - 4, 0]],
    // u = p falls short by 1 − 2p/3 = 0.2 of the bound, and the excess is asinh of that.
    ['the least violation', { ...steer, controls: { u: { max: 'p' } } }, [0, -2 / 3 / Math.hypot(1, 0.2)]],
  ])('passes through %s', (_, file, expected) => {
    const model = loadModel(JSON.stringify({ ...file, parameters: { p: 1.2 } }));
    const at = (p: number) => createScenario(model, { set: { p } });
    const { tangentAt } = envelopeAt(at(1.2), ['u'], {});
    const [below, above] = [tangentAt(at(1.2 - 1e-6)), tangentAt(at(1.2 + 1e-6))];
    expected.forEach((slope, k) => expect((above[k] - below[k]) / 2e-6).toBeCloseTo(slope, 3));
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

  it.each([1, -1])('takes the burden from a terminal objective, times %i, with the weights of the file', (sign) => {
    const { strategies, warnings } = compare(
      loadModel(
        JSON.stringify({
          ...file,
          time: { end: 2 },
          parameters: { w: 3 },
          objective: { terminal: `${sign}*w*x`, maximize: sign < 0 },
          costEffectiveness: { discountRate: 0.1 },
          strategies: { full: { fixed: { u: 1 }, parameters: { w: 7 } } },
        }),
      ),
    );
    expect(warnings).toEqual([]);
    expect(strategies[1].averted).toBeCloseTo(3 * (1 - Math.exp(-2)) * Math.exp(-0.2), 6);
  });

  it('leaves the baseline at the written values in a model without controls', () => {
    const model = algebraic('(a - 1)^2 + 1', { a: range(3, 0, 4) }, { least: { final: 'a', max: 2 } });
    const { strategies, baseline } = compare(loadModel(JSON.stringify(model)));
    expect(strategies.map(({ objective }) => objective?.toFixed(4))).toEqual(['5.0000', '1.0000']);
    expect(baseline.feasible).toBe(false);
  });
});

describe('a target that can be met', () => {
  it.each(['delay(x, tau)', 'if(t > tau, 1, 0)'])('converges to J = 0 with the rate %s', (rate) => {
    const file = {
      time: { end: 5 },
      parameters: { tau: { value: 0.5, min: 0, max: 3 } },
      compartments: { x: { initial: 1, history: 0 }, y: 0 },
      equations: { x: '0', y: rate },
      objective: { terminal: '(y - 3.5)^2' },
      choose: ['tau'],
    };
    const { chosen, converged } = optimize(loadModel(JSON.stringify(file)));
    expect(converged).toBe(true);
    expect(chosen.tau).toBeCloseTo(1.5, 6);
  });
});
