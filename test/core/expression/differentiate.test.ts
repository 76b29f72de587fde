import fc from 'fast-check';
import { expect, test } from 'vitest';
import { derivative, gradient, sparseJacobian } from '../../../core/expression/differentiate';
import { evaluate } from '../../../core/expression/evaluate';
import { lookup, operation, symbol } from '../../../core/expression/expression';
import { UNARY_FUNCTIONS } from '../../../core/expression/functions';
import { postOrder } from '../../../core/expression/traverse';
import { anyExpression, anyPoint, NAMES, read, valuesOf } from './expressions';

const bothModes = (expr, name) => [derivative(expr, name), gradient(expr, [name])[0]];

test('both modes agree with central differences', () => {
  let compared = 0;
  fc.assert(
    fc.property(anyExpression(3, undefined, [1, 2, 3, 0.5]), anyPoint, (expr, point) => {
      const at = (shift) => evaluate(expr, valuesOf(point.with(0, point[0] + shift)));
      const [coarse, fine] = [1e-5, 5e-6].map((h) => (at(h) - at(-h)) / (2 * h));
      const sided = (at(1e-6) - at(0)) / 1e-6;
      const everywhereDefined = postOrder([expr]).every((node) => Math.abs(evaluate(node, valuesOf(point))) < 1e4);
      fc.pre(everywhereDefined && Math.abs(coarse - fine) < 1e-7 && Math.abs(sided - fine) < 1e-3);
      for (const slope of bothModes(expr, NAMES[0]).map((each) => evaluate(each, valuesOf(point)))) {
        // Only a root of an exact zero, as in sqrt(x - x), has no derivative here.
        if (Number.isNaN(slope) && fine === 0) continue;
        expect(Math.abs(slope - fine)).toBeLessThan(1e-5 * (1 + Math.abs(fine)));
        if (fine !== 0) compared++;
      }
    }),
    { seed: 3, numRuns: 3000 },
  );
  expect(compared).toBeGreaterThan(300);
});

test.each(Object.keys(UNARY_FUNCTIONS))('the first three derivatives of %s agree with differences', (name) => {
  const [x, h] = [name === 'acosh' ? 1.7 : 0.3, 1e-5];
  for (const mode of [0, 1]) {
    let expr = read(`${name}(x)`);
    for (let order = 1; order <= 3; order++) {
      const difference = (evaluate(expr, () => x + h) - evaluate(expr, () => x - h)) / (2 * h);
      expr = bothModes(expr, 'x')[mode];
      expect(evaluate(expr, () => x)).toBeCloseTo(difference, 5);
    }
  }
});

test.each([
  ['asin(min(1, x))', 2, 0],
  ['if(x > 0, y/x, 0)', 0, 0],
  ['sqrt(max(0, x))', -1, 0],
  ['if(x < 1, x, log(x - 1))', 0.5, 1],
  ['max(0, x)', 0, 1],
  ['max(x, 0)', 0, 1],
  ['0^x', 2, 0],
  ['x^2', 0, 0],
])('the slope of %s at x = %d is %d, with no NaN from a branch not taken', (source, x, expected) => {
  for (const slope of bothModes(read(source), 'x')) expect(evaluate(slope, valuesOf([x, 2])) + 0).toBe(expected);
});

test('a table has the slope of its rows, and none beyond its ends', () => {
  const expr = lookup({ times: [0, 2, 3], values: [1, 5, 2], interpolation: 'linear' }, symbol('x'));
  expect([-1, 1, 2.5, 4].map((x) => evaluate(derivative(expr, 'x'), () => x))).toEqual([0, 2, -3, 0]);
});

test('what is shared stays shared', () => {
  let expr = symbol('x');
  for (let level = 0; level < 40; level++) expr = operation('*', expr, expr);
  for (const slope of bothModes(expr, 'x')) {
    expect(postOrder([slope]).length).toBeLessThan(200);
    expect(evaluate(slope, () => 1)).toBe(2 ** 40);
  }
});

test('a Jacobian lists only what is not zero', () => {
  const entries = sparseJacobian([read('x*y'), read('3*y + β')], ['x', 'y']);
  const values = entries.map(({ row, column, value }) => `${row}${column}: ${evaluate(value, valuesOf([2, 5]))}`);
  expect(values.sort()).toEqual(['00: 5', '01: 2', '11: 3']);
});
