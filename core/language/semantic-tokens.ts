import { TIME_NAME } from '../expression/expression';
import { KEYWORDS, type Token } from '../expression/tokenize';
import type { NameKind } from '../model/source-index';
import type { Range } from '../text/range';
import { readDocument } from './document';

export type TokenRole = NameKind | 'built-in' | 'function' | 'number' | 'operator' | 'keyword';

export interface SemanticToken {
  range: Range;
  role: TokenRole;
}

/** The role of every name, number and operator, in file order. A name that is not declared has none. */
export function semanticTokens(text: string): SemanticToken[] {
  const { declarations, references, sites } = readDocument(text).index;
  const byStart = new Map<number, SemanticToken>();
  const mark = (range: Range, role: TokenRole | undefined): void => {
    if (role && range.end > range.start) byStart.set(range.start, { range, role });
  };
  for (const { tokens, inFile } of sites) {
    tokens.forEach((token, i) => mark(inFile(token), roleOf(token, tokens.at(i + 1))));
  }
  for (const { name, range } of [...references, ...declarations.values()]) mark(range, declarations.get(name)?.kind);
  return [...byStart.values()].sort((a, b) => a.range.start - b.range.start);
}

function roleOf({ kind, text }: Token, next: Token | undefined): TokenRole | undefined {
  if (kind === 'number') return 'number';
  if (kind === 'symbol') return KEYWORDS.includes(text) ? 'keyword' : 'operator';
  if (kind !== 'name') return undefined;
  if (next?.text === '(') return 'function';
  return text === TIME_NAME || text === 'pi' ? 'built-in' : undefined;
}
