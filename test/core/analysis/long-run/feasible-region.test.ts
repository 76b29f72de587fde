import fc from 'fast-check';
import { expect, test } from 'vitest';
import { equilibria, simulate } from '../../../../core/index';
import { equilibriaBlocks } from '../../../../core/report/long-run/equilibria-blocks';
import { modelOf } from './models';

const sis = (S, I = '0') => ({ S: `${S} - S*I/50 + I`, I: `${I} + S*I/50 - I` });
const withTotal = (equations, initial = {}) =>
  modelOf({}, { ...Object.fromEntries(Object.keys(equations).map((name) => [name, 1])), ...initial }, equations, {
    definitions: { N: 'S + I' },
  });
const boundsOf = (model) => equilibria(model).populations.map(({ bound }) => bound);
const near = (bounds) => bounds.map((bound) => bound && expect.closeTo(bound, 7));

const CASES = [
  ['recruitment', sis('20 - S/10', '-I/5'), [200]],
  ['logistic growth', sis('N*(1 - N/300)'), [300]],
  ['logistic growth with deaths', sis('2*N*(1 - N/300) - S', '-I'), [150]],
  // K (r + mu)²/(4 r mu)
  ['logistic growth of the susceptibles alone', { S: '2*S*(1 - S/300) - S*I/50', I: 'S*I/50 - I' }, [(300 * 9) / 8]],
  ['the same, crowded by all', { S: '2*S*(1 - N/300) - S*I/50', I: 'S*I/50 - I' }, [300]],
  ['Ricker births', sis('5*N*exp(-N/100) - S', '-I'), [500 / Math.E]],
  ['Beverton-Holt births', sis('5*N/(1 + N/100) - S', '-I'), [500]],
  ['births shared by the make-up', sis('100*(S + 0.8*I)/N - S', '20*I/N - I'), [100]],
  ['deaths alone', sis('0', '-I/5'), [2]],
  ['exponential growth', sis('N/10'), [null]],
  ['growth that sets in only at a huge size', sis('20 - S/10 + 1e-30*S^2', '-I/5'), [null]],
  ['a total with its own equation', { ...sis('20 - S/10', '-I/5'), T: '20 - T/10 - I/10' }, [200, 200]],
  ['a pathogen', { ...sis('20 - S/10', '-I/5'), Iw: '7*I - Iw/2' }, [200, 2800]],
  [
    'larvae with a capacity',
    { ...sis('20 - S/10', '-I/5'), A: '6*M*(1 - A/500) - 2*A', M: 'A - M/4' },
    [200, 500, 2000],
  ],
];

test.each(CASES)('the bound for %s', (_, equations, bounds) => {
  expect(boundsOf(withTotal(equations))).toEqual(near(bounds));
});

test('a pathogen is bounded through a host that starts above its own bound', () => {
  const model = withTotal({ ...sis('20 - S/10', '-I/5'), Iw: '7*I - Iw/2' }, { S: 999 });
  expect(equilibria(model).populations[1]).toMatchObject({ bound: 14000, given: { I: 1000 } });
});

test('prevalences stay below 1', () => {
  const model = modelOf({}, { Ih: 0.1, Iv: 0 }, { Ih: '3*Iv*(1 - Ih) - Ih', Iv: '2*Ih*(1 - Iv) - Iv' });
  expect(boundsOf(model)).toEqual([1, 1]);
});

test.each(['S*P', 'S*P/(10 + S)'])('a predator that gains more than %s from its prey needs a weight', (eaten) => {
  const model = modelOf({}, { S: 1, P: 1 }, { S: `S*(1 - S/100) - ${eaten}`, P: `4*${eaten} - P` });
  const { weighted } = equilibria(model).populations.find(({ kind }) => kind === 'weighted');
  expect(weighted).toMatchObject({ weights: { S: 1, P: 0.25 }, bound: expect.closeTo(100, 7) });
});

test('no region excludes an equilibrium, or a run that starts in it', () => {
  const value = fc.integer({ min: 1, max: 40 }).map((k) => k / 10);
  const births = fc.constantFrom(
    '20*a',
    'a*N*(1 - N/200)',
    'a*S*(1 - N/200)',
    '3*a*N*exp(-N/90)',
    'a*S*N*(1 - N/200)/100',
  );
  const other = fc.constantFrom(
    'c*I - P',
    'c*I*P/50 - P',
    'c*I + P*(1 - P/30)',
    'c*P*I/(1 + I) - P^2/9',
    '9 - c*P + I*P/50',
  );
  const holds = (a, b, c, born, P, fractions) => {
    const model = modelOf(
      { a, b, c },
      { S: 1, I: 1, P: 1 },
      { S: `${born} - b*S*I/20 - S/5`, I: 'b*S*I/20 - I/2 - I*P/50', P },
      { definitions: { N: 'S + I' } },
    );
    const result = equilibria(model);
    const regions = result.populations
      .map(
        (each) => each.weighted ?? { ...each, weights: Object.fromEntries(each.compartments.map((name) => [name, 1])) },
      )
      .filter(({ bound }) => bound !== null);
    const totalOf = ({ weights }, levelOf) =>
      Object.keys(weights).reduce((sum, name) => sum + weights[name] * levelOf(name), 0);
    const set = { S: 1e9 * fractions[0], I: 1e9 * fractions[1], P: 1e9 * fractions[2] };
    for (const name of Object.keys(set)) if (!regions.some(({ weights }) => name in weights)) set[name] = 1;
    for (const region of regions) {
      const factor = Math.min(1, region.bound / totalOf(region, (name) => set[name]));
      for (const name of Object.keys(region.weights)) set[name] *= factor;
    }
    const { time, compartments } = simulate(model, { set: { ...set, 'time.end': 10 } });
    for (const region of regions) {
      const totals = [
        ...result.equilibria.map(({ state }) => totalOf(region, (name) => state[name])),
        ...time.map((_, k) => totalOf(region, (name) => compartments[name][k])),
      ];
      expect(Math.max(...totals)).toBeLessThanOrEqual(region.bound * (1 + 1e-6));
    }
  };
  fc.assert(fc.property(value, value, value, births, other, fc.tuple(value, value, value), holds), {
    numRuns: 60,
    seed: 1,
  });
}, 60_000);

test('a start just above the bound is written with the digits that show it', () => {
  const model = withTotal(sis('264 - S/10', '-I/5'), { S: 2639.3 });
  const blocks = equilibriaBlocks(model, equilibria(model));
  expect(JSON.stringify(blocks)).toContain('total ≤ 2640. The run starts above that, at 2640.3,');
});
