/** Tables as rows of cells: in LaTeX, in Markdown, and as a PDF pastes them. */
import type { Range } from '../../../text/range';
import { endOfGroup, rangeOf, textIn, trimmed } from './markup';
import type { Page } from './page';

export interface Table extends Range {
  readonly rows: readonly (readonly Range[])[];
}

const TABULAR = /\\begin\{(tabular[xy*]?|longtable|tabu|tblr|supertabular|xltabular)\}(?:\[\w\])?\s?/g;
/** It bounds what \multicolumn may ask for. */
const MOST_COLUMNS = 40;

export function latexTables({ text, bare }: Page): Table[] {
  const tables: Table[] = [];
  for (const match of text.matchAll(TABULAR)) {
    if (match.index < (tables.at(-1)?.end ?? 0)) continue;
    let start = rangeOf(match).end;
    for (let k = /[xy*]$|^xl/.test(match[1]) ? 2 : 1; k > 0; k--) start = endOfGroup(text, start) ?? start;
    const rows: Range[][] = [[]];
    const marks = /\\\\(?:\[[^\]\n]{0,12}\])?|\\tabularnewline|\\(?:begin|end)\{[\w*]{1,20}\}|\\[^]|[&{}]|$/g;
    marks.lastIndex = start;
    let depth = 0;
    for (const mark of text.matchAll(marks)) {
      if (/^(?:\{|\\begin)/.test(mark[0])) depth++;
      if (/^(?:\}|\\end)/.test(mark[0])) depth--;
      const isLast = depth < 0 || mark[0] === '';
      const endsRow = /^\\(?:\\|tabularnewline)/.test(mark[0]);
      if (!isLast && (depth > 0 || !(endsRow || mark[0] === '&'))) continue;
      rows.at(-1)?.push(...spanned(bare, trimmed(bare, { start, end: mark.index })));
      start = rangeOf(mark).end;
      if (isLast) break;
      if (endsRow) rows.push([]);
    }
    tables.push({ start: match.index, end: start, rows });
  }
  return tables;
}

/** A cell, and an empty one for each further column that it spans. */
function spanned(text: string, cell: Range): Range[] {
  const match = /^\\multicolumn\s?\{(\d+)\}\s?/.exec(textIn(text, cell));
  const open = match && endOfGroup(text, cell.start + match[0].length);
  if (!open) return [cell];
  const empty = { start: cell.end, end: cell.end };
  const further = Array.from({ length: Math.min(Number(match[1]), MOST_COLUMNS) - 1 }, () => empty);
  return [trimmed(text, { start: open + 1, end: Math.max(open + 1, cell.end - 1) }), ...further];
}

/** What parts the cells of a line, the surest first. A selection from a tabular has & alone. */
const SEPARATORS = [/(?<!\\)\|/g, /(?<!\\)&/g, /\t+/g, / {3,}|(?<!\$) {2}(?!\$)|(?<=^\$[^$]{1,30}\$) {2}/g];
const RULE = /^[\s|:+=–—-]*$/;
/** A symbol, words, and a number, with single spaces between them: "β Transmission rate 0.3 [12]", or "- β: 0.3". */
const SPACED_ROW = /^(?:[-*•] {1,3}|\\item )?(\$[^$]{1,30}\$|[^\s:]{1,20})(?: {0,2}:)? (.*\d.*)$/d;
/** "β: 0.3" is a row even where it stands alone. */
const LABELLED = /^(?:[-*•] {1,3})?[^\s:|&]{1,20} {0,2}: [\d.][^|&\t]*$/;
const NUMBER_START =
  /(?:(?<=^|[\p{L}),:.] |^[-–] )(?<!\b(?:al\.,?|Ref\.|Table|and|to|per|in|x) )|(?<=\d )(?=\d+\.\d))\$?(?:\d*\.?\d|\\frac)/gu;

