import type { Row } from '../../core/report/block';
import { fill } from '../dom';
import { act } from '../host';

/** Vega keeps each mark's row on its SVG element. */
type Mark = SVGElement & { __data__?: { datum?: Partial<Row> } };

/** Makes the marks of a drawing reveal their place in the model. Those with a `spoken` name also take the keyboard. */
export function linkToSource(drawing: HTMLElement): void {
  for (const mark of drawing.querySelectorAll<Mark>('.role-mark > *')) {
    const { sourceStart: start, sourceEnd: end, spoken } = mark.__data__?.datum ?? {};
    if (typeof start !== 'number' || typeof end !== 'number') continue;
    const reveal = () => act({ type: 'reveal', start, end, inContent: true });
    mark.classList.add('source-link');
    mark.addEventListener('click', reveal);
    if (typeof spoken !== 'string') continue;
    fill(mark, { tabindex: 0, role: 'link', 'aria-label': spoken });
    mark.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter') reveal();
    });
  }
}
