import type { Node } from 'jsonc-parser';
import type { NameKind } from '../model/source-index';
import { listInWords } from '../text/list';
import type { Range } from '../text/range';
import { readDocument, type Source } from './document';
import { extentOf, keyOf, propertyOf, valueOf } from './json-tree';

export type OutlineKind = NameKind | 'section' | 'equation' | 'flow' | 'entry';

export interface OutlineItem {
  name: string;
  detail: string;
  kind: OutlineKind;
  range: Range;
  /** The part to select on arrival. */
  nameRange: Range;
  children: OutlineItem[];
}

const KIND_OF_ENTRIES = new Map<string, OutlineKind>([
  ['indices', 'index'],
  ['parameters', 'parameter'],
  ['compartments', 'compartment'],
  ['definitions', 'definition'],
  ['controls', 'control'],
  ['equations', 'equation'],
]);
/** The fields that say most about an entry, the most telling first. */
const DETAILS = [
  'description',
  'file',
  'value',
  'initial',
  'rate',
  'is',
  'cost',
  'always',
  'integral',
  'final',
  'when',
  'at',
];

const ITEMS_SHOWN = 6;

function plain(node: Node | undefined): string | undefined {
  if (node?.type !== 'array')
    return node?.type === 'string' || node?.type === 'number' ? String(node.value) : undefined;
  const items = node.children ?? [];
  const width = items.at(0)?.children?.length;
  return width
    ? `${items.length} × ${width}`
    : listInWords(
        items.flatMap((item) => plain(item) ?? []),
        ITEMS_SHOWN,
      );
}

const field = (node: Node | undefined, key: string): string | undefined => plain(valueOf(propertyOf(node, key)));
const detailOf = (node: Node | undefined): string =>
  plain(node) ?? DETAILS.map((key) => field(node, key)).find((each) => each !== undefined) ?? '';

/** The sections of the file, and the entries of each. */
export function outline(source: Source): OutlineItem[] {
  const { text, tree } = readDocument(source);
  return (tree?.type === 'object' ? (tree.children ?? []) : []).flatMap((section) => {
    const members = valueOf(section)?.children;
    if (!members) return [];
    const kind = KIND_OF_ENTRIES.get(keyOf(section)) ?? 'entry';
    const children = members.map((member) => (member.type === 'property' ? keyed(member, kind) : listed(member)));
    return clipped({ ...keyed(section, 'section'), detail: '', children }, text.length);
  });
}

/** The parser counts a comment that is never closed as ending past the text. */
function clipped(item: OutlineItem, length: number): OutlineItem {
  const clip = ({ start, end }: Range): Range => ({ start, end: Math.min(end, length) });
  const children = item.children.map((child) => clipped(child, length));
  return { ...item, range: clip(item.range), nameRange: clip(item.nameRange), children };
}

function keyed(property: Node, kind: OutlineKind): OutlineItem {
  const key = keyOf(property).trim() || '(no name)';
  return {
    name: kind === 'equation' ? `${key}′` : key,
    detail: detailOf(valueOf(property)),
    kind,
    range: extentOf(property),
    nameRange: extentOf(property.children?.at(0) ?? property),
    children: [],
  };
}

function listed(item: Node): OutlineItem {
  const subject = field(item, 'of')?.trim();
  const name = subject || `${field(item, 'from') ?? ''} → ${field(item, 'to') ?? ''}`.trim();
  const range = extentOf(item);
  return { name, detail: detailOf(item), kind: subject ? 'entry' : 'flow', range, nameRange: range, children: [] };
}
