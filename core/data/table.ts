/** Finds the table in a file: its delimiter, its header and the columns that are asked for. */
import Papa from 'papaparse';
import { dataProblems as problems } from '../diagnostics/catalogue/data';
import { DATA_LIMITS } from '../limits';
import { closestName } from '../text/closest-name';
import { decodeText } from '../text/decode';
import { cleanCell, DataFault } from './cell';

export interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

export interface DataTable {
  readonly delimiter: string;
  readonly header: Row;
  /** The index in the header of each name that was asked for. */
  readonly columnIndices: readonly number[];
  /** The rows below the header, without blank rows and comments. */
  readonly rows: readonly Row[];
}

const DELIMITERS = [',', ';', '\t', '|'];
/** The first bytes of .xlsx and .ods files, and of .xls files. */
const WORKBOOK_SIGNATURES = [
  [0x50, 0x4b, 0x03, 0x04],
  [0xd0, 0xcf, 0x11, 0xe0],
];

export function readTable(content: string | Uint8Array, names: readonly string[]): DataTable {
  const text = textOf(content);
  const { delimiter, line } = findHeader(text, names);
  const [header, ...below] = parseRows(text, delimiter, line);
  const columnIndices = names.map((name) => columnIndexOf(name, header));
  const rows = below.filter(({ cells }) => cells.some(Boolean) && !isComment(cells, columnIndices));
  checkWidths(header, rows);
  return { delimiter, header, columnIndices, rows };
}

function textOf(content: string | Uint8Array): string {
  const isText = typeof content === 'string';
  if (!isText && WORKBOOK_SIGNATURES.some((signature) => signature.every((byte, i) => content[i] === byte))) {
    throw new DataFault(problems.workbook());
  }
  const text = isText ? content : decodeText(content);
  if (text.length > DATA_LIMITS.characters) throw new DataFault(problems.tooMany('characters'));
  if (text.trim() === '') throw new DataFault(problems.empty());
  return text.replace(/^\ufeff/, '').replace(/\r\r\n|\r\n?/g, '\n');
}

/** "New cases", "new_cases" and "NewCases" are one name. */
const foldName = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.#-]/g, '');

/** The delimiter is the one that splits a line into the wanted names. Counting commas could mislead. */
function findHeader(text: string, names: readonly string[]): { delimiter: string; line: number } {
  const wanted = names.map(foldName);
  const lines = text.split('\n', DATA_LIMITS.headerLines);
  let best = { score: -1, cells: [] as string[], line: 0 };
  for (const [line, written] of lines.entries()) {
    for (const delimiter of DELIMITERS) {
      if (written.split(delimiter, DATA_LIMITS.columns + 1).length > DATA_LIMITS.columns) {
        throw new DataFault(problems.tooMany('columns'));
      }
      const cells = firstRecord(lines.slice(line, line + HEADER_HEIGHT), delimiter);
      const present = new Set(cells.map(foldName));
      const found = wanted.filter((name) => present.has(name)).length;
      if (found === wanted.length && !isCommentedCopy(lines, line)) return { delimiter, line };
      const score = found + (present.size > 1 ? 0.5 : 0);
      if (score > best.score) best = { score, cells, line };
    }
  }
  const present = best.cells.filter(Boolean);
  const absent = names.find((name) => !present.map(foldName).includes(foldName(name))) ?? names[0];
  throw new DataFault(problems.noColumn(absent, best.line + 1, present, closestName(absent, present)));
}

/** A heading that was wrapped in its cell takes several lines. */
const HEADER_HEIGHT = 8;

const firstRecord = (lines: string[], delimiter: string): string[] =>
  Papa.parse<string[]>(lines.join('\n'), { delimiter, newline: '\n', preview: 1 })
    .data.flat()
    .slice(0, DATA_LIMITS.columns)
    .map(cleanCell);

const isCommentedCopy = (lines: string[], line: number): boolean =>
  lines[line].startsWith('#') && lines.slice(line + 1).includes(lines[line].replace(/^#\s*/, ''));

/** Starts at the header, since a title may hold a stray quote. */
function parseRows(text: string, delimiter: string, headerLine: number): Row[] {
  const above = text.split('\n', headerLine).reduce((length, line) => length + line.length + 1, 0);
  const body = text.slice(above).replace(new RegExp(`(?<=[${delimiter}]) +"`, 'g'), '"');
  const rows: Row[] = [];
  let cellCount = 0;
  Papa.parse<string[]>(body, {
    delimiter,
    newline: '\n',
    fastMode: false,
    step: ({ data, errors }) => {
      const number = headerLine + rows.length + 1;
      if (errors.length > 0) throw new DataFault(problems.openQuote(number));
      if (rows.length > DATA_LIMITS.rows + 1) throw new DataFault(problems.tooMany('rows'));
      if ((cellCount += data.length) > DATA_LIMITS.cells) throw new DataFault(problems.tooMany('cells'));
      rows.push({ number, cells: data.map(cleanCell) });
    },
  });
  return rows;
}

function columnIndexOf(name: string, { cells, number }: Row): number {
  const indicesWhere = (matches: (cell: string) => boolean) => cells.flatMap((cell, i) => (matches(cell) ? [i] : []));
  const exact = indicesWhere((cell) => cell === name);
  const columnIndices = exact.length > 0 ? exact : indicesWhere((cell) => foldName(cell) === foldName(name));
  if (columnIndices.length === 0) throw new DataFault(problems.noColumn(name, number, cells));
  if (columnIndices.length > 1) throw new DataFault(problems.twoColumns(name, number));
  return columnIndices[0];
}

/** A spreadsheet's #N/A or #REF! is no comment, and nor is a label such as #3 beside the data. */
const isComment = (cells: readonly string[], columnIndices: readonly number[]): boolean =>
  /^#(?![A-Z/\d]+[!?]?$)/.test(cells[0]) && (columnIndices.includes(0) || !/\d/.test(cells[columnIndices[0]] ?? ''));

/** An unquoted 1,234 or 0,5 between commas splits in two and shifts the cells after it. */
function checkWidths(header: Row, rows: readonly Row[]): void {
  const filled = rows.filter(({ cells }) => cells.slice(1).some((cell) => /\d/.test(cell)));
  const narrowest = filled.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
  const width = header.cells.length;
  for (const { cells, number } of filled) {
    if (cells.length > Math.max(width, narrowest) || cells.slice(width).some(Boolean)) {
      throw new DataFault(problems.tooWide(number, cells.length, width));
    }
  }
}
