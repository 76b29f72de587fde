/** The analyses on models with indices, against closed forms and flat twins. */
import { describe, expect, test } from 'vitest';
import { renderBlocks } from '../../../core/cli/terminal';
import { collectSetting } from '../../../core/cli/command';
import { strategiesToCompare } from '../../../core/analysis/cost-effectiveness/candidates';
import { equilibriaOfScenario } from '../../../core/analysis/equilibria/equilibria';
import {
  bifurcation,
  check,
  loadModel,
  optimize,
  parameterSweep,
  phasePortrait,
  r0,
  r0Map,
  simulate,
  thresholds,
  uncertainty,
} from '../../../core/index';
import { createScenario } from '../../../core/model/scenario';
import { r0Tables } from '../../../core/report/tables/r0';
import { simulationTables } from '../../../core/report/tables/runs';

const LABELS = ['[0,5)', "d'Or", '>=65'];
const [beta, mu, gamma, N, a] = [0.6, 0.01, [0.2, 0.3, 0.25], [1000, 2000, 500], [1, 2, 0.5]];
const load = (file) => loadModel(JSON.stringify(file, null, 1));
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const expectClose = (values, expected) => {
  expect(values).toHaveLength(expected.length);
  values.forEach((value, k) => expect(value).toBeCloseTo(expected[k], 8));
};

const SEPARABLE = 'beta*a[i]*S[i]*sum(j, a[j]*I[j])/sum(j, a[j]*N[j])';
const BY_MATRIX = 'beta*S[i]*sum(j, C[i,j]*I[j]/N[j])';
const APART = 'beta*S[i]*I[i]/N[i]';

const sir = (infection, parameters = {}, more = {}) =>
  load({
    time: { end: 60 },
    indices: { i: LABELS, j: 'i' },
    parameters: {
      beta,
      mu,
      'gamma[i]': gamma,
      'N[i]': N,
      ...(infection === SEPARABLE && { 'a[i]': a }),
      ...parameters,
    },
    compartments: { 'S[i]': 'N[i] - 1', 'I[i]': { initial: 1, infected: true }, 'R[i]': 0 },
    flows: [
      { to: 'S[i]', rate: 'mu*N[i]' },
      { from: 'S[i]', to: 'I[i]', rate: infection },
      { from: 'I[i]', to: 'R[i]', rate: 'gamma[i]*I[i]' },
      { from: 'S[i]', to: 'R[i]', rate: 'v[i]*S[i]' },
      ...['S', 'I', 'R'].map((X) => ({ from: `${X}[i]`, rate: `mu*${X}[i]` })),
    ],
    controls: { 'v[i]': { max: 0.1, cost: '50*N[i]*v[i]^2' } },
    objective: { running: 'sum(i, I[i])' },
    ...more,
  });
const many = (count, parameters) => sir(APART, { 'N[i]': 1000, ...parameters }, { indices: { i: count } });

const separable = sir(SEPARABLE);
const partsOfR0 = (factor = 1) =>
  a.map((each, i) => (beta * each ** 2 * N[i]) / (factor * gamma[i] + mu) / total(a.map((other, j) => other * N[j])));
const R0 = total(partsOfR0());

test('only the terminal names its flag for the elements that are left out', () => {
  const blocks = r0Tables(r0(separable), createScenario(separable));
  expect(JSON.stringify(blocks)).not.toContain('--elements');
  expect(renderBlocks(blocks)).toContain('Add --elements');
  expect(renderBlocks(r0Tables(r0(separable), createScenario(separable), true))).not.toContain('--elements');
});

