import type { Iteration } from '../../control/result';
import type { ChartBlock } from '../block';
import { NUMBER_AXIS } from './axes';
import { colourAt } from './palette';

const MAX_POINTS = 200;

/** J, and the residual on a logarithmic scale, against the iteration. */
export function convergenceCharts(history: readonly Iteration[]): ChartBlock[] {
  const stride = Math.ceil(history.length / MAX_POINTS);
  const kept = history.filter((_, k) => k % stride === 0 || k === history.length - 1);
  const chart = (field: 'objective' | 'residual', caption: string, isLogarithmic: boolean): ChartBlock => ({
    kind: 'chart',
    id: `convergence-${field}`,
    caption,
    data: {
      history: kept
        .filter((step) => Number.isFinite(step[field]) && (!isLogarithmic || step[field] > 0))
        .map((step) => ({ iteration: step.iteration, value: step[field] })),
    },
    spec: {
      height: 110,
      data: { name: 'history' },
      mark: { type: 'line', color: colourAt(0), point: { color: colourAt(0), size: 18 } },
      encoding: {
        x: {
          field: 'iteration',
          type: 'quantitative',
          axis: { grid: false, tickMinStep: 1, tickCount: 5, format: 'd' },
        },
        y: {
          field: 'value',
          type: 'quantitative',
          title: null,
          scale: isLogarithmic ? { type: 'log' } : { zero: false },
          axis: { ...NUMBER_AXIS, tickCount: 4 },
        },
        tooltip: [{ field: 'iteration' }, { field: 'value', type: 'quantitative', title: caption, format: '.6~g' }],
      },
    },
  });
  return [chart('objective', 'J', false), chart('residual', 'Optimality residual', true)];
}
