import { latexNumber } from '../../expression/print-latex';
import type { Cell, TableBlock } from '../../report/block';
import { isNumeric } from '../../report/wording';
import { formatNumber } from '../../text/format-number';
import { writtenNumberLatex } from '../prose';

/** A column with longer text than this wraps, at about this many characters. */
const WRAPPED = { characters: 42, width: '7cm' };
/** A table is scaled to the page's width as a whole, so a long one is cut into parts that each fit a page. */
const MOST_LINES = 36;
/** Makes a row tall enough for a fraction. */
const STRUT = '\\rule[-6pt]{0pt}{18pt}';

type Escape = (text: string) => string;

function cellLatex(cell: Cell, escape: Escape): string {
  if (cell === null || typeof cell === 'string') return escape(cell ?? '');
  if (typeof cell !== 'number') return `$${cell.latex}$${cell.latex.includes('\\frac') ? STRUT : ''}`;
  return `$${Number.isFinite(cell) ? writtenNumberLatex(formatNumber(cell)) : latexNumber(cell)}$`;
}

const linesIn = (cell: Cell): number => (typeof cell === 'string' ? Math.ceil(cell.length / WRAPPED.characters) : 1);

export function latexTable(table: TableBlock, escape: Escape): string {
  const { caption, columns, rows } = table;
  const layout = columns.map((_, column) => {
    if (rows.some((row) => linesIn(row[column]) > 1)) return `>{\\raggedright\\arraybackslash}p{${WRAPPED.width}}`;
    return isNumeric(table, column) ? 'r' : 'l';
  });
  const line = (cells: readonly Cell[]) => `${cells.map((cell) => cellLatex(cell, escape)).join(' & ')} \\\\`;
  const parts = partsOf(rows).map((part, index) => {
    const body = ['\\toprule', line(columns), '\\midrule', ...part.map(line), '\\bottomrule'].join('\n');
    const title = index === 0 ? escape(caption) : `${escape(caption)} (continued)`;
    return `\\exhibit{\\linewidth}{${title}}{\\small\\begin{tabular}{${layout.join('')}}\n${body}\n\\end{tabular}}`;
  });
  return parts.join('\n\n');
}

function partsOf(rows: readonly Cell[][]): Cell[][][] {
  const parts: Cell[][][] = [[]];
  let lines = 0;
  for (const row of rows) {
    if (lines >= MOST_LINES) {
      parts.push([]);
      lines = 0;
    }
    parts[parts.length - 1].push(row);
    lines += Math.max(1, ...row.map(linesIn));
  }
  return parts;
}
