import embed, { type Result } from 'vega-embed';
import { expressionInterpreter } from 'vega-interpreter';
import type { Config, TopLevelSpec } from 'vega-lite';
import type { Row } from '../../core/report/block';
import { withEventMarks } from '../../core/report/charts/event-marks';

/** Past this many marks of their own, as in a heat map, a canvas is quicker than SVG. */
const MOST_SVG_ROWS = 1500;

/** Whether the spec is one plot, which can take any width, and not several side by side. */
export const isSinglePlot = (spec: TopLevelSpec): boolean => 'mark' in spec || 'layer' in spec;

export const fitted = (spec: TopLevelSpec, width: number): TopLevelSpec => ({
  ...spec,
  width,
  autosize: { type: 'fit-x', contains: 'padding' },
});

/** Room for the longest labels of a time series. */
const MARGINS = { left: 38, right: 6, top: 7, bottom: 33 };

/** For a time series with nothing around it but axes. Its neighbours then line up, and new data needs no second layout. */
export const withFixedMargins = (spec: TopLevelSpec, width: number): TopLevelSpec => ({
  ...fitted(spec, width - MARGINS.left - MARGINS.right),
  autosize: 'none',
  padding: MARGINS,
});

export function hasOnlyAxes(spec: TopLevelSpec): boolean {
  const { color, y } = ('encoding' in spec ? spec.encoding : {}) as Partial<Record<string, Record<string, unknown>>>;
  return color?.legend === null && y?.title === null && (y.scale as { zero?: boolean }).zero !== false;
}

export function rendererFor(data: Record<string, Row[]>): 'svg' | 'canvas' {
  return Object.entries(data).some(([name, rows]) => name !== 'lines' && rows.length > MOST_SVG_ROWS)
    ? 'canvas'
    : 'svg';
}

/** Draws within the page's policy: expressions are interpreted, not compiled, and no style sheet is added. */
export function embedChart(
  target: HTMLElement,
  spec: TopLevelSpec,
  data: Record<string, Row[]>,
  config: Config,
): Promise<Result> {
  return embed(
    target,
    { ...withEventMarks(spec, data), datasets: { ...spec.datasets, ...data } },
    {
      mode: 'vega-lite',
      config,
      renderer: rendererFor(data),
      ast: true,
      expr: expressionInterpreter,
      actions: false,
      defaultStyle: false,
      hover: false,
      tooltip: { disableDefaultStyle: true },
    },
  );
}
