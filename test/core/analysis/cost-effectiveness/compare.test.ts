import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { strategiesToCompare } from '../../../../core/analysis/cost-effectiveness/candidates';
import { totalsOf } from '../../../../core/analysis/cost-effectiveness/totals';
import { compare, loadModel, ModelError, UsageError } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';

// No small model reliably defeats the optimiser, so a strategy named "stalls" gets a sweep that is far too coarse.
vi.mock('../../../../core/control/optimize', async (importOriginal) => {
  const real = await importOriginal();
  const coarse = { method: 'sweep', steps: 1 };
  const optimizeScenario = (scenario) =>
    real.optimizeScenario(scenario, scenario.strategy?.name === 'stalls' ? coarse : {});
  return { ...real, optimizeScenario };
});

/** X' = -k u from X = 10 over two days. A level u averts 2 w k u at a cost of 2 c u². The optimum is u = w k (2 - t) / 2c. */
const drain = (changes = {}) =>
  loadModel(
    JSON.stringify({
      time: { end: 2 },
      parameters: { k: 1, w: 1, c: 2 },
      compartments: { X: 10 },
      equations: { X: '-k*u' },
      controls: { u: { cost: 'c*u^2' } },
      objective: { running: 'w*X' },
      ...changes,
    }),
  );
const full = { fixed: { u: 1 } };
const row = (result, name) => result.strategies.find((each) => each.name === name);
const near = (cost, averted, digits = 6) => ({
  cost: expect.closeTo(cost, digits),
  averted: expect.closeTo(averted, digits),
});
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe('cost and averted', () => {
  it('match closed forms for optimised and fixed strategies in one table', () => {
    const result = compare(drain({ strategies: { best: { controls: ['u'] }, full, ramp: { fixed: { u: 't/2' } } } }));
    expect(row(result, 'baseline')).toMatchObject({ cost: 0, averted: 0, objective: expect.closeTo(20, 6) });
    expect(row(result, 'best')).toMatchObject({ ...near(1 / 3, 2 / 3, 4), icer: expect.closeTo(0.5, 3) });
    expect(row(result, 'full')).toMatchObject({ ...near(4, 2), objective: expect.closeTo(22, 6), comparator: 'best' });
    expect(row(result, 'ramp')).toMatchObject({ ...near(4 / 3, 2 / 3), status: 'dominated', dominatedBy: ['best'] });
    expect(result.ranking).toEqual(['best', 'full', 'ramp']);
  });

  it('follow a policy that reacts to the state', () => {
    const result = compare(drain({ strategies: { s: { fixed: { u: 'if(X > 9, 1, 0)' } } } }));
    expect(row(result, 's')).toMatchObject(near(2, 1.5, 5));
  });

  it("take the burden's weights from the file, and dynamics and prices from the strategy", () => {
    const changed = (parameters) => ({ ...full, parameters });
    const strategies = { weight: changed({ w: 5 }), rate: changed({ k: 3 }), price: changed({ c: 7 }) };
    const parameters = { k: 1, w: 1, c: 2, derived: 'w' };
    const result = compare(
      drain({ parameters, definitions: { harm: 'derived*X' }, objective: { running: 'harm' }, strategies }),
    );
    expect(row(result, 'weight')).toMatchObject({ ...near(4, 2), objective: expect.closeTo(5 * 18 + 4, 6) });
    expect(row(result, 'rate')).toMatchObject(near(4, 6));
    expect(row(result, 'price')).toMatchObject(near(14, 2));
    expect(codes(result)).toEqual([]);
  });

  it('keep a weight that varies in time, unless `set` holds it', () => {
    const parameters = {
      k: 1,
      c: 2,
      w: {
        table: [
          [0, 0],
          [2, 2],
        ],
      },
    };
    const model = drain({ parameters, strategies: { s: { ...full, parameters: { w: 9 } } } });
    expect(row(compare(model), 's')).toMatchObject(near(4, 8 / 3));
    expect(row(compare(model, { set: { w: 3 } }), 's')).toMatchObject(near(4, 6));
  });

  it('warn where a changed rate is also in the burden', () => {
    const strategies = { s: { ...full, parameters: { k: 3 } } };
    const result = compare(drain({ strategies, costEffectiveness: { burden: 'k*X' } }));
    expect(row(result, 's')).toMatchObject(near(4, 6));
    expect(codes(result)).toEqual(['rate-in-burden']);
  });

  it('count from a baseline that is not 0, so that doing less is a saving', () => {
    const controls = { u: { cost: 'c*u^2', baseline: 0.5 } };
    const result = compare(drain({ controls, strategies: { off: { fixed: { u: 0 } }, full } }));
    expect(row(result, 'off')).toMatchObject({ ...near(-1, -1), averageRatio: null, icer: null });
    expect(row(result, 'full')).toMatchObject(near(3, 1));
    expect(result.frontier).toEqual(['off', 'baseline', 'full']);
    expect(result.ranking).toEqual(['full', 'off']);
  });

  it('count a control in the burden, against a baseline that varies in time', () => {
    const controls = { u: { cost: 'c*u^2', baseline: 't/2' } };
    const result = compare(drain({ controls, costEffectiveness: { burden: '1 - u' }, strategies: { full } }));
    expect(row(result, 'full')).toMatchObject(near(4 - 4 / 3, 1));
  });

  it('are discounted from the start, and J is not', () => {
    const costEffectiveness = { discountRate: 'w/2' };
    const strategies = { s: { ...full, parameters: { w: 2 } } };
    const result = compare(drain({ time: { start: 2020, end: 2022 }, costEffectiveness, strategies }));
    const expected = near(4 * (1 - 1 / Math.E), 4 * (1 - 2 / Math.E));
    expect(row(result, 's')).toMatchObject({ ...expected, objective: expect.closeTo(40, 6) });
  });

  it('apply `set` to the baseline too', () => {
    const model = drain({ strategies: { full } });
    const result = compare(model, { set: { X: 30, w: 2, 'time.end': 3 } });
    expect(result.baseline.burden).toBeCloseTo(180, 6);
    expect(row(result, 'full')).toMatchObject(near(6, 9));
  });

  it('can be found for given controls under other parameters', () => {
    const scenario = createScenario(drain(), { set: { k: 3 } });
    const totals = totalsOf(scenario, scenario, { time: [0, 2], controls: { u: [0, 1] } });
    expect(totals).toEqual({ cost: expect.closeTo(4 / 3, 7), burden: expect.closeTo(18, 7) });
  });

  it('match an independent SciPy solution of the two-age model', () => {
    const result = compare(loadModel(readFileSync('examples/tb-two-age.epi.json', 'utf8')));
    const expected = { 1: [383.444, 1239.893], 2: [353.36, 1738.238], 3: [782.465, 1645.328], 4: [485.05, 1754.373] };
    for (const [name, [cost, averted]] of Object.entries(expected)) {
      expect(Math.abs(row(result, name).cost / cost - 1)).toBeLessThan(1e-3);
      expect(Math.abs(row(result, name).averted / averted - 1)).toBeLessThan(1e-3);
    }
    expect(result.ranking).toEqual(['2', '4', '1', '3']);
  });
});

