/** How the terminal and the exports write blocks as text. */
import { formatNumber } from '../text/format-number';
import type { Cell, Headline, TableBlock } from './block';

/** Times and percentages are strings, because they are rounded in their own way. */
const WRITTEN_NUMBER = /^(?:[<>] )?-?[\d.]+(?:e-?\d+)?%?$/;

/** Whether the column is set flush right. */
export function isNumeric({ rows }: TableBlock, column: number): boolean {
  const cells = rows.map((row) => row[column]);
  const isWritten = (cell: Cell) => typeof cell === 'string' && WRITTEN_NUMBER.test(cell);
  return cells.some((cell) => typeof cell === 'number') || cells.every(isWritten);
}

export function cellText(cell: Cell): string {
  if (typeof cell === 'number') return formatNumber(cell);
  return typeof cell === 'string' ? cell : (cell?.text ?? '');
}

/** "J = 12" for a symbol, and "Equilibria: 2" for words. */
export const headlineText = ({ label, value }: Headline): string => `${label}${label.length > 2 ? ':' : ' ='} ${value}`;
