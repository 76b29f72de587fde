import type { Config } from 'vega-lite';
import { colourAt } from '../../core/charts/palette';

interface Ink {
  text: string;
  faint: string;
  gridOpacity: number;
  font: string;
}

const CATEGORY_COLOURS = Array.from({ length: 10 }, (_, i) => colourAt(i));

function configOf({ text, faint, gridOpacity, font }: Ink): Config {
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

/** Saved figures go on paper, whatever the editor's theme. */
export const PAPER_CONFIG: Config = {
  ...configOf({ text: '#111', faint: '#333', gridOpacity: 0.1, font: 'Helvetica, Arial, sans-serif' }),
  background: 'white',
};

let current: Config | undefined;

export function editorConfig(): Config {
  const variable = (name: string) => getComputedStyle(document.body).getPropertyValue(`--vscode-${name}`).trim();
  const isContrast = document.body.classList.contains('vscode-high-contrast');
  return (current ??= {
    ...configOf({
      text: variable('foreground'),
      faint: variable(isContrast ? 'foreground' : 'descriptionForeground'),
      gridOpacity: isContrast ? 0.3 : 0.1,
      font: variable('font-family'),
    }),
    background: 'transparent',
  });
}

export function onThemeChange(listener: () => void): void {
  const observer = new MutationObserver(() => {
    const before = JSON.stringify(current);
    current = undefined;
    if (JSON.stringify(editorConfig()) !== before) listener();
  });
  // VS Code puts the colours in the root's style, and the kind of theme in the body's class.
  observer.observe(document.documentElement, { attributeFilter: ['style'] });
  observer.observe(document.body, { attributeFilter: ['class'] });
}
