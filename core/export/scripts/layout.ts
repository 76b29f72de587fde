import { fill } from '../../text/wrap';
import type { Dialect } from './dialect';

const COLUMNS = 110;

/** On one line, so that nothing in it can leave the comment or the string that holds it. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Z}]+/gu, ' ').trim();

export function commentLines(text: string, { commentMark }: Dialect): string[] {
  return fill(oneLine(text).split(' '), COLUMNS - 6).map((line) => `${commentMark} ${line}`.trimEnd());
}

/** Cuts at the outermost signs and commas, and goes further in only where a piece is still too long. */
function piecesOf(code: string, width: number): string[] {
  if (code.length <= width) return [code];
  let depth = 0;
  let outermost = Infinity;
  let cuts: number[] = [];
  for (const { 0: mark, index } of code.matchAll(/[()[\]{}]|(?<= [-+]|[,;]) /g)) {
    if (mark !== ' ') depth += '([{'.includes(mark) ? 1 : -1;
    else if (depth < outermost) [outermost, cuts] = [depth, [index]];
    else if (depth === outermost) cuts.push(index);
  }
  if (cuts.length === 0) return [code];
  return [-1, ...cuts].flatMap((cut, place) => piecesOf(code.slice(cut + 1, cuts.at(place)), width));
}

/** A statement without free text, broken after its signs and commas where it is too long. */
export function wrapped(statement: string, { indent, continuation }: Dialect): string[] {
  const width = COLUMNS - 2 * indent.length;
  const lines = fill(piecesOf(statement, width), width);
  return lines.map((line, index) => `${index > 0 ? indent : ''}${line}${index < lines.length - 1 ? continuation : ''}`);
}

/** Short statements, several to a line. */
export const packed = (statements: readonly string[]): string[] => fill(statements, COLUMNS - 4);

export const isLong = (statement: string): boolean => statement.length > COLUMNS - 12;
