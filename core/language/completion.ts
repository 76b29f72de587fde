import { findNodeAtOffset, getNodePath, type Node } from 'jsonc-parser';
import { TIME_NAME } from '../expression/expression';
import { FUNCTIONS } from '../expression/operators';
import { elementName } from '../model/arrays';
import { DEPENDENCES, DISTRIBUTION_FORMS, R0_NAME } from '../model/model';
import { KINDS_OF_SUBJECT } from '../model/read/read-model';
import type { ExpressionSite, NameKind, Path } from '../model/source-index';
import type { Range } from '../text/range';
import { inBrackets } from './bracket-completion';
import { knowsR0, readDocument, siteAt, summariesOf, type ModelDocument, type Source, type Summary } from './document';
import { extentOf, keyOf } from './json-tree';
import { ENTRY_SNIPPETS, MODEL_SNIPPETS, type Snippet } from './snippets';
import { indicesInScope, likelySubscripts } from './subscripts';
import type { Completion, Completions } from './offers';

const NAME_CHARACTER = /(?!·)[\p{ID_Continue}₀-₉]/u;

/** The kind of name that a string stands for, by its path with `*` for any name or index. */
const KIND_OF_KEY: [string, NameKind][] = [
  ['equations.*', 'compartment'],
  ['newInfections.*', 'compartment'],
  ['flows.*.changes.*', 'compartment'],
  ['events.*.set.*', 'compartment'],
  ['events.*.set.*', 'parameter'],
  ['strategies.*.fixed.*', 'control'],
  ['strategies.*.parameters.*', 'parameter'],
];
const KIND_OF_VALUE: [string, NameKind][] = [
  ['indices.*', 'index'],
  ['flows.*.from', 'compartment'],
  ['flows.*.to', 'compartment'],
  ['strategies.*.controls.*', 'control'],
  ['choose.*', 'parameter'],
  ['strategies.*.choose.*', 'parameter'],
  ['fit.estimate.*', 'parameter'],
];

export function completionsAt(source: Source, offset: number): Completions {
  const reading = readDocument(source);
  const { text } = reading;
  const range = wordAt(text, offset);
  if (isEmptyAround(text, range)) {
    return { range, items: isInComment(text, offset) ? [] : MODEL_SNIPPETS.map((each) => offered(each)) };
  }
  const site = siteAt(reading, offset);
  const node = reading.tree && findNodeAtOffset(reading.tree, offset, true);
  const isInString =
    node?.type === 'string' && offset > node.offset && !(offset === extentOf(node).end && isClosed(text, node));
  const special =
    isInString && (inPath(text, node, offset) ?? (takesSubscripts(node, site) && inBrackets(reading, node, offset)));
  if (special) return special;
  if (site)
    return { range, items: /^\d/.test(text.slice(range.start, offset)) ? [] : inExpression(reading, site, range) };
  if (isInString) return inString(reading, node, range);
  return {
    range,
    items: node && !isInComment(text, offset) ? entrySnippets(reading, containerAt(node, offset), range) : [],
  };
}

function wordAt(text: string, offset: number): Range {
  let [start, end] = [offset, offset];
  while (start > 0 && NAME_CHARACTER.test(text[start - 1])) start--;
  while (end < text.length && NAME_CHARACTER.test(text[end])) end++;
  return { start, end };
}

