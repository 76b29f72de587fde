/** How every chart looks, in the ink of the editor or of paper. */
import type { Config } from 'vega-lite';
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
  legend: { ...IN_BLACK.legend, labelLimit: 240 },
};
