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

const isLongWord = ({ kind, text, parts = [] }: Token) =>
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
  return Number(low) < Number(high) || inside.some(isLongWord);
}

const isStop = (tokens: readonly Token[], at: number) =>
  /^(?:[,;.:]|\\pm|\\\\)$/.test(tokens[at].text) || isWords(tokens[at]) || isAside(tokens, at);

/** Where a formula that starts at `from` in running prose ends. */
export function endOfFormula(text: string, from: number, limit: number): number {
  const tokens = tokenize(text, { start: from, end: Math.min(limit, from + LONGEST_FORMULA) });
  const isList = (at: number) =>
    tokens[at].text === ',' && [tokens[at - 1], tokens[at + 1]].some((it) => it?.text === '...');
  const isCounting = /^[i-n]=[\d.]+(?:,|$)/.test(textOf(tokens.slice(0, 4)));
  let depth = 0;
  const stop = tokens.findIndex((token, at) => {
    const before = tokens[at - 1];
    if (token.kind === 'close') return --depth < 0;
    const isProse = isUnit(token) || (isLongWord(token) && isOperandEnd(before));
    const goesOn = isList(at) || (isCounting && token.text === ',' && tokens[at + 1]?.kind === 'number');
    const isScaled = token.text === 'per' && tokens[at + 1]?.kind === 'number';
    const isRange = token.text === 'to' && before?.kind === 'number' && tokens[at + 1]?.kind === 'number';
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

/** The formula that the tokens start with. What follows it is reported if it could be a part of it. */
export function withoutTail(
  source: string,
  all: readonly Token[],
  declared: ReadonlySet<string>,
  findings: Finding[],
): Token[] {
  const tokens = withoutUnits(all, declared);
  const [stop = tokens.length] = outermost(tokens, (token, at) => {
    if (token.kind === 'name' && declared.has(token.text)) return false;
    return (
      at > 0 &&
      (isStop(tokens, at) ||
        (isLongWord(token) && at === 1 && token.gap !== 'none' && tokens[0].kind === 'number' && tokens.length === 2))
    );
  });
  const tail = tokens.slice(stop);
  const isTerm = tail.some((token, at) => /^[-+]$/.test(token.text) && at === 1 && !isAside(tokens, stop));
  if (isTerm || /^(?:per|to) ?\d/.test(textOf(tail))) {
    const range: Range = rangeOf(tail);
    findings.push({ range, problem: mathProblems.skipped(source.slice(range.start, range.end)) });
  }
  return tokens.slice(0, stop);
}
