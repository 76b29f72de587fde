import { expect, test } from 'vitest';
import { drawFigure } from '../../../../core/export/figures';
import { timeSeriesChart } from '../../../../core/report/charts/time-series';

test.each(['constructor', 'toString', '__proto__'])('a series and an axis may be called %s', async (name) => {
  const lines = [{ label: name, colour: '#d55e00', x: [0, 1], y: [0, 1] }];
  const chart = timeSeriesChart({ id: 'a', caption: '', xTitle: 't', yTitle: name, legend: [name], lines });
  const { svg } = await drawFigure(chart, 300);
  expect(svg.match(new RegExp(`>${name} ?</text>`, 'g'))).toHaveLength(2);
  expect(svg).toContain('stroke="#d55e00"');
  expect(svg).not.toContain('NaN');
});
