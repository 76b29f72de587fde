/** Where a formula stops, and units, words or an equation's number begin. */
import { mathProblems } from '../../../diagnostics/catalogue/import-math';
import type { Finding } from '../../../diagnostics/diagnostic';
import { GREEK_LETTERS } from '../../../expression/latex-names';
import type { Range } from '../../../text/range';
import { groupAt, isOperandEnd, outermost, rangeOf, textOf, tokenize, type Token } from './tokens';

const UNIT =
  /^(?:(?:day|week|wk|month|year|yr|hour|hr|person|individual|human|cell|case|dose|bite|unit|virion)s?|people|time|ml|mL)$/i;
const WORD =
  /^(?:and|or|with|where|when|while|for|if|is|are|in|of|on|at|to|as|the|per|so|we|then|that|which|otherwise|else)$/;
const LONGEST_FORMULA = 2000;

export const isWords = ({ kind, text }: Token): boolean =>
  kind === 'words' || text === '\\forall' || (kind === 'name' && WORD.test(text));

const isUnit = ({ kind, text }: Token) => (kind === 'name' || kind === 'words') && UNIT.test(text.replace(/^\/ ?/, ''));

export const isLongWord = ({ kind, text, parts = [] }: Token) =>
  kind === 'name' && parts[0].kind === 'letter' && /^[A-Za-z][a-z]{2,}$/.test(text) && !GREEK_LETTERS.has(text);

/** An equation's number, a citation, or a remark after a value: (2a), [12], (assumed), (0.1–0.5). */
function isAside(tokens: readonly Token[], at: number): boolean {
  const { text, gap } = tokens[at];
  if ((text !== '(' && text !== '[') || gap === 'none' || !isOperandEnd(tokens[at - 1])) return false;
  const [inside, next] = groupAt(tokens, at);
  if (inside.length === 0 || isWords(inside[0])) return true;
  const written = textOf(inside);
  const isLast = next >= tokens.length || /^[,.;]$/.test(tokens[next].text) || isWords(tokens[next]);
  if (isLast && /^\d+(?:\.\d+)?[a-z]?$/.test(written)) return true;
  if (tokens[at - 1].kind !== 'number') return false;
  const [, low, high] = /^([\d.]+)[-,]([\d.]+)$/.exec(written) ?? [];
  return Number(low) < Number(high) || (isLast && inside.some(isLongWord) && !/[+*]/.test(written));
}

const isStop = (tokens: readonly Token[], at: number) =>
  /^(?:[,;.:]|\\\\)$/.test(tokens[at].text) ||
  (tokens[at].text === '\\pm' && tokens[at - 1]?.kind === 'number' && tokens[at + 1]?.kind === 'number') ||
  isWords(tokens[at]) ||
  isAside(tokens, at) ||
  (tokens[at].text === '...' && isOperandEnd(tokens[at - 1]));

/** Where a formula that starts at `from` in running prose ends. */
export function endOfFormula(text: string, from: number, limit: number): number {
  const tokens = tokenize(text, { start: from, end: Math.min(limit, from + LONGEST_FORMULA) });
  const isList = (at: number) =>
    tokens[at].text === ',' && (tokens[at - 1]?.text === '...' || tokens[at + 1]?.text === '...');
  const isCounting = /^[i-n]=[\d.]+(?:,|$)/.test(textOf(tokens.slice(0, 4)));
  let depth = 0;
  const stop = tokens.findIndex((token, at) => {
    const before = tokens[at - 1];
    if (token.kind === 'close') return --depth < 0;
    const isArticle = token.text === 'a' && at + 1 < tokens.length && isUnit(tokens[at + 1]);
    const isProse = isArticle || isUnit(token) || (isLongWord(token) && isOperandEnd(before));
    const goesOn =
      isList(at) || token.text === '...' || (isCounting && token.text === ',' && tokens[at + 1]?.kind === 'number');
    const isScaled = token.text === 'per' && tokens[at + 1]?.kind === 'number';
    const isRange = token.text === 'to' && tokens[at - 1]?.kind === 'number' && tokens[at + 1]?.kind === 'number';
    if (depth === 0 && !goesOn && !isScaled && !isRange && (isProse || isStop(tokens, at))) return true;
    if (token.kind === 'open') depth++;
    return false;
  });
  const kept = stop < 0 ? tokens : tokens.slice(0, stop);
  if (stop >= 0 && kept.at(-1)?.text === '/') kept.pop();
  return Math.max(from, rangeOf(kept).end);
}

