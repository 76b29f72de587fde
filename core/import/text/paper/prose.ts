/** Statements that no delimiter marks: in running text, and in the lines that a PDF pastes. */
import { paperProblems } from '../../../diagnostics/catalogue/import-paper';
import type { Finding } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import { endOfFormula, nameIn } from '../math/relations';
import type { Relation } from '../relation';
import { withoutPunctuation } from './displays';
import { anyOf, plainText, rangeOf, spaces, textIn, trimmed } from './markup';
import { CONNECTIVE, DERIVATIVE, ENDS_OPEN, RELATION_SIGN, STARTS_OPEN, type Page, type Passage } from './page';

/** Stands where a display or a table was, so that nothing reads across it. */
export const TAKEN = '§';
/** In characters. */
const LONGEST = { left: 120, right: 4000 };
const WORD =
  /(?<![\\\p{L}_{])(?!(?:exp|sin|cos|log|max|min|(?:alph|bet|gamm|delt|thet|kapp|lambd|sigm|omeg|et)a|rho|tau|phi|psi)\b)[A-Za-z][a-z]{2,}(?![\p{L}_\d])/u;
const LOST_BAR = /(?<![\p{L}\\])(d ?[^\s=/]{0,16}(?: ?\(t\))?)\s(\s{0,8}d ?t(?:\s{1,3}[^\s=]{1,16})?\s{0,8}=)/gu;

/** As Word's equations paste. Each of these letters takes two places. */
const ITALIC_DERIVATIVE = /𝑑([^\s=]{0,16}\s{0,3})𝑑𝑡/gu;
const REMARK_BEFORE_SIGN = /(?<=\S {1,4})\([A-Za-z][a-z-]{2,20}(?: [a-z-]{1,20}){1,6}\)(?= {0,3}=)/g;
const SYMBOL_AFTER_MEANING = /(?<=[a-z]{4} )\(([^()=\n,]{1,20})\)(?= {0,3}=)/g;
/** "0.5 (95% CI 0.4–0.6)" and "10 (1% of N)", which are no products. */
const INTERVAL_AFTER_NUMBER =
  /(?<=\d {1,3})[([](?:[\d.]{1,6} ?\\?% ?[A-Za-z]{2}|(?:Cr?I|HPD|IQR|range)\b)[^()[\]\n]{1,40}[)\]]/g;
/** "0.14 (1/7)" is no product either, where the two agree. */
const FRACTION_AFTER_NUMBER = /(?<=(\d\.\d{1,12}) {1,3})\((\d{1,9})\/([\d.]{1,9})\)/g;
/** What ends a value and would read as more of it: "= 0.5 d−1", and "= 0.5 – contact rate". */
const UNIT_OR_DASH =
  /(?<== ?[\d.]{1,20}) (?:(?:d|h|y|yr|wk)[−–-]1(?![\w.]\w)|(?:--|—|[-–](?= [A-Za-z]{3,20} [a-z]{2})) )/g;
/** A PDF pastes 10⁻² as 10−2, which nobody writes for 8. */
const FLAT_POWER_OF_TEN = /(?<== ?|\t|[a-z]{3} )10−(?=[1-9](?:[,.;]?(?:\s*$| [[(]| \p{L}{3})|[,;] |\t))/gmu;
/** "β is set to 0.3", where β is no word. */
const IS_NUMBER =
  /(?<=(?:\\[a-zA-Z]{2,10}|\p{Script=Greek}|\b(?:(?:alph|bet|gamm|delt|thet|kapp|lambd|sigm|omeg)a|mu|rho|tau)(?![a-z]))(?:_?\{?\w{1,3}\}?)?\)? {1,4})(?:is|was|equals)(?: (?:set|fixed|taken|assumed|estimated|chosen))?(?: (?:equal to|to be|to|at|as))?(?= {1,3}\d)/gu;
const listOf = (item: string) => String.raw`(?:${item}\s{0,2},\s{1,3}){0,12}${item}\s{0,2},?\s{1,3}and\s{1,3}${item}`;
/** "β and γ are 0.5 and 0.2, respectively". Other words after the last number, such as "million", might change it. */
const RESPECTIVELY = new RegExp(
  String.raw`\s(${listOf('[^\\s,]{1,20}')})(\s{1,3}are(?: (?:set|equal|fixed|taken) (?:to be|to|at|as))?\s{1,3})` +
    String.raw`(${listOf('[\\d.][^\\s,]{0,20}')})(?=(?:\s{1,3}per [a-z]{3,6})?[\s,]{1,4}respectively)[\s,]`,
  'g',
);
/** Two characters longer than the list. */
const asTuple = (list: string) => ` (${list.replace(/,?\s+and/, (word) => ','.padEnd(word.length - 1))})`;

/** What is an equation in all but its spelling: "dS" over "dt", "β (contact rate) = 1" and "contact rate (β) = 1". */
export const respelled = (text: string): string =>
  text
    .replace(ITALIC_DERIVATIVE, (all, above: string) => ` d${above}dt`.padEnd(all.length))
    .replace(LOST_BAR, (all, above: string, below: string) => (/[a-z]{4}|[{}]/.test(above) ? all : `${above}/${below}`))
    .replace(
      RESPECTIVELY,
      (_, names: string, verb: string, values: string) =>
        asTuple(names) + '='.padEnd(verb.length - 2) + asTuple(values),
    )
    .replace(IS_NUMBER, (words) => '='.padEnd(words.length))
    .replace(INTERVAL_AFTER_NUMBER, spaces)
    .replace(FRACTION_AFTER_NUMBER, (all, value: string, above: string, below: string) =>
      Math.abs((Number(value) * Number(below)) / Number(above) - 1) < 0.05 ? spaces(all) : all,
    )
    .replace(UNIT_OR_DASH, (found) => ';'.padEnd(found.length))
    .replace(FLAT_POWER_OF_TEN, '1e-')
    .replace(REMARK_BEFORE_SIGN, spaces)
    .replace(SYMBOL_AFTER_MEANING, (all, symbol: string) => (/^[t0]$/.test(symbol) ? all : ` ${symbol} `))
    .replace(/(?<=\d)( {2,4})([mb]illion|thousand)/g, (all, _, word: string) => ` ${word}`.padEnd(all.length));

/** `prose` is the page's bare text, with TAKEN over what has been read. */
export function statementsInProse(prose: string, page: Page): Passage[] {
  const signs = [...prose.matchAll(anyOf([/[<>:]=/, RELATION_SIGN]))].map((match) => rangeOf(match));
  const lefts = signs.map(({ start }, k) => startOfLeft(prose, start, signs[k - 1]?.end ?? 0));
  const passages: Passage[] = [];
  for (let k = 0; k < signs.length; k++) {
    const [start, sign] = [lefts[k], signs[k]];
    // A chain, as in 0 ≤ q ≤ 1.
    while (k + 1 < signs.length && !prose.slice(signs[k].end, lefts[k + 1]).trim()) k++;
    if (start >= sign.start) continue;
    const left = prose.slice(start, sign.start);
    const from = signs[k].end;
    const limit = Math.min(lefts[k + 1] ?? prose.length, from + LONGEST.right);
    const isEquation = DERIVATIVE.test(left) && textIn(prose, sign) === '=';
    const lines = wrappedLines(prose, from, limit, isEquation);
    // With its left side, i = 1, 2 is known for a list.
    const first = /^[i-n]\s*$/.test(left) ? start : from;
    const end = isEquation ? endOfClause(prose, from, lines.end) : endOfFormula(prose, first, lines.end);
    const range = withoutPunctuation(prose, { start, end });
    if (range.end <= from) continue;
    const right = prose.slice(from, range.end).trim();
    const doubts: Finding[] = [];
    const rest = prose.slice(range.end, lines.end).trim();
    // A whole number over another is a fraction too, but under a decimal it is the page's.
    const mayBeFraction =
      isEquation || /\p{L}/u.test(right) || (/^\d+$/.test(right) && /^[\d(]/.test(prose[lines.stranded?.start ?? 0]));
    if (lines.stranded && !rest && mayBeFraction)
      doubts.push({ range: lines.stranded, problem: paperProblems.flattened() });
    const hasLostBar = left.includes('/') && /^[^/\n]*$/.test(page.text.slice(start, sign.start));
    if (isEquation && hasLostBar && /[\p{L}\d)] +[\p{L}\d(]/u.test(right))
      doubts.push({ range, problem: paperProblems.barsLost() });
    const ownsLine = /(?:^|\n)[ \t{]*$/.test(prose.slice(Math.max(0, start - 40), start));
    passages.push({ ...range, standing: ownsLine && (isEquation || rest.length < 2) ? 'display' : 'prose', doubts });
  }
  return passages;
}

const SPACED_DERIVATIVE = /(?<!\S)d ?[^\s=/]{1,16}(?: ?\(t\))? ?\/\s{0,8}d ?t\s*$/;

/** Back over one term, and over more where operators join them, so that S + I = N is not taken for I = N. */
function startOfLeft(text: string, sign: number, earliest: number): number {
  const floor = Math.max(earliest, sign - LONGEST.left);
  const spaced = SPACED_DERIVATIVE.exec(text.slice(floor, sign));
  if (spaced) return floor + spaced.index;
  let start = sign;
  for (;;) {
    const { end } = trimmed(text, { start: floor, end: start });
    const from = startOfTerm(text, floor, end);
    if (from === end || !text.slice(from, end).trim()) return start;
    const [term, after] = [text.slice(from, end), text.slice(start, sign)];
    const isOnNewLine = text.slice(end, start).includes('\n');
    const isBullet = /^[-*+–]$/.test(term) && /(?:^|\n)\s*$/.test(text.slice(Math.max(0, from - 20), from));
    const isOperator = /(?:^|\s)[a-z]{3,}\s+$/.test(text.slice(floor, from)) && /^[-–]$/.test(term);
    const isJoined =
      /d ?\/\s*dt\)?$|\\(?:dot|frac\{d\}\{dt\})$/.test(term) ||
      /\/\s*$/.test(term) ||
      (!isOnNewLine && (ENDS_OPEN.test(term) || STARTS_OPEN.test(after) || /^\((?:t|0)\)/.test(after))) ||
      (!isOnNewLine && /^(?:d|min|max|\p{Script=Greek})$/u.test(term) && text.slice(floor, from).trim() !== '');
    if (start < sign && (isBullet || isOperator || !isJoined)) return start;
    start = from;
  }
}

function startOfTerm(text: string, floor: number, end: number): number {
  let [start, depth] = [end, 0];
  for (; start > floor; start--) {
    const character = text[start - 1];
    if (')]}'.includes(character)) depth++;
    else if ('([{'.includes(character) && depth-- === 0) break;
    else if (character === TAKEN || (depth === 0 && /[\s,;:|"“•]/.test(character))) break;
  }
  return start;
}

/** Up to the sign of its first statement. The next item starts alike, and its dash is no minus. */
const LIST_ITEM = /(?:^|\n)([ \t]*[-*+–] )[^\n=,]*=$/;

/** A right side goes on in the next line where an operator or a bracket joins them. One that nothing joins is `stranded`. */
function wrappedLines(
  text: string,
  from: number,
  limit: number,
  isEquation: boolean,
): { end: number; stranded?: Range } {
  const [rest] = text.slice(from, limit).split(TAKEN, 1);
  const lines = [...rest.matchAll(/\S.*/g)].map((line) => trimmed(text, rangeOf(line, from)));
  let end = lines.at(0)?.end ?? from;
  const bullet = LIST_ITEM.exec(text.slice(Math.max(0, from - LONGEST.left), from))?.[1];
  for (const line of lines.slice(1)) {
    if (bullet && text.startsWith(`\n${bullet}`, text.lastIndexOf('\n', line.start))) break;
    const [before, next] = [text.slice(from, end), textIn(text, line)];
    if (/[,.;]$/.test(before)) break;
    const isFormula = !WORD.test(next) && !/^(?:[-*+•#|]+|\d+[.)])$|\t/.test(next);
    const isOpen = ENDS_OPEN.test(before.slice(-8)) || before.split('(').length > before.split(')').length;
    const isContinued =
      STARTS_OPEN.test(next) && (isFormula || (isEquation && next.length > 1 && !/[a-z]{3} [a-z]{2}/.test(next)));
    if (ENDS_OPEN.test(before.slice(-8)) || isContinued) end = line.end;
    else if (isOpen) return { end, stranded: line };
    else {
      // A page number may follow an empty line, and the left side of the next statement follows at once.
      const isAdjacent = text.slice(end, line.start).split('\n').length === 2;
      const isSentence = /^(?:[A-Z][a-z]|[a-z]{2})\b.? /.test(`${next} `) || !/[\p{L}\d]/u.test(next);
      return { end, stranded: isAdjacent && isFormula && !isSentence ? line : undefined };
    }
  }
  return { end };
}

const CLAUSE_END = anyOf(
  [
    /[([{]|[)\]}]|(?<!\\);|(?<!\\),(?!\d)|\.(?:\s|$)|\s(?:#|\/\/|\||-- (?=[A-Za-z]{4}))/,
    new RegExp(String.raw`\s${CONNECTIVE.source}`, 'u'),
  ],
  'gu',
);

/** All of an equation's clause is read, so that a word in it is a name or a diagnostic, and no term is lost in silence. */
function endOfClause(text: string, from: number, limit: number): number {
  let depth = 0;
  for (const { 0: mark, index } of text.slice(from, limit).matchAll(CLAUSE_END)) {
    const isRemark =
      '(['.includes(mark) && /^\s[([][A-Za-z][a-z]{3,}[a-z ]*[)\]][\s.,]*$/.test(text.slice(from + index - 1, limit));
    if (
      isRemark &&
      WORD.test(text.slice(from + index, limit)) &&
      !ENDS_OPEN.test(text.slice(from, from + index).trim())
    )
      return from + index;
    if ('([{'.includes(mark)) depth++;
    else if (')]}'.includes(mark) ? depth-- === 0 : depth === 0) return from + index;
  }
  return limit;
}

const CONDITION = /\b(?:if|when|whenever|unless|case|suppose|without|absence|at which|equilibri\w+|steady state)\b/i;
const CAPTION = /^\W*Fig(?:ure|\.)\s?\d+[.:]/;

/** Whether the sentence so far makes a condition of what follows. */
export function isConditional(text: string, at: number): boolean {
  const before = text.slice(Math.max(0, at - 300), at);
  const sentence = before.split(/(?<!Fig)[.;]\s|\n\s*\n/).at(-1) ?? '';
  return CONDITION.test(sentence) || CAPTION.test(before.slice(before.lastIndexOf('\n') + 1));
}

const UNIT =
  /^[\s\\,~]*(?:text\{\s?)?\(?((?:per |\/ ?)(?:day|week|month|year|hour)|(?:day|week|month|year|hour)s?(?:[\s}]*\^\{?[-−]1|⁻¹|[-−]1)?)/;

export const unitAfter = (text: string, at: number): string | undefined => {
  const unit = UNIT.exec(text.slice(at, at + 40))?.[1];
  return unit && plainText(unit);
};

const SYMBOL = String.raw`\$(?<symbol>[^$=\n]{1,30}?)(?:\(t\))?\$`;
const MEANINGS = [
  String.raw`(?:[,:]|\b(?:the|are|and|or|into))\s(?<meaning>(?!(?:the|and|or|are|into)\b)[a-z-]{4,20}(?: (?!(?:the|and|or|are|into)\b)[a-z-]{4,20})?)\s\(${SYMBOL}\)`,
  String.raw`(?<=(?:[.,;]|where|[hH]ere|[pP]arameter|\band)\s)${SYMBOL}\s(?:is|denotes|represents)\sthe\s(?<meaning>[a-z\s-]{4,80}?)(?=[.,;]|\sand\s\$)`,
];

/** "susceptible ($S$)" and "$\beta$ is the transmission rate". */
export function mentionsIn({ text, bare }: Page, block: number): Relation[] {
  return MEANINGS.flatMap((pattern) => [...text.matchAll(new RegExp(pattern, 'gd'))]).flatMap((match) => {
    const [start, end] = match.indices?.groups?.symbol ?? [0, 0];
    const name = nameIn(bare, { start, end });
    const description = plainText(match.groups?.meaning ?? '');
    // $SIR$ names a model, and declaring it would make one name of a product.
    if (!name || /^[A-Z]{2}/.test(name)) return [];
    return [{ kind: 'mention', name, range: { start, end }, block, standing: 'prose', description }];
  });
}