/** Runs of lines that are parted alike. `free` is the text as it was typed, but blank where something else was found. */
export function typedTables(free: string, { bare }: Page): Table[] {
  const tables: (Range & { rows: Range[][]; kind: number })[] = [];
  for (const match of free.matchAll(/.+/g)) {
    if (RULE.test(match[0])) continue;
    const line = trimmed(free, rangeOf(match));
    const text = textIn(free, line);
    const kind = LABELLED.test(text) ? -1 : SEPARATORS.findIndex((separator) => text.search(separator) >= 0);
    // A line of equations is no row, though a table may have "=" in a cell.
    if (kind !== 0 && /^[^&\t]*(?:[&\t]\s*)?=/.test(text)) continue;
    if (kind !== 0 && /^[+−=]/.test(text)) continue;
    const last = tables.at(-1);
    // Tabs in a row leave cells empty where that fills the table's width, and else they only align.
    const tabbed = partedCells(match[0], /\t/g);
    const [offset, parts] =
      tabbed.length > 1 && tabbed.length === last?.rows[0].length
        ? [match.index, tabbed]
        : [line.start, kind < 0 ? spacedCells(text) : partedCells(text, SEPARATORS[kind])];
    const cells = parts.map(({ start, end }) => trimmed(bare, { start: offset + start, end: offset + end }));
    if (cells.length < 2) continue;
    const gap = last?.kind === kind ? free.slice(last.end, line.start) : undefined;
    // Markdown's tables end at an empty line. A PDF may put one between rows, or wrap a description.
    const isNext =
      gap !== undefined && (kind === 0 ? !/\n\s*\n/.test(gap) : RULE.test(gap) || /^\n[a-z][^\n.]{0,60}\n$/.test(gap));
    if (last && isNext) {
      last.rows.push(cells);
      last.end = line.end;
    } else tables.push({ ...line, rows: [cells], kind });
  }
  // Prose may have two spaces between its words too.
  const isTabular = (cell: Range) => /^(?:[\d.]|\\frac|(?:Parameter|Symbol|Variable)s?$)/.test(textIn(bare, cell));
  return tables.filter(
    ({ rows, kind, ...range }) =>
      (rows.length > 1 || LABELLED.test(textIn(free, range))) && (kind < 3 || rows.flat().some(isTabular)),
  );
}

/** A symbol, a line or two of words, and a number, each on a line of its own. */
const STACKED_ROW =
  /^ *(\S{1,16}) *\n{1,2}(\p{L}[^\n=]{3,100}(?:\n\p{Ll}[^\n=]{1,100})?)\n{1,2} *(\d[^\n=]{0,40})$/dgmu;
/** In characters: room for a unit and a source after the number. */
const STACKED_GAP = 60;

/** Some viewers of PDFs paste one cell to a line. */
export function stackedTables(free: string, { bare }: Page): Table[] {
  const tables: (Range & { rows: Range[][] })[] = [];
  for (const match of free.matchAll(STACKED_ROW)) {
    const cells = [1, 2, 3].map((group) => {
      const [start, end] = match.indices?.[group] ?? [0, 0];
      return trimmed(bare, { start, end });
    });
    const last = tables.at(-1);
    if (last && match.index - last.end < STACKED_GAP) {
      last.rows.push(cells);
      last.end = rangeOf(match).end;
    } else tables.push({ ...rangeOf(match), rows: [cells] });
  }
  return tables.filter(({ rows }) => rows.length > 1);
}

function partedCells(line: string, separator: RegExp): Range[] {
  const cuts = [...line.matchAll(separator)].map((match) => rangeOf(match));
  const cells = [0, ...cuts.map(({ end }) => end)].map((start, k) => ({ start, end: cuts[k]?.start ?? line.length }));
  return cells.slice(Number(line.startsWith('|')), MOST_COLUMNS);
}

/** The value is the first number that is not whole, or else the last: a description may say "of strain 2". */
function spacedCells(line: string): Range[] {
  const [, symbol, rest] = (line.length < 200 && SPACED_ROW.exec(line)?.indices) || [];
  if (!symbol || !rest) return [];
  const words = line.slice(rest[0]);
  const starts = [...words.matchAll(NUMBER_START)].map(({ index }) => index);
  const isYear = (at: number) => at !== starts[0] && /^(?:19|20)\d\d\b(?![.,]\d)/.test(words.slice(at));
  const numbers = starts.filter((at) => !isYear(at));
  const value = numbers.find((at) => /^\$?(?:\d*[.,/]\d|\d+ ?[×e]|\\frac)/.test(words.slice(at))) ?? numbers.at(-1);
  if (value === undefined) return [];
  // In "of strain 2 13" the first of the two belongs to the description.
  const start =
    rest[0] + value + (/^\d (?=\d+(?:[.,/]\d| [A-Za-z[]|$))(?!\d{3}\b)/.exec(words.slice(value))?.[0].length ?? 0);
  return [
    { start: symbol[0], end: symbol[1] },
    { start: rest[0], end: start },
    { start, end: line.length },
  ];
}