describe('who contributes to R0', () => {
  test('stages that no new infection enters have no row', () => {
    const staged = load({
      time: { end: 10 },
      indices: { a: ['young', 'old'], b: 'a', k: ['early', 'late'] },
      compartments: { 'S[a]': 1, 'I[a,k]': { initial: 0, infected: true } },
      flows: [
        { from: 'S[a]', to: 'I[a,early]', rate: 'a*S[a]*sum(b, k, I[b,k])' },
        { from: 'I[a,early]', to: 'I[a,late]', rate: 'I[a,early]' },
        { from: 'I[a,late]', rate: 'I[a,late]' },
      ],
    });
    const { rows } = r0Tables(r0(staged), createScenario(staged)).find(({ id }) => id?.startsWith('contributions-I'));
    expect(rows.map((row) => row.slice(0, 3))).toEqual([
      ['young', 'early', expect.closeTo(100 / 3, 8)],
      ['old', 'early', expect.closeTo(200 / 3, 8)],
    ]);
  });

  test('separable mixing has its eigenvectors in closed form', () => {
    const { nextGeneration, sensitivity } = r0(separable);
    const weights = a.map((each, i) => each * N[i]);
    expect(nextGeneration.structure).toBe('irreducible');
    expect(nextGeneration.compartments).toEqual(LABELS.map((label) => `I[${label}]`));
    expectClose(
      nextGeneration.distribution,
      weights.map((each) => each / total(weights)),
    );
    expectClose(
      nextGeneration.reproductiveValues,
      a.map((each, i) => (beta * each) / (gamma[i] + mu) / R0),
    );
    expectClose(
      nextGeneration.contributions,
      partsOfR0().map((part) => part / R0),
    );
    expect(sensitivity.gamma).toBeCloseTo(
      -total(partsOfR0().map((part, i) => (part * gamma[i]) / (gamma[i] + mu))) / R0,
      10,
    );
  });

  test('a reducible matrix has vectors that reach beyond the leading group', () => {
    const C = [
      [1, 0, 0],
      [0.5, 3, 0],
      [0, 0.7, 1],
    ];
    const { r0: radius, nextGeneration } = r0(sir(BY_MATRIX, { 'C[i,j]': C }));
    const { K, structure, distribution: x, reproductiveValues: y, contributions } = nextGeneration;
    expect(structure).toBe('reducible');
    expectClose(contributions, [0, 1, 0]);
    expectClose(
      K.map((row) => total(row.map((entry, j) => entry * x[j]))),
      x.map((each) => radius * each),
    );
    expectClose(
      K.map((_, j) => total(K.map((row, i) => y[i] * row[j]))),
      y.map((each) => radius * each),
    );
    expect(x.map(Math.sign)).toEqual([0, 1, 1]);
    expect(y.map(Math.sign)).toEqual([1, 1, 0]);
  });

  test('tied groups have no contributions, though their array has an index', () => {
    const { nextGeneration, sensitivity } = r0(sir(APART, { 'gamma[i]': 0.2 }));
    expect(nextGeneration).toMatchObject({ structure: 'repeated', contributions: null, distribution: null });
    expect(sensitivity['gamma[>=65]']).toBeNull();
    expect(sensitivity.gamma).toBeCloseTo(-0.2 / 0.21, 10);
  });

  test('an element that is defined from another counts once', () => {
    const { sensitivity } = r0(sir(SEPARABLE, { 'a[3]': 'a[1]/2' }));
    expect(sensitivity.a).toBeCloseTo(1, 10);
  });
});

describe('R0 with indices', () => {
  test.each([
    [
      SEPARABLE,
      {},
      { expression: 'sum(i, beta*N[i]*a[i]^2/((mu + gamma[i])*sum(j, N[j]*a[j])))', maxOver: [], rows: [] },
    ],
    [APART, {}, { expression: 'beta/(mu + gamma[i])', maxOver: ['i'], rows: [] }],
    [
      BY_MATRIX,
      { 'C[i,j]': '1 + i/j^2 + (i == j)' },
      { expression: 'beta*N[i]*C[i,j]/(N[j]*(mu + gamma[j]))', rows: ['i'], columns: ['j'] },
    ],
  ])('%s', (infection, parameters, expected) => {
    expect(r0(sir(infection, parameters)).indexedFormula).toMatchObject(expected);
  });

  test('there is none where one group has a term of its own', () => {
    expect(r0(sir('beta*S[i]*I[i]*if(i == 3, 4, 1)/N[i]')).indexedFormula).toBeNull();
  });

  test('stages give a sum with powers', () => {
    const model = load({
      time: { end: 10 },
      indices: { k: 4 },
      parameters: { 'beta[k]': [0.1, 0.5, 0.4, 0.2], r: 0.8, mu, N: 100 },
      compartments: { S: 'N - 4', 'I[k]': { initial: 1, infected: true } },
      equations: {
        S: 'mu*N - mu*S - sum(k, beta[k]*I[k])*S/N',
        'I[k]': 'r*I[k-1] - (r + mu)*I[k]',
        'I[1]': 'sum(k, beta[k]*I[k])*S/N - (r + mu)*I[1]',
      },
    });
    expect(r0(model).indexedFormula?.expression).toMatch(
      /^sum\(k, beta\[k\]\*r\^\(k - 1\)\/\((r \+ mu|mu \+ r)\)\^k\)$/,
    );
  });
});

