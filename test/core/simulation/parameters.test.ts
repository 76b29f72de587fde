import { describe, expect, it } from 'vitest';
import { loadModel, simulate, stochastic } from '../../../core/index';
import { solveUncontrolled } from '../../../core/report/main/solve';

const modelOf = (file: object) =>
  loadModel(
    JSON.stringify({ time: { end: 4 }, compartments: { X: 20 }, flows: [{ from: 'X', rate: 'k*X' }], ...file }),
  );

describe('the names in a result', () => {
  const model = modelOf({
    parameters: { k: 0.5, half: 'k/2', ramp: 'k*t', level: 1, scaled: 'level*t' },
    definitions: { life: '1/k', twice: '2*X', raised: 'level + 1' },
    events: { step: { at: 2, set: { level: 3 } } },
  });

  it('are each a constant or a series', () => {
    const { parameters, definitions } = simulate(model, { every: 2, set: { k: 0.25 } });
    expect(parameters).toEqual({ k: 0.25, half: 0.125, life: 4 });
    expect(definitions).toMatchObject({ ramp: [0, 0.5, 1], level: [1, 3, 3], scaled: [0, 6, 12], raised: [2, 4, 4] });
  });

  it('count a varying parameter as constant once it is set', () => {
    const { parameters, definitions } = simulate(model, { set: { ramp: 7 } });
    expect(parameters.ramp).toBe(7);
    expect(definitions).not.toHaveProperty('ramp');
  });

  it('are in the mean of stochastic runs', () => {
    const { mean, sd } = stochastic(model, { every: 2, runs: 4 });
    expect(mean).toMatchObject({ ramp: [0, 1, 2], level: [1, 3, 3], scaled: [0, 6, 12] });
    expect(sd.ramp).toEqual([0, 0, 0]);
  });

  it('may be those of JavaScript', () => {
    const odd = modelOf(JSON.parse('{"parameters": {"k": 1, "__proto__": 2, "constructor": "t"}}') as object);
    const { parameters, definitions } = simulate(odd, { every: 4 });
    expect(Object.entries(parameters)).toEqual([
      ['k', 1],
      ['__proto__', 2],
    ]);
    expect(Object.entries(definitions)).toEqual([['constructor', [0, 4]]]);
  });

  it('leave out a large varying matrix, and say so', () => {
    const large = modelOf({ indices: { i: 40, j: 'i' }, parameters: { k: 1, 'C[i,j]': 'k*t' } });
    const { definitions, parameters, warnings } = simulate(large, { every: 0.004 });
    expect([definitions, parameters]).toEqual([{}, { k: 1 }]);
    expect(warnings.map(({ code }) => code)).toContain('limit');
    expect(simulate(large, { every: 4 }).definitions['C[40,40]']).toEqual([0, 4]);
    expect(solveUncontrolled(large, {}).baseline.value?.definitions).toEqual({});
  });
});
