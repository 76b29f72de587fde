/**
 * Reads a file whose brackets or quotes do not match, for the editor's sake. Indentation says where each section and
 * each entry begins, so a fault spoils only the entry that holds it.
 */
import { parseTree, type Node } from 'jsonc-parser';
import { positionAt, type Range } from '../../text/range';

/** The parser's nodes are plain objects that it types as read-only. */
type Draft = {
  -readonly [Key in keyof Node]: Key extends 'children' ? Draft[] : Key extends 'parent' ? Draft : Node[Key];
};

const MEMBER_START = { object: /^([ \t]*)"/gm, array: /^([ \t]*)\{/gm };
const OPENER = { object: '{', array: '[' };
/** Sections, then their entries. */
const LEVELS = 2;

export function recoverTree(text: string, root: Node): Node {
  return recover(text, root, text.length, LEVELS);
}

/** The parser misses a closing bracket only at the end. This is the first to hold a line that is not indented from it. */
export function unclosedIn(text: string, root: Node): Node | undefined {
  const indentAt = (offset: number) => {
    const { column } = positionAt(text, offset);
    const before = text.slice(offset - column + 1, offset + 1);
    const depth = before.search(/\S/);
    return { depth, startsLine: depth === column - 1 };
  };
  const search = (node: Node): Node | undefined => {
    const outer = node.parent && node.type !== 'property' ? indentAt(node.offset).depth : -1;
    for (const child of node.children ?? []) {
      const { depth, startsLine } = indentAt(child.offset);
      const found = startsLine && depth > 0 && depth <= outer ? node : child.children && search(child);
      if (found) return found;
    }
    return undefined;
  };
  return search(root);
}

function recover(text: string, container: Draft, end: number, levels: number): Draft {
  const { type, offset } = container;
  if (levels === 0 || (type !== 'object' && type !== 'array')) return container;
  const starts = memberStarts(text, MEMBER_START[type], { start: offset + 1, end });
  if (starts.length === 0) return container;

  const recovered: Draft = { type, offset, length: end - offset };
  recovered.children = [offset + 1, ...starts].flatMap((start, i) => {
    const stop = starts.at(i) ?? end;
    return membersIn(text, type, { start, end: stop }, levels).map((member) =>
      Object.assign(member, { parent: recovered }),
    );
  });
  return recovered;
}

/** The lines that begin a member and are indented no deeper than the first such line. */
function memberStarts(text: string, pattern: RegExp, { start, end }: Range): number[] {
  const lines = [...text.slice(start, end).matchAll(pattern)].filter(({ index }) => index > 0);
  return lines.filter(([, indent]) => indent.length <= lines[0][1].length).map(({ index }) => start + index);
}

function membersIn(text: string, type: 'object' | 'array', { start, end }: Range, levels: number): Draft[] {
  const piece: Draft | undefined = parseTree(OPENER[type] + text.slice(start, end), [], { allowTrailingComma: true });
  const members = piece?.children ?? [];
  for (const member of members) shift(member, start - 1);

  const property = members.at(0);
  const value = property?.type === 'property' ? property.children?.at(1) : undefined;
  if (!property?.children || !value) return members;
  const mended = recover(text, value, end, levels - 1);
  if (mended === value) return members;
  property.children[1] = Object.assign(mended, { parent: property });
  property.length = end - property.offset;
  return [property];
}

function shift(node: Draft, distance: number): void {
  node.offset += distance;
  if (node.colonOffset !== undefined && node.colonOffset >= 0) node.colonOffset += distance;
  for (const child of node.children ?? []) shift(child, distance);
}