describe('names in options', () => {
  test.each(['gamma[>=65]=0.1', "gamma['>=65']=0.1", 'gamma[3]=0.1'])('--set %s', (text) => {
    expect(r0(separable, { set: collectSetting(text) }).r0).toBe(r0(sir(SEPARABLE, { 'gamma[3]': 0.1 })).r0);
  });

  test('a narrower name is an exception, in either order', () => {
    const model = sir(BY_MATRIX, { 'C[i,j]': 1 });
    const { valueOf } = createScenario(model, { set: { 'C[1,1]': 4, 'C[1,j]': 3, C: 2 } });
    expect(['C[[0,5),[0,5)]', 'C[[0,5),>=65]', 'C[>=65,[0,5)]'].map(valueOf)).toEqual([4, 3, 2]);
  });

  test.each([
    ['gamma[4]', /no position 4/],
    ['gamma[1,2]', /declared as gamma\[i\]/],
    ['beta[1]', /has no indices/],
    ['gama[1]', /Did you mean "gamma"/],
  ])('%s is refused', (name, message) => {
    expect(() => r0(separable, { set: { [name]: 1 } })).toThrow(message);
  });

  test('a quantity takes sums, labels, and functionals within sums', () => {
    const valueOf = (of) =>
      parameterSweep(separable, { parameter: 'gamma', from: 1, to: 2, runs: 2, of }).runs[0].quantity;
    const { compartments } = simulate(separable);
    expect(valueOf('sum(i, R[i])')).toBeCloseTo(total(LABELS.map((label) => compartments[`R[${label}]`].at(-1))), 3);
    expect(valueOf('sum(i, peak(I[i]))')).toBeCloseTo(
      total(['1', "'d''Or'", "'>=65'"].map((each) => valueOf(`peak(I[${each}])`))),
      8,
    );
    expect(() => valueOf('peak(I)')).toThrow('Write sum(i, I[i]) for its total');
    expect(() => valueOf('I[i]')).toThrow('which value of "i"');
  });
});

