import { expect, test } from 'vitest';
import { ModelError, UsageError } from '../../../core/diagnostics/errors';
import { evaluate } from '../../../core/expression/evaluate';
import { loadModel } from '../../../core/model/load';
import { createScenario, inputDerivatives } from '../../../core/model/scenario';

const model = loadModel(
  JSON.stringify({
    time: { start: 1, end: '2*life' },
    parameters: {
      mu: '1/life',
      life: 4,
      N: 100,
      k: {
        table: [
          [0, 0],
          [2, 6],
        ],
      },
      twice: '2*k',
    },
    compartments: { S: 'N - I', I: 'mu*8' },
    equations: { S: 'twice', I: 'u + v' },
    controls: { u: { baseline: 0.5 }, v: {} },
    strategies: { longer: { parameters: { life: '2*life' } }, policy: { fixed: { u: 't/10', v: 1 } } },
  }),
);

const ratesAt = (t, options) => {
  const { system, valueOf } = createScenario(model, options);
  return system.derivatives.map((expr) => evaluate(expr, (name) => (name === 't' ? t : valueOf(name))));
};

test('what is defined from a changed value follows it', () => {
  const { initial, start, end } = createScenario(model, { set: { life: 2 } });
  expect([...initial, start, end]).toEqual([96, 4, 1, 4]);
  expect([...createScenario(model, { set: { I: 10 } }).initial]).toEqual([90, 10]);
});

test("a strategy's parameters apply after set", () => {
  expect(createScenario(model, { strategy: 'longer', set: { life: 8 } }).valueOf('mu')).toBe(1 / 16);
});

test('series and policies follow time, unless they are set', () => {
  expect(ratesAt(1.5)).toEqual([9, 0.5]);
  expect(ratesAt(5, { strategy: 'policy' })).toEqual([12, 1.5]);
  expect(ratesAt(5, { strategy: 'policy', set: { k: 1, u: 3 } })).toEqual([2, 4]);
});

test('new numbers share one system, and so its kernels', () => {
  expect(createScenario(model, { strategy: 'longer', set: { N: 5, u: 1 } }).system).toBe(createScenario(model).system);
});

test('derivatives pass through parameters to initial values', () => {
  const slopes = Object.fromEntries(inputDerivatives(createScenario(model), 'life'));
  expect(slopes).toEqual({ life: 1, mu: -1 / 16, 'time.end': 2, I: -0.5, S: 0.5 });
});

test('a wrong call is told from a wrong model', () => {
  expect(() => createScenario(model, { set: { lfie: 1 } })).toThrow(/Did you mean "life"/);
  expect(() => createScenario(model, { set: { life: NaN } })).toThrow(UsageError);
  expect(() => createScenario(model, { strategy: 'none' })).toThrow(/"longer" and "policy"/);
  expect(() => createScenario(model, { set: { 'time.end': 1 } })).toThrow(ModelError);
});
