import { expect, it } from 'vitest';
import { chainMinimum } from '../../../core/numerics/chain-minimum';
import { createRandom } from '../../../core/numerics/sampling';

const costOf = ({ centre, slope, curvature }, x) => (x - centre) * (slope + (curvature * (x - centre)) / 2);

it('meets its limits, and is as low as a search of a fine grid', () => {
  const random = createRandom(7);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const grid = Array.from({ length: 81 }, (_, k) => k / 80);
  for (let trial = 0; trial < 200; trial++) {
    const terms = Array.from({ length: 7 }, () => ({
      centre: random(),
      slope: pick([0, 4 * random() - 2, 4 * random() - 2]),
      curvature: pick([0, 5 * random()]),
      lower: pick([0, 0.25, 0.5]),
      upper: pick([0.5, 0.75, 1]),
      maxChange: pick([0, 0.05, 0.125, Infinity]),
    }));
    let least = grid.map(() => 0);
    for (const term of terms) {
      const reachable = (x) => Math.min(...least.filter((_, k) => Math.abs(x - grid[k]) <= term.maxChange + 1e-12));
      least = grid.map((x) => (x < term.lower || x > term.upper ? Infinity : costOf(term, x) + reachable(x)));
    }
    const found = chainMinimum(terms);
    const excesses = terms.flatMap(({ lower, upper, maxChange }, k) => [
      lower - found[k],
      found[k] - upper,
      Math.abs(found[k] - (found[k - 1] ?? found[k])) - maxChange,
    ]);
    expect(Math.max(...excesses)).toBeLessThan(1e-12);
    expect(terms.reduce((total, term, k) => total + costOf(term, found[k]), 0)).toBeLessThan(
      Math.min(...least) + 1e-10,
    );
  }
});
