/** XML as SBML needs it: elements with their namespaces resolved and their places in the source. */
import { parseXml, type XmlElement } from '@rgrove/parse-xml';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { LIMITS } from '../../limits';
import type { Range } from '../../text/range';
import { refuse } from './refusal';

export interface Element {
  /** Without its prefix. */
  readonly name: string;
  readonly namespace: string;
  /** By name. One from another namespace than the element's is under "namespace name". */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly Element[];
  /** The children, and the text between them. */
  readonly content: readonly (Element | string)[];
  /** Of its start tag. */
  readonly range: Range;
}

export const childOf = (parent: Element | undefined, name: string): Element | undefined =>
  parent?.children.find((child) => child.name === name);

/** The entries of a list such as listOfSpecies, without its notes and what packages add. */
export function listOf(parent: Element | undefined, name: string): Element[] {
  const isOwn = ({ namespace }: Element) => namespace === parent?.namespace;
  return (parent?.children ?? [])
    .filter((list) => list.name === name && isOwn(list))
    .flatMap(({ children }) => children)
    .filter((entry) => isOwn(entry) && entry.name !== 'notes' && entry.name !== 'annotation');
}

export function descendantsOf(parent: Element | undefined, found: Element[] = []): Element[] {
  for (const child of parent?.children ?? []) {
    found.push(child);
    descendantsOf(child, found);
  }
  return found;
}

/** All the text inside, with a space around that of each child. */
export const textOf = ({ content }: Element): string =>
  content
    .map((part) => (typeof part === 'string' ? part : textOf(part)))
    .join(' ')
    .trim();

/** The root. Throws a `Refusal`. */
export function readXml(source: string): Element {
  const tags = startTagsIn(source).values();
  const resolved = (node: XmlElement, outer: (prefix: string) => string): Element => {
    const namespaceOf = (prefix: string) => {
      const key = prefix ? `xmlns:${prefix}` : 'xmlns';
      return key in node.attributes ? node.attributes[key] : outer(prefix);
    };
    const range = tags.next().value ?? { start: 0, end: 0 };
    const [prefix, name] = partsOf(node.name);
    const namespace = namespaceOf(prefix);
    const attributes = new Map<string, string>();
    for (const [key, value] of Object.entries(node.attributes)) {
      const [own, local] = partsOf(key);
      const space = own ? namespaceOf(own) : namespace;
      attributes.set(space === namespace ? local : `${space} ${local}`, value);
    }
    const declares = Object.keys(node.attributes).some((key) => key.startsWith('xmlns'));
    const content = node.children.flatMap((child): (Element | string)[] => {
      if ('children' in child) return [resolved(child, declares ? namespaceOf : outer)];
      return 'text' in child ? [child.text] : [];
    });
    const children = content.filter((part) => typeof part !== 'string');
    return { name, namespace, attributes, children, content, range };
  };
  // An undeclared prefix stands for itself.
  return resolved(rootOf(source), (prefix) => prefix);
}

function partsOf(name: string): [prefix: string, local: string] {
  const colon = name.indexOf(':');
  return [name.slice(0, Math.max(colon, 0)), name.slice(colon + 1)];
}

function rootOf(source: string): XmlElement {
  // XML allows nothing before its declaration, but a paste often has a blank line there.
  const text = source.trimStart();
  try {
    return parseXml(text).root as XmlElement;
  } catch (thrown) {
    if (!(thrown instanceof Error && 'pos' in thrown)) throw thrown;
    // The parser counts code points.
    let start = source.length - text.length;
    for (let k = Number(thrown.pos); k > 0; k--) start += (source.codePointAt(start) ?? 0) > 0xffff ? 2 : 1;
    const range = { start: Math.min(start, source.length), end: Math.min(start + 1, source.length) };
    return refuse({ range }, problems.invalidXml(thrown.message.split(' (line ')[0]));
  }
}

const SKIPPED = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
];

/** In the order of the file. The parser recurses, so the depth is checked here first. Other faults are left to it. */
function startTagsIn(source: string): Range[] {
  const tags: Range[] = [];
  const after = (mark: string, from: number) => {
    const found = source.indexOf(mark, from);
    return found < 0 ? source.length : found + mark.length;
  };
  for (let end = 0, depth = 0, start: number; (start = source.indexOf('<', end)) >= 0;) {
    const skipped = SKIPPED.find(([opening]) => source.startsWith(opening, start));
    if (skipped) {
      end = after(skipped[1], start + skipped[0].length);
      continue;
    }
    for (end = start; end < source.length && source[end++] !== '>';)
      if (source[end - 1] === '"' || source[end - 1] === "'") end = after(source[end - 1], end);
    const range = { start, end };
    if (source.startsWith('<!DOCTYPE', start)) {
      // The parser skips it. Only what it declares itself, in square brackets, could change the meaning of the file.
      if (source.slice(start, end).includes('[')) refuse({ range }, problems.doctype());
    } else if (source[start + 1] === '/') depth--;
    else {
      tags.push(range);
      if (source[end - 2] !== '/' && ++depth > LIMITS.xmlNesting)
        refuse({ range }, problems.tooDeep(LIMITS.xmlNesting));
    }
  }
  return tags;
}

const SPECIAL_NUMBERS = new Map([
  ['inf', Infinity],
  ['+inf', Infinity],
  ['-inf', -Infinity],
  ['nan', NaN],
]);
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A double of XML Schema. */
export function numberIn(text: string, element: Element, what: string): number {
  const value = DECIMAL.test(text.trim()) ? Number(text) : SPECIAL_NUMBERS.get(text.trim().toLowerCase());
  return value ?? refuse(element, problems.invalidValue(what, text, 'a number'));
}

export function numberAt(element: Element, key: string): number | undefined {
  const text = element.attributes.get(key);
  return text === undefined ? undefined : numberIn(text, element, `"${key}"`);
}

export function flagAt(element: Element, key: string, byDefault = false): boolean {
  const text = element.attributes.get(key)?.trim() ?? String(byDefault);
  if (!['true', '1', 'false', '0'].includes(text))
    refuse(element, problems.invalidValue(`"${key}"`, text, 'true or false'));
  return text === 'true' || text === '1';
}

export const requiredAt = (element: Element, key: string): string =>
  element.attributes.get(key)?.trim() ?? refuse(element, problems.missing(element.name, `its "${key}"`));
