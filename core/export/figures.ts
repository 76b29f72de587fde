/** Charts as SVG. Vega is large, so it is loaded when the first one is drawn. */
import type { TopLevelSpec } from 'vega-lite';
import { PLAIN_SUBSCRIPT, plainName, splitElement } from '../expression/latex-names';
import { isIdentifier } from '../expression/tokenize';
import type { ChartBlock, SeriesStyle } from '../report/block';
import { withEventMarks } from '../report/charts/event-marks';
import { PAPER_CONFIG, withSafeLabels } from '../report/charts/theme';
import type { Prose } from './prose';

export interface Figure {
  svg: string;
  /** In pixels. */
  width: number;
  height: number;
}

export const FIGURE_WIDTH = { full: 560, small: 280 };

/** A short line in a series' style. */
export function keyLine({ colour, dash = [], width = 2 }: SeriesStyle): Figure {
  const pen = `stroke="${escapeMarkup(colour)}" stroke-width="${width}" stroke-dasharray="${dash.join() || 'none'}"`;
  return { svg: `<path d="M0,5H24" ${pen}/>`, width: 28, height: 10 };
}

export async function drawFigure(block: ChartBlock, width: number, prose: Prose = (text) => [text]): Promise<Figure> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const { drawing } = block;
  const { spec, data } = withSafeLabels(block);
  const fits = !drawing && ('mark' in spec || 'layer' in spec);
  const size = fits ? { width, autosize: { type: 'fit-x', contains: 'padding' } } : {};
  const whole = {
    ...withEventMarks(spec, data),
    ...size,
    datasets: { ...spec.datasets, ...structuredClone(data) },
  } as TopLevelSpec;
  const logger = vega.logger(vega.Error);
  const view = new vega.View(vega.parse(compile(whole, { config: PAPER_CONFIG, logger }).spec), { renderer: 'none' });
  try {
    const svg = withoutControls(await view.toSVG());
    const [, drawnWidth, drawnHeight] = /viewBox="0 0 ([\d.]+) ([\d.]+)"/.exec(svg) ?? [];
    return {
      svg: withLabels(svg, drawing ? withSubscripts : typesetBy(prose)),
      width: Number(drawnWidth),
      height: Number(drawnHeight),
    };
  } finally {
    view.finalize();
  }
}

const withLabels = (svg: string, change: (label: string) => string): string =>
  svg.replace(/(?<=>)[^<]+(?=<\/text>)/g, change);

/** Vega's text is plain, so a drawing writes `beta_A` with an underscore. */
const withSubscripts = (label: string): string =>
  label
    .replace(/(?<=[\p{L}\p{N}])_star\b/gu, '*')
    .replace(PLAIN_SUBSCRIPT, '<tspan baseline-shift="sub" font-size="75%">$1</tspan>');

/** Names become symbols. Numbers are not typeset, so that they still fit beside their axis. */
export const typesetBy = (prose: Prose) => (label: string) =>
  prose(label)
    .map((part) => {
      if (typeof part === 'string') return part;
      const [name] = splitElement(part.text);
      return isIdentifier(name) ? withSubscripts(plainName(name)) + part.text.slice(name.length) : part.text;
    })
    .join('');

/** Several figures as one, in rows. */
export function sheetOf(figures: readonly Figure[], columns: number): Figure {
  const width = Math.max(0, ...figures.map((figure) => figure.width));
  const height = Math.max(0, ...figures.map((figure) => figure.height));
  const placed = figures.map(({ svg }, index) => {
    const [x, y] = [(index % columns) * width, Math.floor(index / columns) * height];
    return `<g transform="translate(${x},${y})">${svg}</g>`;
  });
  const [across, down] = [Math.min(columns, figures.length) * width, Math.ceil(figures.length / columns) * height];
  const size = `width="${across}" height="${down}"`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${across} ${down}"><rect ${size} fill="white"/>\n${placed.join('\n')}\n</svg>`;
  return { svg, width: across, height: down };
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** XML allows no control character but the line break and the tab, however it is written. */
const withoutControls = (text: string): string => text.replace(/(?![\n\t])[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ');

/** Text for HTML or SVG, in an element or in a quoted attribute. */
export const escapeMarkup = (text: string): string =>
  withoutControls(text).replace(/[&<>"']/g, (character) => ENTITIES[character]);
