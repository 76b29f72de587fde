import { html, svg } from '../dom';
import { send } from '../host';
import { button } from '../toolkit';

/** What the panel shows while no model is open. */
export function welcome(): HTMLElement {
  const curves = svg(
    'svg',
    { viewBox: '12 16 104 94', 'aria-hidden': 'true' },
    svg('path', { d: 'M18 102C38 100 38 24 52 24S66 98 96 102', stroke: '#e69f00', 'stroke-dasharray': '5 7' }),
    svg('path', { d: 'M18 102C46 102 52 66 72 66S96 96 110 102', stroke: '#56b4e9' }),
  );
  return html(
    'div',
    { class: 'welcome', hidden: true },
    curves,
    html('h1', {}, 'No model is open'),
    html('p', {}, 'Open a file whose name ends in ', html('code', {}, '.epi.json'), ', and its results appear here.'),
    button('New model from an example', () => send({ type: 'newModel' }), 'primary'),
    button('New model from equations', () => send({ type: 'newModelFromEquations' })),
  );
}
