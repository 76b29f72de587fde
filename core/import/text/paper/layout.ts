/** Parts a text's formulas from their layout: delimiters, environments, alignment and equation numbers. */
import type { Range } from '../../../text/range';
import { anyOf, blanked, endOfGroup, rangeOf, spaces } from './markup';
import { ENDS_OPEN, EQUATION_NUMBER, type Page } from './page';

export const ROW_BREAK = /\\\\\*?(?:\s?\[\s?-?[\d.]{1,6}\s?[a-z]{2}\])?|\\(?:cr|newline|tabularnewline)(?![a-zA-Z])/;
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

/** In characters. */
const LONGEST_WHOLE = 3000;

/** What is part of one formula, with its rows: cases on the right of "=", and a matrix. */
function wholesOf(text: string): Range[] {
  return [...text.matchAll(INNER)].flatMap((match) => {
    const { start, end: from } = rangeOf(match);
    if (!match[1]) return [{ start, end: endOfGroup(text, from) ?? from }];
    const body = text.slice(from, from + LONGEST_WHOLE);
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

/** As in a reply to an e-mail. One such line alone may go on with an inequality. */
const QUOTED_LINES = /^>.*(?:\n>.*)+/gm;
/** Dots or dashes that lead to an equation's number. */
const LEADERS = /(?<![-.…_])[-.…_]{3,200}(?= {0,9}\(\d)/g;
/** Some authors end a row with an operator and start the next with it again. Two minus signs are then one. */
const REPEATED_OPERATOR = /([-+−×]|\\times|\\cdot)[ \t]{0,80}(?:\\\\|\n)(?:[\s&]|\\q?quad|\\[,;]|\{\}){0,60}(?=\1)/g;
/** The brace of a system, which groups nothing. */
const SYSTEM_BRACE =
  /\\left\s?(?:\\\{|\\lbrace)(?=[\s{]{0,40}\\begin)|(?<=(?:\$|\\\[|\{equation\*?\})\s{0,40})\\left\s?\\\{/g;
const EQUATION_GROUP =
  /(?<=(?:\\\\|&|\$|\\\[|\\left\s?\\\{|\{[lcr]{1,9}\}\}?|\{(?:equation|split|align)\*?\})\s{0,20})\{/g;

export function pageOf(source: string): Page {
  const numberless = source
    .replace(QUOTED_LINES, (lines) => lines.replace(/^[> ]+/gm, spaces))
    .replace(LEADERS, spaces)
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
