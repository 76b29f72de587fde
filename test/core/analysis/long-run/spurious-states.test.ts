import { describe, expect, test } from 'vitest';
import { backwardBifurcation } from '../../../../core/analysis/bifurcation/backward';
import { bifurcation, equilibria, phasePortrait } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { allee, modelOf } from './models';

const summary = (model, options = {}) =>
  equilibria(model, options).equilibria.map(({ kind, stability }) => `${kind} ${stability}`);
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const USUAL = ['disease-free unstable', 'endemic stable'];

test('a fraction 1 - I/N leaves the disease-free state its Jacobian', () => {
  const [S, I] = ['10*(1 - I/(S + I)) - S*I/(S + I)/100 - S/50', '(10 + S/100)*I/(S + I) - I/25'];
  // The eigenvalues are -1/50 and (10 + 5)/500 - 1/25.
  expect(summary(modelOf({}, { S: 100, I: 50 }, { S, I }))[0]).toBe('disease-free stable');
});

describe('a rate that starts at 0 and varies later', () => {
  const step = 'if(t > 30, 0.8, 0)';
  const sis = (parameters, rest = {}) =>
    modelOf({ beta: 2, ...parameters }, { I: 0.1 }, { I: '(1 - c)*beta*I*(1 - I) - I' }, rest);
  test.each([
    ['parameter', sis({ c: step })],
    ['parameter that uses another', sis({ d: step, c: 'd/2' })],
    [
      'table',
      sis({
        c: {
          table: [
            [0, 0],
            [30, 0.8],
          ],
        },
      }),
    ],
    ['definition', sis({}, { definitions: { c: step } })],
    ['baseline', sis({}, { controls: { c: { baseline: step } } })],
    ['baseline that uses a parameter', sis({ d: step }, { controls: { c: { baseline: 'd' } } })],
    ['policy', sis({}, { controls: { c: {} }, strategies: { late: { fixed: { c: step } } } }), { strategy: 'late' }],
  ])('as a %s', (_, model, options = {}) => {
    expect(() => equilibria(model, options)).toThrow(/changes with time/);
    expect(() => bifurcation(model, { ...options, parameter: 'beta' })).toThrow(/changes with time/);
  });

  test('can be held at 0, and leaves a portrait without equilibria', () => {
    const model = modelOf({ c: step }, { S: 0.9, I: 0.1 }, { S: 'I - 2*(1 - c)*S*I', I: '2*(1 - c)*S*I - I' });
    expect(phasePortrait(model, { starts: 1 }).equilibria).toEqual([]);
    expect(summary(model, { set: { c: 0 } })).toEqual(USUAL);
  });
});

describe('where a rate is 0/0', () => {
  const withBirths = (S, I = '0') =>
    modelOf(
      {},
      { S: 90, I: 10 },
      { S: `${S} - 3*S*I/N - S + I`, I: `${I} + 3*S*I/N - 2*I` },
      { definitions: { N: 'S + I' } },
    );

  test.each([
    ['100*(S + 0.8*I)/N', '20*I/N'],
    ['100*S/N', '0'],
    ['100*S*N^(-1)', '0'],
    ['100*S^2/N^2', '0'],
    ['1e4/N', '0'],
    ['1e-9*S/N', '0'],
  ])('births of %s leave no empty state', (S, I) => {
    expect(summary(withBirths(S, I)).map((each) => each.split(' ')[0])).toEqual(['disease-free', 'endemic']);
  });

  test.each(['2*N*(1 - N/100)', '2*S^2/N*(1 - N/100)', '10*sqrt(N)', '2*N*(1 - N/100) - I^2/S'])(
    'births of %s keep it',
    (S) => {
      expect(summary(withBirths(S)).at(-1)).toMatch(/^extinction/);
    },
  );

  test('vectors cannot be absent if hosts are bitten by the infected fraction of them', () => {
    const model = modelOf(
      {},
      { S: 90, I: 10, U: 50, Iv: 5 },
      { S: 'I - 2*S*Iv/M', I: '2*S*Iv/M - I', U: '2*M*(1 - M/100) - 0.02*U*I - U', Iv: '0.02*U*I - Iv' },
      { definitions: { M: 'U + Iv' } },
    );
    expect(summary(model)).toEqual(USUAL);
  });

  test('a dose response written 1/(1 + K/I) is 0 at I = 0', () => {
    const model = modelOf({}, { S: 0.9, I: 0.1 }, { S: 'I - 2*S/(1 + 1/I)', I: '2*S/(1 + 1/I) - I' });
    expect(equilibria(model).equilibria.map(({ state }) => state.I)).toEqual([0, expect.closeTo(1 / 3, 9)]);
  });
});

