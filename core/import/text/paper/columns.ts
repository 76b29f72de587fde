/** What a table says. Its headings, where it has any, and else its cells tell which column holds what. */
import { paperProblems } from '../../../diagnostics/catalogue/import-paper';
import type { Finding } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import { endOfFormula, nameIn, valueIn } from '../math/relations';
import type { Right } from '../math/formula';
import type { Relation } from '../relation';
import { withoutPunctuation } from './displays';
import { plainText, rangeOf, textIn, trimmed } from './markup';
import { withDoubts } from './page';
import { unitAfter } from './prose';
import type { Table } from './tables';

interface Cell extends Range {
  readonly words: string;
  readonly symbols: readonly { name: string; isInitial: boolean; isReciprocal: boolean }[];
  /** Where the symbol follows its meaning, as in "Recovery rate (γ)". */
  readonly meaning?: string;
  readonly isNumber: boolean;
}

/** The first that fits a heading holds. */
const HEADINGS = [
  ['other', /sensitiv|\bind(?:ex|ices)\b|elasticit|prcc|p-value|^(?:range|interval|sign|no\.?|#|s\/n)(?: |$)/i],
  ['initial', /initial|^start/i],
  ['value', /value|baseline|default|nominal|^estimate|^mean\b|^median|^nilai|^valor/i],
  ['unit', /unit|dimension/i],
  ['other', /range|interval|source|^ref|citation|^year$|error|\b(?:CI|SD|SE|std|min|max)\b|imum|lower|upper|bound/i],
  ['meaning', /descri|meaning|defini|interpret|explan/i],
] as const;
type Role = (typeof HEADINGS)[number][0];

interface Column {
  readonly cells: readonly Cell[];
  readonly heading: string;
  readonly role?: Role;
}

/** Those that go with one column of symbols. */
interface Columns {
  /** The likeliest first. */
  readonly values: readonly Column[];
  readonly meanings?: Column;
  readonly units?: Column;
}

const GREEK = /^(?:(?:alph|bet|gamm|delt|zet|et|thet|kapp|lambd|sigm|omeg)a|epsilon|rho|tau|[pc]hi|psi)$/i;
const NUMBER = /^[≈~\s({]*[-−]?(?:\.?\d|\\[dt]?frac\s?\{?\d|\\num\{)/;
const SPAN = /^[([]?\s*[\d.]+(?:e-?\d+)?\s*(?:--?|[–—−]|to|\\sim)\s*[\d.]+|^[([]\s*[\d.]+\s*[,;]\s*[\d.]+\s*[)\]]/;
/** What follows a value: its range, its error or its source. */
const AFTER_VALUE =
  /(?<=[\d}¹²³⁴-⁹⁰])(?:\s|\\[ ,;])*(?:\((?=[^()]*(?:\d\s*(?:--?|[–−,]|to)\s*\d|[a-zA-Z]{2} ?[^{]))|\[|±|\\pm|\^\{?(?:[a-z*†]|\\(?:ast|dagger)))|;|,\s/;
const SCALED = /10\s*[\^⁻³⁶]|\(\s*%\s*\)|per 1[0, ]*00|thousand|million/i;
const AT_TIME = /\s*(?:\\left)?\(\s*(t|0|t_?\{?0\}?)\s*(?:\\right)?\)\s*$/;
/** A table may give the period 1/γ in place of the rate. */
const RECIPROCAL = /^1\s*\/\s*(.+)$|^\\[dt]?frac\{1\}\{(.+)\}$|^(.+?)(?:\^\{-1\}|⁻¹)$/d;
const EMPTY: Cell = { start: 0, end: 0, words: '', symbols: [], isNumber: false };

/** `isUsed` says whether the equations hold a word, which may then be a symbol. */
export function relationsOfTable(
  text: string,
  table: Table,
  block: number,
  isUsed: (word: string) => boolean,
): Relation[] {
  const rows = upright(table.rows.map((row) => row.map((cell) => cellOf(text, cell, isUsed))));
  const first = rows.findIndex((row) => row.some(hasSymbols) && !row.some((cell) => isHeading(cell, row)));
  if (first < 0) return [];
  const body = rows.slice(first).filter((row) => row.some(hasSymbols));
  const columns = transposed(body).map((cells, k) => {
    const heading = rows.slice(0, first).findLast((row) => row[k]?.words)?.[k].words ?? '';
    const filled = cells.filter(({ words }) => words);
    const mostly = (test: (cell: Cell) => boolean) =>
      filled.length > 0 && 2 * filled.filter(test).length >= filled.length;
    const role: Role | undefined = HEADINGS.find(([, pattern]) => pattern.test(heading))?.[0];
    // Without a heading, 1/d is a unit.
    const isSymbols =
      (!role || role === 'meaning' || role === 'initial') &&
      mostly(hasSymbols) &&
      filled.some(({ symbols }) => symbols.some(({ isReciprocal }) => !isReciprocal || k < 2));
    const isYears = filled.every(({ words }) => /^\(?(?:19|20)\d\d\)?$/.test(words));
    const isValues =
      role === 'value' || role === 'initial' || (!role && !isYears && mostly(({ isNumber }) => isNumber));
    const isWords =
      role === 'meaning' || (!role && mostly(({ words, isNumber }) => !isNumber && /\p{L}{3}/u.test(words)));
    return { cells, heading, role, isSymbols, isValues: isValues && !isSymbols, isWords: isWords && !isSymbols };
  });

  // A table may repeat its columns side by side. Each set has as many before its symbols as the first.
  const hasOwnColumn = columns.some(({ isSymbols, role }) => isSymbols && !role);
  const heads = columns.flatMap(({ isSymbols, role }, k) => (isSymbols && !(role && hasOwnColumn) ? [k] : []));
  return heads.flatMap((head, k) => {
    const set = columns.slice(head - heads[0], k + 1 < heads.length ? heads[k + 1] - heads[0] : undefined);
    const values = set
      .filter(({ isValues, role }, at) => isValues && (role !== undefined || at > heads[0]))
      .sort((a, b) => Number(!a.role) - Number(!b.role));
    const meanings = set.find(({ role, isWords }) => isWords && role) ?? set.find(({ isWords }) => isWords);
    const units = set.find(({ role }) => role === 'unit');
    return columns[head].cells.flatMap((cell, row) =>
      relationsOfRow(text, cell, row, { values, meanings, units }, block),
    );
  });
}

function relationsOfRow(
  text: string,
  cell: Cell,
  row: number,
  { values, meanings, units }: Columns,
  block: number,
): Relation[] {
  return cell.symbols.map(({ name, isInitial, isReciprocal }, place): Relation => {
    const given = values.flatMap(({ cells, heading, role }) =>
      valuesOf(text, cells[row], place, cell.symbols.length, role !== undefined).map((range) => ({
        range,
        heading,
        role,
        words: plainText(textIn(text, range)),
      })),
    );
    const value = given.at(0);
    const description = (cell.meaning ?? meanings?.cells[row].words)?.replace(/^[-–: ]+|[,:; ]+$/g, '');
    const stated = units?.cells[row].words.replace(/^[-–—]*$/, '') || (value && unitAfter(text, value.range.end));
    const unit = stated && isReciprocal ? `1/${stated}` : stated;
    const common = { name, block, standing: 'table', description: description || undefined, unit } as const;
    if (!value) return { ...common, kind: 'mention', range: { start: cell.start, end: cell.end } };
    const labels = given
      .filter((each) => each === value || each.words !== value.words)
      .map(({ words, heading }) => (heading ? `${words} ("${heading}")` : words));
    const doubts: Finding[] = [];
    if (SCALED.test(value.heading))
      doubts.push({ range: value.range, problem: paperProblems.scaledColumn(value.heading) });
    if (labels.length > 1)
      doubts.push({ range: value.range, problem: paperProblems.severalValues(name, labels[0], labels.slice(1, 6)) });
    const isStart =
      isInitial ||
      (value.role === 'initial' &&
        !/guess|estim/i.test(value.heading) &&
        /^[A-Z](?!amb)|^[a-z]$/.test(name) &&
        !name.endsWith('0'));
    const right = valueIn(text, value.range);
    const range = { start: Math.min(cell.start, value.range.start), end: Math.max(cell.end, value.range.end) };
    return {
      ...common,
      kind: isStart ? 'initial' : 'value',
      range,
      right: withDoubts(isReciprocal ? inverse(right) : right, doubts),
    };
  });
}

const hasSymbols = ({ symbols }: Cell) => symbols.length > 0;
const isHeading = ({ words }: Cell, row: readonly Cell[]) =>
  /^(?:parameters?|symbols?|values?|variables?|description)(?: ?\(.*)?$/i.test(words) &&
  !row.some(({ isNumber }) => isNumber);

function transposed(rows: readonly (readonly Cell[])[]): Cell[][] {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  return Array.from({ length: width }, (_, k) => rows.map((row) => row[k] ?? EMPTY));
}

/** With the symbols down a column, also where they were along a row. */
function upright(rows: readonly (readonly Cell[])[]): readonly (readonly Cell[])[] {
  const head = rows.findIndex((row) => row.filter(hasSymbols).length > 1);
  const isAcross =
    head >= 0 &&
    !rows[head].some(({ isNumber }) => isNumber) &&
    rows.slice(head + 1).some((row) => row.some(({ isNumber }, k) => isNumber && rows[head][k]?.symbols.length));
  if (!isAcross) return rows;
  // The labels of the rows become headings, and are no symbols, though they be I and II.
  const [labels, ...rest] = transposed(rows.slice(head));
  const bare = (cells: Cell[], from: number) => cells.map((cell, k) => (k < from ? cell : { ...cell, symbols: [] }));
  return [bare(labels, Number(hasSymbols(labels[0]))), ...rest.map((row) => bare(row, 1))];
}

function cellOf(text: string, range: Range, isUsed: (word: string) => boolean): Cell {
  const content = textIn(text, range).slice(0, 400);
  const isWord = (word: string) =>
    /(?<![\\\p{L}])\p{L}{3,}\s+\p{L}|^\d/u.test(word) ||
    (/^[A-Za-z.-]{3,}$/.test(word) && !GREEK.test(word) && !isUsed(word));
  const symbolsIn = (part: Range) => {
    const symbols = listed(text, part).map(({ start, end }) => {
      const item = text.slice(start, end);
      const time = AT_TIME.exec(item);
      const word = item.slice(0, time?.index);
      const inverted = RECIPROCAL.exec(word)?.indices?.slice(1).find(Boolean);
      const [from, to] = inverted ?? [0, word.length];
      const name =
        item.length > 60 || isWord(word.slice(from, to))
          ? undefined
          : nameIn(text, { start: start + from, end: start + to });
      return { name: name ?? '', isInitial: time !== null && time[1] !== 't', isReciprocal: inverted !== undefined };
    });
    return symbols.every(({ name }) => name) ? symbols : [];
  };
  const symbols = content && content.length < 200 ? symbolsIn(range) : [];
  const isNumber = symbols.length === 0 && NUMBER.test(content) && !SPAN.test(content);
  const cell = { ...range, words: plainText(content), isNumber };
  const named = /^([A-Za-z][\w -]{5,80}?)(?:, +| +\( *)([^\s,]{1,30}?) *\)?$/d.exec(content);
  if (symbols.length > 0 || !named?.indices) return { ...cell, symbols };
  const [start, end] = (named.indices[2] ?? [0, 0]).map((at) => range.start + at);
  const isSymbol = /[\\_\p{Script=Greek}]/u.test(named[2]) || isUsed(named[2]);
  return { ...cell, symbols: isSymbol ? symbolsIn({ start, end }) : [], meaning: isSymbol ? named[1] : undefined };
}

/** The items of "a, b and c". */
function listed(text: string, range: Range): Range[] {
  const cuts = [...textIn(text, range).matchAll(/(?<!\\)(?:;|,(?![^{([]{0,30}[})\]])(?!(?<=\d,)\d))|\sand\s/g)].map(
    (cut) => rangeOf(cut, range.start),
  );
  return [range.start, ...cuts.map(({ end }) => end)].map((start, k) =>
    withoutPunctuation(text, trimmed(text, { start, end: cuts[k]?.start ?? range.end })),
  );
}

const inverse =
  (right: Right): Right =>
  (names) => {
    const { formula, ...rest } = right(names);
    return { ...rest, formula: formula && (/^[\d.]+$/.test(formula) ? `1/${formula}` : `1/(${formula})`) };
  };

/** For one of `count` symbols, which have a value each, or share what the cell lists. */
function valuesOf(text: string, cell: Cell, place: number, count: number, mayBeFormula: boolean): Range[] {
  const items = listed(text, cell);
  return (items.length === count ? [items[place]] : items).flatMap((item) => valueOf(text, item, mayBeFormula) ?? []);
}

/** Under a heading that says so, it may be a formula. */
function valueOf(text: string, item: Range, mayBeFormula: boolean): Range | undefined {
  const start = item.start + (/^(?:[≈~=\s]|\\approx|\\sim\b)*/.exec(textIn(text, item))?.[0].length ?? 0);
  const content = text.slice(start, item.end);
  const isFormula =
    mayBeFormula &&
    /[\\/*×\p{Script=Greek}]/u.test(content) &&
    !/^\[|^N\/A|\\text|\\in\b|=|(?<![\\a-zA-Z])[A-Za-z][a-z]{3}/.test(content);
  if (SPAN.test(content) || !(NUMBER.test(content) || isFormula)) return undefined;
  const limit = start + (AFTER_VALUE.exec(content)?.index ?? content.length);
  const range = withoutPunctuation(text, { start, end: endOfFormula(text, start, limit) });
  return range.end > range.start && !textIn(text, range).includes('--') ? range : undefined;
}
