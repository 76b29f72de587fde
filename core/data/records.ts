/** Tells the rows of data from the units, totals and footnotes around them. */
import { dataProblems as problems } from '../diagnostics/catalogue/data';
import type { Problem } from '../diagnostics/diagnostic';
import { isMissing } from './cell';
import { isDate } from './dates';
import { isNumber, parseNumber } from './numbers';
import type { DataTable, Row } from './table';

const SUMMARY =
  /^(?:(?:grand |sub-?)?totals?|sum|all|overall|mean|average|jumlah|summe|gesamt|insgesamt|totale|totaal|somme|suma|soma|σ|合计|合計|итого)(?![\p{L}\d])/iu;
/** A total of rounded cells differs a little from their sum. */
const TOTAL_TOLERANCE = 1e-3;

/** The first of the table's places is that of time. Rows in doubt are kept, so that reading them names the fault. */
export function recordsOf({ header, places, rows }: DataTable, notes: Problem[]): Row[] {
  const [timePlace, ...valuePlaces] = places;
  const timeOf = ({ cells }: Row): string => cells.at(timePlace) ?? '';
  const valuesOf = ({ cells }: Row): string[] => valuePlaces.map((place) => cells.at(place) ?? '');
  const isTimed = (row: Row): boolean => isNumber(timeOf(row)) || isDate(timeOf(row));
  const [first, last] = [rows.findIndex(isTimed), rows.findLastIndex(isTimed)];
  const timed = rows.filter(isTimed);
  const sums = valuePlaces.map((place) => sumsOf(timed, place));

  const isAside = (row: Row, index: number): boolean => {
    const values = valuesOf(row);
    if (places.every((place) => row.cells[place] === header.cells[place])) return true;
    if (SUMMARY.test(timeOf(row)) || (timeOf(row) === '' && row.cells.some((cell) => SUMMARY.test(cell)))) return true;
    const isOutside = index < first || index > last;
    if (!values.some(isNumber)) return isOutside || (values.every(isMissing) && !/\d/.test(timeOf(row)));
    return isOutside && timed.length > 1 && values.every((text, i) => isMissing(text) || isTotal(text, sums[i]));
  };

  const kept = new Set(timed);
  const aside = new Set(rows.filter((row, index) => !kept.has(row) && isAside(row, index)));
  if (aside.size > 0) notes.push(problems.rowsAside(Array.from(aside, ({ number }) => number)));
  return rows.filter((row) => !aside.has(row));
}

const MARKS = ['.', ','] as const;

const sumsOf = (rows: readonly Row[], place: number): number[] =>
  MARKS.map((mark) => rows.reduce((sum, { cells }) => sum + (parseNumber(cells.at(place) ?? '', mark) || 0), 0));

const isTotal = (text: string, sums: readonly number[]): boolean =>
  MARKS.some((mark, i) => Math.abs(parseNumber(text, mark) - sums[i]) <= TOTAL_TOLERANCE * Math.abs(sums[i]));
