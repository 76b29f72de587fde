import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonPieces, renderBlocks } from '../../../core/cli/terminal';

test('JSON in pieces is that of JSON.stringify', () => {
  const gaps = { absent: undefined, list: [undefined, NaN, {}], nested: { absent: undefined } };
  fc.assert(
    fc.property(fc.anything(), (value) => {
      expect([...jsonPieces({ value })].join('')).toBe(JSON.stringify({ value }));
    }),
    { seed: 8, numRuns: 500, examples: [[gaps]] },
  );
});

test('a terminal breaks sentences between words, and keeps indents', () => {
  const blocks = [{ kind: 'paragraph', text: 'one two three\n  four' }];
  expect(renderBlocks(blocks, 9)).toBe('one two\nthree\n  four');
  expect(renderBlocks(blocks)).toBe('one two three\n  four');
});
