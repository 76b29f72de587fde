/** A table with a row for each element: a column of labels for each index, and a column of values. */
import { distinct, groupBy } from '../collections';
import { dataProblems, type Cell } from '../diagnostics/catalogue/data';
import { arrayFileProblems as problems } from '../diagnostics/catalogue/data-arrays';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault, isMissing } from './cell';
import { belowHeader, columnOf, type Grid } from './grid';
import { areCounters, fractionOfLabels, isLabel, onlyCount, positionsOf, type Axis } from './labels';
import { isNumber } from './numbers';
import { namesSeries } from './places';
import { SUMMARY } from './records';
import { columnIndexOf } from './table';

export interface ListSettings {
  /** The heading of the values. */
  readonly column?: string;
  /** The headings of the labels, in the order of the indices. */
  readonly by?: readonly string[];
}

/** How R, readr and pandas head them. */
const ROW_NUMBERS = /^(?:|X|\.{3}1|Unnamed: 0)$/;

export const isWord = ({ text }: Cell): boolean => !isMissing(text) && !isNumber(text);
const textsOf = (cells: readonly Cell[]): string[] => cells.map(({ text }) => text);
const indexOf = (name: string, header: readonly Cell[]): number =>
  columnIndexOf(name, { cells: textsOf(header), number: header[0].row });

/** For each index, the column that is headed by its name, or else the first of those with most of its labels. */
export function labelColumns(
  header: readonly Cell[],
  rows: Grid,
  axes: readonly Axis[],
  { column, by }: ListSettings = {},
): (number | undefined)[] {
  if (by) return by.map((name) => indexOf(name, header));
  const last = header.length - 1;
  const values = column !== undefined ? indexOf(column, header) : columnOf(rows, last).every(isWord) ? -1 : last;
  const named = axes.map(({ name }) => header.findIndex(({ text }, index) => text === name && index !== values));
  const taken = new Set([values, ...named]);
  return axes.map((axis, d) => {
    if (named[d] >= 0) return named[d];
    const fractions = header.map((_, index) => (taken.has(index) ? 0 : fractionOfLabels(axis, columnOf(rows, index))));
    const best = [...fractions.keys()].filter((index) => fractions[index] === Math.max(1 / 2, ...fractions));
    // R's row numbers have no heading.
    const found = best.find((index) => header[index].text) ?? best.at(0);
    if (found !== undefined) taken.add(found);
    return found;
  });
}

/** Says which columns were taken where that was a choice: between two with the same labels, or of mere numbers. */
export function noteChoice(
  header: readonly Cell[],
  rows: Grid,
  found: readonly (readonly [Axis, number])[],
  notes: Problem[],
): void {
  const isInDoubt = ([axis, index]: readonly [Axis, number]) =>
    found.some(([other, column]) => other !== axis && isLabel(axis, rows[0][column].text)) ||
    (found.length === 1 && index > 0 && !columnOf(rows, index).some(isWord) && !namesSeries(header[index].text));
  const unnamed = found.filter(([axis, index]) => header[index].text !== axis.name);
  if (unnamed.filter(isInDoubt).length >= Math.min(2, found.length) && found.length > 0)
    notes.push(problems.columnsTaken(found.map(([axis, index]) => [axis.name, rows[0][index].column])));
}

/** Which element each row is for, counted rows first. */
export function elementsOf(rows: Grid, found: readonly (readonly [Axis, number])[], notes: Problem[]): number[] {
  return found.reduce(
    (elements, [axis, index]) =>
      positionsOf(axis, columnOf(rows, index), notes).map((position, k) => elements[k] * axis.labels.length + position),
    rows.map(() => 0),
  );
}

/** The labels of every element, rows first. */
export const combinationsOf = (axes: readonly Axis[]): string[][] =>
  axes.reduce<string[][]>((all, { labels }) => all.flatMap((each) => labels.map((label) => [...each, label])), [[]]);

