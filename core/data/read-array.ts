/**
 * Reads the values of an array: a matrix, one row, or a list with a column of labels for each index (lists.ts). Labels
 * are matched by name. Only where a file has none, or counts its rows and columns, are values taken by position.
 */
import { distinct } from '../collections';
import type { Cell } from '../diagnostics/catalogue/data';
import { arrayFileProblems as problems } from '../diagnostics/catalogue/data-arrays';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault } from './cell';
import { belowHeader, columnOf, readGrid, transposed, type Grid, type GridSettings } from './grid';
import { areCounters, fractionOfLabels, isLabel, onlyCount, orderOf, type Axis } from './labels';
import { isTotal, isWord, labelColumns, listedCells, withoutTotals, type ListSettings } from './lists';
import { isNumber, readNumbers } from './numbers';
import { foldName, type DataFile } from './table';

export type ArraySettings = GridSettings & ListSettings & { readonly transpose?: boolean };

/** Rows first. It adds to `notes` what it assumed, and throws a `DataFault` rather than guess. */
export function readArray(file: DataFile, axes: readonly Axis[], settings: ArraySettings, notes: Problem[]): number[] {
  if (settings.transpose) {
    const [{ length: height }, { length: width }] = axes.map(({ labels }) => labels);
    const values = readArray(file, axes.toReversed(), { ...settings, transpose: false }, notes);
    return values.map((_, nth) => values[(nth % width) * height + Math.floor(nth / width)]);
  }
  const { grid, style } = readGrid(file, settings, (text) => axes.some((axis) => isLabel(axis, text)), notes);
  const isList = settings.column !== undefined || settings.by !== undefined;
  const cells =
    axes.length === 2 && !isList && !isLongTable(grid, axes)
      ? matrixCells(grid, axes[0], axes[1], notes)
      : listedCells(asList(grid, axes, settings), axes, settings, notes);
  const faulty = cells.find(({ text }) => !isNumber(text));
  if (faulty) throw new DataFault(problems.noValue(faulty));
  return readNumbers(cells, style, notes);
}

const areWords = (cells: readonly Cell[]): boolean => 2 * cells.filter(isWord).length > cells.length;
const areOf = (axis: Axis, cells: readonly Cell[]): boolean =>
  fractionOfLabels(axis, cells) > 1 / 2 || areCounters(cells);
const filled = (cells: readonly Cell[]): Cell[] => cells.filter(({ text }) => text);

/** It has more rows than a matrix would, and its labels repeat. */
function isLongTable(grid: Grid, axes: readonly Axis[]): boolean {
  const [header, ...rows] = grid;
  if (rows.length <= axes[0].labels.length) return false;
  if (!labelColumns(header, rows, axes).includes(undefined)) return true;
  const repeats = (index: number) => 2 * distinct(rows.map((row) => row[index].text)).length <= rows.length;
  const isAcross = !areWords(header) || axes.some((axis) => areOf(axis, header.slice(1)) || areOf(axis, header));
  return !isAcross && header.some((_, index) => repeats(index));
}

/** Turns labels across the header into a column of labels. */
function asList(grid: Grid, axes: readonly Axis[], { column, by }: ListSettings): Grid {
  const [header, ...rows] = grid;
  if (by || header.length === 1 || axes.length === 0) return grid;
  if (axes.length === 1) {
    const isNamed = ({ text }: Cell) => foldName(text) === foldName(column ?? '');
    if (column !== undefined) return !header.some(isNamed) && columnOf(grid, 0).some(isNamed) ? transposed(grid) : grid;
    const isDown = columnOf(grid, 0).every(({ text }, k) => isLabel(axes[0], text) || (k === 0 && rows.length > 1));
    const isAcross = areOf(axes[0], filled(header)) || (rows.length === 1 && filled(header).every(isWord));
    return (rows.length === 0 || isAcross) && !(isDown && axes[0].labels.length <= grid.length)
      ? transposed(grid)
      : grid;
  }
  const across = axes.findLast((axis) => header.filter(({ text }) => isLabel(axis, text)).length > 1);
  const isListed = !labelColumns(header, rows, axes).includes(undefined);
  if (!across || column !== undefined || isListed) return grid;
  const first = header.findIndex(({ text }) => isLabel(across, text));
  const heading = (text: string): Cell => ({ ...header[first], text, column: '' });
  const melted = belowHeader(grid).flatMap((row) =>
    header.slice(first).map((label, k) => [...row.slice(0, first), label, row[first + k]]),
  );
  return [[...header.slice(0, first), heading(across.name), heading('value')], ...melted];
}

