import { expect, test } from 'vitest';
import { parseNumber, positionOf, POSITIONS, valueAt } from '../../../webview/frame/slider-scale';

test.each([
  { min: 0, max: 1, logarithmic: false },
  { min: -4, max: 4, logarithmic: false },
  { min: 2001, max: 2040, logarithmic: false },
  { min: 3e-10, max: 3e-8, logarithmic: true },
])('each position from $min to $max has a short value of its own', (scale) => {
  const values = Array.from({ length: POSITIONS + 1 }, (_, position) => valueAt(position, scale));
  expect([values[0], values.at(-1)]).toEqual([scale.min, scale.max]);
  values.forEach((value, position) => {
    expect(value).toBeGreaterThan(values[position - 1] ?? -Infinity);
    expect(Number(value.toPrecision(5))).toBe(value);
    expect(Math.abs(positionOf(value, scale) - position)).toBeLessThanOrEqual(1);
  });
});

test('a box takes numbers, and guesses at nothing', () => {
  expect([' 0.5 ', '−2', '1e-3', '.5'].map(parseNumber)).toEqual([0.5, -2, 0.001, 0.5]);
  expect(['', '1,5', '0x10', '1e999', 'two'].map(parseNumber)).toEqual(Array(5).fill(undefined));
});
