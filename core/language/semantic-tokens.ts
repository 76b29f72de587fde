import { TIME_NAME } from '../expression/expression';
import { KEYWORDS, type Token } from '../expression/tokenize';
import type { NameKind } from '../model/source-index';
import type { Range } from '../text/range';
import { readDocument, type Source } from './document';
import { labelUsesIn } from './subscripts';

export type TokenRole = NameKind | 'label' | 'built-in' | 'function' | 'number' | 'operator' | 'keyword';

export interface SemanticToken {
  range: Range;
  role: TokenRole;
}

/** The role of every name, number and operator, in file order. A name that is not declared has none. */
export function semanticTokens(source: Source): SemanticToken[] {
  const reading = readDocument(source);
  const { declarations, references, sites } = reading.index;
  const byStart = new Map<number, SemanticToken>();
  const mark = (range: Range, role: TokenRole | undefined): void => {
    if (role && range.end > range.start) byStart.set(range.start, { range, role });
  };
  for (const { tokens, inFile } of sites) {
    tokens.forEach((token, i) => mark(inFile(token), roleOf(token, tokens.at(i + 1))));
  }
  for (const { name, range } of [...references, ...declarations.values()]) mark(range, declarations.get(name)?.kind);
  for (const { range, form } of labelUsesIn(reading)) {
    const quotes = form === 'declaration' && reading.text[range.start] === '"' ? 1 : 0;
    mark({ start: range.start + quotes, end: range.end - quotes }, 'label');
  }
  return [...byStart.values()].sort((a, b) => a.range.start - b.range.start);
}

function roleOf({ kind, text }: Token, next: Token | undefined): TokenRole | undefined {
  if (kind === 'number') return 'number';
  if (kind === 'symbol') return KEYWORDS.includes(text) ? 'keyword' : 'operator';
  if (kind !== 'name') return undefined;
  if (next?.text === '(') return 'function';
  return text === TIME_NAME || text === 'pi' ? 'built-in' : undefined;
}
