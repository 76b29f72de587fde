import { readFileSync } from 'node:fs';
import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { bifurcation } from '../../../../core/analysis/bifurcation/bifurcation';
import { equilibria } from '../../../../core/analysis/equilibria/equilibria';
import { r0 } from '../../../../core/analysis/reproduction/r0';
import { bifurcationDirectionResult } from '../../../../core/analysis/theorems/stability/centre-manifold';
import { jacobianResult, jacobiansOf } from '../../../../core/analysis/theorems/stability/jacobian';
import { localStabilityResult } from '../../../../core/analysis/theorems/stability/local-stability';
import { cached } from '../../../../core/collections';
import { loadModel } from '../../../../core/model/load';
import { createScenario } from '../../../../core/model/scenario';
import { createRandom } from '../../../../core/numerics/sampling';
import { ROOM } from '../../../../core/report/derivation/line-breaks';
import { bifurcationDirectionBlocks } from '../../../../core/report/theorems/bifurcation-direction';
import { endemicStabilityBlocks, jacobianBlocks } from '../../../../core/report/theorems/jacobian';
import { localStabilityBlocks } from '../../../../core/report/theorems/local-stability';
import { modelOf } from '../reproduction/models';
import { MODELS } from './models';

const example = (name) => loadModel(readFileSync(`examples/${name}.epi.json`, 'utf8'));
const loaded = new Map();
const modelNamed = (name) => cached(loaded, name, () => MODELS[name]?.() ?? example(name));
const at = (name, set = {}) => createScenario(modelNamed(name), { set });
const PAPERS = ['tb-indonesia', 'tb-two-age', 'tb-surabaya', 'tb-two-strain', 'tb-logistic', 'tb-reinfection'];
const WITHOUT_THEOREM = ['closedSir', 'importation', 'seasonal', 'powerLaw'];
const STABLE = [
  ...PAPERS,
  'vector-host',
  'waning-stages',
  ...Object.keys(MODELS).filter((name) => !WITHOUT_THEOREM.includes(name)),
];

