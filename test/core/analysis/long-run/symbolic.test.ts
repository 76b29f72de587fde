import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { equilibria, equilibriaOfScenario } from '../../../../core/analysis/equilibria/equilibria';
import { describeEndemic } from '../../../../core/analysis/equilibria/symbolic/describe';
import { endemicFamiliesOf } from '../../../../core/analysis/equilibria/symbolic/endemic';
import { loadModel } from '../../../../core/model/load';
import { createScenario } from '../../../../core/model/scenario';
import { positiveRoots } from '../../../../core/numerics/positive-roots';
import { createRandom } from '../../../../core/numerics/sampling';
import { endemicBlocks } from '../../../../core/report/theorems/endemic';
import { leakyVaccine, modelOf, openSir, saturatedTreatment, superinfection } from './models';

const example = (name) => loadModel(fs.readFileSync(`examples/${name}.epi.json`, 'utf8'));
const formulasOf = (model, options = {}) => describeEndemic(createScenario(model, options));
const statementOf = (model) =>
  endemicBlocks(createScenario(model), 60).find(({ kind }) => kind === 'theorem').statement[0].text;

/** The states that the printed text gives, read by JavaScript and not by our parser. */
function statesOf({ subterms, unknown, polynomial, endemic }, parameters) {
  const scopeAt = (given) => {
    const scope = { sqrt: Math.sqrt, ...given };
    const value = (text) =>
      new Function(...Object.keys(scope), `return ${text.replace(/^-/, '0-').replaceAll('^', '**')}`)(
        ...Object.values(scope),
      );
    for (const [name, text] of Object.entries(subterms)) scope[name] = value(text);
    return value;
  };
  const roots = unknown ? positiveRoots(polynomial.map(scopeAt({ ...parameters, [unknown]: NaN }))) : [0];
  return roots
    .map((root) => scopeAt({ ...parameters, [unknown ?? '_']: root }))
    .map((value) => Object.fromEntries(Object.entries(endemic).map(([name, text]) => [name, value(text)])))
    .filter((state) => Object.values(state).every((level) => level >= 0));
}

const sir = (parameters = {}, births = 'mu') =>
  modelOf(
    { mu: 0.02, beta: 0.5, gamma: 0.1, ...parameters },
    { S: 0.99, I: 0.01, R: 0 },
    { S: `${births} - beta*S*I - mu*S`, I: 'beta*S*I - (gamma + mu)*I', R: 'gamma*I - mu*R' },
  );

const malaria = modelOf(
  { A: 10, B: 500, a: 0.3, mu: 0.001, nu: 0.1, g: 0.02, d: 0.01 },
  { S: 9000, I_h: 10, M: 5000, I_v: 1 },
  {
    S: 'A - a*S*I_v/N - mu*S + g*I_h',
    I_h: 'a*S*I_v/N - (g + d + mu)*I_h',
    M: 'B - a*M*I_h/N - nu*M',
    I_v: 'a*M*I_h/N - nu*I_v',
  },
  { definitions: { N: 'S + I_h' } },
);

const cholera = modelOf(
  { n: 0.01, H: 1e4, a: 1, K: 1e6, r: 0.2, e: 100, m: 0.33, b: 1e-5 },
  { S: 1e4, I: 1, E: 0 },
  { S: 'n*(H - S) - a*E/(K + E)*S - b*S*I', I: 'a*E/(K + E)*S + b*S*I - (r + n)*I', E: 'e*I - m*E' },
);

const imported = modelOf(
  { A: 10, p: 0.05, mu: 0.02, beta: 0.001, gamma: 0.1 },
  { S: 500, I: 1 },
  { S: '(1 - p)*A - beta*S*I - mu*S', I: 'p*A + beta*S*I - (gamma + mu)*I' },
);

