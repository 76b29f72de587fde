import { describe, expect, it } from 'vitest';
import gammainc from '@stdlib/math-base-special-gammainc';
import { poisson } from '../../../core/numerics/poisson';
import { RandomStream } from '../../../core/numerics/random-stream';

const DRAWS = 200_000;

function drawsOf(mean: number): Float64Array {
  const random = new RandomStream();
  random.reset(1, 0);
  return Float64Array.from({ length: DRAWS }, () => poisson(mean, random));
}

describe('Poisson variates', () => {
  it.each([0.01, 0.7, 9.99, 10, 31.4, 64, 1000, 1e6])('have the distribution function of mean %d', (mean) => {
    const draws = drawsOf(mean);
    for (let z = -3; z <= 3; z += 0.5) {
      const k = Math.max(0, Math.floor(mean + z * Math.sqrt(mean)));
      const expected = gammainc(mean, k + 1, true, true);
      const found = draws.reduce((count, each) => count + Number(each <= k), 0) / DRAWS;
      expect(Math.abs(found - expected)).toBeLessThan(4 * Math.sqrt((expected * (1 - expected)) / DRAWS));
    }
  });

  it('keep their variance at a mean of 1e15', () => {
    const variance = drawsOf(1e15).reduce((total, k) => total + (k - 1e15) ** 2, 0) / DRAWS;
    expect(Math.abs(variance / 1e15 - 1)).toBeLessThan(4 * Math.sqrt(2 / DRAWS));
  });

  it.each([0, -1])('are 0 for a mean of %d', (mean) => {
    expect(drawsOf(mean).every((k) => k === 0)).toBe(true);
  });
});
