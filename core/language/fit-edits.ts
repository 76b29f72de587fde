/** Writes the `fit` block, or some of its keys, leaving the comments and the layout around them alone. */
import type { Node } from 'jsonc-parser';
import type { Remedy } from '../diagnostics/diagnostic';
import { checkModel } from '../model/load';
import { applyEdits, type TextEdit } from '../text/range';
import { readDocument, type Source } from './document';
import { addMembers, extentOf, indentOf, lineBreakOf, propertyOf, removeMember, valueOf } from './json-tree';

const isObject = (value: unknown): value is Remedy =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const membersOf = (object: Remedy): string[] =>
  Object.entries(object).flatMap(([key, value]) =>
    value === undefined || value === null ? [] : `${JSON.stringify(key)}: ${onOneLine(value)}`,
  );

function onOneLine(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(onOneLine).join(', ')}]`;
  return isObject(value) ? `{ ${membersOf(value).join(', ')} }` : JSON.stringify(value);
}

/** Such as `Set "sheet": "Daily" and remove "time"`. */
export function describeRemedy(remedy: Remedy): string {
  const removed = Object.keys(remedy).flatMap((key) => (remedy[key] === null ? JSON.stringify(key) : []));
  const [set, remove] = [membersOf(remedy).join(', '), removed.join(', ')];
  return set ? `Set ${set}${remove && ` and remove ${remove}`}` : `Remove ${remove}`;
}

/** Sets keys of an object. An object adds to the one that is there, and null removes its key. */
export function setKeys(text: string, object: Node | undefined, keys: Remedy): TextEdit[] {
  if (object?.type !== 'object') return [];
  const entries = Object.entries(keys).filter(([, value]) => value !== undefined);
  let added = membersOf(Object.fromEntries(entries.filter(([key]) => !propertyOf(object, key))));
  const changes = entries.flatMap(([key, value]): TextEdit[] => {
    const property = propertyOf(object, key);
    const old = valueOf(property);
    if (!property || !old) return [];
    if (isObject(value) && old.type === 'object') return setKeys(text, old, value);
    if (value !== null) return [{ range: extentOf(old), text: onOneLine(value) }];
    if (added.length === 0) return removeMember(text, property);
    // New keys take the place of one that goes, so that no two edits share a comma.
    const indent = indentOf(text, property);
    const replacement = added.join(indent === undefined ? ', ' : `,${lineBreakOf(text)}${indent}`);
    added = [];
    return [{ range: extentOf(property), text: replacement }];
  });
  return [...changes, ...(added.length > 0 ? addMembers(text, object, added) : [])];
}

/** The whole block, one key to a line. */
export function fitBlockText(fit: Remedy, indent = '', step = '  ', lineBreak = '\n'): string {
  const lines = membersOf(fit).map((member) => `${lineBreak}${indent}${step}${member}`);
  return `"fit": {${lines.join(',')}${lineBreak}${indent}}`;
}

/** Removes the block, if that leaves the model without errors. */
export function removeFaultyFit(source: Source): TextEdit[] {
  const { text, tree, options } = readDocument(source);
  const block = propertyOf(tree, 'fit');
  const edits = block ? removeMember(text, block) : [];
  return checkModel(applyEdits(text, edits), options).model ? edits : [];
}

/** Puts `fit` in place of the block that the file has, or at its end, and sets `time.unit` if that is given. */
export function writeFit(text: string, root: Node, fit: Remedy, unit?: string): TextEdit[] {
  const old = propertyOf(root, 'fit');
  const neighbour = old ?? root.children?.at(-1);
  const indent = neighbour && indentOf(text, neighbour);
  const block =
    indent === undefined ? `"fit": ${onOneLine(fit)}` : fitBlockText(fit, indent, indent || '  ', lineBreakOf(text));
  return [
    ...setKeys(text, valueOf(propertyOf(root, 'time')), { unit }),
    ...(old ? [{ range: extentOf(old), text: block }] : addMembers(text, root, [block])),
  ];
}