/** Without day^{-1}, /year and the like, wherever they stand: 1/(70 years) is 1/70. */
function withoutUnits(tokens: readonly Token[], declared: ReadonlySet<string>): Token[] {
  const kept: Token[] = [];
  let isNumeric = true;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const isRaised = () => tokens[at + 1]?.text === '^';
    const isShort = /^[dyh]$/.test(token.text) && isRaised() && textOf(groupAt(tokens, at + 2)[0]) === '-1';
    const isFree = isNumeric && kept.length > 0 && (isShort || (isUnit(token) && !declared.has(token.text)));
    const isEmptied = token.kind === 'close' && kept.at(-1)?.kind === 'open' && tokens[at - 1] !== kept.at(-1);
    if (!isFree && !isEmptied) {
      kept.push(token);
      isNumeric &&= token.kind !== 'name' || isWords(token);
      continue;
    }
    if (isEmptied) kept.pop();
    if (/^[*/]$/.test(kept.at(-1)?.text ?? '')) kept.pop();
    if (isRaised()) at = groupAt(tokens, at + (tokens[at + 2]?.text === '-' ? 3 : 2))[1] - 1;
    else if (textOf(tokens.slice(at + 1, at + 3)) === '-1' && tokens[at + 1].gap === 'none') at += 2;
  }
  return kept;
}

/** β.S.I is a product, but a full stop has a space after it and none before. */
function withDotAsProduct(token: Token, at: number, tokens: readonly Token[]): Token {
  const next = tokens.at(at + 1);
  if (token.text !== '.' || !isOperandEnd(tokens[at - 1]) || next?.gap !== token.gap || next.gap === 'wide')
    return token;
  const isFactor =
    next.text === '\\frac' ||
    (next.kind === 'name'
      ? !isWords(next) && !isLongWord(next)
      : next.kind === 'open' && groupAt(tokens, at + 1)[0].some(({ kind }) => kind === 'name'));
  return isFactor ? { ...token, text: '*' } : token;
}

/** The formula that the tokens start with. What follows it is reported if it could be a part of it. */
export function withoutTail(
  source: string,
  all: readonly Token[],
  declared: ReadonlySet<string>,
  findings: Finding[],
): Token[] {
  const tokens = withoutUnits(all, declared).map(withDotAsProduct);
  // Where i and s are compartments, "is" is their product.
  const isDeclared = ({ kind, text }: Token) =>
    kind === 'name' &&
    (declared.has(text) || Array.from(text).every((letter) => letter === 't' || declared.has(letter)));
  const firstName = tokens.findIndex(({ kind }) => kind === 'name');
  const [stop = tokens.length] = outermost(tokens, (token, at) => {
    if (at === 0 || isDeclared(token)) return false;
    const isUnknownUnit = at === firstName && isLongWord(token) && token.gap !== 'none' && isOperandEnd(tokens[at - 1]);
    return isUnknownUnit || isStop(tokens, at);
  });
  const tail = tokens.slice(stop);
  const isTerm = outermost(tail, ({ text }, at) => /^[-+]$/.test(text) && tail[at + 1]?.kind !== 'number').length > 0;
  if (isTerm || /^(?:per|to|or|,) ?\d/.test(textOf(tail))) {
    const range: Range = rangeOf(tail);
    findings.push({ range, problem: mathProblems.skipped(source.slice(range.start, range.end)) });
  }
  return tokens.slice(0, stop);
}