describe('an array varied as one', () => {
  const coverage = mu * (R0 - 1);

  test('thresholds give a factor on a parameter, and a level of a control', () => {
    const { gamma: factor, v: level } = thresholds(separable).criticalValues;
    expect(factor).toMatchObject({ varies: 'factor', value: 1 });
    expect(total(partsOfR0(factor.crossings[0].value))).toBeCloseTo(1, 9);
    expect(level.varies).toBe('level');
    expect(level.crossings[0].value).toBeCloseTo(coverage, 10);
  });

  test('the elements of a large array are searched on request', () => {
    const model = many(13, { 'gamma[i]': 'if(i == 1, 0.2, 1 + i)' });
    expect(thresholds(model).criticalValues['gamma[1]'].status).toBe('not-searched');
    expect(thresholds(model, { elements: true }).criticalValues['gamma[1]'].crossings[0].value).toBeCloseTo(
      beta - mu,
      9,
    );
  });

  test('the map', () => {
    const { x, y, values } = r0Map(separable, { x: 'gamma', y: 'v', points: 3 });
    expect(values[1][2]).toBeCloseTo((total(partsOfR0(x.values[2])) * mu) / (mu + y.values[1]), 9);
    expect(() => r0Map(separable, { x: 'gamma', y: 'gamma[2]' })).toThrow('two different');
  });

  test("the bifurcation's factor is on the strategy's values", () => {
    const model = sir(SEPARABLE, {}, { strategies: { treat: { parameters: { gamma: '2*gamma' } } } });
    const { varies, points } = bifurcation(model, { parameter: 'gamma', strategy: 'treat' });
    expect(varies).toBe('factor');
    expect(total(partsOfR0(2 * points[0].value))).toBeCloseTo(1, 6);
  });

  test('the phase portrait draws totals', () => {
    const { x, y, paths } = phasePortrait(separable, { starts: 2, duration: 5 });
    expect([x, y]).toEqual(['sum(i, S[i])', 'sum(i, I[i])']);
    expect([paths[0].x[0], paths[0].y[0]]).toEqual([total(N) - 3, 3]);
    expect(phasePortrait(separable, { x: 'S[3]', starts: 1, duration: 5 }).y).toBe('I[>=65]');
  });

  test('a spread is that of a twin with a factor of its own', () => {
    const options = { samples: 40, sobol: false, bands: false };
    const twin = sir(SEPARABLE, {
      'gamma[i]': gamma.map((each) => `${each}*f`),
      'N[i]': N.map((each) => `${each}*g`),
      'a[i]': a.map((each) => `${each}*h`),
      f: 1,
      g: 1,
      h: 1,
    });
    const result = uncertainty(separable, options);
    expect(Object.keys(result.parameters)).toEqual(['beta', 'mu', 'gamma', 'N', 'a']);
    expect(result.mean).toBeCloseTo(uncertainty(twin, options).mean, 10);
    expect(Object.keys(uncertainty(separable, { ...options, elements: true }).parameters)).toHaveLength(11);
  });

  test("the bands hold each array's total", () => {
    const { bands } = uncertainty(separable, { samples: 10, spread: 1e-6, sobol: false });
    const { compartments } = simulate(separable);
    const recovered = total(LABELS.map((label) => compartments[`R[${label}]`].at(-1)));
    expect(bands.compartments['sum(i, R[i])'].median.at(-1) / recovered).toBeCloseTo(1, 4);
  });

  test('subsets of controls go by array', () => {
    const model = sir(SEPARABLE, {}, { controls: { 'v[i]': {}, 'w[i]': {} } });
    expect(strategiesToCompare(model).map(({ name, controls }) => [name, controls.length])).toEqual([
      ['v', 3],
      ['w', 3],
      ['v+w', 6],
    ]);
    expect(strategiesToCompare(model, { set: { w: 0 } }).map(({ name }) => name)).toEqual(['v']);
  });

  test('many controls share the level of a simple policy, which is that of one group alone', () => {
    const [nine, one] = [9, 1].map(
      (count) => optimize(many(count, { 'gamma[i]': 0.2 }), { simplePolicies: true }).simplePolicies.constant,
    );
    expect(nine.levels.v).toBeCloseTo(one.levels['v[1]'], 3);
    expect(nine.objective / one.objective).toBeCloseTo(9, 4);
  });
});

test('among 2¹⁰ faces, the stable equilibrium is found', () => {
  const { equilibria, warnings } = equilibriaOfScenario(createScenario(many(10, { 'gamma[i]': '0.1*i' })));
  const { state } = equilibria.find(({ stable }) => stable);
  for (let i = 1; i <= 10; i++) expect(state[`S[${i}]`]).toBeCloseTo(1000 * Math.min(1, (0.1 * i + mu) / beta), 5);
  expect(equilibria.length).toBeLessThan(5);
  expect(warnings.map(({ code }) => code)).toContain('search-incomplete');
});

test('a written claim has one verdict, which names the element that fails', () => {
  const claims = [
    { of: 'diseaseFree.S[i]', is: 'N[i]' },
    { of: 'diseaseFree.S[i]', is: '1000' },
    { of: 'sensitivity.a', is: '1.000' },
    { of: 'control.v[i]', is: '(adjoint(S[i]) - adjoint(R[i]))*S[i]/(100*N[i])' },
    { of: 'diseaseFree.S[1]', is: 'mu' },
    { of: 'r0', is: 'beta' },
  ];
  const model = sir(SEPARABLE, {}, { claims });
  const result = check(model);
  const verdicts = [true, false, true, true, false, false];
  expect(result.claims).toEqual(claims.map(({ of }, k) => ({ of, holds: verdicts[k] })));
  const [indexed, single, whole] = result.diagnostics;
  expect(indexed.message).toContain("S[d'Or]");
  expect(indexed.fix).toBeUndefined();
  const mended = sir(
    SEPARABLE,
    {},
    {
      claims: [
        { ...claims[4], is: single.fix.text },
        { ...claims[5], is: whole.fix.text },
      ],
    },
  );
  expect(check(mended).claims.map(({ holds }) => holds)).toEqual([true, true]);
});