describe('what is compared', () => {
  const controlsNamed = (names) => Object.fromEntries(names.map((name) => [name, { cost: `c*${name}^2` }]));
  const names = (model, options) => strategiesToCompare(model, options).map(({ name }) => name);

  it('is every subset of the controls that are not held', () => {
    const model = drain({ controls: controlsNamed(['u', 'v', 'z']) });
    expect(names(model)).toEqual(['u', 'v', 'z', 'u+v', 'u+z', 'v+z', 'u+v+z']);
    expect(names(model, { set: { v: 1 } })).toEqual(['u', 'z', 'u+z']);
  });

  it('is each alone and all together beyond six controls', () => {
    expect(names(drain({ controls: controlsNamed([...'uabdef']) }))).toHaveLength(63);
    const result = compare(drain({ controls: controlsNamed([...'uabdefg']) }));
    expect(result.ranking).toHaveLength(8);
    expect(codes(result)).toContain('too-many-subsets');
  });

  it('shows a useless control as a tie', () => {
    const result = compare(drain({ controls: controlsNamed(['u', '__proto__']) }));
    expect(row(result, '__proto__')).toMatchObject({ cost: 0, averted: 0, tiedWith: ['baseline'] });
    expect(result.best.at(-1).strategies).toEqual(['u', 'u+__proto__']);
  });

  it('leaves the name "baseline" to a strategy of the file', () => {
    const result = compare(drain({ strategies: { baseline: full } }));
    expect(result.baseline.name).toBe('baseline run');
    expect(row(result, 'baseline')).toMatchObject(near(4, 2));
    expect(result.ranking).toEqual(['baseline']);
  });

  it('is one strategy where one is asked for', () => {
    const model = drain({ strategies: { full, other: {} } });
    expect(compare(model, { strategy: 'other' }).ranking).toEqual(['other']);
    expect(() => compare(model, { strategy: 'none' })).toThrow(UsageError);
  });

  it('needs no controls where strategies change parameters', () => {
    const plain = { controls: undefined, equations: { X: '-k' } };
    expect(row(compare(drain({ ...plain, strategies: { s: { parameters: { k: 2 } } } })), 's')).toMatchObject(
      near(0, 2),
    );
    expect(() => compare(drain(plain))).toThrow(ModelError);
  });
});

describe('a strategy that fails', () => {
  it('is marked and left out, and the others stay', () => {
    const parameters = { k: 1, w: 1, c: 2, T: 2 };
    const strategies = { full, explodes: { fixed: { u: '-X^2' } }, longer: { ...full, parameters: { T: 3 } } };
    const result = compare(drain({ time: { end: 'T' }, parameters, strategies }));
    for (const name of ['explodes', 'longer']) {
      expect(row(result, name)).toMatchObject({ status: 'failed', failure: 'error', cost: null, objective: null });
      expect(result.warnings.some(({ severity, message }) => severity === 'error' && message.includes(name))).toBe(
        true,
      );
    }
    expect(result.ranking).toEqual(['full']);
  });

  it('is an error where its J is undefined', () => {
    const strategies = { good: { controls: ['u'] }, bad: { controls: ['u'], parameters: { w: -1 } } };
    const result = compare(drain({ objective: { running: 'sqrt(w*X)' }, strategies }));
    expect(row(result, 'bad')).toMatchObject({ status: 'failed', failure: 'error', averted: null });
    expect(result.ranking).toEqual(['good']);
  });

  it('gets no numbers from an optimiser that did not converge', () => {
    const result = compare(drain({ equations: { X: '-k*u*X' }, strategies: { stalls: { controls: ['u'] }, full } }));
    expect(row(result, 'stalls')).toMatchObject({ status: 'failed', failure: 'not-converged', averted: null });
    expect(result.ranking).toEqual(['full']);
  });

  it('is infeasible where it cannot meet a constraint, optimised or fixed', () => {
    const strategies = { full, half: { fixed: { u: 0.5 } }, weak: { controls: ['u'], parameters: { k: 0.1 } } };
    const result = compare(drain({ constraints: { goal: { final: 'X', max: 8.5 } }, strategies }));
    expect(result.strategies.map(({ failure }) => failure)).toEqual([null, null, 'infeasible', 'infeasible']);
    expect(result.baseline.feasible).toBe(false);
    expect(result.ranking).toEqual(['full']);
  });
});
