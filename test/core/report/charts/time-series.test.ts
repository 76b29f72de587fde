import { expect, test } from 'vitest';
import { timeSeriesChart } from '../../../../core/report/charts/time-series';

const lowestDrawn = (y) => {
  const lines = [{ label: 'I', colour: 'red', x: [0, 1], y }];
  return Math.min(...timeSeriesChart({ id: 'I', caption: '', xTitle: 't', lines }).data.lines.map((row) => row.y));
};

test('rounding below zero is drawn as zero, and a real dip as it is', () => {
  expect(lowestDrawn([100, -1e-12])).toBe(0);
  expect(lowestDrawn([100, -1e-3])).toBe(-1e-3);
  expect(lowestDrawn([0, -1e-12])).toBe(-1e-12);
});
