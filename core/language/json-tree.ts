/** Finds entries in the JSON, and adds or removes one while leaving the comments and the layout around it alone. */
import type { Node } from 'jsonc-parser';
import { splitElement } from '../expression/latex-names';
import { matchAt } from '../text/match';
import type { Range, TextEdit } from '../text/range';

export const extentOf = ({ offset, length }: Node): Range => ({ start: offset, end: offset + length });
export const keyOf = (property: Node): string => String(property.children?.at(0)?.value);
export const valueOf = (property: Node | undefined): Node | undefined => property?.children?.at(1);

export function propertyOf(object: Node | undefined, key: string): Node | undefined {
  return object?.type === 'object' ? object.children?.find((property) => keyOf(property) === key) : undefined;
}

/** The property at the end of a path of keys. */
export function propertyAt(root: Node | undefined, section: string, name: string): Node | undefined {
  return propertyOf(valueOf(propertyOf(root, section)), name);
}

/** Every key of a name: its own, or those of an array with its exceptions. */
export function propertiesOfName(root: Node | undefined, section: string, name: string): Node[] {
  const members = valueOf(propertyOf(root, section));
  const isOwn = (property: Node) => splitElement(keyOf(property))[0] === name;
  return members?.type === 'object' ? (members.children ?? []).filter(isOwn) : [];
}

/** The order in which a new section finds its place. */
const SECTIONS = [
  'time',
  'indices',
  'parameters',
  'compartments',
  'definitions',
  'equations',
  'flows',
  'events',
  'newInfections',
  'controls',
] as const;
type Section = (typeof SECTIONS)[number];

const GAP = String.raw`(?:\s|//[^\r\n]*|/\*[^]*?\*/)*`;
const COMMA_AHEAD = new RegExp(`${GAP},`, 'y');
const REST_OF_LINE = /[ \t]*,?[ \t]*(?:\/\/[^\r\n]*)?(?=[\r\n])/y;

const insertion = (at: number, text: string): TextEdit => ({ range: { start: at, end: at }, text });
export const lineBreakOf = (text: string): string => /\r?\n/.exec(text)?.[0] ?? '\n';

/** Undefined unless the node begins its line. */
export function indentOf(text: string, { offset }: Node): string | undefined {
  const before = text.slice(text.lastIndexOf('\n', offset) + 1, offset);
  return before.trim() === '' ? before : undefined;
}

/** Adds `entry`, such as `"k": 1`, at the end of a section, which is made if the file has none. */
export function addToSection(text: string, root: Node, section: Section, entry: string): TextEdit[] {
  const existing = valueOf(propertyOf(root, section));
  if (existing) return existing.type === 'object' ? addMembers(text, existing, [entry]) : [];
  const earlier = SECTIONS.slice(0, SECTIONS.indexOf(section)).flatMap((key) => propertyOf(root, key) ?? []);
  const anchor = earlier.at(-1) ?? root.children?.at(-1);
  const indent = anchor && indentOf(text, anchor);
  const line = lineBreakOf(text);
  const body = indent ? `${line}${indent}${indent}${entry}${line}${indent}` : ` ${entry} `;
  return addMembers(text, root, [`"${section}": {${body}}`], anchor);
}

export function addMembers(
  text: string,
  object: Node,
  entries: string[],
  anchor = object.children?.at(-1),
): TextEdit[] {
  if (!anchor) return [insertion(object.offset + 1, ` ${entries.join(', ')} `)];
  const { end } = extentOf(anchor);
  const indent = indentOf(text, anchor);
  const rest = matchAt(REST_OF_LINE, text, end)?.[0];
  if (indent === undefined || rest === undefined) return [insertion(end, `, ${entries.join(', ')}`)];
  const line = entries.map((entry) => `${lineBreakOf(text)}${indent}${entry}`).join(',');
  if (rest.trimStart().startsWith(',')) return [insertion(end + rest.length, `${line},`)];
  return [{ range: { start: end, end: end + rest.length }, text: `,${rest}${line}` }];
}

export function removeMember(text: string, property: Node, others: readonly Node[] = []): TextEdit[] {
  const { start, end } = extentOf(property);
  const comma = matchAt(COMMA_AHEAD, text, end)?.[0];
  const indent = indentOf(text, property);
  const rest = matchAt(REST_OF_LINE, text, end)?.[0];
  const hasOwnLine = indent !== undefined && rest !== undefined && rest.length >= (comma?.length ?? 0);
  const range = hasOwnLine
    ? { start: start - indent.length - lineBreakOf(text).length, end: end + rest.length }
    : { start, end: end + (comma?.length ?? 0) + Number(comma !== undefined && text[end + comma.length] === ' ') };
  return [...(comma === undefined ? removeCommaBefore(text, property, others) : []), { range, text: '' }];
}

/** Several of one object. If the last member goes, so does the comma after the last that stays. */
export function removeMembers(text: string, properties: readonly Node[]): TextEdit[] {
  return properties.flatMap((property) => removeMember(text, property, properties));
}

function removeCommaBefore(text: string, property: Node, removed: readonly Node[]): TextEdit[] {
  const previous = property.parent?.children?.findLast(
    (each) => each.offset < property.offset && !removed.includes(each),
  );
  const gap = previous && matchAt(COMMA_AHEAD, text, extentOf(previous).end)?.[0];
  if (!previous || gap === undefined) return [];
  const end = extentOf(previous).end + gap.length;
  return [{ range: { start: end - 1, end }, text: '' }];
}
