import type { Expr } from '../../expression/expression';
import { fill } from '../../text/list';
import type { ArrayDialect } from './arrays/array-dialect';

/** How one language spells what the scripts have in common. */
export interface Dialect {
  /** What the reader needs to run it. */
  requirements: string;
  /** The script without its model: see template.ts. */
  template: string;
  commentMark: string;
  /** What the model may not name: keywords, what its formulas call, and what it would hide from the solver. */
  reserved(template: string): string[];
  indent: string;
  /** The prefix of a parameter. */
  scope: string;
  infinity: string;
  notANumber: string;
  pi: string;
  /** Operators that are not spelled as in the model. */
  operators: Partial<Record<Expr['kind'], string>>;
  /** A call, or any other form that needs no brackets around it. */
  call(kind: Expr['kind'], args: string[]): string;
  lookup(interpolation: 'linear' | 'step', time: string, times: string, values: string): string;
  /** A condition as 1 or 0. */
  asNumber(condition: string): string;
  /** Where a literal is no IEEE double: the conversion to one. */
  asDouble?(code: string): string;
  /** Whether `if`, `min` and `max` give a double where either choice is one. */
  selectsDoubles?: boolean;
  string(text: string): string;
  vector(items: readonly string[]): string;
  list(items: readonly string[]): string;
  assignment: string;
  /** What ends a statement, and what ends a line that goes on. */
  terminator: string;
  continuation: string;
  /** Whether only an open bracket lets a line go on. */
  wrapsInBrackets?: boolean;
  /** Lines that name the entries of a vector. `used` tells those that are needed. */
  unpack(vector: string, names: readonly string[], used: readonly boolean[]): string[];
  /** The lines around a function's body. */
  routine(
    name: string,
    args: readonly string[],
    summary: string,
    outputs: readonly { title: string; code: string }[],
  ): Frame;
  /** The lines around the parameters. */
  constants: Frame;
  /** What stands between two functions. */
  gap: string;
  arrays: ArrayDialect & {
    /** Operators and calls that work element by element. */
    elementwise: Pick<Dialect, 'operators' | 'call' | 'asNumber' | 'selectsDoubles'>;
  };
}

/** `inner` statements end the body, at its depth. */
export interface Frame {
  head: string[];
  inner: string[];
  tail: string[];
  depth: 0 | 1;
}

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
