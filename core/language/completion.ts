import { findNodeAtOffset, getNodePath, type Node } from 'jsonc-parser';
import { TIME_NAME } from '../expression/expression';
import { FUNCTIONS } from '../expression/operators';
import { DEPENDENCES, DISTRIBUTION_FORMS, R0_NAME } from '../model/model';
import { KINDS_OF_SUBJECT } from '../model/read/read-model';
import type { ExpressionSite, NameKind, Path } from '../model/source-index';
import type { Range } from '../text/range';
import { knowsR0, readDocument, siteAt, summariesOf, type ModelDocument, type Summary } from './document';
import { extentOf, keyOf } from './json-tree';
import { ENTRY_SNIPPETS, MODEL_SNIPPETS, type Snippet } from './snippets';

export interface Completion {
  label: string;
  kind: NameKind | 'built-in' | 'function' | 'snippet';
  /** A few words to show beside the label. */
  note?: string;
  detail?: string;
  /** What to insert, in snippet syntax, where that is not the label. */
  snippet?: string;
}

export interface Completions {
  /** The word that a completion replaces. */
  range: Range;
  items: Completion[];
}

const NAME_CHARACTER = /(?!·)[\p{ID_Continue}₀-₉]/u;

/** The kind of name that a string stands for, by its path with `*` for any name or index. */
const KIND_OF_KEY: [string, NameKind][] = [
  ['equations.*', 'compartment'],
  ['newInfections.*', 'compartment'],
  ['strategies.*.fixed.*', 'control'],
  ['strategies.*.parameters.*', 'parameter'],
];
const KIND_OF_VALUE: [string, NameKind][] = [
  ['flows.*.from', 'compartment'],
  ['flows.*.to', 'compartment'],
  ['strategies.*.controls.*', 'control'],
  ['choose.*', 'parameter'],
  ['strategies.*.choose.*', 'parameter'],
  ['fit.estimate.*', 'parameter'],
];

export function completionsAt(text: string, offset: number): Completions {
  const reading = readDocument(text);
  const range = wordAt(text, offset);
  if (isEmptyAround(text, range)) {
    return { range, items: isInComment(text, offset) ? [] : MODEL_SNIPPETS.map((each) => offered(each)) };
  }
  const site = siteAt(reading, offset);
  if (site) return { range, items: /^\d/.test(text.slice(range.start, offset)) ? [] : inExpression(reading, site) };
  const node = reading.tree && findNodeAtOffset(reading.tree, offset, true);
  if (node?.type === 'string' && offset > node.offset && !(offset === extentOf(node).end && isClosed(text, node))) {
    return inString(reading, node, range);
  }
  return {
    range,
    items: node && !isInComment(text, offset) ? entrySnippets(text, containerAt(node, offset), range) : [],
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
const summariesIn = ({ draft }: ModelDocument): Summary[] => (draft ? [...summariesOf(draft).values()] : []);

function fromSummary({ name, kind, role, value, description }: Summary): Completion {
  return { label: name, kind, note: description ?? role, detail: `${role} ${value}`.trim() };
}

function call(signature: string, note: string): Completion {
  const [label, ...parameters] = signature.split(/[(), ]+/).filter(Boolean);
  const snippet = `${label}(${parameters.map((each, i) => `\${${i + 1}:${each}}`).join(', ')})`;
  return { label, kind: 'function', note, detail: signature, snippet };
}

function inExpression(reading: ModelDocument, site: ExpressionSite): Completion[] {
  const { path, allowed } = site;
  const fits = (dependence: Summary['dependence']): boolean =>
    DEPENDENCES.indexOf(dependence) <= DEPENDENCES.indexOf(allowed);
  const isDistribution = matches(path, 'parameters.*.distribution');
  const isOwnValue =
    ['parameters', 'definitions'].includes(String(path[0])) && (path.length === 2 || path[2] === 'value');
  const summaries = summariesIn(reading).filter(
    ({ name, dependence }) => fits(dependence) && !(isOwnValue && name === path[1]),
  );
  const builtIn = (label: string, note: string): Completion[] =>
    reading.index.declarations.has(label) ? [] : [{ label, kind: 'built-in', note }];
  return [
    ...(isDistribution ? DISTRIBUTION_FORMS.map((signature) => call(signature, 'distribution')) : []),
    ...summaries.map(fromSummary),
    ...(fits('time') ? builtIn(TIME_NAME, 'time') : []),
    ...builtIn('pi', '3.14159…'),
    ...(knowsR0(reading, site) ? builtIn(R0_NAME, 'the basic reproduction number') : []),
    ...(path[0] === 'claims' ? [call('adjoint(X)', 'the adjoint of a compartment')] : []),
    ...[...FUNCTIONS].map(([name, { parameters, description }]) =>
      call(`${name}(${parameters.join(', ')})`, description),
    ),
  ];
}

function matches(path: Path, pattern: string): boolean {
  const steps = pattern.split('.');
  return steps.length === path.length && steps.every((step, i) => step === '*' || step === path[i]);
}

function inString(reading: ModelDocument, node: Node, word: Range): Completions {
  const path = getNodePath(node);
  const summaries = summariesIn(reading);
  const isKey = node.parent?.type === 'property' && node.parent.children?.at(0) === node;
  if (!isKey && matches(path, 'claims.*.of')) {
    const subjects = summaries.flatMap((summary) =>
      Object.entries(KINDS_OF_SUBJECT)
        .filter(([, kinds]) => kinds.includes(summary.kind))
        .map(([subject]) => ({ ...fromSummary(summary), label: `${subject}.${summary.name}` })),
    );
    const items: Completion[] = [{ label: 'r0', kind: 'built-in', note: 'the basic reproduction number' }, ...subjects];
    return { range: { start: node.offset + 1, end: word.end }, items };
  }
  const kind = (isKey ? KIND_OF_KEY : KIND_OF_VALUE).find(([pattern]) => matches(path, pattern))?.[1];
  const taken = new Set(siblingsOf(node, isKey));
  return {
    range: word,
    items: summaries.filter((each) => each.kind === kind && !taken.has(each.name)).map(fromSummary),
  };
}

/** The other keys of its object, or the other items of its list. */
function siblingsOf(node: Node, isKey: boolean): string[] {
  const member = isKey ? node.parent : node;
  if (!isKey && node.parent?.type !== 'array') return [];
  const others = (member?.parent?.children ?? []).filter((each) => each !== member);
  return others.map((each) => (isKey ? keyOf(each) : String(each.value)));
}

/** A cursor just before a member is between members. */
function containerAt(node: Node, offset: number): Node {
  return node.offset === offset && node.parent ? containerAt(node.parent, offset) : node;
}

function entrySnippets(text: string, node: Node, word: Range): Completion[] {
  const path = node.type === 'object' || node.type === 'array' ? getNodePath(node) : [];
  if (path.length !== 1 || word.start <= node.offset) return [];
  const hasNext = node.children?.some(({ offset }) => offset >= word.end) && !/^\s*,/.test(text.slice(word.end));
  return (ENTRY_SNIPPETS.get(String(path[0])) ?? []).map((each) => offered(each, hasNext ? ',' : ''));
}

function offered({ label, description, body }: Snippet, ending = ''): Completion {
  return { label, kind: 'snippet', note: description, snippet: body + ending };
}
