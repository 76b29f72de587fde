import katex from 'katex';
import 'katex/dist/katex.css';
import type { Maths } from '../../core/report/block';
import { html } from '../dom';

/** What KaTeX cannot set is shown in its plain form. */
export function typeset({ latex, text }: Maths, displayMode = false): HTMLElement {
  const element = html('span', { class: 'maths' });
  try {
    katex.render(latex, element, { displayMode, fleqn: true, strict: 'ignore', maxExpand: 100_000 });
  } catch {
    element.replaceChildren(html('code', {}, text));
  }
  return element;
}
