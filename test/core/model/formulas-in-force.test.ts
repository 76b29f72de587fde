import { expect, test } from 'vitest';
import { fit, loadModel, r0, r0Map, thresholds } from '../../../core/index';

// Under "masks", R0 = c p (1 - e)/(2 gamma + k), with k = beta/10 of the strategy's beta.
const model = loadModel(
  JSON.stringify({
    time: { end: 10 },
    parameters: { c: 10, p: 0.2, e: { value: 0.25, min: 0, max: 1 }, gamma: 0.1, beta: 'c*p', k: 'beta/10', r: 0 },
    compartments: { S: '1 - I', I: { initial: 1e-9, infected: true }, x: 1 },
    equations: { S: '-beta*S*I', I: 'beta*S*I - (gamma + k)*I', x: '-r*x' },
    strategies: {
      masks: { parameters: { beta: 'beta*(1 - e)', gamma: '2*gamma', r: 'e' } },
      other: { parameters: { beta: 'beta*(1 - e)', gamma: '2*gamma', r: '2*e' } },
    },
    fit: { data: 'x.csv', time: 't', observe: { x: { value: 'x' } }, estimate: ['e'] },
  }),
);
const strategy = 'masks';
const exact = (c, e) => (c * 0.2 * (1 - e)) / (0.2 + c * 0.02 * (1 - e));

test("sensitivity indices pass through a strategy's formulas", () => {
  const { sensitivity, formula } = r0(model, { strategy });
  // R0 = b/(0.2 + b/10) with b = 1.5, whose index is 0.2/0.35.
  const ofBeta = 0.2 / 0.35;
  for (const name of ['beta', 'c', 'p']) expect(sensitivity[name]).toBeCloseTo(ofBeta, 12);
  expect(sensitivity.e).toBeCloseTo(-ofBeta / 3, 12);
  expect(formula).not.toBeNull();
});

test('a value that is set no longer follows the file, and the strategy still acts on it', () => {
  const { sensitivity } = r0(model, { strategy, set: { beta: 2 } });
  expect(sensitivity.c).toBe(0);
  expect(sensitivity.e).toBeCloseTo(-0.2 / 0.35 / 3, 12);
});

test('so do thresholds and the map', () => {
  // R0 = 1 where b = 2/9.
  expect(thresholds(model, { strategy }).criticalValues.e.crossings[0].value).toBeCloseTo(8 / 9, 9);
  const { x, y, values } = r0Map(model, { strategy, x: 'c', y: 'e', xFrom: 1, yTo: 0.9, points: 3 });
  for (const [j, e] of y.values.entries())
    for (const [i, c] of x.values.entries()) expect(values[j][i]).toBeCloseTo(exact(c, e), 10);
});

test.each([
  ['masks', 0.4],
  ['other', 0.2],
])('a fit under "%s" estimates a parameter that acts only through it', (name, e) => {
  const data = `t,x\n${[1, 2, 3, 4, 5].map((t) => `${t},${Math.exp(-0.4 * t)}`).join('\n')}`;
  expect(fit(model, { strategy: name, data }).estimates.e.value).toBeCloseTo(e, 6);
});
