import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { unpack } from '../../../core/protocol/packing';
import { PageLink } from '../../../extension/panel/page-link';

const stateOf = (status, { tab = 'overview', sequence = 0 } = {}) => ({ tab, sequence, model: { uri: 'a', status } });
const [first, second] = ['first', 'second'].map((text) => ({ blocks: [{ kind: 'paragraph', text }] }));

let link, sent;
beforeEach(() => {
  vi.useFakeTimers();
  sent = [];
  link = new PageLink((text) => sent.push(unpack(text)));
  link.show(stateOf('ready'), first);
  sent.length = 0;
});
afterEach(() => vi.useRealTimers());

it('sends only the result of a quick job', () => {
  link.show(stateOf('working'), first);
  link.show(stateOf('ready'), second);
  vi.runAllTimers();
  expect(sent).toEqual([{ type: 'state', state: stateOf('ready'), content: second }]);
});

it('announces a slow job as it last stood, without the content that the page holds', () => {
  for (const sequence of [1, 2]) link.show(stateOf('working', { sequence }), first);
  vi.runAllTimers();
  expect(sent).toEqual([{ type: 'state', state: stateOf('working', { sequence: 2 }) }]);
});

it('sends at once a result on the way, another tab and a failure', () => {
  link.show(stateOf('working'), second);
  link.show(stateOf('working', { tab: 'fit' }), null);
  link.show(stateOf('failed', { tab: 'fit' }), null);
  expect(sent.map(({ content }) => content)).toEqual([second, null, undefined]);
});

it('sends nothing to a page that is gone', () => {
  link.show(stateOf('working'), first);
  link.dispose();
  vi.runAllTimers();
  expect(sent).toEqual([]);
});
