/** Random models, each written twice from one recipe: with indices, and out in full by the loops here. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadModel, optimize, r0, simulate } from '../../../core/index';

const AGES = ['0-4', 'adult', '65+', "d'Or"];
const rate = fc.integer({ min: 1, max: 40 }).map((n) => n / 100);
const listOf = (length, item) => fc.array(item, { minLength: length, maxLength: length });
const upTo = (length) => Array.from({ length }, (_, n) => n);

const recipes = fc
  .record({ ages: fc.integer({ min: 1, max: 4 }), places: fc.integer({ min: 1, max: 3 }) })
  .chain(({ ages, places }) =>
    fc.record({
      contacts: listOf(ages, listOf(ages, rate)),
      travel: listOf(places, listOf(places, fc.oneof(fc.constant(0), rate))),
      ageing: listOf(ages, rate),
      sizes: listOf(ages, listOf(places, fc.integer({ min: 100, max: 900 }))),
      exception: fc.record({ age: fc.nat(ages - 1), gamma: rate }),
      shift: fc.integer({ min: 1, max: 2 }),
      asFlows: fc.boolean(),
    }),
  );

function indexed({ contacts, travel, ageing, sizes, exception, shift, asFlows }) {
  const moves = (X) => [
    { from: `${X}[a,p]`, to: `${X}[a+${shift},p]`, rate: `g[a]*${X}[a,p]` },
    { from: `${X}[a,p]`, to: `${X}[a,q]`, rate: `m[p,q]*${X}[a,p]` },
    { from: `${X}[a,p]`, rate: `mu*${X}[a,p]` },
  ];
  const moved = (X) =>
    `g[a-${shift}]*${X}[a-${shift},p] - (a + ${shift} <= ${ageing.length})*g[a]*${X}[a,p] - mu*${X}[a,p]` +
    ` + sum(q, m[q,p]*${X}[a,q] - m[p,q]*${X}[a,p])`;
  const [infection, recovery] = ['(1 - u[a])*force[a,p]*S[a,p]', 'gamma[a]*I[a,p]'];
  const flows = [
    { to: 'S[a,p]', rate: 'mu*N[a,p]' },
    { from: 'S[a,p]', to: 'I[a,p]', rate: infection },
    { from: 'I[a,p]', rate: recovery },
    ...['S', 'I'].flatMap(moves),
  ];
  const equations = {
    'S[a,p]': `mu*N[a,p] - ${infection} + ${moved('S')}`,
    'I[a,p]': `${infection} - ${recovery} + ${moved('I')}`,
  };
  return {
    time: { end: 8 },
    indices: { a: AGES.slice(0, ageing.length), b: 'a', p: travel.length, q: 'p' },
    parameters: {
      mu: 0.1,
      [`gamma['${AGES[exception.age].replace("'", "''")}']`]: exception.gamma,
      'gamma[a]': '0.1*a',
      'C[a,b]': contacts,
      'm[p,q]': travel,
      'g[a]': ageing,
      'N[a,p]': sizes,
    },
    compartments: { 'S[a,p]': 'N[a,p] - I[a,p]', 'I[a,p]': { initial: 'if(p == 1, 5*a, 0)', infected: true } },
    definitions: { 'force[a,p]': 'sum(b, C[a,b]*I[b,p]/N[b,p])' },
    ...(asFlows ? { flows } : { equations }),
    controls: { 'u[a]': { cost: '100*a*u[a]^2' } },
    objective: { running: 'sum(a, p, I[a,p])' },
  };
}

function flat({ contacts, travel, ageing, sizes, exception, shift }) {
  const [ages, places] = [upTo(ageing.length), upTo(travel.length)];
  const model = { time: { end: 8 }, compartments: {}, flows: [], controls: {} };
  const infected = [];
  for (const a of ages) {
    model.controls[`u${a}`] = { cost: `${100 * (a + 1)}*u${a}^2` };
    for (const p of places) {
      const [S, I] = ['S', 'I'].map((X) => `${X}${a}_${p}`);
      const seeds = p === 0 ? 5 * (a + 1) : 0;
      Object.assign(model.compartments, { [S]: sizes[a][p] - seeds, [I]: { initial: seeds, infected: true } });
      infected.push(I);
      const force = ages.map((b) => `${contacts[a][b] / sizes[b][p]}*I${b}_${p}`).join(' + ');
      model.flows.push(
        { to: S, rate: 0.1 * sizes[a][p] },
        { from: S, to: I, rate: `(1 - u${a})*(${force})*${S}` },
        { from: I, rate: `${a === exception.age ? exception.gamma : 0.1 * (a + 1)}*${I}` },
      );
      for (const X of ['S', 'I']) {
        const from = `${X}${a}_${p}`;
        model.flows.push({ from, rate: `0.1*${from}` });
        if (a + shift < ages.length)
          model.flows.push({ from, to: `${X}${a + shift}_${p}`, rate: `${ageing[a]}*${from}` });
        for (const q of places)
          if (q !== p && travel[p][q] > 0)
            model.flows.push({ from, to: `${X}${a}_${q}`, rate: `${travel[p][q]}*${from}` });
      }
    }
  }
  return { ...model, objective: { running: infected.join(' + ') } };
}

const twins = (recipe) => [indexed, flat].map((write) => loadModel(JSON.stringify(write(recipe))));

test('indexed and flat models have one solution and one R0', () => {
  const property = fc.property(recipes, (recipe) => {
    const models = twins(recipe);
    const [withIndices, inFull] = models.map((model) => simulate(model).compartments);
    for (const [name, series] of Object.entries(inFull)) {
      const [, X, a, p] = /(.)(\d)_(\d)/.exec(name);
      expect(withIndices[`${X}[${AGES[a]},${Number(p) + 1}]`].at(-1)).toBeCloseTo(series.at(-1), 4);
    }
    expect(r0(models[0]).r0 / r0(models[1]).r0).toBeCloseTo(1, 7);
  });
  fc.assert(property, { numRuns: 40, seed: 15 });
});

test('and one optimal control', () => {
  const property = fc.property(recipes, (recipe) => {
    const [withIndices, inFull] = twins(recipe).map((model) => optimize(model));
    expect(withIndices.converged).toBe(true);
    expect(withIndices.objective / inFull.objective).toBeCloseTo(1, 5);
  });
  fc.assert(property, { numRuns: 5, seed: 15 });
});