/** Whether the file holds only this word, and comments before it. */
function isEmptyAround(text: string, { start, end }: Range): boolean {
  const before = text.slice(0, start).replace(/\/\/.*|\/\*[^]*?\*\//g, '');
  return before.trim() === '' && text.slice(end).trim() === '';
}

const isClosed = (text: string, node: Node): boolean => node.length > 1 && text[extentOf(node).end - 1] === '"';
const lineBefore = (text: string, offset: number): string => text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset);
const isInComment = (text: string, offset: number): boolean =>
  /\/[/*]/.test(lineBefore(text, offset).replace(/"[^"]*"/g, ''));
const summariesIn = ({ draft }: ModelDocument): Summary[] => (draft ? summariesOf(draft) : []);
const isKey = (node: Node): boolean => node.parent?.type === 'property' && node.parent.children?.at(0) === node;

/** Prose has brackets too. */
const takesSubscripts = (node: Node, site?: ExpressionSite): boolean =>
  site !== undefined ||
  isKey(node) ||
  ['claims.*.of', ...KIND_OF_VALUE.map(([pattern]) => pattern)].some((each) => matches(getNodePath(node), each));

function inPath(text: string, node: Node, offset: number): Completions | undefined {
  const path = getNodePath(node);
  const isEntry = path.length === 2 || path.at(-2) === 'parameters' || path.at(-2) === 'fixed';
  if (isKey(node) || !(matches(path, 'fit.data') || (path.at(-1) === 'file' && !isEntry))) return undefined;
  const typed = text.slice(node.offset + 1, offset);
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  const end = isClosed(text, node) ? extentOf(node).end - 1 : offset;
  return { range: { start: node.offset + 1 + folder.length, end }, items: [], folder };
}

function fromSummary({ name, kind, role, value, description }: Summary): Completion {
  return { label: name, kind, note: description ?? role, detail: `${role} ${value}`.trim() };
}

/** An array comes with the indices that are in scope, unless its brackets are there already. */
function withSubscripts(reading: ModelDocument, word: Range): (summary: Summary) => Completion {
  const { text, draft } = reading;
  const scope = draft?.indices.length ? indicesInScope(reading, word.start) : [];
  return (summary) => {
    const { name, array } = summary;
    if (!array || !draft || text[word.end] === '[') return fromSummary(summary);
    const subscripts = likelySubscripts(array, scope, draft);
    const stops = subscripts.map((index, k) => `\${${k + 1}:${index}}`);
    return { ...fromSummary(summary), label: elementName(name, subscripts), snippet: elementName(name, stops) };
  };
}

/** Over an index that is not in use, and if possible over the groups of one that is. */
function sumAt(reading: ModelDocument, offset: number): Completion[] {
  const [all, scope] = [reading.draft?.indices ?? [], indicesInScope(reading, offset)];
  const free = all.filter((index) => !scope.includes(index));
  const over = free.find(({ root }) => scope.some((index) => index.root === root)) ?? free.at(0) ?? all.at(0);
  return over ? [call(`sum(${over.name}, x)`, 'x added over an index')] : [];
}

function call(signature: string, note: string): Completion {
  const [label, ...parameters] = signature.split(/[(), ]+/).filter(Boolean);
  const snippet = `${label}(${parameters.map((each, i) => `\${${i + 1}:${each}}`).join(', ')})`;
  return { label, kind: 'function', note, detail: signature, snippet };
}

function inExpression(reading: ModelDocument, site: ExpressionSite, word: Range): Completion[] {
  const { path, allowed } = site;
  const scope = indicesInScope(reading, word.start).map(({ name }) => name);
  const isSummedOver = /\bsum\(\s*$/.test(reading.text.slice(site.range.start, word.start));
  if (isSummedOver) return summariesIn(reading).flatMap((each) => (each.kind === 'index' ? fromSummary(each) : []));
  const fits = (dependence: Summary['dependence']): boolean =>
    DEPENDENCES.indexOf(dependence) <= DEPENDENCES.indexOf(allowed);
  const isDistribution = matches(path, 'parameters.*.distribution');
  const isOwnValue =
    ['parameters', 'definitions'].includes(String(path[0])) && (path.length === 2 || path[2] === 'value');
  const summaries = summariesIn(reading).filter(({ name, kind, dependence }) =>
    kind === 'index' ? scope.includes(name) : fits(dependence) && !(isOwnValue && name === path[1]),
  );
  const builtIn = (label: string, note: string): Completion[] =>
    reading.index.declarations.has(label) ? [] : [{ label, kind: 'built-in', note }];
  return [
    ...(isDistribution ? DISTRIBUTION_FORMS.map((signature) => call(signature, 'distribution')) : []),
    ...summaries.map(withSubscripts(reading, word)),
    ...sumAt(reading, word.start),
    ...(fits('time') ? builtIn(TIME_NAME, 'time') : []),
    ...builtIn('pi', '3.14159…'),
    ...(knowsR0(reading, site) ? builtIn(R0_NAME, 'the basic reproduction number') : []),
    ...(path[0] === 'claims' ? [call('adjoint(X)', 'the adjoint of a compartment')] : []),
    ...[...FUNCTIONS]
      .filter(([name]) => name !== 'delay' || allowed === 'control')
      .map(([name, { parameters, description }]) => call(`${name}(${parameters.join(', ')})`, description)),
  ];
}

function matches(path: Path, pattern: string): boolean {
  const steps = pattern.split('.');
  return steps.length === path.length && steps.every((step, i) => step === '*' || step === path[i]);
}

function inString(reading: ModelDocument, node: Node, word: Range): Completions {
  const path = getNodePath(node);
  const summaries = summariesIn(reading);
  if (!isKey(node) && matches(path, 'claims.*.of')) {
    const subjects = summaries.flatMap((summary) =>
      Object.entries(KINDS_OF_SUBJECT)
        .filter(([, kinds]) => kinds.includes(summary.kind))
        .map(([subject]) => ({ ...fromSummary(summary), label: `${subject}.${summary.name}` })),
    );
    const items: Completion[] = [{ label: 'r0', kind: 'built-in', note: 'the basic reproduction number' }, ...subjects];
    return { range: { start: node.offset + 1, end: word.end }, items };
  }
  const kinds = (isKey(node) ? KIND_OF_KEY : KIND_OF_VALUE).flatMap(([pattern, kind]) =>
    matches(path, pattern) ? kind : [],
  );
  const taken = new Set([...siblingsOf(node), ...(kinds.includes('index') ? [String(path[1])] : [])]);
  // In a list of names or a strategy, a bare name stands for every element.
  const needsSubscripts = ['equations', 'newInfections', 'flows', 'events'].includes(String(path[0]));
  const items = summaries
    .filter(
      (each) =>
        kinds.includes(each.kind) &&
        !(path[0] === 'events' && each.kind === 'parameter' && each.dependence !== 'constant'),
    )
    .map(needsSubscripts ? withSubscripts(reading, word) : fromSummary);
  return { range: word, items: items.filter(({ label }) => !taken.has(label)) };
}

/** The other keys of its object, or the other items of its list. */
function siblingsOf(node: Node): string[] {
  const member = isKey(node) ? node.parent : node;
  if (!isKey(node) && node.parent?.type !== 'array') return [];
  const others = (member?.parent?.children ?? []).filter((each) => each !== member);
  return others.map((each) => (isKey(node) ? keyOf(each) : String(each.value)));
}

/** A cursor just before a member is between members. */
function containerAt(node: Node, offset: number): Node {
  return node.offset === offset && node.parent ? containerAt(node.parent, offset) : node;
}

function entrySnippets({ text, draft }: ModelDocument, node: Node, word: Range): Completion[] {
  const path = node.type === 'object' || node.type === 'array' ? getNodePath(node) : [];
  if (path.length !== 1 || word.start <= node.offset) return [];
  const hasNext = node.children?.some(({ offset }) => offset >= word.end) && !/^\s*,/.test(text.slice(word.end));
  const fits = ({ body }: Snippet) => !/^"[^"]*\[/.test(body) || Boolean(draft?.indices.length);
  return (ENTRY_SNIPPETS.get(String(path[0])) ?? []).filter(fits).map((each) => offered(each, hasNext ? ',' : ''));
}

function offered({ label, description, body }: Snippet, ending = ''): Completion {
  return { label, kind: 'snippet', note: description, snippet: body + ending };
}
