/** Finds a table of which no heading is known, and which may have none: its delimiter, its first row and its edges. */
import { dataProblems as problems, type Cell } from '../diagnostics/catalogue/data';
import type { Problem } from '../diagnostics/diagnostic';
import { DATA_LIMITS } from '../limits';
import { DataFault } from './cell';
import { isNumber, type DecimalMark, type NumberStyle } from './numbers';
import { rowFilter } from './places';
import { opensComment } from './records';
import { checkWidths, columnIndexOf, possibleHeaders, readRows, type DataFile, type Header, type Row } from './table';

/** Rows of one length. Each cell knows its place in the file. */
export type Grid = readonly (readonly Cell[])[];

export interface GridSettings {
  readonly where?: ReadonlyMap<string, readonly string[]>;
  readonly decimal?: DecimalMark;
}

/** The comma is last, since it also stands in 0,5 and in [0,5). */
const DELIMITERS = ['\t', ';', '|', ','];

const filledIn = ({ cells }: Row): string[] => cells.filter(Boolean);
const widthOf = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;
const isComment = ({ cells }: Row): boolean => opensComment(cells[0]);

export const columnOf = (grid: Grid, index: number): Cell[] => grid.map((row) => row[index]);
export const transposed = (grid: Grid): Grid => grid[0].map((_, index) => columnOf(grid, index));

/** The rows below the first, with its headings for the columns' names in messages. */
export const belowHeader = ([header, ...rows]: Grid): Grid =>
  rows.map((row) =>
    row.map((cell, k) =>
      header[k].text && header[k].column === cell.column ? { ...cell, column: header[k].text } : cell,
    ),
  );

export function readGrid(
  written: DataFile,
  { where = new Map(), decimal }: GridSettings,
  isLabel: (text: string) => boolean,
  notes: Problem[],
): { grid: Grid; style: NumberStyle } {
  const { file, lines } = split(written, decimal);
  const header = firstRow(file, lines, isLabel);
  const filter = rowFilter(header, where);
  const { rows: all, exceeded } = readRows(file, header, filter.isWanted);
  if (exceeded) throw new DataFault(problems.tooMany(exceeded));
  filter.check();
  const below = all.filter((row) => !isComment(row) || isLabel(row.cells[0])).map(withWholeIntervals);
  const isFootnote = (row: Row) => widthOf(header) > 1 && isLoneText(row) && !isLabel(filledIn(row)[0]);
  const footnotes = below.splice(below.findLastIndex((row) => !isFootnote(row)) + 1);
  if (footnotes.length > 0) notes.push(problems.rowsAside(footnotes.map(({ number }) => number)));
  checkWidths(header, below);

  const rows = [header, ...below];
  const picked = [...where].flatMap(([name, values]) => (values.length === 1 ? columnIndexOf(name, header) : []));
  const isFilled = header.cells.map((_, index) => rows.some(({ cells }) => cells.at(index)));
  const [first, last] = [isFilled.indexOf(true), isFilled.lastIndexOf(true)];
  const kept = [...isFilled.keys()].filter((index) => index >= first && index <= last && !picked.includes(index));
  if (kept.length === 0) throw new DataFault(problems.noRows(header.number));
  const grid = rows.map(({ cells, number }) =>
    kept.map((index) => ({ text: cells.at(index) ?? '', row: number, column: String(index + 1) })),
  );
  return { grid, style: { decimal, delimiter: header.delimiter, markOfTable: () => undefined } };
}

const isLoneText = (row: Row): boolean => filledIn(row).length === 1 && !isNumber(filledIn(row)[0]);

/** The first lines, under the delimiter that splits most of them. */
function split(file: DataFile, decimal?: DecimalMark): { file: DataFile; lines: Header[] } {
  const all = [...possibleHeaders(file)].filter((line) => filledIn(line).length > 0);
  const under = (delimiter: string) => all.filter((line) => line.delimiter === delimiter).map(withWholeIntervals);
  if (file.sheet !== undefined) return { file, lines: under(',') };
  const whole = under('\t').filter((line) => !isComment(line));
  const holdsForMost = (lines: Header[], test: (line: Header) => boolean) =>
    2 * lines.filter((line) => !isComment(line) && test(line)).length >= Math.max(1, whole.length);
  // 0,5 under a heading without a comma is one number.
  const isOneColumn =
    whole.slice(1).every(({ cells }) => isNumber(cells[0])) &&
    (decimal === ',' || (whole.length > 1 && !whole[0].cells[0].includes(',')));
  const delimiter = DELIMITERS.find(
    (each) => !(each === ',' && isOneColumn) && holdsForMost(under(each), ({ cells }) => cells.length > 1),
  );
  const isSpaced = ({ cells: [text] }: Header) => /\d$/.test(text) && text.includes(' ') && !isNumber(text);
  if (delimiter !== undefined || !holdsForMost(whole, isSpaced)) return { file, lines: under(delimiter ?? '\t') };
  // As R's write.table and NumPy's savetxt do.
  const text = file.text
    .replace(/^(#?) +/gm, '$1')
    .replace(/"[^"\n]*"| +/g, (run) => (run.startsWith('"') ? run : '\t'));
  const tabbed = { ...file, text };
  return { file: tabbed, lines: [...possibleHeaders(tabbed)].filter((line) => line.delimiter === '\t') };
}

/** Without quotes, a comma cuts the label [0,5) in two. */
function withWholeIntervals<Line extends Row>(line: Line): Line {
  const cells: string[] = [];
  for (const text of line.cells) {
    const isCut = /^[[(][\d.]+$/.test(cells.at(-1) ?? '') && /^(?:[\d.]+|inf)[)\]]$/i.test(text);
    cells.push(isCut ? `${cells.pop() ?? ''},${text}` : text);
  }
  return { ...line, cells };
}

/** The first line that is no title and no comment. */
function firstRow(file: DataFile, written: readonly Header[], isLabel: (text: string) => boolean): Header {
  const areLabels = (line: Row) => filledIn(line).length > 1 && filledIn(line).slice(1).every(isLabel);
  // NumPy writes its header as a comment.
  const uncommented = (line: Header) => ({ ...line, cells: line.cells.with(0, line.cells[0].replace(/^# ?/, '')) });
  const lines = written
    .flatMap((line) => (!isComment(line) || isLabel(line.cells[0]) ? line : [uncommented(line)].filter(areLabels)))
    .filter((line) => filledIn(line).length > 0);
  const widest = Math.max(0, ...lines.map((line) => filledIn(line).length));
  // Above labels and one column of values, a lone cell on the right is that column's heading.
  const isTitle = (line: Row) =>
    isLoneText(line) && !isLabel(filledIn(line)[0]) && (widest > 2 || (widest === 2 && widthOf(line) === 1));
  const start = lines.findIndex((line) => !isTitle(line));
  if (start < 0) throw new DataFault(problems.empty());
  const [first, ...rest] = lines.slice(start, start + DATA_LIMITS.headerLines);
  // R's write.table leaves out the corner. Elsewhere a longer row is more likely a number with a comma in it.
  const mayLackCorner = file.text.split('\n', first.number)[first.number - 1].startsWith('"') || areLabels(first);
  const lacksCorner = mayLackCorner && rest.length > 0 && rest.every((line) => widthOf(line) === widthOf(first) + 1);
  return lacksCorner ? { ...first, cells: ['', ...first.cells] } : first;
}