describe('closed forms', () => {
  test('the SIR model has the formulas of the textbooks', () => {
    expect(equilibria(sir()).symbolic).toMatchObject({
      unknown: null,
      polynomial: null,
      endemic: { S: '1/R0', I: 'mu*(R0 - 1)/beta' },
      count: { threshold: 'R0', above: [1, 1], below: [0, 0], assuming: [] },
    });
  });

  test('they are found and checked where the file has no endemic state', () => {
    const p = {
      theta: 0.02,
      mu: 0.3,
      sigma: 0.8,
      alpha: 0.7,
      beta: 0.6,
      m: 0.01,
      h: 0.1,
      gamma: 0.05,
      eta: 0.02,
      N: 3e6,
    };
    const [{ S }] = statesOf(formulasOf(example('tb-surabaya')).symbolic, p);
    const exact =
      ((p.gamma + p.mu) * (p.eta + p.mu + p.sigma)) /
      (p.alpha * p.beta * (p.m * (p.gamma + p.mu) + p.gamma * p.h * (1 - p.m)));
    expect(S / exact).toBeCloseTo(1, 12);
  });

  test('a counter is left out, and a control stands at its baseline or as it is set', () => {
    const values = { N: 500, mu: 0.02, gamma: 1, beta: 3.06 };
    for (const [set, S] of [
      [{}, 500 / 3],
      [{ u: 0.5 }, 1000 / 3],
    ]) {
      const [state] = statesOf(formulasOf(openSir(1000), { set }).symbolic, values);
      expect(Object.keys(state)).toEqual(['S', 'I', 'R']);
      expect(state.S).toBeCloseTo(S, 9);
    }
  });

  test('a conserved total and births that equal deaths are stated', () => {
    const model = sir({ b: 0.02 }, 'b*(S + I + R)');
    expect(formulasOf(model).symbolic.holdsFor).toEqual(['b = mu', 'S + I + R = 1']);
    expect(statementOf(model)).toContain('with b = mu');
    expect(statementOf(model)).toContain('S + I + R = 1');
  });

  test('a season of no amplitude is no obstacle', () => {
    expect(formulasOf(sir({ a: 0 }, 'mu*(1 + a*cos(t))')).symbolic).toMatchObject({
      holdsFor: ['a = 0'],
      endemic: { I: expect.any(String) },
    });
  });

  test('no name of the model is used again', () => {
    const { subterms } = formulasOf(sir({ R0: 3, I_star: 1, beta: 'R0*(gamma + mu)*I_star' })).symbolic;
    expect(Object.keys(subterms)).not.toContain('R0');
    expect(Object.keys(subterms)).not.toContain('I_star');
  });

  test('each strain has its own state, and they do not coexist', () => {
    const { symbolic, symbolicNote, symbolicBoundary } = formulasOf(superinfection(2, 0), {});
    const alone = symbolicBoundary.find(({ absent }) => absent.includes('I1'));
    expect(statesOf(alone.symbolic, { b1: 4, b2: 2, s: 0 })).toEqual([{ S: 0.5, I1: 0, I2: 0.5 }]);
    expect(symbolic).toBeNull();
    expect(symbolicNote).toMatch(/contradict/);
  });

  test('moving a parameter derives nothing anew', () => {
    const model = sir();
    const [first, second] = [0.5, 0.05].map((beta) => endemicFamiliesOf(createScenario(model, { set: { beta } })));
    expect(second).toBe(first);
  });
});

