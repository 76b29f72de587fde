/** The series in one table, such as its places, age groups or indicators: `where` picks among them. */
import { cached, distinct } from '../collections';
import { dataProblems as problems, type Grouping } from '../diagnostics/catalogue/data';
import { DATA_LIMITS } from '../limits';
import { closestName } from '../text/closest-name';
import { cleanCell, DataFault, isMissing } from './cell';
import { isDate } from './dates';
import { isNumber } from './numbers';
import { columnIndexOf, scanRows, type DataFile, type Header, type Row } from './table';
import { unitOfHeading, wordsOf } from './units';

/** Case does not matter, and the code 1001 matches 1001.0 and 01001. */
export function foldValue(written: string): string {
  const text = cleanCell(written).normalize('NFKC').toLowerCase();
  return /^\d{1,15}(?:\.0*)?$/.test(text) ? String(Number(text)) : text;
}

/** The test of `where`. It remembers the values that it met, so that `check` can name one that no row has. */
export function rowFilter(header: Header, where: ReadonlyMap<string, readonly string[]>) {
  const tests = Array.from(where, ([name, values]) => ({
    name,
    values,
    index: columnIndexOf(name, header),
    wanted: new Set(values.map(foldValue)),
    met: new Map<string, boolean>(),
  }));
  return {
    // A row that fails one test is not shown to the next, so each lists the values that the earlier ones leave.
    isWanted: (cells: readonly string[]): boolean =>
      tests.every(({ index, wanted, met }) => {
        const text = cells.at(index);
        return text !== undefined && cached(met, text, () => wanted.has(foldValue(text)));
      }),
    check(): void {
      for (const [k, { name, values, met }] of tests.entries()) {
        const present = distinct(Array.from(met.keys(), cleanCell));
        const folded = new Set(present.map(foldValue));
        const absent = values.find((value) => !folded.has(foldValue(value)));
        if (absent === undefined) continue;
        const containing = present.find((value) => absent !== '' && foldValue(value).includes(foldValue(absent)));
        const guess = closestName(absent, present) ?? containing;
        throw new DataFault(problems.noMatch({ column: name, values: present }, absent, values, k > 0, guess));
      }
    },
  };
}

const PLACE =
  /^(?:countr(?:y|ies)|location|entity|place|state|province|region|count(?:y|ies)|district|city|area|territory|jurisdiction|admin|municipality|site|hospital|provinsi|país|pais|pays|land|bundesland)$/;
const OTHER_SERIES = /^(?:indicator|sex|gender|agegroup|age)$/;
const CODE = /^(?:code|id|iso|type)$/;

/** Whether a heading says that its column tells series apart. */
export const namesSeries = (heading: string): boolean =>
  wordsOf(heading).some((word) => PLACE.test(word) || OTHER_SERIES.test(word));

export const isText = (text: string): boolean => !isMissing(text) && !isNumber(text) && !isDate(text);
export const valuesIn = (rows: readonly Row[], index: number): string[] =>
  distinct(rows.map(({ cells }) => cells.at(index) ?? ''));

/** An identifier in numbers has about as many values as one time has rows. A measurement has many more. */
const IDENTIFIER_VALUES = 2;
const MOST_GROUPINGS = 4;

/**
 * The indices of a few columns that tell apart the rows with equal `times`. They are taken one by one, each time the
 * one that separates the most rows: names of places before other text, and text before numbers.
 */
export function columnsThatSeparate(
  header: Header,
  rows: readonly Row[],
  times: readonly (string | number)[],
  excluded: readonly number[],
): number[] {
  let groups = numbered(times);
  if (groups.count === rows.length) return [];
  const rowsPerTime = rows.length / groups.count;
  const candidates = header.cells.flatMap((heading, index) => {
    if (excluded.includes(index)) return [];
    const values = valuesIn(rows, index);
    if (values.length < 2) return [];
    const isCode = wordsOf(heading).some((word) => CODE.test(word));
    if (values.some(isText)) return { index, values, rank: namesSeries(heading) && !isCode ? 0 : 1 };
    if (unitOfHeading(heading) ?? namesSeries(heading)) return { index, values, rank: 2 };
    const isIdentifier = groups.count > 1 && values.length <= IDENTIFIER_VALUES * rowsPerTime;
    return isIdentifier || isCode ? { index, values, rank: 3 } : [];
  });

  const chosen: typeof candidates = [];
  for (const rank of [0, 1, 2, 3]) {
    while (groups.count < rows.length && chosen.length < MOST_GROUPINGS) {
      const { ids, count } = groups;
      const splits = candidates
        .filter((column) => column.rank === rank && !chosen.includes(column))
        .map((column) => ({ column, ...numbered(rows.map(({ cells }, i) => `${ids[i]} ${cells[column.index]}`)) }));
      const best = splits.sort((a, b) => b.count - a.count || a.column.values.length - b.column.values.length).at(0);
      // A number that leaves rows together is a measurement that happens to differ.
      if (!best || best.count === count || (rank === 3 && best.count < rows.length)) break;
      chosen.push(best.column);
      groups = best;
    }
  }
  // The coarser column first. A finer one, such as a province, is often empty.
  const hasBlanks = ({ values }: { values: string[] }): number => Number(values.includes(''));
  return chosen
    .sort((a, b) => hasBlanks(a) - hasBlanks(b) || a.rank - b.rank || a.values.length - b.values.length)
    .map(({ index }) => index);
}

/** The columns of larger places, which one may want to add up although provinces alone tell the rows apart. */
export function placesAbove(header: Header, rows: readonly Row[], apart: readonly number[]): number[] {
  if (apart.length === 0) return [];
  const smaller = valuesIn(rows, apart[0]).length;
  return header.cells.flatMap((heading, index) => {
    const words = wordsOf(heading);
    if (apart.includes(index) || !words.some((word) => PLACE.test(word)) || words.some((word) => CODE.test(word)))
      return [];
    const values = valuesIn(rows, index);
    return values.length > 1 && values.length < smaller && values.every(isText) ? index : [];
  });
}

function numbered(keys: readonly (string | number)[]): { ids: number[]; count: number } {
  const known = new Map<string | number, number>();
  return { ids: keys.map((key) => cached(known, key, () => known.size)), count: known.size };
}

export const groupingsOf = (header: Header, rows: readonly Row[], indices: readonly number[]): Grouping[] =>
  indices.map((index) => ({ column: header.cells[index], values: valuesIn(rows, index) }));

/** One row for each series, from all the rows of a file that may be too large to keep. It holds only those columns. */
export function seriesInFile(
  file: DataFile,
  header: Header,
  indices: readonly number[],
  isWanted: (cells: readonly string[]) => boolean = () => true,
): Row[] {
  const met = new Map<string, Row>();
  const rowOf = (cells: readonly string[], number: number): Row => ({
    number,
    cells: header.cells.map((_, index) => (indices.includes(index) ? cleanCell(cells.at(index) ?? '') : '')),
  });
  if (indices.length > 0)
    scanRows(file, header, (cells, number) => {
      if (cells.length > 1 && isWanted(cells))
        cached(met, indices.map((index) => cells.at(index)).join('\n'), () => rowOf(cells, number));
      return met.size < DATA_LIMITS.rows;
    });
  return [...met.values()];
}
