/** What stands in square brackets: which element and which labels a place means, and which indices are in scope there. */
import { findNodeAtOffset, getNodePath, type Node } from 'jsonc-parser';
import { distinct, memoised } from '../collections';
import type { Subscript } from '../expression/expression';
import { subscriptsIn } from '../expression/parse';
import { tokenize } from '../expression/tokenize';
import { elementName } from '../model/arrays';
import type { Index, IndexedArray, Model } from '../model/model';
import type { Subscripted } from '../model/source-index';
import { asShiftedIndex, readSubscripts } from '../model/template';
import type { Range } from '../text/range';
import { siteAt, touches, type ModelDocument } from './document';
import { extentOf, keyOf, propertyAt, propertyOf, valueOf } from './json-tree';

/** A name with brackets, and what they mean if they have no fault. */
export interface ArrayUse extends Subscripted {
  readonly array?: IndexedArray;
  readonly meanings?: readonly Subscript[];
}

export interface LabelUse {
  readonly label: string;
  readonly index: Index;
  /** With its single quotes; in `indices`, with its double ones. */
  readonly range: Range;
  /** As an item of `indices`, as a formula writes it, as results do, or by its position. */
  readonly form: 'declaration' | 'formula' | 'result' | 'position';
}

export const arrayUsesIn = memoised(({ draft, index }: ModelDocument): ArrayUse[] => {
  const indices = new Map(draft?.indices.map((each) => [each.name, each]));
  const reader = { indices, arrays: new Map(), report: () => undefined, isKnown: () => true };
  return Array.from(index.subscripted.values(), (use) => {
    const namesakes = draft?.arrays.filter(({ name }) => name === use.name) ?? [];
    const array = namesakes.find(({ range }) => range.start === use.start) ?? namesakes.at(0);
    const meanings = use.isAsInResults
      ? use.subscripts.map(({ text }) => ({ label: text }))
      : array && readSubscripts(array, { kind: 'name', ...use }, reader);
    return { ...use, array, meanings };
  });
});

/** The element's name, where every subscript is a label or a position. */
export function elementIn({ name, meanings }: ArrayUse): string | undefined {
  const labels = meanings?.flatMap((each) => ('label' in each ? each.label : []));
  return labels && labels.length === meanings?.length ? elementName(name, labels) : undefined;
}

export const arrayUseAt = (reading: ModelDocument, offset: number): ArrayUse | undefined =>
  arrayUsesIn(reading).find((use) => touches(use, offset));

export const labelUsesIn = memoised((reading: ModelDocument): LabelUse[] => {
  const declared = (reading.draft?.indices ?? []).flatMap((index) => {
    const list = valueOf(propertyAt(reading.tree, 'indices', index.name));
    return (list?.type === 'array' ? (list.children ?? []) : []).map((item): LabelUse => ({
      label: String(item.value),
      index,
      range: extentOf(item),
      form: 'declaration',
    }));
  });
  const used = arrayUsesIn(reading).flatMap(({ array, meanings = [], subscripts, isAsInResults }) =>
    meanings.flatMap((meaning, d): LabelUse[] => {
      if (!array || !('label' in meaning)) return [];
      const { text, isQuoted, start, end } = subscripts[d];
      const index = array.indices[d];
      const isPosition = !isQuoted && /^[1-9]\d*$/.test(text) && Number(text) <= index.labels.length;
      const form = isAsInResults ? 'result' : isPosition ? 'position' : 'formula';
      return [{ label: meaning.label, index, range: { start, end }, form }];
    }),
  );
  return [...declared, ...used];
});

export const labelAt = (reading: ModelDocument, offset: number): LabelUse | undefined =>
  labelUsesIn(reading).find(({ range }) => touches(range, offset));

/** Whether one index can stand in brackets for the other: it is another name for it, or a part of it. */
export const isPartOf = (part: Index, whole: Index): boolean =>
  part.root === whole.root ||
  (!part.isNumbered && !whole.isNumbered && part.labels.every((label) => whole.labels.includes(label)));

/** Its places in all indices that are parts of one another. An unrelated index may have the same label for something else. */
export function usesOfLabel(reading: ModelDocument, { label, index }: LabelUse): LabelUse[] {
  const others = reading.draft?.indices.filter(({ labels }) => labels.includes(label)) ?? [];
  const related = new Set([index]);
  for (const known of related)
    for (const other of others) if (isPartOf(known, other) || isPartOf(other, known)) related.add(other);
  return labelUsesIn(reading).filter((use) => use.label === label && related.has(use.index));
}

/** The indices that have a value at a place: those of the key or the flow, and then those of the sums around it. */
export function indicesInScope(reading: ModelDocument, offset: number): Index[] {
  const node = reading.tree && findNodeAtOffset(reading.tree, offset, true);
  const site = siteAt(reading, offset);
  const open: string[][] = [];
  for (const [k, token] of site?.tokens.entries() ?? []) {
    if (!site || site.inFile(token).start >= offset) break;
    if (token.text === ')') open.pop();
    if (token.text !== '(') continue;
    const over: string[] = [];
    const isSum = k > 0 && site.tokens[k - 1].text === 'sum';
    for (let at = k + 1; isSum && site.tokens.at(at + 1)?.text === ','; at += 2) over.push(site.tokens[at].text);
    open.push(over);
  }
  const names = [...(node ? bindersOf(node) : []).flatMap(indexNamesIn), ...open.flat()];
  return distinct(names).flatMap((name) => reading.draft?.indices.find((each) => each.name === name) ?? []);
}

/** The keys above a string, and the ends of its flow or the subject of its claim. */
function bindersOf(node: Node): string[] {
  const path = getNodePath(node);
  const owner = node.parent?.parent;
  const entry = path.at(-2) === 'changes' && path[0] === 'flows' ? owner?.parent?.parent : owner;
  const beside = ['from', 'to', 'of'].flatMap((key) => propertyOf(entry, key) ?? []);
  const others = beside.filter((property) => keyOf(property) !== path.at(-1));
  const changed = valueOf(propertyOf(entry, 'changes'))?.children?.map(keyOf) ?? [];
  return [...path, ...others.map((property): unknown => valueOf(property)?.value), ...changed].map(String);
}

const indexNamesIn = (text: string): string[] =>
  tokenize(text)
    .flatMap((token) => (token.kind === 'subscripts' ? subscriptsIn(token) : []))
    .flatMap((subscript) => asShiftedIndex(subscript)?.index ?? []);

/**
 * An index for each dimension: the innermost in scope that fit, so C[i,j]*I[j] inside sum(j, ...). Where too few are in
 * scope, the others are as declared.
 */
export function likelySubscripts({ indices }: IndexedArray, scope: readonly Index[], model: Model): string[] {
  const chosen: Index[] = [];
  for (const [d, dimension] of indices.entries()) {
    const isFree = (index: Index) => isPartOf(index, dimension) && !chosen.includes(index);
    const alike = indices.slice(d).filter(({ root }) => root === dimension.root).length;
    chosen.push(scope.filter(isFree).slice(-alike).at(0) ?? [dimension, ...model.indices].find(isFree) ?? dimension);
  }
  return chosen.map(({ name }) => name);
}

/** Text as it stands between the double quotes of a JSON string. */
export const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);
