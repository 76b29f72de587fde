import { expect, test } from 'vitest';
import { equilibria } from '../../../../core/analysis/equilibria/equilibria';
import { theorems } from '../../../../core/analysis/theorems';
import { exportModel } from '../../../../core/export/export-model';
import { createScenario } from '../../../../core/model/scenario';
import { theoremBlocks } from '../../../../core/report/theorems';
import { modelOf } from '../long-run/models';

const sir = (parameters, { reinfection = '0', deaths = '0' } = {}) =>
  modelOf(
    { A: 10, mu: 0.1, beta: 0.01, g: 0.3, ...parameters },
    { S: 90, I: 1, R: 0 },
    {
      S: 'A - beta*S*I - mu*S',
      I: `beta*S*I + ${reinfection}*R*I - (g + mu + ${deaths})*I`,
      R: `g*I - ${reinfection}*R*I - mu*R`,
    },
  );

const blocksOf = (model) => theoremBlocks(createScenario(model), 60).flatMap((block) => block.blocks ?? []);
const statementsOf = (model) => blocksOf(model).flatMap(({ statement = [] }) => statement.map(({ text }) => text));

test.each(['if(z > 2, b, 0)', 'b*max(0, z - 2)', 'b*floor(z/2)'])(
  'the count of endemic states is tied to the switch in %s',
  (reinfection) => {
    const model = sir({ z: 1, b: 0.1 }, { reinfection });
    expect(equilibria(model).symbolic).toMatchObject({ holdsFor: ['z = 1'], count: { below: [0, 0] } });
    // With the switch on there are two at R0 = 0.95.
    const switched = equilibria(model, { set: { z: 3, beta: 0.0038 } });
    expect(switched.equilibria.filter(({ kind }) => kind === 'endemic')).toHaveLength(2);
    expect(switched.symbolic.count.below).toEqual([0, 2]);
  },
);

test('a parameter that is a difference of others is not taken to be positive', () => {
  const model = sir({ a: 0.2, b: 0.1, d: 'a - b' }, { deaths: 'd' });
  expect(theorems(model).theorems.bounded.proved).toBe(false);
  const { state } = equilibria(model, { set: { b: 0.25 } }).equilibria.at(-1);
  expect(state.S + state.I + state.R).toBeGreaterThan(100);
  expect(theorems(sir({ life: 10, d: '1/life' }, { deaths: 'd' })).theorems.bounded.proved).toBe(true);
});

test("a model's own R0 is kept apart from its basic reproduction number", async () => {
  const model = sir({ R0: 1.2, beta: 'R0*g/100' });
  const statements = statementsOf(model).join(' ');
  expect(statements).toContain('unstable if R_b > 1');
  expect(statements).not.toMatch(/R0 [<>=] 1/);
  const { files } = await exportModel(model, { to: 'manuscript' });
  expect(files[0].text).toContain('\\mathcal{R}_0 &=');
  expect(files[0].text).not.toContain('R_0');
});

test('a level that is positive only because R0 > 1 is seen to be', () => {
  // S* = m/(beta - a m), and R0 = beta K/(m (1 + a K)) > 1 gives beta > a m.
  const model = modelOf(
    { r: 1, K: 100, beta: 0.02, m: 0.5, a: 0.01 },
    { S: 90, I: 1 },
    { S: 'r*S*(1 - S/K) - beta*S*I/(1 + a*S)', I: 'beta*S*I/(1 + a*S) - m*I' },
  );
  expect(equilibria(model).symbolic.count).toMatchObject({ above: [1, 1], below: [0, 0] });
});

test('a seasonal model has positivity, and is told why it has no theorem on stability', () => {
  const model = sir({ beta: '0.01*(2 + cos(t))' });
  expect(theorems(model).theorems).toMatchObject({ positive: { proved: true }, globallyStable: { proved: false } });
  expect(blocksOf(model).map(({ text }) => text)).toContainEqual(expect.stringContaining('depend on time'));
});
