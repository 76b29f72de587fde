import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { r0Value } from '../../../../core/analysis/reproduction/r0-value';
import { globalStabilityOf, globalStabilityResult } from '../../../../core/analysis/theorems/region/global-stability';
import { boundednessResult, invariantRegionOf } from '../../../../core/analysis/theorems/region/invariant-region';
import { positivityOf, positivityResult } from '../../../../core/analysis/theorems/region/positivity';
import { evaluate, evaluateAll } from '../../../../core/expression/evaluate';
import { loadModel } from '../../../../core/model/load';
import { createScenario } from '../../../../core/model/scenario';
import { createRandom } from '../../../../core/numerics/sampling';
import { globalStabilityBlocks } from '../../../../core/report/theorems/region/global-stability';
import { invariantRegionBlocks } from '../../../../core/report/theorems/region/invariant-region';
import { positivityBlocks } from '../../../../core/report/theorems/region/positivity';
import { simulate } from '../../../../core/simulation/simulate';
import { read } from '../../expression/expressions';
import { MODELS } from './region-models';
import { readFileSync } from 'node:fs';

const example = (name) => loadModel(readFileSync(`examples/${name}.epi.json`, 'utf8'));
const scenarioOf = (name, set = {}) => createScenario(MODELS[name].model, { set });
const provedOf = (scenario) =>
  [positivityOf, invariantRegionOf, globalStabilityOf]
    .map((prove, k) => (prove(scenario).proof ? 'PBG'[k] : ''))
    .join('');

describe.each(Object.entries(MODELS))('%s', (_, { model, proved }) => {
  const scenario = createScenario(model);

  it(`has the theorems "${proved}", in valid LaTeX`, () => {
    expect(provedOf(scenario)).toBe(proved);
    const blocks = [positivityBlocks, invariantRegionBlocks, globalStabilityBlocks].flatMap((write) =>
      write(scenario, 40),
    );
    expect(blocks.filter(({ kind }) => kind === 'theorem')).toHaveLength(proved.length);
    const parts = blocks.flatMap((block) => (block.kind === 'theorem' ? [...block.statement, ...block.proof] : block));
    for (const { latex } of parts.flatMap((part) => part.parts ?? part))
      if (latex) katex.renderToString(latex, { displayMode: true, strict: true });
  });

  if (!proved.includes('B')) return;

  it('obeys them in runs from random values', () => {
    const region = invariantRegionOf(scenario);
    const stable = globalStabilityOf(scenario);
    const { bounds, positivity } = region.proof;
    const random = createRandom(1);
    const isFree = positivity.walls.length === 0 && bounds.every(({ kind }) => kind !== 'edge' && kind !== 'constant');
    let [runs, extinctions] = [0, 0];
    for (let trial = 0; trial < 400 && (runs < 3 || (stable.proof && extinctions < 3)); trial++) {
      const set = { 'time.end': 3000 };
      for (const { name } of model.parameters)
        set[name] = scenario.valueOf(name) * Math.exp((/^(b|a$)/.test(name) ? -3 : 0) + 4 * random() - 2);
      for (const { name } of isFree ? model.compartments : []) set[name] = scenario.valueOf(name) * 20 * random();
      const here = createScenario(model, { set });
      const isInside =
        invariantRegionOf(here).proof &&
        (stable.assumptions ?? region.assumptions).every((each) => evaluate(each, here.valueOf));
      const diesOut = isInside && stable.proof && r0Value(here) < 0.9;
      if (!isInside || (runs >= 3 && !diesOut)) continue;
      runs++;
      const { time: t, compartments } = simulate(model, { set: { ...set, ...(!diesOut && { 'time.end': 60 }) } });
      const at = (k) => (name) => compartments[name]?.[k] ?? here.valueOf(name);
      const starts = new Map(bounds.map(({ total }) => [`${total.name}(0)`, evaluate(total, here.valueOf)]));
      const levelOf = (level) => evaluate(level, (name) => starts.get(name) ?? here.valueOf(name));
      const startsWithin = ({ total, level }) => evaluate(total, here.valueOf) <= levelOf(level);
      for (const { total, level, feeders = [] } of bounds) {
        const most = Math.max(levelOf(level), evaluate(total, here.valueOf));
        if (feeders.every(startsWithin))
          expect(Math.max(...Array.from(t, (_, k) => evaluate(total, at(k))))).toBeLessThan(most * (1 + 1e-4));
      }
      for (const values of Object.values(compartments)) expect(Math.min(...values)).toBeGreaterThan(-1e-5);
      if (!diesOut) continue;
      extinctions++;
      const { infected, diseaseFree } = stable.proof;
      const end = at(t.length - 1);
      for (const name of infected) expect(end(name)).toBeLessThan(1e-2);
      for (const [name, { level }] of diseaseFree) expect(end(name)).toBeCloseTo(evaluate(level, here.valueOf), 1);
    }
    expect([runs >= 3, extinctions >= 3]).toEqual([true, Boolean(stable.proof)]);
  });
});

