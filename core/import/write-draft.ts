/** A draft as a person would write it: a line for each entry, short lines, and a blank line between the blocks. */
import { modelSchema } from '../model/schema';
import { fill } from '../text/list';
import { childrenOf, type Draft, type Entry } from './draft';

/** Beyond this, an entry has a line for each of its keys, and a comment stands above it. */
const WIDTH = 88;
const INDENT = '  ';
const KEY_ORDER = Object.keys(modelSchema.properties);
/** Their entries have a line each, however short. */
const LISTED = ['parameters', 'compartments', 'definitions', 'equations', 'flows', 'events', 'controls', 'strategies'];

export function writeDraft({ root }: Draft): string {
  const blocks = [...childrenOf(root)]
    .filter(([key, entry]) => key === 'compartments' || !(entry.value instanceof Map) || entry.value.size > 0)
    .sort(([a], [b]) => KEY_ORDER.indexOf(String(a)) - KEY_ORDER.indexOf(String(b)))
    .map(([key, entry], k, all) => linesOf(key, entry, INDENT, k + 1 < all.length, LISTED.includes(String(key))));
  const body = blocks.flatMap((lines, k) =>
    k > 0 && (lines.length > 1 || blocks[k - 1].length > 1) ? ['', ...lines] : lines,
  );
  return [...commentLines(root.comment, ''), '{', ...body, '}', ''].join('\n');
}

function linesOf(key: string | number, entry: Entry, indent: string, hasNext: boolean, isListed = false): string[] {
  const start = indent + (typeof key === 'string' ? `${JSON.stringify(key)}: ` : '');
  const comma = hasNext ? ',' : '';
  const children = [...childrenOf(entry)];
  const line = start + inOneLine(entry) + comma;
  const isRowOfNumbers = entry.isList && children.every(([, { value }]) => typeof value === 'number');
  const fits = !isListed && !hasInnerComment(entry) && (line.length <= WIDTH || isRowOfNumbers);
  if (children.length === 0 || fits) {
    const above = commentLines(entry.comment, indent);
    const beside = above.length === 1 && `${line} ${above[0].trim()}`;
    return beside && beside.length <= WIDTH ? [beside] : [...above, line];
  }
  const [open, close] = entry.isList ? '[]' : '{}';
  return [
    ...commentLines(entry.comment, indent),
    start + open,
    ...children.flatMap(([name, child], k) => linesOf(name, child, indent + INDENT, k + 1 < children.length)),
    indent + close + comma,
  ];
}

export function inOneLine(entry: Entry): string {
  const { value, isList } = entry;
  // JSON has no infinity and no NaN, but an expression can give them.
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${Number.isNaN(value) ? 0 : Math.sign(value)}/0"`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  const parts = Array.from(value, ([key, child]) => (isList ? '' : `${JSON.stringify(key)}: `) + inOneLine(child));
  return isList ? `[${parts.join(', ')}]` : parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}';
}

const hasInnerComment = (entry: Entry): boolean =>
  [...childrenOf(entry).values()].some((child) => child.comment !== undefined || hasInnerComment(child));

/** A comment may quote the source, so no character of it can end a line. */
export function commentLines(comment: string | undefined, indent: string): string[] {
  const words = comment?.split(/[\s\p{Cc}]+/u).filter(Boolean) ?? [];
  return words.length > 0 ? fill(words, WIDTH - indent.length - 3).map((line) => `${indent}// ${line}`) : [];
}