describe('modelling checks', () => {
  const moves = (X) =>
    `g[i-1]*${X}[i-1,p] - g[i]*${X}[i,p] + sum(q, m[q,p]*${X}[i,q] - m[p,q]*${X}[i,p]) - mu*${X}[i,p]`;
  const text = JSON.stringify(
    {
      time: { end: 10 },
      indices: { i: LABELS, p: 2, q: 'p' },
      parameters: {
        Lambda: 5,
        beta: 0.001,
        mu,
        gamma: 0.2,
        'g[i]': [0.1, 0.05, 0.02],
        'm[p,q]': [
          [0, 0.1],
          [0.3, 0],
        ],
      },
      compartments: { 'S[i,p]': 100, 'I[i,p]': { initial: 1, infected: true }, 'R[i,p]': 0 },
      equations: {
        'S[i,p]': `if(i == 1, Lambda, 0) - beta*S[i,p]*I[i,p] + ${moves('S')}`,
        'I[i,p]': `beta*S[i,p]*I[i,p] - gamma*I[i,p] + ${moves('I')}`,
        'R[i,p]': `gamma*I[i,p] + ${moves('R')}`,
      },
    },
    null,
    1,
  );
  const findingsIn = (written) => check(loadModel(written)).diagnostics;

  test('ageing and travel raise none', () => {
    expect(findingsIn(text)).toEqual([]);
  });

  test('an array is unused only as a whole', () => {
    const flows = [{ from: 'S[i]', to: 'S[i+1]', rate: 'g[i]*S[i]' }];
    const model = load({
      time: { end: 1 },
      indices: { i: 3 },
      parameters: { 'g[i]': 1, 'h[i]': 1 },
      compartments: { 'S[i]': 1 },
      flows,
    });
    expect(check(model).diagnostics.map(({ message }) => message)).toEqual(['The parameter "h" is never used.']);
  });

  test.each([
    ['"gamma*I[i,p]', '"gamma*S[i,p]', 'gamma*S[i,p]'],
    ['g[i-1]*I[i-1,p]', 'g[i]*I[i-1,p]', 'g[i]*I[i-1,p]'],
    ['m[q,p]*I[i,q]', 'm[p,q]*I[i,q]', 'sum(q, m[p,q]*I[i,q] - m[p,q]*I[i,p])'],
  ])('%s written as %s is found once, at its term', (right, wrong, place) => {
    const slipped = text.replace(right, wrong);
    const findings = findingsIn(slipped);
    expect(findings.map(({ code, range }) => [code, slipped.slice(range.start, range.end)])).toEqual([
      ['mismatched-transfer', place],
    ]);
    const [{ fix, message }] = findings;
    expect(message).toMatch(/^"[IR]\[.+,\d\]" gains/);
    if (fix) expect(slipped.slice(0, fix.range.start) + fix.text + slipped.slice(fix.range.end)).toBe(text);
  });
});

test('tables go by array, and have the elements on request', () => {
  const model = many(40, { 'gamma[i]': '0.1 + i/100' });
  const [scenario, result, run] = [createScenario(model), r0(model), simulate(model)];
  const texts = (withElements) =>
    [r0Tables(result, scenario, withElements), simulationTables(run, model, withElements)].map((blocks) =>
      renderBlocks(blocks),
    );
  for (const text of texts(false)) expect(text.split('\n').length).toBeLessThan(45);
  expect(texts(false)[0]).toMatch(/gamma +-0\.9167 +gamma\[1\] +-0\.9167/);
  expect(texts(true)[1]).toContain('R[40]');
});
