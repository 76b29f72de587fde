/** A numbered figure: one plot, or lettered panels in rows, above the key to their lines. */
import type { ChartBlock, SeriesStyle } from '../../report/block';
import { shortened } from '../../text/list';
import { drawFigure, escapeMarkup, keyLine, sheetOf, typesetBy, type Figure } from '../figures';
import { textWidth } from '../pdf';
import type { Prose } from '../prose';

/** In pixels: the width of the text, and the height that leaves room for a caption. */
export const TEXT_BLOCK = { width: 600, height: 700 };
/** A diagram is laid out for a screen. */
export const DRAWING_SCALE = 0.8;
const SINGLE_WIDTH = 460;
const [FONT_SIZE, LINE_HEIGHT, GAP] = [10.5, 13, 14];
const [MOST_TITLE_LINES, LONGEST_KEY] = [2, 80];

const placed = ({ svg }: Figure, x: number, y: number): string => `<g transform="translate(${x},${y})">${svg}</g>`;

function label(text: string, prose: Prose): Figure {
  const svg = `<text transform="translate(0,${FONT_SIZE})" font-size="${FONT_SIZE}" fill="#111">${typesetBy(prose)(escapeMarkup(text))}</text>`;
  return { svg, width: textWidth(text, FONT_SIZE), height: LINE_HEIGHT };
}

/** As many pieces to a line as fit. */
function inLines<Piece>(pieces: readonly Piece[], widthOf: (piece: Piece) => number, room: number): Piece[][] {
  const lines: Piece[][] = [];
  let used = Infinity;
  for (const piece of pieces) {
    if (used + widthOf(piece) > room) [used] = [0, lines.push([])];
    lines[lines.length - 1].push(piece);
    used += widthOf(piece);
  }
  return lines;
}

function stacked(parts: readonly Figure[], align: 'left' | 'centre'): Figure {
  const width = Math.max(...parts.map((part) => part.width));
  let height = 0;
  const svgs = parts.map((part) => {
    height += part.height;
    return placed(part, align === 'left' ? 0 : (width - part.width) / 2, height - part.height);
  });
  return { svg: svgs.join('\n'), width, height };
}

function inRow(parts: readonly Figure[], gap: number): Figure {
  let width = -gap;
  const svgs = parts.map((part) => {
    width += gap + part.width;
    return placed(part, width - part.width, 0);
  });
  return { svg: svgs.join('\n'), width, height: Math.max(...parts.map((part) => part.height)) };
}

async function panels(charts: readonly ChartBlock[], prose: Prose): Promise<Figure> {
  const columns = charts.length === 2 || charts.length === 4 ? 2 : 3;
  const width = TEXT_BLOCK.width / columns;
  const titles = charts.map(({ caption }, k) => {
    const words = `(${k < 26 ? String.fromCharCode(97 + k) : k + 1}) ${caption}`.split(' ');
    const lines = inLines(words, (word) => textWidth(`${word} `, FONT_SIZE), width - GAP).map((line) => line.join(' '));
    const cut = lines.length > MOST_TITLE_LINES ? '…' : '';
    return lines.slice(0, MOST_TITLE_LINES).map((line, i) => (i === MOST_TITLE_LINES - 1 ? line + cut : line));
  });
  const lineCount = Math.max(...titles.map(({ length }) => length));
  const figures: Figure[] = [];
  for (const [k, chart] of charts.entries()) {
    const lines = [...Array<string>(lineCount - titles[k].length).fill(''), ...titles[k]];
    const heading = lines.map((line) => ({ ...label(`  ${line}`, prose), width: 0 }));
    figures.push(
      stacked([...heading, await drawFigure(chart, width, prose), { svg: '', width, height: GAP / 2 }], 'left'),
    );
  }
  return sheetOf(figures, columns);
}

export async function figureOf(
  charts: readonly ChartBlock[],
  key: readonly SeriesStyle[],
  prose: Prose,
): Promise<Figure> {
  const plots = charts.length > 1 ? await panels(charts, prose) : await drawFigure(charts[0], SINGLE_WIDTH, prose);
  const entries = key.map((style) => inRow([keyLine(style), label(shortened(style.label, LONGEST_KEY), prose)], 0));
  const rows = inLines(entries, ({ width }) => width + GAP, TEXT_BLOCK.width).map((row) => inRow(row, GAP));
  // Such a plot has no title on its axis.
  const heading =
    charts.length === 1 && charts[0].series ? [label(shortened(charts[0].caption, LONGEST_KEY), prose)] : [];
  return stacked([...heading, plots, ...rows], 'centre');
}
