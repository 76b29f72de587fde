import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { reproductionOf } from '../../../../core/analysis/reproduction/r0-value';
import { evaluate } from '../../../../core/expression/evaluate';
import { createScenario } from '../../../../core/model/scenario';
import { modelOf } from './models';

/** Without the formula, whose derivation would take most of the time. */
function r0(model) {
  const { r0, diseaseFree } = reproductionOf(createScenario(model));
  return { r0, diseaseFree: Object.fromEntries(model.compartments.map(({ name }, i) => [name, diseaseFree.state[i]])) };
}

const RUNS = { numRuns: 60, seed: 5 };
const rate = fc.integer({ min: 1, max: 997 }).map((k) => k / 1000);
const stage = fc.nat(3);

/** Up to four infected stages with any transfers among them, any routes of infection, and a leaky vaccine. */
const designs = fc.record({
  size: fc.integer({ min: 1, max: 4 }),
  transfers: fc.array(fc.tuple(stage, stage, rate), { maxLength: 5 }),
  routes: fc.array(fc.tuple(stage, stage, rate), { minLength: 1, maxLength: 3 }),
  recoveries: fc.array(rate, { minLength: 4, maxLength: 4 }),
  shared: fc.record({ L: rate, mu: rate.map((x) => x / 5), v: rate, w: rate, leak: rate }),
  isFrequencyDependent: fc.boolean(),
});

function build(
  { size, transfers, routes, recoveries, shared, isFrequencyDependent },
  { groups = 1, asEquations = false } = {},
) {
  const parameters = { ...shared };
  const named = (name, value) => ((parameters[name] = value), name);
  const ids = Array.from({ length: groups }, (_, g) => g);
  const stages = Array.from({ length: size }, (_, k) => `I${k}`);
  const names = ids.flatMap((g) => ['S', 'V', 'R', ...stages].map((name) => `${name}_${g}`));
  const flows = ids.flatMap((g) => {
    const I = (k) => `I${k % size}_${g}`;
    const force = (k) => `(${ids.map((h) => `I${k % size}_${h}`).join(' + ')})${isFrequencyDependent ? '/N' : ''}`;
    return [
      ['', `S_${g}`, `L/${groups}`],
      [`S_${g}`, `V_${g}`, `v*S_${g}`],
      [`V_${g}`, `S_${g}`, `w*V_${g}`],
      ...routes.flatMap(([from, into, value], k) => [
        [`S_${g}`, I(into), `${named(`b${k}`, 2 * value)}*S_${g}*${force(from)}`],
        [`V_${g}`, I(into), `leak*b${k}*V_${g}*${force(from)}`],
      ]),
      ...transfers.flatMap(([from, to, value], k) =>
        I(from) === I(to) ? [] : [[I(from), I(to), `${named(`a${k}`, value)}*${I(from)}`]],
      ),
      ...stages.map((_, k) => [I(k), `R_${g}`, `${named(`r${k}`, recoveries[k])}*${I(k)}`]),
    ];
  });
  flows.push(...names.map((name) => [name, '', `mu*${name}`]));
  const equationOf = (name) =>
    flows.map(([from, to, flow]) => (to === name ? ` + ${flow}` : from === name ? ` - ${flow}` : '')).join('');
  return modelOf(
    parameters,
    Object.fromEntries(names.map((name) => [name.startsWith('I') ? `${name}*` : name, 1])),
    asEquations ? Object.fromEntries(names.map((name) => [name, `0${equationOf(name)}`])) : flows,
    { definitions: { N: names.join(' + ') } },
  );
}

/** The largest real part of an eigenvalue of the whole Jacobian, by central differences. */
function growthRate(model, state) {
  const { valueOf } = createScenario(model);
  const step = 1e-6;
  const at = (derivative, moved, by) =>
    evaluate(derivative, (name) => (name in state ? state[name] + (name === moved ? by : 0) : valueOf(name)));
  const jacobian = model.compartments.map(({ derivative }) =>
    model.compartments.map(({ name }) => (at(derivative, name, step) - at(derivative, name, -step)) / (2 * step)),
  );
  return Math.max(...new EigenvalueDecomposition(new Matrix(jacobian)).realEigenvalues);
}

it('R0 exceeds 1 exactly when the disease-free state is unstable', () => {
  const sides = new Set();
  fc.assert(
    fc.property(designs, (design) => {
      const model = build(design);
      const result = r0(model);
      fc.pre(Math.abs(result.r0 - 1) > 1e-4);
      sides.add(result.r0 > 1);
      expect(growthRate(model, result.diseaseFree) > 0).toBe(result.r0 > 1);
    }),
    RUNS,
  );
  expect(sides.size).toBe(2);
}, 120_000);

it.each([
  ['written as equations', { asEquations: true }],
  ['split into identical groups', { groups: 3 }],
  ['both', { groups: 2, asEquations: true }],
])(
  'R0 is the same when a model is %s',
  (_, form) => {
    fc.assert(
      fc.property(designs, (design) => {
        const expected = r0(build(design)).r0;
        expect(Math.abs(r0(build(design, form)).r0 - expected)).toBeLessThanOrEqual(1e-9 * expected);
      }),
      { ...RUNS, numRuns: 30 },
    );
  },
  120_000,
);
