import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadModel, r0, r0Map, thresholds, UsageError } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { CASES, modelOf } from './models';
import { PAPERS } from './paper-models';

function valuesOf(model, options = {}) {
  const { valueOf } = createScenario(model, options);
  return Object.fromEntries(model.parameters.map(({ name }) => [name, valueOf(name)]));
}

/** Loads the formula as one more parameter, which fails if it holds any other name. */
const valueOfFormula = (formula, values) =>
  createScenario(modelOf({ ...values, answer: formula }, { X: 1 }, { X: '0' })).valueOf('answer');

const moved = (model) => ({
  set: Object.fromEntries(
    Object.entries(valuesOf(model)).map(([name, value], k) => [name, value * (1 - 0.03 * ((k % 5) + 1)) || 0.013]),
  ),
});
const example = (name) => loadModel(readFileSync(`examples/${name}.epi.json`));

describe.each(Object.entries(PAPERS))('%s', (_, { model, r0: byHand }) => {
  it('has the R0 derived by hand, as a number and as a formula at other values', () => {
    const result = r0(model);
    expect(result.r0 / byHand(valuesOf(model))).toBeCloseTo(1, 10);
    const values = valuesOf(model, moved(model));
    expect(valueOfFormula(result.formula, values) / byHand(values)).toBeCloseTo(1, 10);
    expect(result.routes.reduce((total, { share }) => total + share, 0)).toBeCloseTo(1, 9);
  });

  it('has critical values at which the formula by hand is 1', () => {
    const free = model.parameters.map(({ name }) => name);
    const { criticalValues } = thresholds(model);
    const found = free.flatMap((name) => criticalValues[name].crossings.map(({ value }) => ({ [name]: value })));
    expect(found.length).toBeGreaterThan(0);
    for (const set of found) expect(byHand(valuesOf(model, { set })), JSON.stringify(set)).toBeCloseTo(1, 6);
  });
});

it.each(['indonesia', 'logistic', 'single-age', 'surabaya', 'two-age', 'two-strain'])('tb-%s has a formula', (name) => {
  const model = example(`tb-${name}`);
  const options = moved(model);
  expect(valueOfFormula(r0(model).formula, valuesOf(model, options)) / r0(model, options).r0).toBeCloseTo(1, 9);
});

it.each(Object.entries(CASES))('%s has a right formula or a reason', (_, { model, r0: exact }) => {
  const { formula, formulaNote } = r0(model);
  if (formula === null) expect(formulaNote).toMatch(/\w+/);
  else expect(valueOfFormula(formula, valuesOf(model)) / exact).toBeCloseTo(1, 9);
});

const sir = modelOf(
  { beta: 0.6, gamma: 0.2, p: 0.5, N: 100, cost: 3 },
  { S: 'N - 1', 'I*': 1, R: 0 },
  { S: '-(1 - u)*beta*S*I/N', I: '(1 - u)*beta*S*I/N - gamma*I', R: '(1 - p)*gamma*I' },
  { controls: { u: { max: 0.5 } } },
);

describe('a formula', () => {
  it('is factored, with exit rates by name', () => {
    expect(r0(example('tb-single-age')).symbolic).toMatchObject({
      r0: 'Lambda*beta*alpha/(mu*k_E*k_I)',
      subterms: { k_E: 'mu + alpha' },
      diseaseFree: { S: 'Lambda/mu', R: '0' },
    });
  });

  it('is a sum over the routes where that is shorter', () => {
    const model = modelOf(
      { beta: 0.5, eta: 0.5, p: 0.4, a: 0.2, g: 0.1 },
      { S: 1 - 223 / 6e7, 'A*': 200 / 6e7, 'I*': 20 / 6e7, R: 3 / 6e7 },
      { S: '-beta*S*(I + eta*A)', A: 'beta*S*(I + eta*A) - a*A', I: 'p*a*A - g*I', R: '(1 - p)*a*A + g*I' },
    );
    expect(r0(model).formula).toMatch(/^beta\*\((eta\/a \+ p\/g|p\/g \+ eta\/a)\)$/);
  });

  it('names a disease-free level that is the root of a quadratic', () => {
    const model = modelOf(
      { s: 3, r: 2, beta: 0.5, d: 0.25 },
      { T: 1, 'I*': 0 },
      { T: 's + r*T - T^2 - beta*T*I', I: 'beta*T*I - d*I' },
    );
    const { symbolic } = r0(model);
    expect(symbolic.r0).toBe('beta*T_0/d');
    expect(valueOfFormula(symbolic.subterms.T_0, valuesOf(model))).toBeCloseTo(3, 12);
  });

  it('follows a control that is set, and an initial value', () => {
    expect(r0(sir).formula).toBe('beta/gamma');
    expect(r0(sir, { set: { u: 0.25 } }).formula).toBe('0.75*beta/gamma');
    expect(valueOfFormula(r0(sir, { set: { S: 49 } }).formula, valuesOf(sir))).toBeCloseTo(1.5, 12);
  });

  it('is null, with the reason, where the disease-free state has no closed form', () => {
    const model = modelOf({ b: 2, beta: 3 }, { S: 1, 'I*': 0 }, { S: 'b*exp(-S) - S - beta*S*I', I: 'beta*S*I - I' });
    expect(r0(model)).toMatchObject({
      formula: null,
      symbolic: { r0: 'beta*S' },
      formulaNote: expect.stringContaining('"S"'),
    });
  });
});

