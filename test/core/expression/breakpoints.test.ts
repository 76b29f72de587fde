import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findBreakpoints, findTimeSwitches } from '../../../core/expression/breakpoints';
import { evaluate } from '../../../core/expression/evaluate';
import { enclose } from '../../../core/expression/interval';
import { fold } from '../../../core/expression/traverse';
import { anyExpression, anyPoint, read, valuesOf } from './expressions';

const breakpointsOf = (source, end = 100) =>
  findBreakpoints(
    findTimeSwitches([read(source)], (name) => name === 'a'),
    () => 30,
    0,
    end,
  );

test.each([
  ['S*t', []],
  ['if(S > t, 1, 0)', []],
  ['if(t < a, 1, 2)', [30]],
  ['S*(t >= a and S > 1 and t <= a + 1e-6)', [30, 30.000001]],
  ['if((t - 50)^2 < 1e-8, 1, 0)', [49.9999, 50.0001]],
  ['min(t, a) + abs(t - 70)', [30, 70]],
  ['floor(t/40)', [40, 80]],
  ['ceil(t/40) + round(t/70) + sign(t - a)', [30, 35, 40, 80]],
  ['1/cosh((t - 50)/0.01)', [49.84, 49.99, 50.01, 50.16]],
  ['if(mod(t, 45) < 1, 1, 0)', [1, 45, 46, 90, 91]],
  [
    'sin(t/10) > 0.9999',
    [1, -1].flatMap((side) => [0, 1].map((k) => 10 * (Math.PI / 2 + 2 * Math.PI * k - side * Math.acos(0.9999)))),
  ],
  ['exp(-((t - 50)/0.01)^2)', [49.96, 49.99, 50.01, 50.04]],
])('the breakpoints of %s', (source, expected) => {
  const { times, complete } = breakpointsOf(source);
  expect(complete).toBe(true);
  expect(times).toEqual(expected.toSorted((a, b) => a - b).map((t) => expect.closeTo(t, 9)));
});

test('too many breakpoints are admitted, not dropped', () => {
  expect(breakpointsOf('floor(t)', 1e9).complete).toBe(false);
});

test('an enclosure holds every value', () => {
  fc.assert(
    fc.property(anyExpression(3), anyPoint, fc.integer({ min: 0, max: 10 }), (expr, point, tenths) => {
      const valueOf = valuesOf(point);
      const [[low, high]] = fold([expr], (node, args) => {
        const value = evaluate(node, valueOf);
        fc.pre(Number.isFinite(value) && !(node.kind === '^' && args[0][0] < 0 && args[1][0] !== args[1][1]));
        if (node.kind === 'symbol') return [value - tenths / 20, value + (10 - tenths) / 20];
        return node.kind === 'number' ? [value, value] : enclose(node, args);
      });
      const value = evaluate(expr, valueOf);
      const rounding = 1e-9 * (1 + Math.abs(value));
      expect(low - rounding <= value && value <= high + rounding).toBe(true);
    }),
    { seed: 4, numRuns: 2000 },
  );
});
