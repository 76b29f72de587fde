import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { expressionProblems } from '../../diagnostics/catalogue/expression';
import { fileProblems } from '../../diagnostics/catalogue/file';
import { finding, type Finding, type Problem } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import { positionAt, type Range } from '../../text/range';

interface JsonDocument {
  root?: Node;
  findings: Finding[];
  /** False where the parser had to guess at the structure, so that later faults may be mere echoes. */
  reliable: boolean;
}

const STRING_OR_COMMENT = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)|[“”„][^"“”\r\n]*["“”]/g;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;
/** An unquoted value that starts as a number or an expression would. */
const BARE_VALUE = /(?<=:[ \t]*)[-+.\d(][^\r\n,{}[\]"\0:]*(?:,\d+(?:e[-+]?\d+)?)*/gi;
/** Near enough a token, in the JSON or in an expression, to measure a file by. Quotes and closing brackets are free. */
const TOKEN = /[\p{L}\p{N}_.]+|[^\s":\]})]/gu;

/** Parses JSON with comments. Common slips are reported, then mended in place so that offsets hold and checking goes on. */
export function readJson(text: string): JsonDocument {
  const refuse = (problem: Problem, start = 0): JsonDocument => ({
    findings: [{ problem, range: { start, end: Math.min(start + 1, text.length) } }],
    reliable: false,
  });
  if (text.length > LIMITS.modelCharacters) return refuse(fileProblems.tooMany('characters', LIMITS.modelCharacters));
  // With strings and comments masked, patterns see the structure alone.
  const structure = text
    .replace(STRING_OR_COMMENT, (match) => '\0'.repeat(match.length))
    .replace(/[−–]/g, '-')
    .replace(/[^\S\t\r\n]|\u200b/g, ' ');
  const tooDeep = offsetOfExcessNesting(structure);
  if (tooDeep >= 0) return refuse(fileProblems.nestedTooDeeply(), tooDeep);
  const tooLong = offsetOfExcessToken(text);
  if (tooLong >= 0) return refuse(fileProblems.tooMany('names, numbers and signs', LIMITS.modelTokens), tooLong);

  const findings: Finding[] = [];
  const mended = unmask(mendBareValues(structure, findings), text, findings);
  const errors: ParseError[] = [];
  const root = parseTree(mended, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (!root && errors.length === 0) return refuse(fileProblems.empty());
  const kinds = errors.map(({ error }) => printParseErrorCode(error));
  const firstDerailing = kinds.findIndex((kind) => kind !== 'CommaExpected');
  errors.slice(0, firstDerailing < 0 ? undefined : firstDerailing + 1).forEach(({ offset, length }, i) => {
    const unclosed = root && kinds[i].startsWith('Close') ? unclosedIn(mended, root) : undefined;
    const range = unclosed
      ? { start: unclosed.offset, end: unclosed.offset + 1 }
      : { start: offset, end: offset + length };
    const problem = unclosed
      ? fileProblems.neverClosed(unclosed.type === 'object' ? '}' : ']')
      : fileProblems.syntax(kinds[i], mended.slice(range.start, range.end));
    findings.push({ problem, range });
  });
  const reliable = firstDerailing < 0;
  return { root: reliable || !root ? root : recover(mended, root, mended.length, LEVELS), findings, reliable };
}

function offsetOfExcessNesting(structure: string): number {
  // A closer of the wrong kind closes nothing for the parser either.
  const closers: string[] = [];
  for (const { 0: bracket, index } of structure.matchAll(/[{}[\]]/g)) {
    if (bracket === closers.at(-1)) closers.pop();
    else if (bracket === '{' || bracket === '[') closers.push(bracket === '{' ? '}' : ']');
    if (closers.length > LIMITS.jsonNesting) return index;
  }
  return -1;
}

function offsetOfExcessToken(text: string): number {
  if (text.length <= LIMITS.modelTokens) return -1;
  let count = 0;
  for (const { index } of text.matchAll(TOKEN)) if (++count > LIMITS.modelTokens) return index;
  return -1;
}

/** JSON's spelling of +1, .5, 1., 007, 1 000 and 40%. */
function plainNumber(written: string): string {
  const plain = written
    .replace(/^\+/, '')
    .replace(/(?<=\d)[ _'](?=\d{3}(?!\d))/g, '')
    .replace(/^(-?)\./, '$10.')
    .replace(/\.(?!\d)/, '')
    .replace(/^(-?)0+(?=\d)/, '$1');
  return plain.replace(/^(-?[\d.]+) ?%$/, (_, percent: string) => String(Number(`${percent}e-2`)));
}

function mendBareValues(structure: string, findings: Finding[]): string {
  return structure.replace(BARE_VALUE, (match, start: number) => {
    const written = match.trimEnd();
    if (NUMBER.test(written)) return match;
    const range = { start, end: start + written.length };
    const plain = plainNumber(written);
    if (written.includes(',')) findings.push(finding(range, expressionProblems.decimalComma(written)));
    else if (NUMBER.test(plain)) findings.push(finding(range, fileProblems.notJsonNumber(written, plain), plain));
    else findings.push(finding(range, fileProblems.unquoted(written), `"${written}"`));
    return '1'.padEnd(match.length);
  });
}

/** Puts strings and comments back, with straight quotes. */
function unmask(structure: string, text: string, findings: Finding[]): string {
  const pieces: string[] = [];
  let end = 0;
  for (const { 0: written, index: start } of text.matchAll(STRING_OR_COMMENT)) {
    pieces.push(structure.slice(end, start));
    end = start + written.length;
    const curly = /^[“”„]/.test(written);
    const straight = curly ? `"${written.slice(1, -1)}"` : written;
    if (curly) findings.push(finding({ start, end }, fileProblems.curlyQuotes(), straight));
    pieces.push(straight);
  }
  return pieces.join('') + structure.slice(end);
}

/**
 * Reads a file whose brackets or quotes do not match, for the editor's sake. Indentation says where each section and
 * each entry begins, so a fault spoils only the entry that holds it.
 */
/** The parser's nodes are plain objects that it types as read-only. */
type Draft = {
  -readonly [Key in keyof Node]: Key extends 'children' ? Draft[] : Key extends 'parent' ? Draft : Node[Key];
};

const MEMBER_START = { object: /^([ \t]*)"/gm, array: /^([ \t]*)\{/gm };
const OPENER = { object: '{', array: '[' };
/** Sections, then their entries. */
const LEVELS = 2;

/** The parser misses a closing bracket only at the end. This is the first to hold a line that is not indented from it. */
function unclosedIn(text: string, root: Node): Node | undefined {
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
