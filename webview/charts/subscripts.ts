import { PLAIN_SUBSCRIPT } from '../../core/expression/latex-names';
import { svg } from '../dom';

/** Lowers what follows an underscore in a drawing's names, which Vega's plain text cannot do. */
export function lowerSubscripts(drawing: Element): void {
  for (const text of drawing.querySelectorAll('text')) {
    const pieces = text.textContent.split(PLAIN_SUBSCRIPT);
    const lowered = (piece: string) => svg('tspan', { 'baseline-shift': '-20%', 'font-size': '75%' }, piece);
    text.replaceChildren(...pieces.map((piece, i) => (i % 2 === 1 ? lowered(piece) : piece)));
  }
}