describe('polynomials', () => {
  test('saturated treatment gives the roots of its quadratic', () => {
    // beta (1 - I)(1 + a I) = 1 + a I + r, with beta = 4, r = 5 and a = 10: 40 I² - 26 I + 2 = 0.
    const states = statesOf(formulasOf(saturatedTreatment(1000, 3, 1, 0.01)).symbolic, { N: 1, beta: 4, r: 5, a: 10 });
    expect(states.map(({ I }) => I)).toEqual(
      [-1, 1].map((sign) => expect.closeTo((26 + sign * Math.sqrt(356)) / 80, 12)),
    );
  });

  // The least degrees, from Gröbner bases in SymPy.
  test.each([
    ['tb-indonesia', 1],
    ['tb-single-age', 1],
    ['tb-logistic', 2],
    ['tb-two-age', 2],
    ['tb-reinfection', 3],
  ])('%s has no spurious factor', (name, degree) => {
    const { polynomial } = formulasOf(example(name)).symbolic;
    expect(polynomial ? polynomial.length - 1 : 1).toBe(degree);
  });

  test('the condition for two states is given where they can occur, and only there', () => {
    expect(statementOf(leakyVaccine(3))).toMatch(/two exactly when c_2 < 0 and c_2\^2 > 4\*c_1\*c_3/);
    expect(formulasOf(malaria).symbolic.count.below).toEqual([0, 2]);
    expect(statementOf(cholera)).toMatch(/If R0 < 1, it has none\.$/);
    expect(statementOf(imported)).toMatch(/with p < 1\. The model has exactly one equilibrium/);
  });

  test('positive roots are found over many orders of magnitude', () => {
    fc.assert(
      fc.property(fc.uniqueArray(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 5 }), (powers) => {
        const roots = powers.map((power) => 10 ** power).sort((a, b) => a - b);
        const polynomial = [...roots, -3].reduce((p, root) => [...p, 0].map((c, k) => c - root * (p[k - 1] ?? 0)), [1]);
        expect(positiveRoots(polynomial).map((root, k) => root / roots[k])).toEqual(
          roots.map(() => expect.closeTo(1, 9)),
        );
      }),
      { seed: 1 },
    );
  });
});

test.each([
  ['a leaky vaccine', leakyVaccine(6)],
  ['malaria', malaria],
  ['cholera', cholera],
  ['imported cases', imported],
  ...['tb-indonesia', 'tb-logistic', 'tb-two-age', 'tb-reinfection', 'vector-host'].map((name) => [
    name,
    example(name),
  ]),
])('the formulas and the counts of %s hold far from its own values', (_, model) => {
  const { symbolic } = formulasOf(model);
  const random = createRandom(5);
  const { valueOf } = createScenario(model);
  let seen = 0;
  for (let round = 0; round < 25; round++) {
    const drawn = (name) => valueOf(name) * Math.exp(3 * random() - (['k', 'p'].includes(name) ? 3 : 1.5));
    const set = Object.fromEntries(model.parameters.map(({ name }) => [name, drawn(name)]));
    const found = equilibriaOfScenario(createScenario(model, { set })).equilibria.filter(
      ({ kind }) => kind === 'endemic',
    );
    const states = statesOf(symbolic, set);
    expect(states).toHaveLength(found.length);
    for (const { state } of found)
      expect(states.some((each) => Object.keys(each).every((X) => Math.abs(each[X] / state[X] - 1) < 1e-6))).toBe(true);
    const { threshold, above, below } = symbolic.count;
    const [{ R }] = statesOf(
      { ...symbolic, unknown: null, endemic: { R: `Math.max(0, ${threshold ?? 2} || 0)` } },
      { ...set, [symbolic.unknown ?? '_u']: 1 },
    );
    const [fewest, most] = R > 1 ? above : below;
    expect(found.length).toBeGreaterThanOrEqual(fewest);
    expect(found.length).toBeLessThanOrEqual(most);
    seen += found.length;
  }
  expect(seen).toBeGreaterThan(5);
});

test.each([
  ['rates that are not rational', { S: '1 - S*I*exp(-I) - S/2', I: 'S*I*exp(-I) - I' }, /exp\(-I\).*not polynomials/],
  ['a closed epidemic', { S: '-3*S*I', I: '3*S*I - I' }, /no endemic equilibrium/],
])('there is no formula for %s, and a note says why', (_, equations, note) => {
  expect(equilibria(modelOf({}, { S: 1, I: 0.1 }, equations))).toMatchObject({
    symbolic: null,
    symbolicNote: expect.stringMatching(note),
  });
});
