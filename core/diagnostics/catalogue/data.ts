import { DATA_LIMITS } from '../../limits';
import { didYouMean } from '../../text/closest-name';
import { formatCount, formatNumber } from '../../text/format-number';
import { listInWords, quoted, shortened } from '../../text/list';
import { error, info, warning, withRemedy, type Problem, type Remedy } from '../diagnostic';

/** A cell's trimmed text and its place, for messages. Rows count from 1, as a spreadsheet shows them. */
export interface Cell {
  readonly text: string;
  readonly row: number;
  readonly column: string;
}

/** A row's number or, where times are not in rows, the time as it is written. */
export type Place = number | string;

/** A column that tells series apart, such as countries. */
export interface Grouping {
  readonly column: string;
  readonly values: readonly string[];
}

const LONGEST_QUOTE = 40;
/** How many values a message lists, and how many it offers as remedies. */
const VALUES_SHOWN = 8;

export const quote = (text: string): string => quoted(shortened(text, LONGEST_QUOTE));
/** Row 0 stands for a key of `fit`, which is read along with the dates. */
export const at = ({ row, column, text }: Cell): string =>
  `${row > 0 ? `Row ${row}, column ${quote(column)}` : `The "${column}"`}: ${quote(text)}`;
export const other = ({ row, column, text }: Cell): string =>
  `${quote(text)} in ${row > 0 ? `row ${row}` : `"${column}"`}`;

export function rowsAt(places: readonly Place[]): string {
  const noun = typeof places[0] === 'number' ? 'Row' : 'Time';
  return `${noun}${places.length > 1 ? 's' : ''} ${listInWords(
    places.map((place) => shortened(String(place), LONGEST_QUOTE)),
    6,
  )}`;
}
export const rowsAre = (places: readonly Place[]): string => `${rowsAt(places)} ${places.length > 1 ? 'are' : 'is'}`;

/** A value and where it stands. */
export interface Value {
  readonly observed: number;
  readonly place: Place;
  readonly column: string;
}
const valueAt = ({ observed, place, column }: Value): string =>
  `${rowsAt([place])}, column ${quote(column)}: ${quote(String(observed))}`;

export const listed = (values: readonly string[]): string =>
  listInWords(values.slice(0, VALUES_SHOWN).map(quote).concat(values.slice(VALUES_SHOWN)), VALUES_SHOWN);
const columnsOf = (groupings: readonly Grouping[]): string =>
  groupings.map(({ column, values }) => `column ${quote(column)} (${listed(values)})`).join(' and ');
const picks = (groupings: readonly Grouping[]): Remedy[] =>
  groupings
    .slice(0, 1)
    .flatMap(({ column, values }) => values.slice(0, VALUES_SHOWN).map((value) => ({ where: { [column]: value } })));
const pickOne = ([{ column, values }]: readonly Grouping[]): string =>
  `Pick one under "fit", as in "where": {${JSON.stringify(column)}: ${JSON.stringify(shortened(values.find(Boolean) ?? '', 2 * LONGEST_QUOTE))}}`;

/** Ends a message about rows at one time. */
function withSeries(problem: Problem, groupings: readonly Grouping[]): Problem {
  const message =
    groupings.length > 0
      ? `They differ in ${columnsOf(groupings)}. ${pickOne(groupings)}, or sum them with "add": true.`
      : 'If one is a copy, remove it. To sum them, add "add": true to "fit".';
  return withHint(problem, message, ...picks(groupings), { add: true });
}

const withHint = (problem: Problem, hint: string, ...remedy: Remedy[]): Problem =>
  withRemedy({ ...problem, message: `${problem.message} ${hint}` }, ...remedy);

type Limit = 'characters' | 'lines' | 'columns' | 'rows' | 'cases' | 'cells';

