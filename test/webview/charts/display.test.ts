import { expect, test } from 'vitest';
import { timeSeriesChart } from '../../../core/report/charts/time-series';
import { displayed } from '../../../webview/charts/display';

const chart = (y, more = {}) =>
  timeSeriesChart({
    id: 'a',
    caption: '',
    xTitle: 't',
    lines: [{ label: 'a', colour: 'red', x: [0, 10], y }],
    ...more,
  });

test('a zoomed line is cut at the window', () => {
  const { lines } = displayed(chart([0, 20]), { logarithmic: false, window: [1.01, 2.02] }).data;
  expect(lines[0]).toMatchObject({ x: 1.01, y: expect.closeTo(2.02, 12) });
  expect(lines.at(-1)).toMatchObject({ x: 2.02, y: expect.closeTo(4.04, 12) });
});

test('a logarithmic scale leaves out zeros, and is not used where it would hide more', () => {
  const scaleOf = (block) => displayed(block, { logarithmic: true }).spec.encoding.y.scale.type;
  expect(displayed(chart([0, 20]), { logarithmic: true }).data.lines[0].y).toBeNull();
  const blocks = [chart([0, 20]), chart([-5, 20]), chart([0, 0]), chart([1, 2], { linearOnly: true })];
  expect(blocks.map(scaleOf)).toEqual(['log', undefined, undefined, undefined]);
});
