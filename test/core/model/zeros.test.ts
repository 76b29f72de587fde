import { describe, expect, test } from 'vitest';
import * as episweep from '../../../core/index';
import { checkModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { variationOf } from '../../../core/model/vary';

const { loadModel, simulate, r0, check } = episweep;
/** Enough for zeros to be left out, and too many for R0 to be tried as a formula, which is slow. */
const COUNT = 25;
const range = Array.from({ length: COUNT }, (_, k) => k);

/** A line of regions, of which the last is cut off. Where `zero` is a name, no term can be left out. */
function line({
  zero = 0 as number | string,
  asEquations = false,
  parameters = {},
  ...rest
}: Record<string, unknown> = {}) {
  const rate = (p: number, q: number) =>
    Math.abs(p - q) === 1 && Math.max(p, q) < COUNT - 1 ? 0.01 + 0.002 * p : zero;
  const travel = (X: string) => `sum(q, mobility[q]*travel[q,p]*${X}[q] - mobility[p]*travel[p,q]*${X}[p])`;
  const moves = (X: string) => ({ from: `${X}[p]`, to: `${X}[q]`, rate: `mobility[p]*travel[p,q]*${X}[p]` });
  return JSON.stringify({
    time: { end: 5 },
    indices: { p: COUNT, q: 'p' },
    parameters: {
      ...{ 'beta[p]': '3e-4*(1 + 0.01*p)', gamma: 0.2, 'mobility[p]': 1, ...(zero === 0 ? {} : { none: 0 }) },
      'travel[p,q]': range.map((p) => range.map((q) => rate(p, q))),
      ...(parameters as object),
    },
    compartments: { 'S[p]': 1000, 'I[p]': { initial: '1 + 10/p', infected: true } },
    definitions: { 'imports[p]': 'sum(q, travel[q,p]*I[q])' },
    ...(asEquations
      ? {
          equations: {
            'S[p]': `gamma*I[p] - beta[p]*S[p]*I[p] + ${travel('S')}`,
            'I[p]': `beta[p]*S[p]*I[p] - gamma*I[p] + ${travel('I')}`,
          },
        }
      : {
          flows: [
            { from: 'S[p]', to: 'I[p]', rate: 'beta[p]*S[p]*I[p]' },
            { from: 'I[p]', to: 'S[p]', rate: 'gamma*I[p]' },
            ...['S', 'I'].map(moves),
          ],
        }),
    ...rest,
  });
}

const twins = (file: Record<string, unknown> = {}) => [0, 'none'].map((zero) => loadModel(line({ ...file, zero })));
const finalOf = (run: episweep.Trajectory) => Object.values(run.compartments).map((values) => values.at(-1) ?? NaN);
const expectClose = (actual: number[], expected: number[], digits = 6) =>
  expect(actual).toEqual(expected.map((value) => expect.closeTo(value, digits) as number));

const BRIDGE = `travel[1,${COUNT}]`;
const FAR = `I[${COUNT}]`;

describe.each([false, true])('as equations: %s', (asEquations) => {
  const [sparse, dense] = twins({ asEquations });

  test('the zeros take their terms out', () => {
    expect(sparse.zeros?.elements.size).toBe(COUNT ** 2 - 2 * (COUNT - 2));
    expect(dense.zeros).toBeUndefined();
    if (!asEquations) expect(sparse.flows).toHaveLength(2 * COUNT + 4 * (COUNT - 2));
  });

  test.each([{}, asEquations ? { travel: 0.003 } : { [BRIDGE]: 0.05, [`travel[${COUNT},2]`]: 0.02 }])(
    'runs and R0 agree with %o',
    (set) => {
      const [run, twin] = [sparse, dense].map((model) => simulate(model, { set }));
      expectClose(finalOf(run), finalOf(twin));
      expect(Object.keys(run.definitions)).toEqual(Object.keys(twin.definitions));
      const [result, expected] = [sparse, dense].map((model) => r0(model, { set }));
      expect(result.r0).toBeCloseTo(expected.r0, 10);
      for (const [name, index] of Object.entries(result.sensitivity))
        expect(index, name).toBeCloseTo(expected.sensitivity[name] ?? NaN, 8);
      expect(result.sensitivity).toHaveProperty(['travel[3,9]']);
    },
  );

  test('nothing is said to be unused', () => expect(check(sparse).diagnostics).toEqual([]));
});

test('a strategy that scales the matrix keeps it sparse, and one that fills it has its effect', () => {
  const strategies = { half: { parameters: { travel: 'travel/2' } }, bridge: { parameters: { [BRIDGE]: 'gamma/4' } } };
  const [sparse, dense] = twins({ strategies });
  expect(createScenario(sparse, { strategy: 'half' }).model).toBe(sparse);
  for (const strategy of Object.keys(strategies))
    expectClose(finalOf(simulate(sparse, { strategy })), finalOf(simulate(dense, { strategy })));
});

describe('a zero that an analysis varies', () => {
  const parameters = { [BRIDGE]: { min: 0, max: 0.1 } };
  const fit = { data: 'far.csv', time: 't', observe: { far: { value: FAR } }, estimate: [BRIDGE] };
  const [sparse, dense] = twins({ parameters });

  test('in a sweep and a map', () => {
    const map = { x: BRIDGE, xFrom: 0, xTo: 0.1, y: 'gamma', yFrom: 0.1, yTo: 0.2, points: 2 };
    const [actual, expected] = [sparse, dense].map((model) => [
      ...episweep.parameterSweep(model, { parameter: BRIDGE, from: 0, to: 0.05, runs: 2 }).runs.flatMap(finalOf),
      ...episweep.r0Map(model, map).values.flat().map(Number),
    ]);
    expectClose(actual, expected);
  });

  test('in a fit', () => {
    const file = {
      time: { end: 5 },
      indices: { p: COUNT, q: 'p' },
      parameters: { 'travel[p,q]': 0, ...parameters },
      compartments: { 'I[p]': 'if(p == 1, 100, 1)' },
      flows: [{ from: 'I[p]', to: 'I[q]', rate: 'travel[p,q]*I[p]' }],
      fit,
    };
    // Each pair lies evenly about the curve, so least squares finds the curve itself.
    const rows = [2, 2, 5, 5].map((t, k) => `${t},${1 + 100 * (1 - Math.exp(-0.04 * t)) + (k % 2 ? 0.2 : -0.2)}`);
    const { estimates } = episweep.fit(loadModel(JSON.stringify(file)), { data: ['t,far', ...rows].join('\n') });
    expect(estimates[BRIDGE].value).toBeCloseTo(0.04, 6);
  });

  test('as a constant to choose', () => {
    // What the last region has in the end grows with the bridge, so the best is the widest.
    const model = loadModel(line({ parameters, choose: [BRIDGE], objective: { terminal: `1000 - ${FAR}` } }));
    const widest = simulate(dense, { set: { [BRIDGE]: 0.1 } }).compartments[FAR].at(-1) ?? NaN;
    expect(episweep.optimize(model).objective).toBeCloseTo(1000 - widest, 4);
  });
});

test('a zero with a distribution keeps its terms', () => {
  const model = loadModel(line({ parameters: { [BRIDGE]: { distribution: 'uniform(0, 0.1)' } } }));
  expect(model.flows.filter(({ from, to }) => from === 'I[1]' && to === FAR)).toHaveLength(1);
});

test('the critical value of a zero is not said to be absent', () => {
  expect(episweep.thresholds(loadModel(line({ parameters: { 'beta[p]': 1e-4 } }))).criticalValues[BRIDGE].status).toBe(
    'not-searched',
  );
}, 30_000);

test('outside a job, giving a zero a value fails', () => {
  const model = loadModel(line());
  expect(() => createScenario(model, { set: { [BRIDGE]: 1 } })).toThrow(/left out/);
  expect(() => variationOf(createScenario(model), [BRIDGE])).toThrow(/left out/);
});

test('a matrix that follows a sparse one is sparse, and follows what is set in it', () => {
  const parameters = { 'link[p,q]': 'if(abs(p - q) == 1, 1, 0)', 'rate[p,q]': 'gamma*link[p,q]' };
  const flows = [
    { from: 'I[p]', to: 'I[q]', rate: 'rate[p,q]*I[p]' },
    { from: 'S[p]', rate: 'gamma*S[p]' },
  ];
  const model = loadModel(line({ parameters, flows }));
  expect(model.flows).toHaveLength(2 * (COUNT - 1) + COUNT);
  // The first region then loses its people to the last alone, which keeps them.
  const set = { link: 0, I: 0, 'I[1]': 10, [`link[1,${COUNT}]`]: 0.5 };
  expect(simulate(model, { set }).compartments[FAR].at(-1)).toBeCloseTo(10 * (1 - Math.exp(-0.1 * 5)), 6);
});

test('only the terms that are not 0 count toward the limit', () => {
  const file = (travel: object) =>
    JSON.stringify({
      time: { end: 1 },
      indices: { p: 60, q: 'p', a: 30 },
      parameters: { m: 1, ...travel },
      compartments: { 'X[a,p]': 1 },
      flows: [{ from: 'X[a,p]', to: 'X[a,q]', rate: `travel[p,q]*X[a,p]${'*m'.repeat(2)}` }],
    });
  expect(checkModel(file({ 'travel[p,q]': 1 })).diagnostics.map(({ code }) => code)).toEqual(['limit']);
  const sparse = loadModel(file({ 'travel[p,q]': 0, 'travel[p,p+1]': 1 }));
  expect(sparse.flows).toHaveLength(30 * 59);
  expect(() => simulate(sparse, { set: { travel: 1 } })).toThrow(/With its indices expanded/);
});