/** Each element's cell, rows first. */
export function listedCells(grid: Grid, axes: readonly Axis[], settings: ListSettings, notes: Problem[]): Cell[] {
  const isHeaded = settings.column !== undefined || settings.by !== undefined || hasHeader(grid, axes);
  const header = isHeaded ? grid[0] : grid[0].map((cell) => ({ ...cell, text: '' }));
  const body = isHeaded ? belowHeader(grid) : grid;
  const rows = axes.length === 1 ? withoutTotals(body, axes, notes) : body;
  if (rows.length === 0) throw new DataFault(dataProblems.noRows(header[0].row));
  const columns = labelColumns(header, rows, axes, settings);
  const given = settings.column === undefined ? undefined : indexOf(settings.column, header);
  const others = () => [...header.keys()].filter((index) => index !== given && !columns.includes(index));
  // Elsewhere, 1, 2, 3 may be the values.
  const isRowNumber = (index: number) =>
    index < header.length - 1 &&
    (ROW_NUMBERS.test(header[index].text) || namesSeries(header[index].text)) &&
    areCounters(columnOf(rows, index));

  if (axes.length === 1) {
    // A column that looks like labels must match, so that no row is taken by its position instead.
    const cellsIn = (index: number) => columnOf(rows, index);
    columns[0] ??= others().find(
      (index) =>
        distinct(textsOf(cellsIn(index))).length > 1 &&
        (cellsIn(index).every(isWord) || (index < header.length - 1 && namesSeries(header[index].text))),
    );
    if (columns[0] !== undefined && onlyCount(cellsIn(columns[0]), axes[0])) columns[0] = undefined;
  } else if (columns.includes(undefined)) {
    throw new DataFault(problems.noLabelColumn(axes[columns.indexOf(undefined)], textsOf(grid[0])));
  }
  const found = axes.flatMap((axis, d) => (columns[d] === undefined ? [] : [[axis, columns[d]] as const]));
  const elements = found.length < axes.length ? [...rows.keys()] : elementsOf(rows, found, notes);

  const rest = others().filter((index) => !isRowNumber(index));
  const numeric = rest.filter((index) => !columnOf(rows, index).every(isWord));
  const candidates = given !== undefined ? [given] : numeric.length > 0 ? numeric : rest;
  if (candidates.length !== 1)
    throw new DataFault(problems.whichColumn(candidates.map((index) => rows[0][index].column)));
  if (found.length < axes.length) {
    if (rows.length !== axes[0].labels.length) throw new DataFault(problems.wrongCount(rows.length, axes[0]));
    if (rest.some((index) => index !== candidates[0])) notes.push(problems.inOrder(axes[0]));
  } else if (!settings.by) noteChoice(header, rows, found, notes);

  const byElement = groupBy([...rows.keys()], (k) => [elements[k]]);
  const combinations = combinationsOf(axes);
  for (const [element, same] of byElement) {
    if (same.length === 1) continue;
    const groupings = rest
      .filter((index) => index !== candidates[0])
      .map((index) => ({ column: rows[0][index].column, values: distinct(same.map((k) => rows[k][index].text)) }))
      .filter(({ values }) => values.length > 1);
    const numbers = same.map((k) => rows[k][0].row);
    throw new DataFault(problems.repeated(numbers, combinations[element], groupings));
  }
  const absent = combinations.filter((_, element) => !byElement.has(element));
  if (absent.length > 0) throw new DataFault(problems.absent(absent.map((labels) => labels.join(', '))));
  return combinations.map((_, element) => rows[byElement.get(element)?.[0] ?? 0][candidates[0]]);
}

/** A header has words above numbers, or stands above labels with what they are. */
function hasHeader([first, ...rows]: Grid, axes: readonly Axis[]): boolean {
  const isAnyLabel = ({ text }: Cell) => axes.some((axis) => isLabel(axis, text));
  if (rows.length === 0 || first.some((cell, k) => isWord(cell) && isAnyLabel(cell) && isAnyLabel(rows[0][k])))
    return false;
  const [{ text }] = first;
  const isCorner = first.length > 1 && (text === '' || namesSeries(text) || axes.some(({ name }) => name === text));
  return isCorner || first.some((cell, k) => isWord(cell) && !columnOf(rows, k).every(isWord));
}

/** Whether a row or a column is headed as the total of the others. */
export const isTotal = ([{ text }]: readonly Cell[], axes: readonly Axis[]): boolean =>
  SUMMARY.exec(text)?.[0] === text && !axes.some((axis) => isLabel(axis, text));

export function withoutTotals(rows: Grid, axes: readonly Axis[], notes: Problem[]): Grid {
  const totals = rows.filter((row) => isTotal(row, axes));
  if (totals.length === 0 || totals.length === rows.length) return rows;
  notes.push(dataProblems.rowsAside(totals.map(([{ row }]) => row)));
  return rows.filter((row) => !totals.includes(row));
}
