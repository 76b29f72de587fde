import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluate } from '../../../core/expression/evaluate';
import { parse } from '../../../core/expression/parse';
import { printText } from '../../../core/expression/print-text';
import { anyExpression, read } from './expressions';

const valueOf = (source) => evaluate(read(source), (name) => ({ x: 3, e: 10, E: 100, β: 0.5, β_1: 7, 'S₁': 4 })[name]);

describe('meaning', () => {
  test.each([
    ['1 + 2*3', 7],
    ['8 - 3 - 2', 3],
    ['8/4/2', 1],
    ['-x^2', -9],
    ['2^3^2', 512],
    ['2**-1', 0.5],
    ['2*-x', -6],
    ['+x', 3],
    ['2e2 + 2*e + E', 320],
    ['.5 + 1.', 1.5],
    ['1e−2', 0.01],
    ['x − β×4·x', -3],
    ['β_1·S₁', 28],
    ['1 < x <= 3', 1],
    ['1 < 5 < x', 0],
    ['not x > 5 and x != 2 or 0', 1],
    ['if(x ≥ 3, 1, 2)', 1],
    ['min(5, x, 4) + max(1, 2)', 5],
    ['mod(-1, 7)', 6],
    ['log(exp(2)) + ln(1) + log10(1000)', 5],
    ['round(2.5) + 10*round(-2.5) + 100*round(0.49999999999999994)', -27],
    ['ceil(-0.5) + ceil(1.1) + sign(-x) + sign(0)', 1],
    ['pow(2, x) + log2(8)', 11],
    ['asin(0.5) + acos(0.5) + 2*atan(1)', Math.PI],
    ['cosh(x) - sinh(x)', Math.exp(-3)],
    ['asinh(0.75) + acosh(1.25) + atanh(0.6)', 3 * Math.LN2],
    ['erf(1.959963984540054/sqrt(2))', 0.95],
    ['factorial(4) + factorial(-0.5)^2', 24 + Math.PI],
    ['polygamma(1, 1)', Math.PI ** 2 / 6],
    ['floor(-0.5) + abs(-2) + sqrt(9)', 4],
  ])('%s is %d', (source, expected) => expect(valueOf(source)).toBeCloseTo(expected, 12));

  test('a sum may have any length', () => {
    expect(valueOf(Array(50_000).fill('x').join(' + '))).toBe(150_000);
  });
});

describe('faults', () => {
  test.each([
    ['', 'expression-syntax', ''],
    ['x +', 'expression-syntax', '+'],
    ['x + * 2', 'expression-syntax', '*'],
    ['2*(x + 1', 'unbalanced-bracket', '('],
    ['x + 1)', 'unbalanced-bracket', ')'],
    ['1 + 2S', 'missing-operator', '2S'],
    ['(a)(b)', 'missing-operator', ')('],
    ['0,5*x', 'decimal-comma', '0,5'],
    ['x² + 1', 'invalid-character', '²'],
    ['a && b', 'invalid-character', '&&'],
    [`${'('.repeat(5000)}x`, 'limit', '('],
    [`${'-'.repeat(5000)}x`, 'limit', '-'],
  ])('%#: %s', (source, code, marked) => {
    const found = parse(source).findings.map(({ problem, range }) => [
      problem.code,
      source.slice(range.start, range.end),
    ]);
    expect(found).toEqual([[code, marked]]);
  });

  test('each missing operator is found', () => expect(parse('beta S I').findings).toHaveLength(2));

  test('any text gives syntax or a fault within it', () => {
    const piece = fc.constantFrom(...'x 1 . e ( ) , + - * ^ < = not if min − 😀 \\'.split(' '), ' ');
    const anyText = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: piece, maxLength: 20 }));
    fc.assert(
      fc.property(anyText, (source) => {
        const { syntax, findings } = parse(source);
        expect(syntax !== undefined || findings.length > 0).toBe(true);
        for (const { range } of findings)
          expect(0 <= range.start && range.start <= range.end && range.end <= source.length).toBe(true);
      }),
      { seed: 1, numRuns: 3000 },
    );
  });
});

test('printing and parsing give back the same expression', () => {
  fc.assert(
    fc.property(anyExpression(4), (expr) => {
      expect(read(printText(expr))).toEqual(expr);
    }),
    { seed: 2, numRuns: 1000 },
  );
});
