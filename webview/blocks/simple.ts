import { theoremToPaste } from '../../core/export/latex/passages';
import { latexName } from '../../core/expression/latex-names';
import type { ApplyValues, Equation, Headline, Paragraph, SeriesStyle, Theorem } from '../../core/report/block';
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

const inlineNodes = ({ text, parts = [text] }: Paragraph): (string | HTMLElement)[] =>
  parts.map((part) => (typeof part === 'string' ? part : 'latex' in part ? typeset(part) : part.text));

export function paragraphWidget(): Widget<Paragraph> {
  const element = html('p');
  const update = whenChanged((paragraph: Paragraph) => {
    const { tone = 'neutral', key, omitsElements } = paragraph;
    const words = [...inlineNodes(paragraph), ...(omitsElements ? [' Set Show to "elements" to see each one.'] : [])];
    const entries = key?.map((style) => html('span', {}, swatch(style), style.label));
    fill(element, { class: key ? 'key' : `paragraph ${tone}` }).replaceChildren(...(entries ?? words));
  });
  return { element, update };
}

function copyTool(text: string): HTMLElement {
  const copy = tool('Copy LaTeX', 'Copy LaTeX', () => {
    send({ type: 'copy', text });
    copy.textContent = 'Copied';
    setTimeout(() => (copy.textContent = 'Copy LaTeX'), CONFIRMATION_MS);
  });
  return copy;
}

const display = (equation: Equation): HTMLElement => html('div', { class: 'scroller' }, typeset(equation, true));

export function equationWidget(): Widget<Equation> {
  const element = html('div', { class: 'equation' });
  const update = whenChanged((equation: Equation) => {
    fill(element, { 'data-id': equation.id }).replaceChildren(display(equation), tools(copyTool(equation.latex)));
  });
  return { element, update };
}

/** Words and equations that are drawn once, without tools. */
export const passage = (blocks: Theorem['proof']): HTMLElement[] =>
  blocks.map((block) =>
    block.kind === 'equation' ? display(block) : html('p', { class: 'paragraph' }, ...inlineNodes(block)),
  );

export function theoremWidget(): Widget<Theorem> {
  const element = html('article', { class: 'theorem' });
  const update = whenChanged((theorem: Theorem) => {
    const title = html('h3', {}, 'Theorem ', html('span', {}, `(${theorem.title})`));
    fill(element, { 'data-id': theorem.id }).replaceChildren(
      html(
        'div',
        { class: 'statement' },
        html('header', {}, title, copyTool(theoremToPaste(theorem))),
        ...passage(theorem.statement),
      ),
      html('div', { class: 'proof' }, html('em', {}, 'Proof. '), ...passage(theorem.proof)),
    );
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