/** A printed formula, read by JavaScript and not by the product. */
function valueOf(text: string, { model, valueOf: of }, more = {}) {
  const values = {
    ...Object.fromEntries(model.parameters.map(({ name }) => [name, of(name)])),
    ...more,
    sqrt: Math.sqrt,
  };
  const code = text.replaceAll('^', '**').replace(/(^|\()-/g, '$1 0-');
  return new Function(...Object.keys(values), `return ${code}`)(...Object.values(values));
}

const allBlocks = (scenario, room = ROOM.page) =>
  [jacobianBlocks, endemicStabilityBlocks, localStabilityBlocks, bifurcationDirectionBlocks]
    .flatMap((blocksOf) => blocksOf(scenario, room))
    .flatMap((block) => (block.kind === 'theorem' ? [...block.statement, ...block.proof] : [block]));
const textOf = (scenario) =>
  allBlocks(scenario)
    .map(({ text }) => text)
    .join('\n');

/** Every positive parameter a little smaller, so that proportions stay proportions and no two values agree. */
const moved = (model) =>
  Object.fromEntries(
    model.parameters.flatMap(({ name, value }, k) =>
      value.expr.kind === 'number' && name !== 'N'
        ? [[name, value.expr.value * (0.93 + 0.06 * ((k * 0.618) % 1))]]
        : [],
    ),
  );

describe('the characteristic polynomial', () => {
  it.each(STABLE.filter((name) => name !== 'equalRates'))(
    'of %s has the computed eigenvalues as roots, at other values than it was found at',
    (name) => {
      const model = modelNamed(name);
      const { jacobian } = jacobianResult(createScenario(model));
      const scenario = createScenario(model, { set: moved(model) });
      const { diseaseFree } = r0(model, { set: moved(model) });
      const isThere = ({ state }) =>
        jacobian.compartments.every((each) => Math.abs(state[each] - diseaseFree[each]) <= 1e-6 * diseaseFree[each]);
      const all = equilibria(model, { set: moved(model) }).equilibria;
      const cases = [
        [jacobian.factors, all.find(isThere)],
        ...all
          .filter(({ kind }) => kind === 'endemic' && jacobian.endemicFactors && name !== 'cappedTreatment')
          .map((each) => [jacobian.endemicFactors, each]),
      ];
      for (const [factors, { eigenvalues, state }] of cases) {
        const x = 2 * Math.max(...eigenvalues.map(([re, im]) => Math.hypot(re, im)));
        for (const point of [x, x / 100]) {
          const printed = factors
            .map(({ coefficients }) =>
              coefficients.reduce((total, each) => total * point + valueOf(each, scenario, state), 0),
            )
            .reduce((a, b) => a * b);
          const expected = eigenvalues.reduce(
            (total, [re, im]) => total * (im === 0 ? point - re : Math.hypot(point - re, im)),
            1,
          );
          expect(printed / expected).toBeCloseTo(1, 6);
        }
      }
    },
  );

  it.each([
    ['seirs', '(lambda + mu)*(lambda + mu + omega)*(lambda^2 + a_1*lambda + a_2)'],
    ['seirs', 'a_2 = k_E*k_I*(1 - R0)'],
    ['dengue', 'a_2 = mu_v*k_I_h*(1 - R0^2)'],
    ['cholera', 'a_2 = delta*k_I*(1 - R_1 - R_2)'],
    ['vaccination', '(lambda + mu)^2*(lambda + mu + omega + phi)*(lambda + k_I*(1 - R0))'],
    ['twoStrains', '(lambda + k_I1*(1 - R_1))*(lambda + k_I2*(1 - R_2))'],
    ['closedSir', 'lambda*(lambda + gamma*(1 - R0))'],
    ['tb-two-age', 'a_4 = k_E_C*k_E_A*k_I_C*k_I_A*(1 - R0)'],
    ['tb-indonesia', 'a_3 = (m_L*m_I*m_T - delta*rho*gamma)*(1 - R0)'],
  ])('of %s reads %s', (name, formula) => {
    expect(textOf(at(name))).toContain(formula);
  });

  it('says of each Routh-Hurwitz condition when it holds', () => {
    const verdicts = (name) =>
      jacobianResult(at(name)).jacobian.factors.map(({ routhHurwitz }) => routhHurwitz.map(({ holds }) => holds));
    expect(verdicts('asymptomatic').at(-1)).toEqual(['always', 'exactly', 'whenever']);
    expect(verdicts('closedSir')).toEqual([['never'], ['exactly']]);
    expect(verdicts('predation')[0]).toEqual(['unknown', 'always']);
  });

  it('is kept while a slider moves, and found anew when a switch turns', () => {
    const model = modelOf(
      { Lambda: 20, mu: 0.02, beta: 0.001, gamma: 0.2, M: 500 },
      { S: 900, 'I*': 1 },
      {
        S: 'Lambda - beta*min(S, M)*I - mu*S',
        I: 'beta*min(S, M)*I - gamma*I',
      },
    );
    const [low, lower, high] = [500, 400, 2000].map((M) => jacobiansOf(createScenario(model, { set: { M } })));
    expect(lower).toBe(low);
    expect(high).not.toBe(low);
    const entry = (M) => jacobianResult(createScenario(model, { set: { M } })).jacobian.diseaseFree[1][1];
    expect([entry(500), entry(2000)]).toEqual(['beta*M - gamma', 'Lambda*beta/mu - gamma']);
  });
});

describe('local stability', () => {
  it.each([
    'seirs',
    'vaccination',
    'dengue',
    'cholera',
    'withinHost',
    'threeGroups',
    'twoStrains',
    'cappedTreatment',
    'fractions',
    'tb-two-age',
  ])('is proved for %s', (name) => expect(localStabilityResult(at(name)).proved).toBe(true));

  it('states what it assumes', () => {
    expect(localStabilityResult(at('tb-logistic'))).toMatchObject({ proved: false, provedIf: ['r > mu'] });
    expect(localStabilityResult(at('closedSirs'))).toMatchObject({ proved: true, within: ['S + I + R = 1000'] });
    expect(localStabilityResult(at('massActionSeirs'))).toMatchObject({ proved: true, counters: ['C'] });
  });

  it('holds births equal to deaths only while they are', () => {
    expect(localStabilityResult(at('equalRates')).provedIf).toEqual(['mu == b']);
    expect(localStabilityResult(at('equalRates', { b: 0.03 })).provedIf).toBeUndefined();
  });

  it('assumes no more of a predator than rules out its cycles, which begin at K = 3', () => {
    const { provedIf } = localStabilityResult(at('predation'));
    const holdsAt = (K) => provedIf.every((each) => valueOf(each, at('predation', { K })));
    expect([2.99, 3.01].map(holdsAt)).toEqual([true, false]);
    expect(localStabilityResult(at('predation', { K: 4 })).provedIf).toBeUndefined();
  });

  const open = { Lambda: 20, mu: 0.02, beta: 0.001, gamma: 0.2 };
  const withInfected = (rate, more = {}) =>
    createScenario(modelOf({ ...open, ...more }, { S: 900, 'I*': 1 }, { S: 'Lambda - beta*S*I - mu*S', I: rate }));

  it.each([
    ['a continuum', () => at('closedSir'), /eigenvalue 0/],
    ['importation', () => at('importation'), /not shown to be an equilibrium/],
    ['seasons', () => at('seasonal'), /depend on t/],
    ['a power of I', () => at('powerLaw'), /I\^p was not shown to be smooth/],
    ['a kink at I = 0', () => withInfected('beta*S*I - gamma*I - if(I > 0, mu*I, 0)'), /smooth/],
    ['infection that grows by itself', () => withInfected('beta*S*I - gamma*I', { gamma: -0.1 }), /./],
  ])('is not claimed with %s', (_, scenario, reason) => {
    for (const result of [localStabilityResult(scenario()), bifurcationDirectionResult(scenario())]) {
      expect(result.proved).toBe(false);
      expect(result.provedIf).toBeUndefined();
      expect(result.reason).toMatch(reason);
    }
  });
});

describe('the direction of the bifurcation', () => {
  function continued(name, set) {
    const { parameter, criticalValue } = bifurcationDirectionResult(at(name, set)).atPresentValues;
    const { points } = bifurcation(modelNamed(name), {
      set,
      parameter,
      from: 0.9 * criticalValue,
      to: 1.1 * criticalValue,
    });
    return points.find(({ kind, value }) => kind === 'transcritical' && Math.abs(value / criticalValue - 1) < 1e-6)
      .direction;
  }

  it.each([
    'seirs',
    'massActionSeirs',
    'asymptomatic',
    'vaccination',
    'cholera',
    'withinHost',
    'closedSirs',
    'fractions',
    'twoStrains',
    'vector-host',
    'tb-indonesia',
    'tb-logistic',
    'tb-surabaya',
  ])('is forward for %s, as the continuation finds', (name) => {
    expect(bifurcationDirectionResult(at(name)).direction).toBe('forward');
    expect(continued(name, {})).toBe('forward');
  });

  it.each([
    ['tb-reinfection', 'p'],
    ['saturatedTreatment', 'alpha'],
    ['leakyVaccine', 'c'],
    ['dengue', 'd'],
    ['tb-two-strain', 'beta2'],
  ])('of %s turns where its condition on %s says', (name, cause) => {
    const { backwardIf, parameter, criticalValue } = bifurcationDirectionResult(at(name));
    const [left, right] = backwardIf.split(' > ');
    expect(left).toBe(cause);
    const limit = valueOf(right, at(name), { [parameter]: valueOf(criticalValue, at(name)) });
    expect([0.95, 1.05].map((factor) => continued(name, { [cause]: factor * limit }))).toEqual(['forward', 'backward']);
  });

  it('has the a and b that SymPy finds for reinfection', () => {
    const result = bifurcationDirectionResult(at('tb-reinfection'));
    const value = (text) => valueOf(text, at('tb-reinfection'), { beta: 8.8872 });
    expect(value(result.criticalValue)).toBeCloseTo(8.8872, 10);
    expect(value(result.a)).toBeCloseTo(0.017049134657074, 10);
    expect(value(result.b)).toBeCloseTo(5 / 21, 12);
  });

  it.each(['tb-reinfection', 'leakyVaccine', 'dengue', 'massActionSeirs', 'cholera', 'doseResponse', 'tb-logistic'])(
    'of %s is as stated far from the values that it was found at',
    (name) => {
      const { provedIf = [], direction, backwardIf } = bifurcationDirectionResult(at(name));
      const random = createRandom(1);
      const trials = Array.from({ length: 12 }, () => {
        const far = Object.entries(moved(modelNamed(name))).map(([key, value]) => [
          key,
          value * 4 ** (2 * random() - 1),
        ]);
        return at(name, Object.fromEntries(far));
      }).filter((scenario) => provedIf.every((each) => valueOf(each, scenario)));
      expect(trials.length).toBeGreaterThan(3);
      for (const scenario of trials) {
        const said = backwardIf ? (valueOf(backwardIf, scenario) ? 'backward' : 'forward') : direction;
        expect(bifurcationDirectionResult(scenario).atPresentValues.direction).toBe(said);
      }
    },
  );

  it('scales all transmission rates where none alone can bring R0 to 1', () => {
    const result = bifurcationDirectionResult(at('tb-two-age'));
    expect(result).toMatchObject({ proved: true, direction: 'forward', scaled: ['beta_A', 'beta_C'] });
    expect(1 / valueOf(result.criticalValue, at('tb-two-age'))).toBeCloseTo(1160.43, 2);
  });

  it('claims no simple eigenvalue where two strains tie', () => {
    const result = bifurcationDirectionResult(at('twoStrains', { beta2: 0.0005, gamma2: 0.2 }));
    expect(result).toMatchObject({ proved: false, atPresentValues: null });
    expect(result.provedIf).toBeUndefined();
  });

  it('gives no direction where a is 0', () => {
    expect(bifurcationDirectionResult(at('predation'))).toMatchObject({
      reason: expect.stringContaining('a is 0'),
      atPresentValues: { direction: null },
    });
  });
});

describe('the text', () => {
  it.each([...STABLE, ...WITHOUT_THEOREM])('of %s is valid LaTeX, with ids that differ', (name) => {
    const blocks = allBlocks(at(name), ROOM.panel);
    const formulas = blocks.flatMap((block) =>
      (block.kind === 'equation' ? [block] : (block.parts ?? [])).filter((part) => part.latex),
    );
    for (const { latex } of formulas) expect(() => katex.renderToString(latex, { strict: true }), latex).not.toThrow();
    const ids = blocks.flatMap(({ id }) => id ?? []);
    expect(ids).toEqual([...new Set(ids)]);
    expect(blocks.map(({ text }) => text).join(' ')).not.toMatch(/undefined|NaN|\[object|R\(0\)/);
  });

  it("keeps its symbols apart from the model's", () => {
    const model = modelOf(
      { lambda: 20, mu: 0.02, beta: 0.001, beta_star: 0.2, a_1: 0.3, J: 1, w: 0.1 },
      { S: 900, 'E*': 1, 'I*': 1 },
      {
        S: 'lambda - beta*S*I - mu*S',
        E: 'beta*S*I - a_1*J*E',
        I: 'a_1*J*E - (beta_star + w)*I',
      },
    );
    const text = textOf(createScenario(model));
    for (const formula of ['det(x*Id - Jac(E0))', 'x^2 + b_1*x + b_2', 'beta_c = ', 'y_S = ', 'a_hat = '])
      expect(text).toContain(formula);
  });
});
