import { expect, test } from 'vitest';
import { pack, unpack } from '../../../core/protocol/packing';

const messageWith = (data) => ({
  type: 'state',
  content: { blocks: [{ kind: 'chart', data, spec: { data: { name: 'lines' } } }] },
});

test('rows come back as they were, regular or not', () => {
  const lines = [0, 0.5, 0.5, null, 123456789012].map((y, x) => ({ series: x < 3 ? 'a' : 'b', x, y, shown: true }));
  const message = messageWith({ lines, none: [], ragged: [{ x: 1 }, { y: 2 }] });
  expect(unpack(pack(message))).toEqual(message);
});

test('a chart keeps eight digits, and a table all', () => {
  const table = { kind: 'table', rows: [[1 / 3]] };
  expect(unpack(pack(table))).toEqual(table);
  expect(unpack(pack(messageWith({ lines: [{ y: 1e-9 / 3 }] })))).toEqual(
    messageWith({ lines: [{ y: 3.3333333e-10 }] }),
  );
});
