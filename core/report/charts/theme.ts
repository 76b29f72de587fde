/** How every chart looks, in the ink of the editor or of paper, and what it needs before Vega draws it. */
import type { Config } from 'vega-lite';
import type { ChartBlock } from '../block';
import { colourAt } from './palette';

interface Ink {
  text: string;
  faint: string;
  gridOpacity: number;
  font: string;
}

const CATEGORY_COLOURS = Array.from({ length: 10 }, (_, i) => colourAt(i));

export function configOf({ text, faint, gridOpacity, font }: Ink): Config {
  const labels = {
    labelColor: faint,
    labelFontSize: 10,
    titleColor: faint,
    titleFontSize: 10,
    titleFontWeight: 400 as const,
  };
  return {
    font,
    // The chart's element has a label. Labelling each mark would double the time to draw.
    aria: false,
    view: { stroke: null, continuousHeight: 240 },
    mark: { color: colourAt(0) },
    text: { color: text, fontSize: 10 },
    rule: { color: faint },
    title: { color: text, subtitleColor: faint, fontSize: 12 },
    header: { labelColor: text, titleColor: text },
    range: { category: CATEGORY_COLOURS },
    axis: {
      ...labels,
      domainColor: faint,
      domainOpacity: 0.5,
      tickColor: faint,
      tickOpacity: 0.5,
      tickSize: 3,
      gridColor: text,
      gridOpacity,
      labelSeparation: 3,
    },
    axisYDiscrete: { labelColor: text, labelFontSize: 11 },
    legend: {
      ...labels,
      orient: 'bottom',
      labelColor: text,
      labelFontSize: 11,
      offset: 8,
      labelLimit: 170,
      symbolStrokeWidth: 2,
      symbolBaseStrokeColor: faint,
      symbolBaseFillColor: 'transparent',
    },
  };
}

const IN_BLACK = configOf({ text: '#111', faint: '#333', gridOpacity: 0.1, font: 'Helvetica, Arial, sans-serif' });

/** Saved figures go on paper, whatever the editor's theme. No tooltip there completes a label, so each has more room. */
export const PAPER_CONFIG: Config = {
  ...IN_BLACK,
  background: 'white',
  legend: { ...IN_BLACK.legend, labelLimit: 240, titleLimit: 400 },
};

type Chart = Pick<ChartBlock, 'spec' | 'data'>;

const isInherited = (value: unknown): value is string => typeof value === 'string' && value in Object.prototype;
const padded = (_: string, value: unknown): unknown => (isInherited(value) ? `${value} ` : value);

/** Vega fails on a title or a legend entry such as "constructor", which a user may call a compartment. A space hides it. */
export function withSafeLabels({ spec, data }: Chart): Chart {
  const isSafe = JSON.stringify(spec, padded) === JSON.stringify(spec);
  return isSafe ? { spec, data } : (JSON.parse(JSON.stringify({ spec, data }, padded)) as Chart);
}

/** Alone in a file, even a small plot is drawn this tall. */
const STANDING_HEIGHT = 220;

/** Away from a page, a chart needs its caption, and a legend for the lines that the page explains once for all. */
export function standingAlone(block: ChartBlock, height = STANDING_HEIGHT): ChartBlock {
  const { spec, series, caption, data, drawing } = block;
  if (drawing) return block;
  const titled = { ...spec, title: { text: caption, limit: 2.4 * height } };
  if (!series || !('mark' in spec)) return { ...block, spec: titled };
  const encoding = spec.encoding as Record<'color' | 'strokeDash', { legend: object | null }>;
  const values = [...new Set(data.lines.map((row) => row.series))].reverse();
  const legend =
    encoding.color.legend ?? (values.length > 1 ? { title: null, columns: 2, symbolType: 'stroke', values } : null);
  const keyed = { ...encoding, color: { ...encoding.color, legend }, strokeDash: { ...encoding.strokeDash, legend } };
  return { ...block, spec: { ...titled, height, encoding: keyed } };
}
