import { expect, test } from 'vitest';
import { closestName } from '../../../core/text/closest-name';
import { decodeText } from '../../../core/text/decode';
import { formatNumber } from '../../../core/text/format-number';
import { positionAt } from '../../../core/text/range';

test.each([
  ['bta', 'beta'],
  ['btea', 'beta'],
  ['s', 'S'],
  ['lambda', 'Lambda'],
  ['µ', 'μ'],
  ['x', undefined],
  ['recovery', undefined],
])('%s is a slip for %s', (name, meant) => expect(closestName(name, ['beta', 'S', 'I', 'Lambda', 'μ'])).toBe(meant));

test('numbers have four significant digits', () => {
  const printed = [0, 1160.43, 0.000123456, 1.16348e-5, 999_999, -2.5].map((value) => formatNumber(value));
  expect(printed).toEqual(['0', '1160', '0.0001235', '1.163e-5', '1e6', '-2.5']);
});

test('a stray zero byte does not make a file UTF-16', () => {
  expect(decodeText(Buffer.from('day,\0cases'))).toBe('day,\0cases');
});

test('any line ending ends a line', () => {
  expect(positionAt('a\r\nb\rc\nde', 8)).toEqual({ line: 4, column: 2 });
});
