/** Markup is overwritten with spaces, never cut out, so that every offset still holds. */
import type { Range } from '../../../text/range';

export const spaces = (text: string): string => text.replace(/[^\n]/g, ' ');
export const rangeOf = (match: RegExpExecArray, offset = 0): Range => ({
  start: offset + match.index,
  end: offset + match.index + match[0].length,
});
export const groupsOf = (match: RegExpExecArray): Partial<Record<string, string>> => match.groups ?? {};
export const textIn = (text: string, { start, end }: Range): string => text.slice(start, end);
export const anyOf = (patterns: readonly RegExp[], flags = 'g'): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), flags);

export function trimmed(text: string, { start, end }: Range): Range {
  while (start < end && /\s/.test(text[start])) start++;
  while (start < end && /\s/.test(text[end - 1])) end--;
  return { start, end };
}

export function blanked(text: string, ranges: readonly Range[], fill = spaces): string {
  let [result, at] = ['', 0];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    if (end <= at) continue;
    result += text.slice(at, start) + fill(text.slice(Math.max(at, start), end));
    at = end;
  }
  return result + text.slice(at);
}

/** In characters. It bounds the search for a brace that is never closed. */
const LONGEST_GROUP = 3000;

/** Just after the brace that closes the one at `open`. */
export function endOfGroup(text: string, open: number): number | undefined {
  if (text[open] !== '{') return undefined;
  for (let k = open, depth = 0; k < Math.min(text.length, open + LONGEST_GROUP); k++) {
    if (text[k] === '\\') k++;
    else if (text[k] === '{') depth++;
    else if (text[k] === '}' && --depth === 0) return k + 1;
  }
  return undefined;
}