it.each([
  ['tb-indonesia', 'PBG', ['k <= 1']],
  ['tb-single-age', 'PBG', undefined],
  ['tb-surabaya', 'PBG', ['m <= 1', 'h <= 1']],
  ['tb-two-age', 'PBG', undefined],
  ['vector-host', 'PBG', undefined],
  ['tb-reinfection', 'PB', undefined],
  ['tb-two-strain', 'PB', undefined],
  ['tb-logistic', 'PB', undefined],
])('proves what is true of %s', (name, proved, provedIf) => {
  const scenario = createScenario(example(name));
  expect(provedOf(scenario)).toBe(proved);
  expect(globalStabilityResult(scenario).provedIf).toEqual(provedIf);
});

it('gives the bounds and the Lyapunov function of the textbooks', () => {
  const [cholera, seirs] = ['cholera', 'SEIRS'].map((name) => scenarioOf(name));
  const valuesOf = (texts, { valueOf }) => evaluateAll(texts.map(read), valueOf).map((value) => value.toPrecision(12));
  expect(
    valuesOf(
      boundednessResult(cholera).region.map(({ bound }) => bound),
      cholera,
    ),
  ).toEqual(valuesOf(['Lambda/mu', 'xi*Lambda/mu/delta'], cholera));
  expect(valuesOf([globalStabilityResult(seirs).lyapunov], seirs)).toEqual(
    valuesOf(['beta*Lambda/mu/(g + d + mu)*(k/(k + mu)*E + I)'], seirs),
  );
  expect(boundednessResult(scenarioOf('cumulative cases')).counters).toEqual(['C', 'D']);
});

it('follows the values of the file', () => {
  expect(positivityResult(scenarioOf('vaccination at birth'))).toMatchObject({ proved: false, provedIf: ['p <= 1'] });
  expect(provedOf(scenarioOf('vaccination at birth', { p: 1.5 }))).toBe('');
  expect(provedOf(scenarioOf('mass action', { g: -0.01 }))).toBe('');
  expect(provedOf(scenarioOf('mass action', { d: 0 }))).toBe('PBG');
  expect(provedOf(scenarioOf('mass action', { mu: 0 }))).toBe('P');
  expect(provedOf(scenarioOf('saturating births', { a: 0 }))).toBe('P');
  expect(positivityResult(scenarioOf('logistic births'))).toMatchObject({ proved: true, within: ['S + I <= K'] });
  expect(provedOf(scenarioOf('logistic births', { S: 100 }))).toBe('');
});

it('proves nothing anew when a slider moves', () => {
  expect(globalStabilityOf(scenarioOf('SEIRS', { beta: 0.2 }))).toBe(
    globalStabilityOf(scenarioOf('SEIRS', { beta: 0.3 })),
  );
});
