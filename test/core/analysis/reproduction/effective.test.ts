import { describe, expect, it } from 'vitest';
import { effectiveReproduction } from '../../../../core/analysis/reproduction/effective';
import { r0, simulate } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { CASES, modelOf } from './models';

describe('the effective reproduction number', () => {
  it('is R0 times the susceptible share and the control, in a plain SIR', () => {
    const flows = [
      ['S', 'I', '(1 - u)*0.6*S*I/(S + I + R)'],
      ['I', 'R', '0.2*I'],
    ];
    const model = modelOf({}, { S: 990, 'I*': 10, R: 0 }, flows, {
      controls: { u: { baseline: 'if(t > 20, 0.5, 0)' } },
    });
    const run = simulate(model);
    effectiveReproduction(createScenario(model), run).forEach((value, k) =>
      expect(value).toBeCloseTo((3 * (1 - run.controls.u[k]) * run.compartments.S[k]) / 1000, 10),
    );
  });

  it.each(Object.entries(CASES).filter(([, { codes }]) => !codes?.includes('r0-limit')))(
    'is R0 at the disease-free state of %s',
    (_, { model, r0: exact }) => {
      const scenario = createScenario(model);
      const compartments = Object.fromEntries(
        Object.entries(r0(model).diseaseFree).map(([name, value]) => [name, [value]]),
      );
      const controls = Object.fromEntries(model.controls.map(({ name }) => [name, [scenario.valueOf(name)]]));
      expect(effectiveReproduction(scenario, { time: [0], compartments, controls })[0] / exact).toBeCloseTo(1, 10);
    },
  );

  it.each([
    'saturating incidence',
    'an escape probability',
    'media coverage',
    'relapse',
    'vertical transmission into the exposed',
  ])('is 1 at the endemic equilibrium with %s', (name) => {
    const { model } = CASES[name];
    const options = { set: { I: 0.1, 'time.end': 1e4 } };
    expect(effectiveReproduction(createScenario(model, options), simulate(model, options)).at(-1)).toBeCloseTo(1, 6);
  });
});
