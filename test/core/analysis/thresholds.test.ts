import { expect, test } from 'vitest';
import { bifurcation, loadModel, phasePortrait, r0Map, thresholds } from '../../../core/index';
import { modelOf } from './long-run/models';

const sis = (parameters, force) => modelOf(parameters, { I: 0.01 }, { I: `(${force})*(1 - I) - I` });
const crossingsOf = (model, name) => thresholds(model).criticalValues[name].crossings;

test.each(['b*I/(K + I)', 'b*(1 - K/(K + I))', 'b*(1 - exp(-I/K))', 'b*I/sqrt(K^2 + I^2)', 'b*I/(K + I)*I/(I + I^2)'])(
  'R0 = b/K has one threshold in K, with %s',
  (force) => {
    const model = sis({ b: 2, K: 0.5 }, force);
    expect(crossingsOf(model, 'K')).toMatchObject([{ value: expect.closeTo(2, 9), isJump: false }]);
    const { values, contour } = r0Map(model, { x: 'K', y: 'b', xFrom: 0, xTo: 4, yFrom: 1, yTo: 3, points: 5 });
    expect(values.map(([first]) => first)).toEqual(values.map(() => null));
    for (const [K, b] of contour.flat()) expect(K).toBeCloseTo(b, 7);
  },
);

test('rounding far from the present value is no threshold', () => {
  // The mean survival over a delay rises to 1 as mu falls to 0.
  const model = sis({ b: 2, mu: 1e-5 }, 'b*I*(1 - exp(-mu))/mu');
  expect(crossingsOf(model, 'mu')).toMatchObject([{ value: expect.closeTo(1.593624, 5) }]);
});

test('nor is the overflow or underflow of a power', () => {
  expect(crossingsOf(sis({ n: 1 }, '4*I*100^n/(1 + 100^n + 100^n)'), 'n')).toEqual([]);
  expect(crossingsOf(sis({ n: 1 }, '2*I/(0.5^n + I)'), 'n')).toEqual([]);
});

test('nor is an R0 of 0 where nobody leaves the latent stage', () => {
  expect(crossingsOf(modelOf({ k: 1 }, { E: 0, I: 0.1 }, { E: '2*I - k*E', I: 'k*E - I' }), 'k')).toEqual([]);
});

test('a true jump at 0 is placed at 0', () => {
  // Without waning, any rate of vaccination empties S in the end.
  const closed = (v) => modelOf({ v, b: 2 }, { S: 1, V: 0, I: 0 }, { S: '-b*S*I - v*S', V: 'v*S', I: 'b*S*I - I' });
  expect(crossingsOf(closed(0), 'v')).toMatchObject([{ value: 0, isJump: true, belowOne: 'above' }]);
  const switched = sis({ b: 2, v: 0.1 }, 'if(v > 0, 0.5, b)*I');
  expect(crossingsOf(switched, 'v')).toMatchObject([{ value: 0, isJump: true, belowOne: 'above' }]);
  const { contour } = r0Map(switched, { x: 'v', y: 'b', yFrom: 2, yTo: 3, points: 3 });
  expect(contour.flat().map(([v]) => v)).toEqual([0, 0, 0]);
});

test('defaults follow the structure, not the names', () => {
  const model = loadModel(
    JSON.stringify({
      time: { end: 10 },
      parameters: { beta: 10, tasa: 0.01, mu: 0.02, g: 1 },
      compartments: {
        X: 490,
        Incubando: { initial: 5, infected: true },
        Y: { initial: 5, infected: true },
        Z: { initial: 0, infected: true },
      },
      equations: { X: 'beta - tasa*X*Y - mu*X', Incubando: 'tasa*X*Y - Incubando', Y: 'Incubando - g*Y', Z: 'g*Y - Z' },
    }),
  );
  expect(r0Map(model, { points: 2 }).x.name).toBe('tasa');
  expect(bifurcation(model).parameter).toBe('tasa');
  expect(phasePortrait(model, { starts: 1 }).y).toBe('Y');
});
