/** Patches and age groups: whose susceptibles are whose, where R0 crosses 1, and what its parts are called. */
import { describe, expect, test } from 'vitest';
import { latexName, withEnding } from '../../../core/expression/latex-names';
import { loadModel, r0, thresholds } from '../../../core/index';

const load = (file) => loadModel(JSON.stringify({ time: { end: 100 }, ...file }));
const flowsOf = (rows) => rows.map(([from, to, rate]) => ({ from, to, rate }));
const infected = (initial) => ({ initial, infected: true });

/** Two closed patches, with travel from the first to the second for those who are `moving`. */
function patches(course: string, moving: string, spell = (name: string, p: number) => `${name}[${p}]`) {
  const rows = [1, 2].flatMap((p) => {
    const [S, I, R] = [...'SIR'].map((name) => spell(name, p));
    const recovery =
      course === 'SIS'
        ? [[I, S, `gamma*${I}`]]
        : [
            [I, R, `gamma*${I}`],
            [R, S, `0.01*${R}`],
          ];
    return [[S, I, `beta${p}*${S}*${I}`], ...recovery];
  });
  const moves = [...moving].map((name) => [spell(name, 1), spell(name, 2), `m*${spell(name, 1)}`]);
  const isIndexed = spell('S', 1) === 'S[1]';
  const starts = { S: [990, 490], I: [10, 10], ...(course === 'SIRS' && { R: [0, 0] }) };
  const compartments = Object.entries(starts).flatMap(([name, values]) => {
    const entry = (initial) => (name === 'I' ? infected(initial) : { initial });
    return isIndexed ? [[`${name}[p]`, entry(values)]] : values.map((each, k) => [spell(name, k + 1), entry(each)]);
  });
  return load({
    ...(isIndexed && { indices: { p: 2 } }),
    parameters: { m: 0, beta1: 6e-4, beta2: 5e-4, gamma: 0.2 },
    compartments: Object.fromEntries(compartments),
    flows: flowsOf([...rows, ...moves]),
  });
}

describe('travel that is written one way only', () => {
  test.each([
    ['SIS', 'SI'],
    ['SIS', 'S'],
    ['SIS', 'I'],
    ['SIRS', 'SIR'],
    ['SIRS', 'SR'],
    ['SIRS', 'R'],
  ])('at a rate of 0 leaves each %s patch its people, where %s would move', (course, moving) => {
    for (const model of [patches(course, moving), patches(course, moving, (name, p) => name + p)]) {
      const result = r0(model);
      expect(Object.values(result.diseaseFree).slice(0, 2)).toEqual([1000, 500]);
      expect(result.r0).toBeCloseTo((6e-4 * 1000) / 0.2, 10);
    }
  });

  test('takes everyone to the second patch at any other rate', () => {
    expect(r0(patches('SIS', 'SI'), { set: { m: 0.05 } }).r0).toBeCloseTo((5e-4 * 1500) / 0.2, 8);
  });

  test('is not vaccination into the class where some cases end', () => {
    const model = load({
      parameters: { beta: 6e-4, gamma: 0.2, v: 0 },
      compartments: { S: 700, I: infected(10), R: 290, J: infected(0) },
      flows: flowsOf([
        ['S', 'I', 'beta*S*(I + J)'],
        ['I', 'S', 'gamma*I/2'],
        ['I', 'R', 'gamma*I/2'],
        ['S', 'R', 'v*S'],
        ['R', 'J', 'beta*R*(I + J)/3'],
        ['J', 'R', 'gamma*J'],
      ]),
    });
    expect(r0(model).diseaseFree).toMatchObject({ S: 1000, R: 0 });
  });
});

const ageing = (beta) =>
  load({
    indices: { i: 4, j: 'i' },
    parameters: { gamma: 4, 'g[i]': [0.2, 0.1, 0.02, 0], 'mu[i]': [0.004, 0.001, 0.006, 0.06], 'beta[i]': beta },
    compartments: { 'S[i]': 1e4, 'I[i]': infected(10) },
    flows: flowsOf([
      [undefined, 'S[1]', '1400'],
      ['S[i]', 'I[i]', 'beta[i]*S[i]*sum(j, I[j])/sum(j, S[j] + I[j])'],
      ['I[i]', undefined, '(gamma + mu[i])*I[i]'],
      ['S[i]', undefined, 'mu[i]*S[i]'],
      ['S[i]', 'S[i+1]', 'g[i]*S[i]'],
      ['I[i]', 'I[i+1]', 'g[i]*I[i]'],
    ]),
  });

test('an R0 that only tends to 1 does not cross it', () => {
  // As deaths cease everyone is in the last group, and R0 tends to beta[4]/gamma.
  const lower = (last) => thresholds(ageing([9, 14, 6, last])).criticalValues.mu.crossings.filter((c) => c.value < 1);
  expect(lower(4)).toEqual([]);
  expect(lower(3.9)).toHaveLength(1);
});

test('the mark on an element is set on its letter', () => {
  expect(latexName(withEnding('beta[adult]', 'star'))).toBe('\\beta_{\\text{adult}}^{*}');
  expect(withEnding('beta', 'star')).toBe('beta_star');
});

test('an exit rate that all groups share is named after their array', () => {
  const namesWith = (gamma) => {
    const model = load({
      indices: { p: 2 },
      parameters: { 'beta[p]': [0.5, 0.6], [gamma]: 0.2, mu: 0.01 },
      compartments: { 'S[p]': 1, 'I[p]': infected(0.01) },
      equations: {
        'S[p]': 'mu - beta[p]*S[p]*I[p] - mu*S[p]',
        'I[p]': `beta[p]*S[p]*I[p] - (${gamma} + mu)*I[p]`,
      },
    });
    return Object.keys(r0(model).symbolic?.subterms ?? {}).filter((name) => name.startsWith('k'));
  };
  expect(namesWith('gamma')).toEqual(['k_I']);
  expect(namesWith('gamma[p]')).toEqual(['k_I[1]', 'k_I[2]']);
});
