import type { Config } from 'vega-lite';
import { configOf } from '../../core/report/charts/theme';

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
