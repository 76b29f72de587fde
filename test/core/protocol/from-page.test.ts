import { expect, test } from 'vitest';
import { isFromPage } from '../../../core/protocol/from-page';

const acting = (action) => ({ type: 'act', uri: 'file:///a.epi.json', action });

test('a sound message passes', () => {
  expect(isFromPage(acting({ type: 'set', name: 'beta', value: 0.5, sequence: 1 }))).toBe(true);
});

test.each([
  null,
  'ready',
  { type: 'unknown' },
  { type: 'ready', extra: 1 },
  acting({ type: 'set', name: 'beta', value: '0.5', sequence: 1 }),
  acting({ type: 'set', name: 'beta', value: NaN, sequence: 1 }),
  acting({ type: 'apply', values: [['beta', Infinity]] }),
  acting({ type: 'reveal', start: -1, end: 2, inContent: true }),
  acting({ type: 'save', name: 'a', format: 'exe', content: '' }),
])('%j is refused', (message) => {
  expect(isFromPage(message)).toBe(false);
});