const UNSEEN = anyOf([
  /\\begin\{(comment|verbatim|lstlisting|minted|thebibliography|tikzpicture|tikzcd|picture|algorithmic)\*?\}[^]*?(?:\\end\{\1\*?\}|$)/,
  /\\iffalse\b[^]*?(?:\\else\b|\\fi\b|$)/,
  /\\verb\*?(?:\|[^|\n]{0,200}\||![^!\n]{0,200}!|\+[^+\n]{0,200}\+)/,
  /\\end\{document\}[^]*/,
  /<!--[^]*?(?:-->|$)/,
]);
const WHOLE_LATEX = /\\(?:documentclass|begin\{document\}|(?:sub)?section\*?\{)/;
const MARKDOWN = /^#{1,6} |^\|.*\||\*\*\w/m;

/** Outside LaTeX, % is per cent. */
export function withoutComments(source: string): string {
  const isWhole = WHOLE_LATEX.test(source);
  const isLatex = isWhole || (/\\[a-z]{2}/i.test(source) && !MARKDOWN.test(source));
  const comment = isWhole ? /\\[\\%]|%.*/g : isLatex ? /\\[\\%]|(?<![\d(])%.*/g : /^[ \t]*%.*/gm;
  return source
    .replace(/[\r\u00a0\u2009\u202f\ufeff]/g, ' ')
    .replace(comment, (found, at: number) => {
      if (found.startsWith('\\')) return found;
      // A line that is all comment does not end a paragraph, as an empty one would.
      return source[at - 1] === '\n' && isLatex && found.length > 1 ? '\\,'.padEnd(found.length) : spaces(found);
    })
    .replace(UNSEEN, spaces);
}

/** Commands that say nothing, with the number of their arguments that go too. The braces of one more are removed. */
const SILENT: readonly (readonly [names: string, dropped: number, isWrapper?: true])[] = [
  ['label|tag|ref|eqref|[cC]ref|autoref|cite[a-z]*|url|[hv]space|[hv]?phantom|color|rowcolor|cellcolor', 1],
  ['includegraphics|usepackage|documentclass|footnote|tnote|cline|cmidrule|noalign|IEEEeqnarraymulticol', 1],
  ['setlength|setcounter|addtocounter|rule', 2],
  ['textbf|textit|emph|underline|boxed|ensuremath|lefteqn|shoveleft|shoveright|makecell|thead|shortstack|num', 0, true],
  ['textcolor', 1, true],
  ['multirow|resizebox', 2, true],
];
const SILENT_COMMANDS = SILENT.map(([names, ...rest]) => [`\\\\(?:${names})(?![a-zA-Z])\\*?`, ...rest] as const);
/** Of units, only those of time: another, such as \percent, may scale the number. */
const ANNOTATED =
  /\\(?:under|over)brace\s?|\\(?:SI|qty)(?=\{[^{}]{1,30}\}\{(?:\\per)?\\(?:day|week|month|year|hour)\})/g;
const OPTIONS = /(?:\[[^\]\n]{0,200}\]|\([lr]{1,2}\)){0,2} ?/y;
const DECORATION = anyOf([
  /\\(?:nonumber|notag|(?:display|text)style|displaybreak|allowdisplaybreaks|xspace|noindent|centering|hfill)(?![a-zA-Z])/,
  /\\(?:[hH]line|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)(?:\[[^\]\n]{0,20}\])?/,
  /\\(?:IEEE(?:yes|no)(?:sub)?number\*?|small|footnotesize|scriptsize|normalsize|bfseries)(?![a-zA-Z])/,
  /\\(?:begin|end)\{subequations\}|\\eqno.{0,3}\([\w.]{1,8}\)|(?<=^|\n)\\,/,
  /<sup>\[[^<]{0,40}<\/sup>|<\/?(?:b|i|em|strong|br|span|p)\s?\/?>|(?<!\\)~(?=[\\$[(])/,
]);
/** The star of \beta^* or \beta^{*} neither opens nor closes it. */
const EMPHASIS = /(?<![\w)*^{}])(\*\*|\*|`)(?=[^\s*`])([^*`\n]{1,200})(?<![\s^{])\1(?![\w*]|\((?![t0]\)))/g;

/** Without labels, citations, rules, colours and emphasis. */
export function withoutDecoration(text: string): string {
  const silent: Range[] = [];
  for (const [pattern, dropped, isWrapper] of SILENT_COMMANDS)
    for (const match of text.matchAll(new RegExp(pattern, 'g'))) {
      OPTIONS.lastIndex = rangeOf(match).end;
      OPTIONS.test(text);
      let end = OPTIONS.lastIndex;
      for (let k = 0; k < dropped; k++) end = endOfGroup(text, end) ?? end + Number(text[end] === '*');
      const close = isWrapper && endOfGroup(text, end);
      silent.push({ start: match.index, end: close ? end + 1 : end });
      if (close) silent.push({ start: close - 1, end: close });
    }
  // A brace under a term names it. The term stays, and the name goes, as does the unit of \SI{2}{\per\day}.
  for (const match of text.matchAll(ANNOTATED)) {
    const { start, end } = rangeOf(match);
    const close = endOfGroup(text, end);
    if (!close) continue;
    const note = match[0].includes('brace') ? /[_^]/.test(text[close]) && close + 1 : close;
    silent.push({ start, end: end + 1 }, { start: close - 1, end: (note && endOfGroup(text, note)) || close });
  }
  return blanked(text, silent)
    .replace(DECORATION, spaces)
    .replace(EMPHASIS, (_, mark: string, inner: string) => spaces(mark) + inner + spaces(mark))
    .replace(/(?<!\S)_(\p{L}{1,20})_(?!\S)/gu, ' $1 ')
    .replace(/<su([bp])>([^<]{0,40})<\/su\1>/g, (all, kind, inner: string) =>
      `${kind === 'b' ? '_' : '^'}{${inner}}`.padEnd(all.length),
    );
}

/** For a description, a unit or a title. */
export const plainText = (text: string): string =>
  text
    .replace(/\\(?:text[a-z]*|math[a-z]*|mbox|rm|it|bf|left|right|quad)(?![a-zA-Z])|\\[()]|\[\d[\d,–\s-]{0,20}\]/g, '')
    .replace(/\\[\\,;:! ]|~/g, ' ')
    .replace(/[\\${}]/g, '')
    .replace(/\s+/g, ' ')
    .replace(/ \^/g, '^')
    .trim();
