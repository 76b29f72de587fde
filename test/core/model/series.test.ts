import { describe, expect, test } from 'vitest';
import { fit, loadModel, optimize, r0, simulate, uncertainty } from '../../../core';
import { printLatex } from '../../../core/expression/print-latex';
import { hoverAt } from '../../../core/language/hover';
import { renameAt } from '../../../core/language/navigation';
import { createScenario } from '../../../core/model/scenario';
import { tablesOf } from '../../../core/report/tables/inputs';
import { hasMovingJump } from '../../../core/simulation/equations';
import { csv, range } from '../analysis/fit/synthetic';

const TIMES = [0, 10, 20];

/** Logistic growth, so logit(I) rises by the integral of beta − gamma where gamma is 0. */
const textOf = (values, interpolation, more = {}, times = TIMES) =>
  JSON.stringify({
    time: { end: 30 },
    parameters: {
      beta: { table: values.map((value, k) => [times[k], value]), interpolation },
      b1: { value: 0.3, distribution: 'uniform(0.2, 0.4)' },
      b2: 0.1,
      b3: 0.2,
      gamma: 0,
    },
    compartments: { S: 0.999, I: { initial: 0.001, infected: true } },
    flows: [
      { from: 'S', to: 'I', rate: 'beta*S*I' },
      { from: 'I', to: 'S', rate: 'gamma*I' },
    ],
    ...more,
  });
const NAMES = ['b1', 'b2', 'b3'];

function infectedAt(t, values, interpolation) {
  const integrals = values.map((value, k) => {
    const elapsed = Math.min(Math.max(t - TIMES[k], 0), 10);
    const slope = interpolation === 'linear' && k < 2 ? (values[k + 1] - value) / 10 : 0;
    return value * elapsed + (slope * elapsed ** 2) / 2;
  });
  return 1 / (1 + 999 * Math.exp(-integrals.reduce((a, b) => a + b)));
}

describe.each(['step', 'linear'])('a %s table of parameters', (interpolation) => {
  const modelOf = (more = {}, values: unknown[] = NAMES) => loadModel(textOf(values, interpolation, more));

  test('follows what is set and what a strategy gives', () => {
    const model = modelOf({ strategies: { less: { parameters: { b3: 'b2/2' } } } });
    const last = (options) => simulate(model, options).compartments.I.at(-1);
    expect(last({ set: { b2: 0.4 }, strategy: 'less' })).toBeCloseTo(infectedAt(30, [0.3, 0.4, 0.2], interpolation), 6);
    expect(last({ strategy: 'less' })).toBeCloseTo(infectedAt(30, [0.3, 0.1, 0.05], interpolation), 6);
    expect(last({ set: { beta: 0.25 } })).toBeCloseTo(infectedAt(30, [0.25, 0.25, 0.25], interpolation), 6);
  });

  test('is constant beyond its ends, like a table of numbers', () => {
    const [named, plain] = [NAMES, [0.3, 0.1, 0.2]].map((values) =>
      simulate(loadModel(textOf(values, interpolation, { time: { start: -9, end: 30 } }, [-5, 4, 21]))),
    );
    expect(named.compartments.I.at(-1)).toBeCloseTo(plain.compartments.I.at(-1), 7);
  });

  test('is recovered by a fit, with exact sensitivities', () => {
    const truth = [0.45, 0.05, 0.3];
    const model = modelOf({ fit: { data: 'y.csv', time: 't', observe: { y: { value: 'I' } }, estimate: NAMES } });
    const { estimates } = fit(model, { data: csv(range(30), (t) => infectedAt(t, truth, interpolation)) });
    expect(NAMES.map((name) => estimates[name].value)).toEqual(truth.map((value) => expect.closeTo(value, 5)));
    expect(hasMovingJump(createScenario(model).system, NAMES)).toBe(false);
  });

  test('carries their uncertainty', () => {
    const { quantiles } = uncertainty(modelOf(), { of: 'I', samples: 200, sobol: false, bands: false });
    expect(quantiles['0.25'] / infectedAt(30, [0.25, 0.1, 0.2], interpolation)).toBeCloseTo(1, 1);
  });

  test('gives R0 their indices', () => {
    const result = r0(modelOf({ time: { start: 5, end: 30 } }), { set: { gamma: 0.1 } });
    const [value, index] = interpolation === 'step' ? [3, 1] : [2, 0.75];
    expect([result.r0, result.sensitivity.b1]).toEqual([expect.closeTo(value, 9), expect.closeTo(index, 7)]);
  });

  test('has the optimal control of a table of numbers', () => {
    const control = {
      controls: { u: { cost: 'u^2' } },
      objective: { running: 'I' },
      flows: [{ from: 'S', to: 'I', rate: '(1 - u)*beta*S*I' }],
    };
    expect(optimize(modelOf(control)).objective / optimize(modelOf(control, [0.3, 0.1, 0.2])).objective).toBeCloseTo(
      1,
      4,
    );
  });
});

test('names in a table are renamed, explained and reported', () => {
  const text = textOf(['b1', '2*b1', 0.2], 'step');
  const offset = text.indexOf('2*b1') + 2;
  expect(renameAt(text, offset, 'early').edits).toHaveLength(3);
  expect(hoverAt(text, offset).paragraphs[0]).toContain('<b>b1</b>');
  const { rows } = tablesOf(createScenario(loadModel(text))).find(({ id }) => id === 'table-beta');
  expect(rows.map(([, value]) => value.text)).toEqual(['b1', '2*b1', '0.2']);
});

test('a table is typeset as one list of cases', () => {
  const latex = printLatex(loadModel(textOf(NAMES, 'step')).parameters[0].value.expr).replaceAll('\\displaystyle ', '');
  expect(latex).toBe(
    String.raw`\begin{cases} b_{1} & \text{if } t < 10 \\ b_{2} & \text{if } t < 20 \\ b_{3} & \text{otherwise} \end{cases}`,
  );
});

test.each([
  [['b1', 'I'], TIMES, 'I'],
  [['b1', 'b2*t'], TIMES, 't'],
  [['b1', 'b9'], TIMES, 'b9'],
  [['b1', 'beta'], TIMES, 'beta'],
  [['b1', 'b2'], [0, 'b3'], 'b3'],
])('the values %j at %j are refused at %s', (values, times, marked) => {
  const text = textOf(values, 'step', {}, times);
  const isMarked = ({ range }) => text.slice(range.start, range.end) === marked;
  expect(() => loadModel(text)).toThrow(
    expect.objectContaining({ diagnostics: expect.toSatisfy((found) => found.some(isMarked)) }),
  );
});
