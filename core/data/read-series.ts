/** Reads a parameter's series as the fit reads its data. Under indices, each label has a column or has its own rows. */
import { groupBy } from '../collections';
import type { Cell } from '../diagnostics/catalogue/data';
import { arrayFileProblems as problems } from '../diagnostics/catalogue/data-arrays';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault } from './cell';
import { findHeader } from './header';
import { isLabel, orderOf, type Axis } from './labels';
import { combinationsOf, elementsOf, labelColumns, noteChoice, type ListSettings } from './lists';
import { isNumber } from './numbers';
import { readLong, select, type DataSettings, type Selection } from './read-data';
import { longRecords } from './records';
import { columnIndexOf, type DataFile, type Header, type Row } from './table';

export type SeriesSettings = Omit<DataSettings, 'columns' | 'end' | 'layout'> & ListSettings;

/** Pairs of a time and a value, in order of time. */
export type Points = readonly (readonly [time: number, value: number])[];

/** A series for each element, rows first. Elements that the file does not tell apart share one. */
export function readSeries(file: DataFile, axes: readonly Axis[], given: SeriesSettings, notes: Problem[]): Points[] {
  const { time, column, where = new Map<string, string[]>() } = given;
  const names = [...time, ...where.keys(), ...(column === undefined ? [] : [column])];
  const header = findHeader(file, { layout: 'long', time: [], where: names, columns: [] });
  const used = names.map((name) => columnIndexOf(name, header));
  const columns = column === undefined ? columnsOfLabels(header, used, axes, notes) : [column];
  const settings = { ...given, columns, end: Infinity };
  const all = select(file, settings, 'long');
  const records = longRecords(header, all.rows, all.timeIndices, all.valueIndices, notes);
  const faulty = records.flatMap(({ values }) => values).find(({ text }) => !isNumber(text));
  if (faulty) throw new DataFault(problems.noValue(faulty));
  const selection = { ...all, rows: records.map(({ row }) => row) };
  if (column === undefined || records.length === 0) return pointsOf(selection, settings, notes);

  const grid = selection.rows.map((row) => cellsOf(row, header));
  const headings = cellsOf(header, header);
  const withoutTimes = grid.map((row) => row.map((cell, k) => (all.timeIndices.includes(k) ? blank(cell) : cell)));
  const found = labelColumns(headings, withoutTimes, axes, given).flatMap((index, d) =>
    index === undefined ? [] : [[axes[d], index] as const],
  );
  if (!given.by) noteChoice(headings, grid, found, notes);
  const elements = elementsOf(grid, found, notes);
  const rowsOf = groupBy([...grid.keys()], (k) => [elements[k]]);
  const series = new Map(
    combinationsOf(found.map(([axis]) => axis)).map((labels, element) => {
      const rows = rowsOf.get(element)?.map((k) => selection.rows[k]);
      if (!rows) throw new DataFault(problems.absent([labels.join(', ')]));
      return [labels.join('\n'), pointsOf({ ...selection, rows }, settings, notes)[0]];
    }),
  );
  const told = found.map(([axis]) => axes.indexOf(axis));
  return combinationsOf(axes).map((labels) => series.get(told.map((d) => labels[d]).join('\n')) ?? []);
}

const blank = (cell: Cell): Cell => ({ ...cell, text: '' });
const cellsOf = ({ cells, number }: Row, header: Header): Cell[] =>
  header.cells.map((column, k) => ({ text: cells.at(k) ?? '', row: number, column: column || String(k + 1) }));

/** The heading for each label, or without an index the only heading that is left. */
function columnsOfLabels(header: Header, used: readonly number[], axes: readonly Axis[], notes: Problem[]): string[] {
  const headings = cellsOf(header, { ...header, cells: header.cells.map(() => '') }).filter(
    ({ text }, k) => text && !used.includes(k),
  );
  const texts = headings.map(({ text }) => text);
  if (axes.length === 0 && texts.length === 1) return texts;
  if (axes.length !== 1) throw new DataFault(problems.whichColumn(texts));
  const [axis] = axes;
  const labels = headings.filter(({ text }) => isLabel(axis, text));
  const cells = labels.length < axis.labels.length ? headings : labels;
  const columns = orderOf(axis, cells, notes).map((k) => cells[k].text);
  const aside = texts.filter((text) => !columns.includes(text));
  if (aside.length > 0) notes.push(problems.columnsAside(aside, axis));
  return columns;
}

function pointsOf(selection: Selection, settings: DataSettings, notes: Problem[]): Points[] {
  const { entries, groupings } = readLong(selection, settings, notes);
  const sorted = entries.toSorted((a, b) => a.time - b.time);
  const repeat = sorted.find(({ time }, k) => time === sorted.at(k + 1)?.time);
  if (repeat) {
    const places = sorted.flatMap(({ time, place }) => (time === repeat.time ? place : []));
    throw new DataFault(problems.repeatedTime(places, groupings));
  }
  return settings.columns.map((_, k) => sorted.map(({ time, values }) => [time, values[k]] as const));
}
