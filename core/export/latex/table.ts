import { latexNumber, writtenNumberLatex } from '../../expression/print-latex';
import type { Cell, TableBlock } from '../../report/block';
import { isNumeric } from '../../report/wording';
import { formatNumber } from '../../text/format-number';

/** A column with longer text than this wraps, at about this many characters. */
const WRAPPED = { characters: 42, width: '7cm' };
/** A table is scaled to the page's width as a whole, so a long one is cut into parts that each fit a page. */
const MAX_LINES = 36;
/** Makes a row tall enough for a fraction. */
const STRUT = '\\rule[-6pt]{0pt}{18pt}';

type ProseToLatex = (text: string) => string;

function cellLatex(cell: Cell, prose: ProseToLatex): string {
  if (cell === null || typeof cell === 'string') return prose(cell ?? '');
  if (typeof cell !== 'number') return `$${cell.latex}$${cell.latex.includes('\\frac') ? STRUT : ''}`;
  return `$${Number.isFinite(cell) ? writtenNumberLatex(formatNumber(cell)) : latexNumber(cell)}$`;
}

const linesIn = (cell: Cell): number => (typeof cell === 'string' ? Math.ceil(cell.length / WRAPPED.characters) : 1);

/** One `tabular` for each page that the table needs. */
export function tabulars(table: TableBlock, prose: ProseToLatex): string[] {
  const { columns, rows } = table;
  const layout = columns.map((_, column) => {
    if (rows.some((row) => linesIn(row[column]) > 1)) return `>{\\raggedright\\arraybackslash}p{${WRAPPED.width}}`;
    return isNumeric(table, column) ? 'r' : 'l';
  });
  const line = (cells: readonly Cell[]) => `${cells.map((cell) => cellLatex(cell, prose)).join(' & ')} \\\\`;
  return partsOf(rows).map((part) => {
    const body = ['\\toprule', line(columns), '\\midrule', ...part.map(line), '\\bottomrule'].join('\n');
    return `\\small\\begin{tabular}{${layout.join('')}}\n${body}\n\\end{tabular}`;
  });
}

function partsOf(rows: readonly Cell[][]): Cell[][][] {
  const parts: Cell[][][] = [[]];
  let lines = 0;
  for (const row of rows) {
    if (lines >= MAX_LINES) {
      parts.push([]);
      lines = 0;
    }
    parts[parts.length - 1].push(row);
    lines += Math.max(1, ...row.map(linesIn));
  }
  return parts;
}
