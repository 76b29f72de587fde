/** Mathematics that is set apart, in a display or between dollars, and the statements that each holds. */
import type { Range } from '../../../text/range';
import { ROW_BREAK } from './layout';
import { anyOf, blanked, groupsOf, rangeOf, textIn, trimmed } from './markup';
import { CONNECTIVE, DERIVATIVE, ENDS_OPEN, RELATION_SIGN, STARTS_OPEN, type Page } from './page';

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
  // So that many openings without a partner cost one search.
  const nextClosing = new Map<string, number>();
  let at = 0;
  for (const match of text.matchAll(OPENING)) {
    const [opening, environment] = match;
    if (match.index < at || /^\\[\\$]/.test(opening)) continue;
    const { start, end: from } = rangeOf(match);
    const isInline = opening === '$' || opening === '\\(';
    const closing = environment ? `\\end{${environment}}` : (CLOSING.get(opening) ?? opening);
    const rest = text.slice(from, from + LONGEST[isInline ? 'inline' : 'display']);
    if ((nextClosing.get(closing) ?? -1) < from) {
      const next = text.indexOf(closing, from);
      nextClosing.set(closing, next < 0 ? Infinity : next);
    }
    const distance = (nextClosing.get(closing) ?? Infinity) - from;
    const close = distance < rest.length ? distance : -1;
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
    const { row, words, sign, gap, open, close } = groupsOf(match);
    const token = rangeOf(match, range.start);
    if (open || close) depth = Math.max(0, depth + (open ? 1 : -1));
    if (sign && depth === 0) hasSign = true;
    const isWords = words !== undefined && words.trim() !== '' && UNIT_OR_CONNECTIVE.test(words);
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
    // Terms after words stay with their equation, so that none is lost in silence.
    if (cut.includes('"')) return hadSign && !hasSign && /^[-+−]|\s[-+−]\s/.test(text);
    // i = 1, ..., n, and 0 ≤ u, v ≤ 1.
    if (cut.includes(',')) {
      if (!hasSign) return hadSign && (LIST_ITEM.test(text) || /dots|\.{3}|…/.test(before) || STARTS_OPEN.test(text));
      return (
        !text.includes('=') && !cut.includes('\n') && /^(?:[\d.]+\s*(?:\\leq?|[≤<])\s*)?[\\\w{}()]+$/.test(texts[k - 1])
      );
    }
    const next = texts[k + 1] ?? '';
    const isLeftSide = STARTS_WITH_SIGN.test(next) && (!STARTS_OPEN.test(text) || DERIVATIVE.test(next));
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
