import { describe, expect, test } from 'vitest';
import {
  bifurcation,
  check,
  compare,
  equilibria,
  exportModel,
  loadModel,
  optimize,
  parameterSweep,
  r0,
  simulate,
} from '../../core/index';
import { LIMITS } from '../../core/limits';
import { checkModel } from '../../core/model/load';
import { VIEWS } from '../../core/report/views';

const times = (count, each) => Array.from({ length: count }, (_, k) => each(k));
const named = (count, each) => Object.fromEntries(times(count, each));
/** R0 = beta/gamma = 2. */
const SIR = {
  time: { end: 1 },
  parameters: { beta: 0.5, gamma: 0.25 },
  compartments: { S: 1, I: { initial: 1e-9, infected: true }, R: 0 },
  definitions: { force: 'beta*I' },
  equations: { S: '-force*S', I: 'force*S - gamma*I', R: 'gamma*I' },
};
const sir = (changes) => JSON.stringify({ ...SIR, ...changes });
const decays = (count, changes = {}) =>
  JSON.stringify({
    time: { end: 1 },
    parameters: { k: 1 },
    compartments: named(count, (i) => [`x${i}`, 1]),
    equations: named(count, (i) => [`x${i}`, `-k*x${i}`]),
    ...changes,
  });
const codesOf = (text) => checkModel(text).diagnostics.map(({ code }) => code);

describe('a model file', () => {
  test.each([
    ['compartments', (count) => decays(count)],
    ['controls', (count) => sir({ controls: named(count, (k) => [`u${k}`, {}]) })],
    ['constraints', (count) => sir({ constraints: named(count, (k) => [`c${k}`, { final: 'I', max: 1 }]) })],
    ['strategies', (count) => sir({ strategies: named(count, (k) => [`s${k}`, {}]) })],
    ['claims', (count) => sir({ claims: times(count, () => ({ of: 'r0', is: 2 })) })],
  ])('may have as many %s as the limit, and no more', (key, withCount) => {
    expect(codesOf(withCount(LIMITS[key]))).toEqual([]);
    expect(codesOf(withCount(LIMITS[key] + 1))).toEqual(['limit']);
  });

  test.each([
    ['a sum', sir({ definitions: { force: `I${'+I'.repeat(900_000)}` } })],
    ['a list', `{"flows": [${'{},'.repeat(600_000)}]}`],
  ])('with %s that would fill the memory is refused', (_, text) => {
    expect(text.length).toBeLessThan(LIMITS.modelCharacters);
    expect(codesOf(text)).toEqual(['limit']);
  });

  test('gets a message of readable length for a huge name', () => {
    const long = 'x'.repeat(500_000);
    const [fault] = checkModel(sir({ definitions: { [`${long}y`]: 1, force: long } })).diagnostics;
    expect(fault.code).toBe('unknown-name');
    expect(fault.message.length).toBeLessThan(5000);
  });
});

describe('within the limits', () => {
  const chain = (length, next) => ({
    d0: 'beta*I',
    ...named(length, (k) => [`d${k + 1}`, next(`d${k}`)]),
    force: `d${length}`,
  });

  test.each([
    ['forty definitions that each use the one before twice', chain(40, (before) => `(${before} + ${before})/2`)],
    ['a sum of twenty thousand terms', { force: `(${times(20_000, () => 'I').join('+')})*beta/20000` }],
  ])('%s are checked and solved', (_, definitions) => {
    const model = loadModel(sir({ definitions }));
    expect(check(model).diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    expect(r0(model).r0).toBeCloseTo(2, 6);
    expect(simulate(model).compartments.I.at(-1) / 1e-9).toBeCloseTo(Math.exp(0.25), 4);
  });
});

describe('an analysis refuses a model that is too large for it', () => {
  const refusal = expect.objectContaining({ diagnostics: [expect.objectContaining({ code: 'limit' })] });

  test('a run whose delays reach back over too many steps', () => {
    const oscillators = {
      time: { end: 1e5 },
      indices: { i: 200 },
      compartments: { 'X[i]': 1, 'Y[i]': 0 },
      equations: { 'X[i]': '50*Y[i] + 1e-9*delay(X[i], 9e4)', 'Y[i]': '-50*X[i]' },
    };
    expect(() => simulate(loadModel(JSON.stringify(oscillators)))).toThrow(refusal);
  });

  test('equilibria and bifurcation', () => {
    expect(() => equilibria(loadModel(decays(LIMITS.equilibriaCompartments + 1)))).toThrow(refusal);
    expect(() => bifurcation(loadModel(decays(LIMITS.bifurcationCompartments + 1)))).toThrow(refusal);
  });

  test('the sweep, whose grid holds every compartment', () => {
    const model = loadModel(decays(999, { controls: { u: { cost: 'u^2' } } }));
    const most = LIMITS.sweepValues / 1000;
    expect(() => optimize(model, { method: 'sweep', steps: most + 1 })).toThrow(`from 1 to ${most}`);
  });

  test('a report, which says what it leaves out', async () => {
    const model = loadModel(decays(LIMITS.fullReportCompartments + 1));
    const { files, diagnostics } = await exportModel(model, { to: 'csv', item: 'all' });
    expect(files.map(({ name }) => name)).toContain('results.csv');
    expect(diagnostics).toMatchObject([{ code: 'export-incomplete', message: expect.stringContaining('Equilibria') }]);
  });

  test("the panel's map of R0", async () => {
    const model = loadModel(decays(LIMITS.mapCompartments + 1));
    const { failure } = await VIEWS.find(({ id }) => id === 'r0-map').render(model, { options: {}, choices: {} });
    expect(failure).toMatch(/Maps of R0 are found for/);
  });

  test('compare, with a curve for each of many controls', () => {
    const controls = named(LIMITS.controls, (k) => [`u${k}`, { cost: `u${k}^2` }]);
    expect(() => compare(loadModel(decays(1, { controls })))).toThrow(refusal);
  });

  test('those that keep every run', () => {
    const most = LIMITS.keptCurves / 1000;
    const model = loadModel(decays(1000, { strategies: named(most + 1, (k) => [`s${k}`, {}]) }));
    expect(() => compare(model)).toThrow(refusal);
    expect(() => parameterSweep(model, { runs: most + 1 })).toThrow(`from 2 to ${most}`);
  });
});
