import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { efficientFrontier, rankByElimination } from '../../../../core/analysis/cost-effectiveness/frontier';
import { incrementsOf, mergeTies } from '../../../../core/analysis/cost-effectiveness/totals';

const options = (points) => Object.entries(points).map(([name, [averted, cost]]) => ({ name, averted, cost }));
const withBaseline = (others) => [{ name: 'baseline', averted: 0, cost: 0 }, ...others];
const statuses = (points) => efficientFrontier(withBaseline(options(points))).statuses.map(({ status }) => status);

describe("the two-age paper's printed Table 5", () => {
  const table = options({ 1: [1239.9, 383.3547], 2: [1441.6, 318.827], 3: [1645.2, 782.2304], 4: [1742.4, 486.8425] });

  it('gives its ranking and its printed ICERs', () => {
    const { ranking, elimination } = rankByElimination(table);
    expect(ranking).toEqual(['2', '4', '1', '3']);
    const printed = (value) => expect.closeTo(value, 4);
    expect(elimination[0].steps).toEqual([
      { first: '1', firstIcer: printed(0.3092), second: '2', secondIcer: printed(-0.3199), dropped: '1' },
      { first: '2', firstIcer: printed(0.2212), second: '3', secondIcer: printed(2.276), dropped: '3' },
      { first: '2', firstIcer: printed(0.2212), second: '4', secondIcer: printed(0.5586), dropped: '4' },
    ]);
  });

  it('has strategies 2 and 4 on its frontier', () => {
    expect(efficientFrontier(withBaseline(table)).best).toEqual([
      { from: 0, to: expect.closeTo(0.2212, 4), strategies: ['baseline'] },
      { from: expect.closeTo(0.2212, 4), to: expect.closeTo(0.5586, 4), strategies: ['2'] },
      { from: expect.closeTo(0.5586, 4), to: null, strategies: ['4'] },
    ]);
  });
});

describe('the frontier', () => {
  it('repeats extended dominance', () => {
    const expected = ['frontier', 'extended', 'extended', 'frontier'];
    expect(statuses({ a: [1, 2], b: [2, 5], c: [10, 6] })).toEqual(expected);
  });

  it('drops the baseline for a saving, and keeps it against a harmful one', () => {
    expect(statuses({ a: [1, -1] })).toEqual(['dominated', 'frontier']);
    expect(statuses({ a: [-1, -1] })).toEqual(['frontier', 'frontier']);
    expect(statuses({ a: [-1, -5], b: [1, 1] })).toEqual(['extended', 'frontier', 'frontier']);
  });

  it('keeps options that are in line but for rounding', () => {
    expect(statuses({ a: [1, 0.1 + 0.2], b: [2, 0.6] })).toEqual(['frontier', 'frontier', 'frontier']);
  });
});

describe('on any options', () => {
  // Small whole numbers make ties, zeros and points in line common, and keep the brute force exact.
  const whole = fc.integer({ min: -4, max: 8 });
  const anyOptions = fc
    .array(fc.tuple(whole, whole), { maxLength: 9 })
    .map((points) => points.map(([averted, cost], k) => ({ name: `s${k}`, averted, cost })));
  const holds = (check) => fc.assert(fc.property(anyOptions, check), { seed: 4, numRuns: 400 });
  const beats = (a, b) => a.cost <= b.cost && a.averted >= b.averted && (a.cost < b.cost || a.averted > b.averted);

  /** The names with the highest net benefit at the willingness to pay `money / units`. */
  function bestAt(all, money, units) {
    const benefits = all.map(({ averted, cost }) => money * averted - units * cost);
    return all.filter((_, k) => benefits[k] === Math.max(...benefits)).map(({ name }) => name);
  }
  const fractions = Array.from({ length: 13 * 12 }, (_, k) => [1 + (k % 13), 1 + Math.floor(k / 13)]);
  const prices = [[1, 100], ...fractions];

  it('the frontier is what is best at some positive willingness to pay', () =>
    holds((others) => {
      const all = withBaseline(others);
      const everBest = new Set(prices.flatMap(([money, units]) => bestAt(all, money, units)));
      const { frontier, statuses: standings } = efficientFrontier(all);
      expect(new Set(frontier)).toEqual(everBest);
      const otherwise = (option) => (all.some((other) => beats(other, option)) ? 'dominated' : 'extended');
      const expected = all.map((option) => (everBest.has(option.name) ? 'frontier' : otherwise(option)));
      expect(standings.map(({ status }) => status)).toEqual(expected);
    }));

  it('each range names what has the highest net benefit in it', () =>
    holds((others) => {
      const all = withBaseline(others);
      const { best } = efficientFrontier(all);
      for (let money = 1; money < 1400; money += 30) {
        const range = best.find(({ from, to }) => from < money / 101.5 && money / 101.5 <= (to ?? Infinity));
        expect(range.strategies).toEqual(bestAt(all, money, 101.5));
      }
    }));

  it('an ICER is the price at which an option and its comparator are equally good', () =>
    holds((others) => {
      const all = withBaseline(others);
      for (const [k, { icer, comparator }] of efficientFrontier(all).statuses.entries()) {
        if (icer === null) continue;
        const most = Math.max(...all.map(({ averted, cost }) => icer * averted - cost));
        for (const { averted, cost } of [all[k], all.find(({ name }) => name === comparator)]) {
          expect(icer * averted - cost).toBeCloseTo(most, 10);
        }
      }
    }));

  it('the ranking holds everyone once, and nobody above one who beats them', () =>
    holds((others) => {
      const { ranking } = rankByElimination(others);
      expect(ranking.toSorted()).toEqual(others.map(({ name }) => name));
      const ranked = ranking.map((name) => others.find((each) => each.name === name));
      ranked.forEach((option, k) => expect(ranked.slice(k).filter((later) => beats(later, option))).toEqual([]));
    }));

  it('with positive costs and effects, the ranking follows the average ratio', () =>
    holds((others) => {
      const positive = others.filter(({ averted, cost }) => averted > 0 && cost > 0);
      const expected = positive.toSorted((a, b) => a.cost / a.averted - b.cost / b.averted || b.averted - a.averted);
      expect(rankByElimination(positive).ranking).toEqual(expected.map(({ name }) => name));
    }));
});

describe('noise', () => {
  const increments = (...totals) =>
    incrementsOf(totals.map(([cost, burden], k) => ({ name: `s${k}`, cost, burden, isOptimised: k > 0 })));

  it('moves a number to a surer one, without chains', () => {
    const estimates = [1.15, 1, 1.3].map((value, k) => ({ value, error: k === 1 ? 0 : 0.2 }));
    expect(mergeTies(estimates)).toEqual([1, 1, 1.3]);
  });

  it('is no effect and no cost', () => {
    expect(increments([0, 1e6], [1e-16, 1e6 - 1e-3], [5, 9e5])[1]).toMatchObject({ cost: 0, averted: 0 });
  });

  it('does not part one solution that is found twice', () => {
    const [, a, b] = increments([0, 1000], [100, 500], [100.01, 499.95]);
    expect([a.cost, a.averted]).toEqual([b.cost, b.averted]);
  });

  it('does not swallow a small gain that has a real price', () => {
    const [, a, b] = increments([0, 1e7], [1.5, 1e7 - 147782], [2, 1e7 - 147799]);
    expect(b.averted - a.averted).toBe(17);
  });

  it('does not swallow what is left of an epidemic that both strategies nearly stop', () => {
    const [, a, b] = increments([0, 1e9], [10, 50], [10, 49]);
    expect(b.averted - a.averted).toBe(1);
  });
});
