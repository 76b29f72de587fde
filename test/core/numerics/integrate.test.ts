import { describe, expect, it } from 'vitest';
import { Integrator } from '../../../core/numerics/integrate';

const integrate = (system, options) => new Integrator(system).run(options);

const systemOf = (size, f) => ({ size, derivative: (t, x, out) => out.set(f(t, x)) });
const scalar = (f) => systemOf(1, (t, x) => [f(t, x[0])]);
const relativeError = (got, want) => Math.abs(got / want - 1);

const oscillator = systemOf(2, (_, [x, v]) => [v, -x]);
const robertson = systemOf(3, (_, [a, b, c]) => [
  -0.04 * a + 1e4 * b * c,
  0.04 * a - 1e4 * b * c - 3e7 * b * b,
  3e7 * b * b,
]);

describe('accuracy', () => {
  it.each([1e-5, 1e-8, 1e-11])('follows the tolerance %d, between steps too', (relativeTolerance) => {
    const logistic = scalar((_, x) => x * (1 - x));
    const options = { start: 0, end: 20, initial: [1e-4], relativeTolerance, absoluteTolerance: 0, keep: true };
    const { solution } = integrate(logistic, options);
    for (let t = 0; t <= 20; t += 0.37) {
      expect(relativeError(solution.at(t)[0], 1 / (1 + 9999 * Math.exp(-t)))).toBeLessThan(20 * relativeTolerance);
    }
  });

  it('samples given times, the ends included', () => {
    const sample = { times: [0, 0.1, 0.1, 7, 10], out: new Float64Array(10) };
    integrate(oscillator, { start: 0, end: 10, initial: [0, 1], sample });
    sample.times.forEach((t, k) => expect(sample.out[2 * k]).toBeCloseTo(Math.sin(t), 7));
  });

  it('keeps the phase over a thousand periods', () => {
    const { state, statistics } = integrate(oscillator, { start: 0, end: 2000 * Math.PI, initial: [0, 1] });
    expect(state[0]).toBeCloseTo(0, 4);
    expect(statistics.stiff).toBe(0);
  });

  it('starts a long chain from zero at a late time under relative control', () => {
    const chain = systemOf(12, (_, x) => x.map((value, i) => (i > 0 ? x[i - 1] : 0) - value));
    const initial = [1, ...new Array(11).fill(0)];
    const { state } = integrate(chain, { start: 2020, end: 2030, initial, absoluteTolerance: 1e-200 });
    expect(relativeError(state[11], (10 ** 11 * Math.exp(-10)) / 39916800)).toBeLessThan(1e-7);
  });

  it('gives the same bits whatever ran before', () => {
    const integrator = new Integrator(robertson);
    const options = { start: 0, end: 40, initial: [1, 0, 0] };
    const first = [...integrator.run(options).state];
    integrator.run({ ...options, end: 1e6, relativeTolerance: 1e-3 });
    expect([...integrator.run(options).state]).toEqual(first);
  });
});

describe('stiffness', () => {
  it("solves Robertson's problem to t = 1e11", () => {
    const options = { start: 0, end: 1e11, initial: [1, 0, 0], absoluteTolerance: 1e-20 };
    const jacobian = (_, [, b, c], out) =>
      out.set([-0.04, 1e4 * c, 1e4 * b, 0.04, -1e4 * c - 6e7 * b, -1e4 * b, 0, 6e7 * b, 0]);
    const { state, statistics } = integrate({ ...robertson, jacobian }, options);
    // Mazzia and Magherini, Test Set for Initial Value Problem Solvers, problem ROBER.
    [0.2083340149701255e-7, 0.8333360770334713e-13, 0.999999979166505].forEach((want, i) =>
      expect(relativeError(state[i], want)).toBeLessThan(1e-5),
    );
    expect(statistics.accepted).toBeLessThan(5000);
  });

  it('returns to the explicit method when the stiffness ends', () => {
    const system = scalar((t, x) => -(t < 1 ? 1e7 : 0.1) * (x - Math.cos(t)) - Math.sin(t));
    const { state, statistics } = integrate(system, { start: 0, end: 100, initial: [1], breakpoints: [1] });
    expect(state[0]).toBeCloseTo(Math.cos(100), 6);
    expect(statistics.stiff).toBeGreaterThan(0);
    expect(statistics.stiff).toBeLessThan(statistics.accepted / 3);
    expect(statistics.accepted).toBeLessThan(2000);
  });

  it('replaces a Jacobian that is not finite', () => {
    const system = { ...robertson, jacobian: (_t, _x, out) => out.fill(NaN) };
    expect(integrate(system, { start: 0, end: 40, initial: [1, 0, 0] }).state[0]).toBeCloseTo(0.7158270687, 7);
  });

  it('solves 800 stiff equations', () => {
    const size = 800;
    const rate = (i) => (i % 2 ? 1e6 : 1);
    const derivative = (_, x, out) => x.forEach((value, i) => (out[i] = rate(i) * ((i % 2 ? x[i - 1] : 0) - value)));
    const options = { start: 0, end: 2, initial: new Array(size).fill(1), relativeTolerance: 1e-6 };
    const { state, statistics } = integrate({ size, derivative }, options);
    expect(relativeError(state[size - 1], Math.exp(-2) / (1 - 1e-6))).toBeLessThan(1e-5);
    expect(statistics.accepted).toBeLessThan(500);
  });
});

describe('jumps', () => {
  it.each([
    ['open', (t) => t > 500 && t < 500.001],
    ['closed', (t) => t >= 500 && t <= 500.001],
  ])('integrates a short pulse on an %s interval without a rejected step', (_, isOn) => {
    const system = scalar((t) => (isOn(t) ? 1000 : 0));
    const result = integrate(system, { start: 0, end: 1000, initial: [0], breakpoints: [-1, 500, 500, 500.001, 2000] });
    expect(result.state[0]).toBeCloseTo(1, 9);
    expect(result.statistics.rejected).toBe(0);
  });

  it('crosses a jump in the state that wakes a component from zero', () => {
    const system = systemOf(2, (_, [x]) => [1, x > 5 ? 1 : 0]);
    const { state } = integrate(system, { start: 0, end: 8, initial: [0, 0], absoluteTolerance: 1e-200 });
    expect(state[1]).toBeCloseTo(3, 7);
  });
});

describe('outcomes', () => {
  it.each([
    ['blow-up', (_, x) => x * x, 1],
    ['blow-up', (_, x) => 100 * x, Math.log(1e150) / 100],
    ['not-a-number', (t) => Math.sqrt(2 - t), 2],
    ['not-a-number', (_, x) => Math.log(-x), 0],
    ['step-too-small', (_, x) => -1 / x, 0.5],
    ['chattering', (_, x) => (x > 2 ? -1 : 1), 1],
  ])('reports %s for %s', (outcome, f, time) => {
    const system = systemOf(2, (t, x) => [0 * x[1], f(t, x[1])]);
    const sample = { times: [5], out: new Float64Array(2) };
    const result = integrate(system, { start: 0, end: 5, initial: [1, 1], sample });
    expect(result).toMatchObject({ outcome, component: 1 });
    expect(result.time).toBeCloseTo(time, 2);
    expect(sample.out[0]).toBeNaN();
  });

  it('stops at the limit of steps', () => {
    expect(integrate(oscillator, { start: 0, end: 1e3, initial: [0, 1], maxSteps: 50 }).outcome).toBe('too-many-steps');
  });
});