/** The fit puts the data file's name before each of these. Those about time are in data-times.ts. */
export const dataProblems = {
  unreadable: (reason: string) => error('data-file', `${reason} "data" is a path relative to the model file.`),
  empty: (otherSheets: readonly string[] = []): Problem =>
    otherSheets.length > 0
      ? dataProblems.orSheet(error('data-file', 'The sheet is empty.'), otherSheets)
      : error('data-file', 'The file is empty.'),
  orSheet: (problem: Problem, sheets: readonly string[]) =>
    withHint(
      problem,
      `"sheet" under "fit" can name another sheet: ${listed(sheets)}.`,
      ...sheets.slice(0, VALUES_SHOWN).map((sheet) => ({ sheet })),
    ),
  tooMany: (what: Limit) => error('limit', `A data file may hold at most ${formatCount(DATA_LIMITS[what])} ${what}.`),
  tooManyRead: (what: Limit, groupings: readonly Grouping[]) =>
    withHint(
      error('limit', `A fit may read at most ${formatCount(DATA_LIMITS[what])} ${what}.`),
      groupings.length > 0
        ? `The rows differ in ${columnsOf(groupings)}. ${pickOne(groupings)}.`
        : 'Rows that "where" leaves out do not count.',
      ...picks(groupings),
    ),
  noRows: (header: number) => error('data-file', `There are no data below the header in row ${header}.`),
  openQuote: (row: number) =>
    error('data-row', `Row ${row} has a quotation mark that is not closed at the end of its cell.`),
  tooWide: (row: number, cells: number, headings: number) =>
    error(
      'data-row',
      `Row ${row} has ${cells} cells, but the header has ${headings}. Put numbers that hold a comma in double quotes, or give every column a heading.`,
    ),
  rowsAside: (rows: readonly number[]) =>
    info('data-left-out', `${rowsAre(rows)} left out as a heading, a total or a note.`),

  noColumn: (name: string, row: number, headings: readonly string[], guess?: string) =>
    error(
      'data-column',
      `No header has a column ${quote(name)}. Row ${row} has ${listInWords(headings.map(quote)) || 'nothing'}.${didYouMean(guess)}`,
    ),
  twoColumns: (name: string, row: number) =>
    error('data-column', `Row ${row} has more than one column ${quote(name)}. Rename all but one.`),
  orCases: (problem: Problem) =>
    withHint(problem, 'If each row is one case, add "layout": "cases" to "fit".', { layout: 'cases' }),
  timesAcross: (row: number, times: readonly string[]) =>
    withRemedy(
      error(
        'data-layout',
        `Time runs across the columns: row ${row} has ${listInWords(times.map(quote), 3)}. Add "layout": "wide" to "fit", and pick a row with "where".`,
      ),
      { layout: 'wide', time: null },
    ),
  notWide: (row: number, headings: readonly string[]) =>
    withRemedy(
      error(
        'data-layout',
        `"layout": "wide" needs times across the header, but row ${row} has ${listed(headings) || 'nothing'}. If the times are in a column, remove "layout" and name it under "time".`,
      ),
      { layout: 'long' },
    ),
  oneSeries: (layout: string) =>
    error(
      'data-layout',
      `With "layout": "${layout}" the file gives one series, so "observe" must have one key, of any name.`,
    ),
  casesAreNew: () =>
    error('data-layout', 'A line list counts new cases, so "observe" must give "incidence", without "totals".'),
  casesWithCounts: (column: string) =>
    warning(
      'data-layout',
      `Each row is counted as one case, whatever its number in column ${quote(column)}. To sum those numbers, name that column under "observe", and replace "layout" with "add": true.`,
    ),
  undatedCases: (rows: readonly number[]) =>
    warning('data-left-out', `${rowsAre(rows)} without a time, and not counted as cases.`),
  casesAfterEnd: (rows: readonly number[]) =>
    warning(
      'data-left-out',
      `${rowsAre(rows)} after the model's end time, and not counted. Set a later end, or "to" under "fit".`,
    ),
  casesCounted: (cases: number, from: number, to: number, byEnd: boolean) =>
    info(
      'data-layout',
      `${formatCount(cases)} cases are counted from time ${formatNumber(from)} to ${formatNumber(to)}, each in the unit of time that ${byEnd ? 'ends' : 'begins'} at its date. A unit without a case counts as 0. If records begin later, or the last unit is incomplete, set "from" or "to".`,
    ),

  noMatch(
    { column, values }: Grouping,
    absent: string,
    wanted: readonly string[],
    isNarrowed: boolean,
    guess?: string,
  ) {
    const replaced = (value: string) =>
      wanted.length > 1 ? wanted.map((each) => (each === absent ? value : each)) : value;
    return withRemedy(
      error(
        'data-places',
        `No row${isNarrowed ? ' that the rest of "where" keeps' : ''} has ${quote(absent)} in column ${quote(column)}, which has ${listed(values) || 'nothing'}.${didYouMean(guess)}`,
      ),
      ...(guess === undefined ? values.slice(0, VALUES_SHOWN) : [guess]).map((value) => ({
        where: { [column]: replaced(value) },
      })),
    );
  },
  /** Values at one time `mayRepeat`, as measurements do. Counts may not. */
  repeatedTime(places: readonly Place[], groupings: readonly Grouping[], mayRepeat: boolean) {
    const opening = `${rowsAt(places)} have the same time`;
    const problem = mayRepeat
      ? warning('data-time', `${opening}. Such rows are fitted as repeated measurements, not added up.`)
      : error('data-time', `${opening}, but incidence and running totals need one row for each time.`);
    return withSeries(problem, groupings);
  },
  severalRows: (count: number, groupings: readonly Grouping[]) =>
    withSeries(
      error('data-places', `The table has ${formatCount(count)} rows to read, each with its own series.`),
      groupings,
    ),
  oneAfterAnother: (groupings: readonly Grouping[]) =>
    withRemedy(
      warning(
        'data-places',
        `The rows are fitted as one series, though they differ in ${columnsOf(groupings)}. ${pickOne(groupings)}, or list there all that belong together.`,
      ),
      ...picks(groupings),
    ),
  casesPooled: (groupings: readonly Grouping[]) =>
    withRemedy(
      info(
        'data-places',
        `Cases are counted together over ${columnsOf(groupings)}. "where" under "fit" picks among them.`,
      ),
      ...picks(groupings),
    ),
  added: (groupings: readonly Grouping[]) =>
    info('data-places', `Rows at one time are added up${groupings.length > 0 ? ` over ${columnsOf(groupings)}` : ''}.`),
  silentSeries: (names: readonly string[]) =>
    warning('data-places', `The sum leaves out ${listed(names)}, for which there is no value at any time.`),
  fewerRows: (places: readonly Place[], most: number) =>
    warning(
      'data-places',
      `${rowsAre(places)} at a time with fewer than the ${most} rows that other times have. The sum there counts an absent row as 0.`,
    ),
  totalAmongRows: (groupings: readonly Grouping[]) =>
    warning(
      'data-places',
      `One of the rows that are added up seems to be the total of the others, so all is counted twice. List the parts${groupings.length > 0 ? ` in column ${quote(groupings[0].column)}` : ''} under "where", or pick the total alone.`,
    ),

  noValues: (column: string) => error('data-column', `Column ${quote(column)} has no value that can be fitted.`),

  notANumber: (cell: Cell) =>
    error('data-number', `${at(cell)} is not a number. Correct it, or leave the cell empty if the value is unknown.`),
  percentage: (cell: Cell) =>
    error(
      'data-number',
      `${at(cell)} is a percentage. Fit a column of counts if there is one. Otherwise remove the % signs, and give "observe" a "value" in per cent, such as "100*I/N".`,
    ),
  censored: (cell: Cell) =>
    error(
      'data-number',
      `${at(cell)} is not a number but a bound. Emptying such cells biases the fit, since they hold the ${/^[<≤]/.test(cell.text) ? 'smallest' : 'largest'} values. Keep to times without them with "from" and "to", or use a coarser table.`,
    ),
  mixedMarks: (point: Cell, comma: Cell) =>
    error('data-number', `${at(comma)} needs a decimal comma, but ${other(point)} a decimal point. Write all alike.`),
  doubtfulNumber: (cell: Cell, readings: Record<'.' | ',', number>) =>
    withRemedy(
      error(
        'data-ambiguous',
        `${at(cell)} can be read in two ways. Add to "fit" either "decimal": "." for ${readings['.']} or "decimal": "," for ${readings[',']}.`,
      ),
      { decimal: '.' },
      { decimal: ',' },
    ),
  assumedMark: (cell: Cell, value: number, otherMark: string) =>
    withRemedy(
      info(
        'data-ambiguous',
        `${at(cell)} is read as ${value}. If that is wrong, add "decimal": "${otherMark}" to "fit".`,
      ),
      { decimal: otherMark },
    ),
  againstSetting: (cell: Cell, key: string, value: string) =>
    error('data-setting', `${at(cell)} cannot be read with "${key}": "${value}". Correct the cell or the setting.`),
  negativeCount: (value: Value) =>
    withRemedy(
      error(
        'data-number',
        `${valueAt(value)} is negative, which no count is. Empty the cell, or use "noise": "normal".`,
      ),
      { noise: 'normal' },
    ),
  negativeValue: (value: Value) =>
    warning(
      'data-number',
      `${valueAt(value)} is negative, and is fitted as it stands. If it means "unknown", empty the cell.`,
    ),
  negativeIncidence: (column: string, places: readonly Place[]) =>
    warning(
      'data-correction',
      `${rowsAre(places)} negative in column ${quote(column)}, and left out as a correction of earlier counts.`,
    ),
  fractionalCount: (value: Value) =>
    warning(
      'data-number',
      `${valueAt(value)} is not a whole number. This "noise" describes counts: for rates or averages its intervals are wrong.`,
    ),
  missingValues: (column: string, places: readonly Place[]) =>
    info('data-left-out', `${rowsAre(places)} without a value in column ${quote(column)}, and not counted as 0.`),

  totalAtStart: (value: Value, rate: string) =>
    withRemedy(
      warning(
        'data-origin',
        `${valueAt(value)} is a running total at the start, where the model's is 0. Make "origin" earlier, or fit the increments with "incidence" and "totals": true.`,
      ),
      { observe: { [value.column]: { cumulative: null, incidence: rate, totals: true } } },
    ),
  totalsOfNoIncidence: () =>
    error('data-setting', '"totals" goes with "incidence": the increments of the running totals are fitted to it.'),
  perhapsTotals: (column: string, rate: string) =>
    withRemedy(
      warning(
        'data-ambiguous',
        `${quote(column)} is fitted as new cases, but hardly ever falls. If it holds running totals, add "totals": true beside its "incidence". If not, add "totals": false.`,
      ),
      ...[true, false].map((totals) => ({ observe: { [column]: { incidence: rate, totals } } })),
    ),
  reportDays: (column: string, first: Place, days: number) =>
    warning(
      'data-time',
      `${rowsAt([first])} and those after it have cases in ${quote(column)} only ${days > 1 ? `in the same ${days} rows of every seven` : 'in every seventh row'}. Each such report is fitted as the count since the one before, and the rows between are not fitted.`,
    ),
  corrections: (column: string, places: readonly Place[], fall: number, leftOut: number) =>
    warning(
      'data-correction',
      `${rowsAre(places)} below the running total before, in ${quote(column)}: by ${formatNumber(fall)}${places.length > 1 ? ' in all' : ''}. Either total may be the wrong one, so each fall and the increments beside it are left out, ${leftOut} in all.`,
    ),
};
