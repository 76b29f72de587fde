/** Charts as SVG. Vega is large, so it is loaded when the first one is drawn. */
import type { Config, TopLevelSpec } from 'vega-lite';
import { colourAt } from '../charts/palette';
import { withSafeLabels } from '../charts/safe-labels';
import type { ChartBlock } from '../report/block';
import { withoutControls } from './markup';

export interface Figure {
  svg: string;
  /** In pixels. */
  width: number;
  height: number;
}

export const FIGURE_WIDTH = { full: 560, small: 280 };
export const KEY_LINE_WIDTH = 2;

const LABELS = { labelFontSize: 10, titleFontSize: 10, titleFontWeight: 'normal' } as const;
const ON_PAPER: Config = {
  font: 'Helvetica, Arial, sans-serif',
  background: 'white',
  aria: false,
  view: { stroke: null, continuousHeight: 240 },
  mark: { color: colourAt(0) },
  text: { color: '#111', fontSize: 10 },
  rule: { color: '#333' },
  title: { fontSize: 12 },
  range: { category: Array.from({ length: 10 }, (_, index) => colourAt(index)) },
  axis: { ...LABELS, gridColor: '#e6e6e6', tickSize: 3, labelSeparation: 3 },
  legend: { ...LABELS, orient: 'bottom', offset: 8, symbolStrokeWidth: 2, symbolBaseFillColor: 'transparent' },
};

export async function drawFigure(block: ChartBlock, width: number): Promise<Figure> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const { drawing } = block;
  const { spec, data } = withSafeLabels(block);
  const fits = !drawing && ('mark' in spec || 'layer' in spec);
  const size = fits ? { width, autosize: { type: 'fit-x', contains: 'padding' } } : {};
  const whole = { ...spec, ...size, datasets: { ...spec.datasets, ...structuredClone(data) } } as TopLevelSpec;
  const logger = vega.logger(vega.Error);
  const view = new vega.View(vega.parse(compile(whole, { config: ON_PAPER, logger }).spec), { renderer: 'none' });
  try {
    const svg = withoutControls(await view.toSVG());
    const [, drawnWidth, drawnHeight] = /viewBox="0 0 ([\d.]+) ([\d.]+)"/.exec(svg) ?? [];
    return { svg: drawing ? withSubscripts(svg) : svg, width: Number(drawnWidth), height: Number(drawnHeight) };
  } finally {
    view.finalize();
  }
}

/** Vega's text is plain, so a drawing writes `beta_A` with an underscore. */
const withSubscripts = (svg: string): string =>
  svg.replace(/(?<=>)[^<]+(?=<\/text>)/g, (text) =>
    text.replace(
      /(?<=[\p{L}\p{N}])_([\p{L}\p{N}]+(?:,[\p{L}\p{N}]+)*)/gu,
      '<tspan baseline-shift="sub" font-size="75%">$1</tspan>',
    ),
  );

/** Several figures as one, in rows. */
export function sheetOf(figures: readonly Figure[], columns: number): string {
  const width = Math.max(0, ...figures.map((figure) => figure.width));
  const height = Math.max(0, ...figures.map((figure) => figure.height));
  const placed = figures.map(({ svg }, index) => {
    const [x, y] = [(index % columns) * width, Math.floor(index / columns) * height];
    return `<g transform="translate(${x},${y})">${svg}</g>`;
  });
  const [across, down] = [Math.min(columns, figures.length) * width, Math.ceil(figures.length / columns) * height];
  const size = `width="${across}" height="${down}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${across} ${down}"><rect ${size} fill="white"/>\n${placed.join('\n')}\n</svg>`;
}