it('splits R0 into the routes that a paper would', () => {
  const { routes } = r0(PAPERS['shares that are parameters of their own'].model);
  expect(routes.map(({ from, contribution }) => [from, contribution])).toEqual([
    ['I', expect.closeTo(3, 10)],
    ['A', expect.closeTo(1, 10)],
  ]);
});

describe('critical values', () => {
  it('tell the side, the bounds, and what has no effect', () => {
    expect(thresholds(sir).criticalValues).toMatchObject({
      beta: { crossings: [{ value: expect.closeTo(0.2, 11), belowOne: 'below', withinBounds: true }] },
      gamma: { crossings: [{ value: expect.closeTo(0.6, 11), belowOne: 'above' }] },
      u: { kind: 'control', crossings: [{ value: expect.closeTo(2 / 3, 11), withinBounds: false }] },
      N: { status: 'no-effect' },
      cost: { status: 'no-effect' },
    });
  });

  it('never take a proportion past 1', () => {
    const model = modelOf(
      { p: 0.5 },
      { S: 1, 'I*': 0, 'A*': 0 },
      {
        S: '-S*(3*I + 2*A)',
        I: '(1 - p)*S*(3*I + 2*A) - I',
        A: 'p*S*(3*I + 2*A) - A',
      },
    );
    expect(thresholds(model).criticalValues.p.status).toBe('never');
  });
});

describe('the map', () => {
  it('has the values and the contour of beta (1 - u)/gamma', () => {
    const { x, y, values, contour } = r0Map(sir, { x: 'beta', y: 'u', xFrom: 0, xTo: 1.01, yTo: 1.5, points: 11 });
    values.forEach((row, j) =>
      row.forEach((value, i) => {
        if (y.values[j] > 1) expect(value).toBeNull();
        else expect(value).toBeCloseTo((x.values[i] * (1 - y.values[j])) / 0.2, 10);
      }),
    );
    expect(contour).toHaveLength(1);
    for (const [beta, u] of contour[0]) expect(beta * (1 - u)).toBeCloseTo(0.2, 8);
  });

  it('by default shows the threshold, however near a bound it lies', () => {
    const vaccinated = (beta) =>
      loadModel(
        JSON.stringify({
          time: { end: 10 },
          parameters: { beta, gamma: 0.1, mu: 0.001 },
          compartments: { S: 1, I: { initial: 0.01, infected: true } },
          equations: { S: 'mu - beta*S*I - (mu + v)*S', I: 'beta*S*I - (gamma + w)*I' },
          controls: { v: {}, w: { max: 0.5 } },
        }),
      );
    // R0 = 3 mu/(mu + v) where w = 0, which is 1 at v = 0.002.
    const { x, y } = r0Map(vaccinated(0.3));
    expect([x.name, x.values.at(-1), y.name, y.values.at(-1)]).toEqual(['v', 0.006, 'w', 0.5]);
    expect(r0Map(vaccinated(0.01)).contour).not.toEqual([]);
  });

  it('keeps the whole of its bounds where the threshold is on one of them', () => {
    // R0 = 1 + a.
    const model = modelOf({ a: { value: 0, min: 0, max: 2 }, g: 1 }, { 'I*': 0.01 }, { I: '(1 + a)*I*(1 - I) - g*I' });
    expect(r0Map(model, { x: 'a', y: 'g', points: 3 }).x.values).toEqual([0, 1, 2]);
  });

  it.each([{ x: 'bta' }, { x: 'p', y: 'p' }, { xFrom: 2, xTo: 1 }, { points: 1 }])('refuses %o', (options) =>
    expect(() => r0Map(sir, options)).toThrow(UsageError),
  );
});

it('takes R0 at a disease-free state that rests on a switch', () => {
  const model = modelOf({ L: 10, mu: 0.01, doses: 25, beta: 0.002, e: 0.8, gamma: 0.2 }, { S: 900, V: 0, 'I*': 10 }, [
    ['', 'S', 'L'],
    ['S', 'V', 'if(S > 0, doses, 0)'],
    ['S', 'I', 'beta*S*I'],
    ['V', 'I', '(1 - e)*beta*V*I'],
    ['I', '', 'gamma*I'],
    ...['S', 'V'].map((name) => [name, '', `mu*${name}`]),
  ]);
  expect(r0(model)).toMatchObject({
    r0: expect.closeTo(2, 7),
    formula: null,
    sensitivity: { L: expect.closeTo(1, 6) },
  });
  expect(r0(model, { set: { doses: 5 } }).r0).toBeCloseTo(6, 9);
});

it('gives exactly 0 where no new case ever becomes infectious', () => {
  const model = modelOf({ b: 0.81 }, { S: 1, 'A*': 0, 'B*': 0, 'C*': 0 }, [
    ['S', 'B', 'b*S*C'],
    ['A', 'C', '0.996*A'],
    ['C', 'B', '0.502*C'],
    ['A', '', '0.9344*A'],
    ['B', '', '0.2484*B'],
    ['C', '', '0.8154*C'],
  ]);
  expect(r0(model)).toMatchObject({ r0: 0, formula: '0' });
});
