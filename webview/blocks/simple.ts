import { latexName } from '../../core/expression/latex-names';
import type { ApplyValues, Equation, Headline, Paragraph, SeriesStyle } from '../../core/report/block';
import { fill, html, svg, whenChanged } from '../dom';
import { act, send } from '../host';
import { button } from '../toolkit';
import { typeset } from './maths';
import { tool, tools } from './tools';
import type { Widget } from './widget';

/** A label such as J or R₀. */
const SYMBOL = /^[A-Za-z][\d₀-₉]?$/;
const CONFIRMATION_MS = 1500;

export function headlineWidget(): Widget<Headline> {
  const element = html('div');
  const update = whenChanged(({ id, label, value, meaning, tone = 'neutral' }: Headline) => {
    fill(element, { class: `headline ${tone}`, 'data-id': id }).replaceChildren(
      html('span', { class: 'label' }, SYMBOL.test(label) ? typeset({ latex: latexName(label), text: label }) : label),
      html('span', { class: `value${/\p{L}{3}/u.test(value) ? ' wordy' : ''}` }, value),
      html('span', { class: 'meaning' }, meaning),
    );
  });
  return { element, update };
}

export function swatch({ colour, dash, width = 2 }: SeriesStyle): SVGElement {
  const line = svg('path', { d: 'M0 4H22', stroke: colour, 'stroke-width': width, 'stroke-dasharray': dash?.join() });
  return svg('svg', { class: 'swatch', viewBox: '0 0 22 8', 'aria-hidden': 'true' }, line);
}

export function paragraphWidget(): Widget<Paragraph> {
  const element = html('p');
  const update = whenChanged(({ text, tone = 'neutral', key }: Paragraph) => {
    const entries = key?.map((style) => html('span', {}, swatch(style), style.label));
    fill(element, { class: key ? 'key' : `paragraph ${tone}` }).replaceChildren(...(entries ?? [text]));
  });
  return { element, update };
}

export function equationWidget(): Widget<Equation> {
  const element = html('div', { class: 'equation' });
  const update = whenChanged((equation: Equation) => {
    const copy = tool('Copy LaTeX', 'Copy LaTeX', () => {
      send({ type: 'copy', text: equation.latex });
      copy.textContent = 'Copied';
      setTimeout(() => (copy.textContent = 'Copy LaTeX'), CONFIRMATION_MS);
    });
    const body = html('div', { class: 'scroller' }, typeset(equation, true));
    fill(element, { 'data-id': equation.id }).replaceChildren(body, tools(copy));
  });
  return { element, update };
}

export function applyWidget(): Widget<ApplyValues> {
  const element = html('div', { class: 'apply' });
  const update = whenChanged(({ label, values }: ApplyValues) => {
    element.replaceChildren(button(label, () => act({ type: 'apply', values: Object.entries(values) }), 'primary'));
  });
  return { element, update };
}