describe('models in fractions', () => {
  /** SIS with births b and deaths from disease. Endemic at I = whole·(1 − (gamma + b)/(beta − alpha)). */
  const sis = (k, force, whole = '1') => ({
    [`S${k}`]: `b*(${whole} - S${k}) - ${force}*S${k} + gamma*I${k} + alpha*I${k}*S${k}/${whole}`,
    [`I${k}`]: `${force}*S${k} - (gamma + alpha + b)*I${k} + alpha*I${k}^2/${whole}`,
  });
  const values = { b: 0.04, beta: 0.9, gamma: 0.1, alpha: 0.3 };
  const prevalence = 1 - 0.14 / 0.6;

  test.each([
    ['1', 1],
    ['100', 100],
    ['N', 5300],
  ])('with a total of %s, stability is judged within the simplex', (whole, N) => {
    const model = modelOf({ ...values, N }, { S: 0.9 * N, I: 0.1 * N }, sis('', `beta*I/${whole}`, whole));
    const { equilibria: found, warnings } = equilibria(model);
    expect(found).toMatchObject([
      { stability: 'unstable', state: { S: expect.closeTo(N, 7), I: 0 } },
      { stability: 'stable', eigenvalues: [[expect.closeTo(-0.6 * prevalence, 9), 0]] },
    ]);
    expect(found[1].state.I / N).toBeCloseTo(prevalence, 9);
    expect(warnings).toEqual([]);
  });

  test('two populations each keep their own total', () => {
    const equations = { ...sis(1, 'beta*I2'), ...sis(2, 'beta*I1') };
    const model = modelOf(values, { S1: 0.9, I1: 0.1, S2: 1, I2: 0 }, equations);
    expect(summary(model)).toEqual(USUAL);
    expect(equilibria(model).equilibria[1].state.I2).toBeCloseTo(prevalence, 9);
  });

  test('so do two patches with travel between them', () => {
    const local = { ...sis(1, 'beta*I1'), ...sis(2, 'beta*I2') };
    const travel = ([name, rate]) => [name, `${rate} + (${name[0]}${3 - name[1]} - ${name})/20`];
    const model = modelOf(
      values,
      { S1: 0.9, I1: 0.1, S2: 1, I2: 0 },
      Object.fromEntries(Object.entries(local).map(travel)),
    );
    expect(summary(model)).toEqual(USUAL);
    expect(equilibria(model).equilibria[1].state.I2).toBeCloseTo(prevalence, 9);
  });

  test.each([
    ['beta', 0.1, 2, 0.44],
    ['alpha', 0, 1, 0.76],
    ['b', 0, 1, 0.5],
  ])('a diagram along %s stays on the simplex', (parameter, from, to, threshold) => {
    const result = bifurcation(modelOf(values, { S: 0.9, I: 0.1 }, sis('', 'beta*I')), { parameter, from, to });
    expect(result.points).toMatchObject([{ direction: 'forward', value: expect.closeTo(threshold, 7) }]);
    expect(result.warnings).toEqual([]);
    for (const { state } of result.branches) state.S.forEach((S, k) => expect(S + state.I[k]).toBeCloseTo(1, 9));
  });

  test('a start just off the simplex is pointed out', () => {
    const model = modelOf(values, { S: 1, I: 0.001 }, sis('', 'beta*I'));
    expect(summary(model)).toEqual(USUAL);
    expect(codes(equilibria(model))).toEqual(['off-simplex']);
  });

  test('so is a state at which a fraction that was left out would be negative', () => {
    const model = modelOf(values, { I: 0.1 }, { I: sis('', 'beta*I').I.replace('S', '(1 - I)') });
    expect(codes(equilibria(model))).toEqual([]);
    expect(codes(equilibria(model, { set: { beta: 0.2 } }))).toEqual(['off-simplex']);
    expect(codes(bifurcation(model, { parameter: 'beta', from: 0.1, to: 1 }))).toContain('off-simplex');
  });

  test('a population that starts at its carrying capacity keeps its other states', () => {
    expect(summary(allee(), { set: { X: 1e4 } })).toHaveLength(3);
    for (const births of ['N', '(S + I/2)']) {
      const equations = { S: `${births}*(1 - N/500) - S*I/100 + I`, I: 'S*I/100 - I' };
      const model = modelOf({}, { S: 490, I: 10 }, equations, { definitions: { N: 'S + I' } });
      expect(summary(model)).toEqual([...USUAL, 'extinction unstable']);
    }
  });
});

