import { expect, test } from 'vitest';
import { proseOf } from '../../../core/export/prose';
import { exportModel, loadModel } from '../../../core/index';

const model = loadModel(
  JSON.stringify({
    time: { end: 1 },
    parameters: { beta_A: 2, delta: { value: 1, description: 'the delta variant' }, a: 0.1 },
    compartments: { S: 1, I_A: { initial: 0.01, infected: true } },
    equations: { S: 'a - a*S - beta_A*S*I_A', I_A: 'beta_A*S*I_A - delta*I_A' },
  }),
);
const marked = (text) =>
  proseOf(model)(text)
    .map((part) => part.latex?.replace(/.+/, '$$$&$$') ?? part)
    .join('');

test.each([
  ['beta_A and delta give R0.', String.raw`$\beta_{A}$ and $\delta$ give $R_{0}$.`],
  ['from -2.5e-7 to 3', String.raw`from -$2.5 \times 10^{-7}$ to 3`],
  ['delta: the delta variant', String.raw`$\delta$: the delta variant`],
  ['a "beta_A", beta_AB, delta(1, 2)', 'a "beta_A", beta_AB, delta(1, 2)'],
])('in a report, %s', (text, expected) => expect(marked(text)).toBe(expected));

test('the R0 map has its axes in symbols, and a gradient for a legend', async () => {
  const [{ text }] = (await exportModel(model, { to: 'svg', item: 'r0-map.r0-map' })).files;
  expect(text).toMatch(/β<tspan baseline-shift="sub"[^>]*>A<\/tspan>/);
  expect(text).toContain('<linearGradient');
});
