/** Mathematics that is set apart, in a display or between dollars, and the statements that each holds. */
import type { Range } from '../../../text/range';
import { anyOf, blanked, endOfGroup, rangeOf, spaces, textIn, trimmed } from './markup';
import { CONNECTIVE, DERIVATIVE, ENDS_OPEN, EQUATION_NUMBER, RELATION_SIGN, STARTS_OPEN, type Page } from './page';

export interface Formulas extends Range {
  readonly isInline: boolean;
}

const DISPLAYS =
  'equation|align|alignat|flalign|eqnarray|gather|multline|displaymath|math|dmath|empheq|IEEEeqnarray|(?:sub)?numcases|split|aligned|alignedat|gathered|array|[dr]?cases';
const OPENING = new RegExp(String.raw`\\[\\$]|\$\$?|\\[[(]|\x60{3}(?:math|latex)|\\begin\{((?:${DISPLAYS})\*?)\}`, 'g');
const CLOSING = new Map([
  ['\\[', '\\]'],
  ['\\(', '\\)'],
  ['```math', '```'],
  ['```latex', '```'],
]);
/** In characters. */
const LONGEST = { inline: 1500, display: 50_000 };
const TEXT_COMMAND = /\\(?:text(?:rm|normal|sf)?|[mh]box|(?:short)?intertext|mathrm)\s?\{([^{}]{0,300})\}/;
const hasWords = (text: string) =>
  /(?<![\\\w{])[a-z]{2,20}[,.]? +[a-z]{3}|(?:^|\s)(?:and|where|with|the)\s/i.test(
    text.replace(anyOf([TEXT_COMMAND]), ''),
  );

export function formulasOf(text: string): Formulas[] {
  const found: Formulas[] = [];
  let at = 0;
  for (const match of text.matchAll(OPENING)) {
    const [opening, environment] = match;
    if (match.index < at || /^\\[\\$]/.test(opening)) continue;
    const { start, end: from } = rangeOf(match);
    const isInline = opening === '$' || opening === '\\(';
    const closing = environment ? `\\end{${environment}}` : (CLOSING.get(opening) ?? opening);
    const rest = text.slice(from, from + LONGEST[isInline ? 'inline' : 'display']);
    const close = rest.indexOf(closing);
    // A price, or a selection that starts inside a formula, leaves a dollar without its partner.
    const isStray = opening.startsWith('$') && !/^\s*\\/.test(rest) && hasWords(rest.slice(0, Math.max(0, close)));
    if (isStray || (close < 0 && !environment)) continue;
    at = from + (close < 0 ? rest.search(/\n\s*\n|$/) : close + closing.length);
    found.push({ start, end: at, isInline });
  }
  return [...found, ...undelimited(blanked(text, found, (part) => part.replace(/[^\n]/g, '§')))].sort(
    (a, b) => a.start - b.start,
  );
}

/** A selection from inside a display: lines without words, with an alignment or a derivative in LaTeX. */
function undelimited(text: string): Formulas[] {
  const runs: Range[] = [];
  for (const line of text.matchAll(/.+/g)) {
    if (!line[0].trim() || /[§$]/.test(line[0]) || hasWords(line[0])) continue;
    const last = runs.at(-1);
    if (last?.end === line.index - 1) last.end = rangeOf(line).end;
    else runs.push(rangeOf(line));
  }
  return runs
    .filter((run) => /&\s?=|=\s?(?:\{\})?&|\\(?:[dt]?frac\s?\{\s?(?:d|\\mathrm)|dot\b)/.test(textIn(text, run)))
    .map((run) => ({ ...run, isInline: false }));
}

const ROW_BREAK = /\\\\\*?(?:\s?\[\s?-?[\d.]{1,6}\s?[a-z]{2}\])?|\\(?:cr|newline|tabularnewline)(?![a-zA-Z])/;
const ARGUMENT = String.raw`\s?\{(?:[^{}]|\{(?:[^{}]|\{[^{}]{0,40}\}){0,40}\}){0,120}\}`;
const STRUCTURE = anyOf([
  ROW_BREAK,
  /\\[$&]/,
  new RegExp(
    String.raw`\\begin\{(?:array|alignat|alignedat|empheq|IEEEeqnarray|(?:sub)?numcases)\*?\}(?:\[[^\]]{0,80}\])?${ARGUMENT}`,
  ),
  /(?<=\\end\{\w{1,12}\}\s{0,40}\}?\s?)\\right\s?(?:\.|\\\}|\\rbrace)/,
  /\\(?:begin|end)\{[a-zA-Z]{1,20}\*?\}(?:\[[tbch!]{1,4}\])?/,
  /\\(?:left|right)\s?\.|\\[[\]()]|\\item\b|```[a-z]*|[$&]|(?<=[=&]\s?)\{\}|\{\}(?=\s?[-+=&])/,
]);
const INNER = /(?:\\left\s?\\\{\s{0,40})?\\begin\{([dr]?cases\*?|array|aligned|[pbvB]?matrix)\}|\\substack/g;

/** What is part of one formula, with its rows: cases on the right of "=", and a matrix. */
function wholesOf(text: string): Range[] {
  return [...text.matchAll(INNER)].flatMap((match) => {
    const { start, end: from } = rangeOf(match);
    if (!match[1]) return [{ start, end: endOfGroup(text, from) ?? from }];
    const body = text.slice(from, from + LONGEST.inline);
    const close = /\\end\{\w+\*?\}(?:\s*\\right\s?\.)?/.exec(body);
    const [firstValue] = body.split(/&(?!\s*=)|,|\\text|\\mbox|\\quad|\\\\|\\end/, 1);
    const follows = ENDS_OPEN.test(text.slice(Math.max(0, start - 60), start).replace(/[\s&]/g, ''));
    const isValue = follows && match[1] !== 'aligned' && !firstValue.includes('=');
    const isMatrix = match[1].endsWith('matrix') && !body.slice(0, close?.index).includes('=');
    return close && (isValue || isMatrix) ? [{ start, end: rangeOf(close, from).end }] : [];
  });
}

const NUMBERED = anyOf(
  [
    new RegExp(String.raw`(?<=(?:^|\$\$|\\\\|\\\[)[ \t]{0,20})${EQUATION_NUMBER.source}(?=\s{1,20}[^-+*/=\s]|\\q)`),
    new RegExp(
      String.raw`(?<=[,.;&$\t]|[^-+−*/=\s] |  |quad)${EQUATION_NUMBER.source}(?=[ \t.,]{0,40}(?:$|\$\$|\\\\|\\\]|\\end))`,
    ),
  ],
  'gm',
);

/** Some authors end a row with an operator and start the next with it again. Two minus signs are then one. */
const REPEATED_OPERATOR = /([-+−×]|\\times|\\cdot)[ \t]{0,80}(?:\\\\|\n)(?:[\s&]|\\q?quad|\\[,;]|\{\}){0,60}(?=\1)/g;
/** The brace of a system, which groups nothing. */
const SYSTEM_BRACE =
  /\\left\s?(?:\\\{|\\lbrace)(?=[\s{]{0,40}\\begin)|(?<=(?:\$|\\\[|\{equation\*?\})\s{0,40})\\left\s?\\\{/g;
const EQUATION_GROUP =
  /(?<=(?:\\\\|&|\$|\\\[|\\left\s?\\\{|\{[lcr]{1,9}\}\}?|\{(?:equation|split|align)\*?\})\s{0,20})\{/g;

export function pageOf(source: string): Page {
  const numberless = source
    .replace(NUMBERED, spaces)
    .replace(REPEATED_OPERATOR, (all, operator: string) => spaces(operator) + all.slice(operator.length));
  // Braces around a whole equation, as equation editors write them.
  const braces = [...numberless.matchAll(EQUATION_GROUP)].flatMap(({ index }) => {
    const end = endOfGroup(numberless, index);
    const isEquation =
      end && /=/.test(numberless.slice(index, end) + numberless.slice(end, end + 4).replace(/[^\s&=][^]*/, ''));
    return isEquation ? [index, end - 1].map((start) => ({ start, end: start + 1 })) : [];
  });
  const unbraced = blanked(numberless, braces);
  // The rows of a whole must not part statements, so they are hidden from `text` and kept in `bare`.
  const text = blanked(unbraced, wholesOf(unbraced), (whole) => '#'.repeat(whole.length)).replace(SYSTEM_BRACE, spaces);
  const bare = text
    .replace(STRUCTURE, (found) => (/^\\[$&]/.test(found) ? found : spaces(found)))
    .replace(/#+/g, (whole, at: number) => asCases(unbraced.slice(at, at + whole.length)));
  return { text, bare };
}

/** \left\{\begin{array}{ll} ... \end{array}\right. is the older way to write cases. */
const asCases = (whole: string): string =>
  whole.startsWith('\\left')
    ? whole
        .replace(/^\\left[^]*?\\begin\{array\}\s?\{[^}]*\}/, (opening) => '\\begin{cases}'.padEnd(opening.length))
        .replace(/\\end\{array\}\s*\\right\s?\.$/, (closing) => '\\end{cases}'.padEnd(closing.length))
    : whole;

interface Piece extends Range {
  /** What parts it from the piece before. */
  readonly cut: string;
  readonly hasSign: boolean;
}

const TOKEN = anyOf([
  new RegExp(`(?<row>${ROW_BREAK.source})`),
  /\\(?:begin|end)\{\w{1,20}\*?\}|\\(?:left|right)\s?\./,
  new RegExp(`(?<![_^])${TEXT_COMMAND.source.replace('([', '(?<words>[')}`),
  new RegExp(`(?<sign>${RELATION_SIGN.source})`),
  /(?<gap>\\q?quad|\\forall|\\(?:Right|Leftright|Longright)arrow|\\implies|\\iff|[&;\n]|(?<!\d),|,(?!\d))/,
  /(?<open>[([{]|\\\{)|(?<close>[)\]}]|\\\})|\\[^]/,
]);
const UNIT_OR_CONNECTIVE = new RegExp(
  String.raw`^\s|\s$|\w\s\w|^(?:days?|weeks?|months?|years?)$|^${CONNECTIVE.source}`,
  'u',
);
const SPACING = /\\[ ,;:!]|\\q?quad|~/g;
const LIST_ITEM = /^(?:\d+|\\[lc]?dots[a-z]?|\.{3}|…)$/;

/** Cut wherever a statement may end. */
function piecesOf({ text, bare }: Page, range: Range): Piece[] {
  const pieces: Piece[] = [];
  let [start, depth, cut, hasSign] = [range.start, 0, '', false];
  const endAt = (end: number) => {
    const piece = trimmed(bare, { start, end });
    if (!textIn(bare, piece).replace(SPACING, '').trim()) return;
    pieces.push({ ...piece, cut, hasSign });
    [cut, hasSign] = ['', false];
  };
  for (const match of textIn(text, range).matchAll(TOKEN)) {
    const { row, words, sign, gap, open, close }: Partial<Record<string, string>> = match.groups ?? {};
    const token = rangeOf(match, range.start);
    if (open || close) depth = Math.max(0, depth + (open ? 1 : -1));
    if (sign && depth === 0) hasSign = true;
    const isWords = words !== undefined && UNIT_OR_CONNECTIVE.test(words);
    if (!row && !(depth === 0 && (gap ?? isWords))) continue;
    endAt(token.start);
    // Each row starts afresh, so that a bracket left open does not swallow the next equation.
    [start, depth, cut] = [token.end, 0, cut + (isWords ? '"' : row ? '\n' : /[,;]/.test(match[0]) ? ',' : ' ')];
  }
  endAt(range.end);
  return pieces;
}

const STARTS_WITH_SIGN = new RegExp(`^:?(?:${RELATION_SIGN.source})`);
const ENDS_WITH_SIGN = new RegExp(`(?:${RELATION_SIGN.source})$`);

export function statementsIn(page: Page, range: Range): Range[] {
  const pieces = piecesOf(page, range);
  const texts = pieces.map((piece) => textIn(page.bare, piece).replace(SPACING, ' ').trim());
  const statements: (Range & { hasSign: boolean })[] = [];
  const continues = (k: number, hadSign: boolean): boolean => {
    const [{ cut, hasSign }, before, text] = [pieces[k], texts[k - 1].slice(-20), texts[k]];
    if (ENDS_OPEN.test(before) || ENDS_WITH_SIGN.test(before) || STARTS_WITH_SIGN.test(text)) return true;
    if (cut.includes('"')) return false;
    // i = 1, ..., n, and 0 ≤ u, v ≤ 1.
    if (cut.includes(',')) {
      if (!hasSign) return hadSign && (LIST_ITEM.test(text) || /dots|\.{3}|…/.test(before) || STARTS_OPEN.test(text));
      return (
        !text.includes('=') && !cut.includes('\n') && /^(?:[\d.]+\s*(?:\\leq?|[≤<])\s*)?[\\\w{}()]+$/.test(texts[k - 1])
      );
    }
    const isLeftSide = STARTS_WITH_SIGN.test(texts[k + 1] ?? '') && !STARTS_OPEN.test(text);
    if (hasSign || isLeftSide)
      return !hadSign && !cut.includes('\n') && DERIVATIVE.test(before) && !DERIVATIVE.test(text);
    return hadSign && (STARTS_OPEN.test(text) || !(before.endsWith('.') || /^\(?\\(?:text|mbox)/.test(text)));
  };
  pieces.forEach((piece, k) => {
    const last = statements.at(-1);
    if (last && continues(k, last.hasSign)) [last.end, last.hasSign] = [piece.end, last.hasSign || piece.hasSign];
    else statements.push({ ...piece });
  });
  return statements.filter(({ hasSign }) => hasSign).map((each) => withoutPunctuation(page.bare, each));
}

export function withoutPunctuation(text: string, { start, end }: Range): Range {
  const [before] = /^(?:\s|\\[ ,;:!]|~)*/.exec(text.slice(start, Math.min(end, start + 80))) ?? [''];
  while (end > start && /[\s.,;~\\]/.test(text[end - 1]) && !text.endsWith('\\right.', end)) end--;
  return { start: Math.min(end, start + before.length), end };
}