describe('a closed epidemic lists its unstable disease-free state', () => {
  const flows = (N, more = {}) => ({
    S: `-0.5*S*I/${N}`,
    I: `0.5*S*I/${N} - 0.2*I`,
    IH: '0.05*I - 0.1*IH',
    R: '0.15*I + 0.08*IH',
    D: '0.02*IH',
    C: `0.5*S*I/${N}`,
    ...more,
  });
  const starts = [
    {},
    { IH: 30 },
    { R: 700 },
    { D: 50 },
    { C: 10 },
    { IH: 300, R: 200, D: 40, C: 550 },
    { I: 0, IH: 5 },
  ];
  test.each([
    ['a fixed total', flows('1000')],
    ['the living', flows('(S + I + IH + R)')],
    ['everyone', flows('(S + I + IH + R + D)')],
    ['those not in hospital', flows('(S + I + R)')],
    ['fear of deaths', flows('(S + I + IH + R + 50*D)')],
    ['fear of cases', flows('(S + I + IH + R + C)')],
    ['waning', flows('(S + I + IH + R)', { S: 'R/50 - 0.5*S*I/(S + I + IH + R)', R: '0.15*I + 0.08*IH - R/50' })],
  ])('with %s', (_, equations) => {
    for (const start of starts) {
      const model = modelOf({}, { S: 990, I: 10, IH: 0, R: 0, D: 0, C: 0, ...start }, equations);
      const found = equilibria(model).equilibria.filter(({ kind }) => kind === 'disease-free');
      expect(found).toMatchObject([{ stability: 'unstable' }]);
      expect(found[0].state.S).toBeGreaterThanOrEqual(990);
    }
  });
});

test('closed hosts with vectors that are born and die have one continuum', () => {
  const equations = {
    S: '-S*Iv/N',
    I: 'S*Iv/N - I/5',
    R: 'I/6',
    D: 'I/30',
    U: '500 - U/10 - U*I/N',
    Iv: 'U*I/N - Iv/10',
  };
  const model = modelOf({}, { S: 900, I: 5, R: 50, D: 2, U: 5000, Iv: 0 }, equations, {
    definitions: { N: 'S + I + R' },
  });
  expect(summary(model)).toEqual(['disease-free unstable']);
});

test('disease-free values in the file are scaled to a closed population', () => {
  const compartments = { S: { initial: 980, diseaseFree: 1000 }, I: { initial: 10, infected: true }, R: 0 };
  const model = modelOf({}, {}, { S: '-S*I/100', I: 'S*I/100 - I', R: 'I' }, { compartments });
  expect(equilibria(model).equilibria).toMatchObject([{ stability: 'unstable', state: { S: 990 } }]);
});

describe('rounding makes no special point near zero infection', () => {
  // Each is concave with slope x = Iw/K at 0, times S. So R0 = xi N/(1.01 K), and the one special point is at R0 = 1.
  test.each([
    'S*4*(1 - (1 + Iw/K)^(-0.25))',
    'S*4*(1 - (K/(K + Iw))^0.25)',
    'S*4*(1 - 1/(1 + Iw/K)^0.25)',
    'S*(1 - exp(-Iw/K))',
    'S*(-exp(-Iw/K) + 1)',
    'S - S*exp(-Iw/K)',
    'S*(K - K*exp(-Iw/K))/K',
    'S*(1 - 1/exp(Iw/K))',
    'S*(1 - (1 - Iw/(1000*K))^1000)',
    'S*(1 - (1 - Iw*N/(1000*K*(S + I + R)))^1000)',
    'S*(1 - max(0, 1 - Iw/(20*K))^20)',
    'S*(1 - 2^(-Iw/K))/log(2)',
    'S*(1 - (1 - 1/K)^Iw)/(-K*log(1 - 1/K))',
    'S*log(1 + Iw/K)',
    'S*log((K + Iw)/K)',
    'S*log(10)*log10(1 + Iw/K)',
    'S*(log(K + Iw) - log(K))',
    'S*2*(sqrt(1 + Iw/K) - 1)',
    'S*2*(sqrt(K^2 + K*Iw) - K)/K',
    'S*(1 - K/(K + Iw))',
    'S*4*(1/(1 + exp(-Iw/K)) - 0.5)',
    'S*(1 - exp(-log(1 + Iw/K)))',
    'S*2*(1 - (0.5 + 0.5*exp(-Iw/K)))',
  ])('%s', (rate) => {
    const model = modelOf(
      { xi: 30, N: 1e5, K: 1e6 },
      { S: 'N - 10', I: 10, R: 0, Iw: 0 },
      { S: `(N - S)/100 - (${rate})`, I: `${rate} - 1.01*I`, R: 'I - R/100', Iw: 'xi*I - Iw' },
    );
    const { points, warnings, branches } = bifurcation(model, { parameter: 'xi', from: 1, to: 40 });
    expect(points).toMatchObject([{ direction: 'forward', value: expect.closeTo(10.1, 6) }]);
    expect([branches.length, warnings]).toEqual([2, []]);
    expect(backwardBifurcation(createScenario(model))).toBeUndefined();
    expect(summary(model)).toEqual(USUAL);
    expect(summary(model, { set: { xi: 10 } })).toEqual(['disease-free stable']);
  });

  test('a convex dose response keeps its backward bifurcation', () => {
    const model = modelOf({ beta: 0.2 }, { I: 0.1 }, { I: 'beta*(1 - I)*(exp(4*I) - 1) - I' });
    const { points } = bifurcation(model, { parameter: 'beta', from: 0.01, to: 1 });
    expect(points).toMatchObject([{ kind: 'fold' }, { direction: 'backward', value: expect.closeTo(0.25, 9) }]);
  });
});