function matrixCells(written: Grid, down: Axis, across: Axis, notes: Problem[]): Cell[] {
  const axes = [down, across];
  const columns = transposed([written[0], ...withoutTotals(written.slice(1), axes, notes)]);
  const total = columns.findLast((column, k) => k > 0 && isTotal(column, axes));
  if (total) notes.push(problems.columnsAside([total[0].text], across));
  const grid = withoutRowNumbers(transposed(columns.filter((column) => column !== total)));
  const [top, side] = [grid[0].filter(isWord), columnOf(grid, 0).filter(isWord)];
  const fit = (rows: Axis, columns: Axis) => fractionOfLabels(rows, side) + fractionOfLabels(columns, top);
  // Where the two indices have different labels, those tell which runs down the file.
  if (fit(across, down) > fit(down, across)) return transposed(arranged(grid, across, down, notes)).flat();
  return arranged(grid, down, across, notes).flat();
}

/** R numbers the rows of a data frame, also where its first column has labels. */
function withoutRowNumbers(grid: Grid): Grid {
  const rows = grid.slice(1);
  const hasBoth = grid[0].length > 2 && areCounters(columnOf(rows, 0));
  const isHeaded = hasBoth && grid[0][0].text === '' && isWord(grid[0][1]) && !areWords(grid[0].slice(2));
  return hasBoth && (areWords(columnOf(rows, 1)) || isHeaded) ? grid.map((row) => row.slice(1)) : grid;
}

/** The matrix without its labels, in the order of the indices. */
function arranged(grid: Grid, down: Axis, across: Axis, notes: Problem[]): Grid {
  const [height, width] = [down.labels.length, across.labels.length];
  const [isTaller, isWider] = [grid.length > height, grid[0].length > width];
  const [[corner]] = grid;
  const isCorner = !isNumber(corner.text) && !areOf(across, [corner]) && !areOf(down, [corner]);
  const hasBoth = isCorner && (corner.text === '' ? isTaller || isWider : isTaller && isWider);
  const hasSide = hasBoth || holdsLabels(columnOf(grid, 0), down, isWider);
  const hasTop = hasBoth || holdsLabels(grid[0], across, isTaller);
  const rows = hasTop ? belowHeader(grid) : grid;
  const body = rows.map((row) => row.slice(hasSide ? 1 : 0));
  const [top, side] = [grid[0].slice(hasSide ? 1 : 0), columnOf(rows, 0)];

  const isNamed = (hasTop && fractionOfLabels(across, top) === 1) || (hasSide && fractionOfLabels(down, side) === 1);
  const columnOrder = hasTop && !onlyCount(top, across, isNamed) ? orderOf(across, top, notes) : undefined;
  const rowOrder = hasSide && !onlyCount(side, down, isNamed) ? orderOf(down, side, notes) : undefined;
  if (body.length !== height || top.length !== width)
    throw new DataFault(problems.wrongShape(body.length, top.length, down, across));

  // A square matrix that has labels on one side has its other side in the same order.
  const shared = String(down.labels) === String(across.labels) ? (rowOrder ?? columnOrder) : undefined;
  if (shared?.some((k, position) => k !== position) && !(rowOrder && columnOrder))
    notes.push(problems.sameOrder(rowOrder ? 'columns' : 'rows'));
  const columns = columnOrder ?? shared ?? [...top.keys()];
  return (rowOrder ?? shared ?? [...body.keys()]).map((row) => columns.map((column) => body[row][column]));
}

/** Of a first row or column, with the corner. Numbers are labels if there is a line to spare, or they are just the labels. */
function holdsLabels(line: readonly Cell[], axis: Axis, isSpare: boolean): boolean {
  const rest = line.length > 1 ? line.slice(1) : line;
  if (areWords(rest) && (isSpare || rest.length > 1 || areOf(axis, rest))) return true;
  const areDistinct = distinct(rest.map(({ text }) => text)).length === rest.length;
  if (isSpare) return areDistinct && (areOf(axis, rest) || areOf(axis, line));
  return line.length > 2 && areDistinct && fractionOfLabels(axis, line) === 1 && !areCounters(line) && !axis.isNumbered;
}
