/** Reads the data file into observations, each with the time or the interval that it measures. */
import { DataFault } from '../../data/cell';
import { readData, type DataSet } from '../../data/read-data';
import { levelsOff, looksLikeTotals } from '../../data/totals';
import { unitOfHeading } from '../../data/units';
import { dataProblems as problems, type Place, type Value } from '../../diagnostics/catalogue/data';
import { timeProblems } from '../../diagnostics/catalogue/data-times';
import { toDiagnostics, type Finding, type Problem } from '../../diagnostics/diagnostic';
import { ModelError } from '../../diagnostics/errors';
import type { FitSettings, Observation } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { asReports, incrementsOf, withIntervals, withTotalTimes, type Timing } from './intervals';
import { isCount } from './likelihood';

/** A quantity's value at `to`, or a rate's integral from `from` to `to`. */
export interface Measurement {
  /** The index of the quantity in `fit.observe`. */
  readonly column: number;
  readonly from: number;
  readonly to: number;
}

export interface Datum extends Measurement {
  /** The time written in its row. */
  readonly time: number;
  readonly observed: number;
  readonly place: Place;
}

/** The rounding error of a converted time, relative to the length of the run. */
const TIME_TOLERANCE = 1e-9;

/**
 * `data` are to be fitted, and `later` holds the rows after `to`, up to the model's end. Both are ordered by column,
 * then by time.
 */
export function readObservations(scenario: Scenario, settings: FitSettings, content: string | Uint8Array) {
  const findingOf = (problem: Problem): Finding => ({
    range: settings.data.range,
    problem: { ...problem, message: `${settings.data.value}: ${problem.message}` },
  });
  const notes: Problem[] = [];
  const findings = (): Finding[] => [...new Map(notes.map((note) => [note.message, note])).values()].map(findingOf);
  const { start, end } = scenario;
  try {
    if (settings.layout === 'cases' && settings.observe.some(({ kind, totals }) => kind !== 'incidence' || totals))
      throw new DataFault(problems.casesAreNew());
    const columns = settings.observe.map(({ column }) => column.value);
    const { unit, calendar } = scenario.model.time;
    const origin = settings.origin?.value;
    const table = readData(content, { ...settings, columns, origin, start, end, unit, calendar }, notes);
    const horizon = end + TIME_TOLERANCE * (end - start);
    checkSpan(table, scenario, horizon, notes);
    const all = settings.observe.flatMap((_, column) => dataOfColumn(table, column, scenario, settings, notes));
    return {
      data: all.filter(({ time }) => time < table.until),
      later: all.filter(({ time, to }) => time >= table.until && to <= horizon),
      findings: findings(),
    };
  } catch (error) {
    if (!(error instanceof DataFault)) throw error;
    notes.push(error.problem);
    throw new ModelError(toDiagnostics(scenario.model.text, findings()));
  }
}

function checkSpan(
  { entries, from, until }: DataSet,
  { start, end }: Scenario,
  horizon: number,
  notes: Problem[],
): void {
  const fitted = entries.filter(({ time }) => time >= from && time < until);
  const [first, last] = [fitted[0].time, fitted[fitted.length - 1].time];
  if (first > end || last < start) throw new DataFault(timeProblems.outsideRun(first, last, start, end));
  const early = fitted.filter(({ time }) => time < start).map(({ place }) => place);
  const late = fitted.filter(({ time }) => time > horizon).map(({ place }) => place);
  if (early.length > 0) notes.push(timeProblems.beforeStart(early));
  if (late.length > 0) notes.push(timeProblems.afterEnd(late));
}

/** Those to fit, and then those after `to`. */
function dataOfColumn(
  table: DataSet,
  column: number,
  { start, end }: Scenario,
  settings: FitSettings,
  notes: Problem[],
): Datum[] {
  const observation = settings.observe[column];
  const { kind, totals } = observation;
  const name = observation.column.value;
  const isWanted = ({ time }: { time: number }): boolean => time >= start && time >= table.from;
  const isFitted = (row: { time: number }): boolean => isWanted(row) && row.time < table.until;
  const rowTime = rowTimeOf(table, observation, settings, start, notes);
  const betterOrigin = kind === 'value' || rowTime === 'start' ? undefined : table.dayBeforeOrigin;
  if (betterOrigin) notes.push(timeProblems.dayShort(betterOrigin));
  const timing: Timing = {
    start,
    end,
    rowTime,
    isDayShort: betterOrigin !== undefined,
    period: table.period,
    isFitted,
  };
  const rows = table.entries.map(({ time, from = time, end: to = time, place, values }): Datum => {
    return { column, time, from, to, place, observed: values[column] };
  });
  const isKnown = ({ observed }: Datum): boolean => !Number.isNaN(observed);
  checkRepeats(
    kind === 'incidence' ? rows : rows.filter((row) => isFitted(row) && isKnown(row)),
    kind,
    table,
    settings,
    notes,
  );

  const spans = spansOf(rows, observation, settings, timing, notes);
  const known = spans.filter((row) => isWanted(row) && isKnown(row));
  // Publishers take back cases with a negative count, which the noise of counts cannot give.
  const isCorrection = ({ observed }: Datum): boolean =>
    kind === 'incidence' && settings.noise !== 'normal' && observed < 0;
  const data = known.filter((row) => !isCorrection(row));
  const fitted = data.filter(isFitted);
  if (fitted.length === 0) throw new DataFault(problems.noValues(name));

  const placesOf = (list: readonly Datum[]): Place[] => list.filter(isFitted).map(({ place }) => place);
  const missing = placesOf((totals ? rows : spans).filter((row) => !isKnown(row)));
  if (missing.length > 0) notes.push(problems.missingValues(name, missing));
  const corrections = placesOf(known.filter(isCorrection));
  if (corrections.length > 0) notes.push(problems.negativeIncidence(name, corrections));
  checkValues(fitted, observation, settings, notes);
  if (kind === 'incidence' && totals === undefined && mayBeTotals(data, name, settings))
    notes.push(problems.perhapsTotals(name, observation.quantity.text));
  return data;
}

/** Dates end their intervals, unless the setting or their heading says otherwise. A weaker sign gets a warning. */
function rowTimeOf(
  { startSign, entries }: DataSet,
  { kind, totals }: Observation,
  { rowTime, time }: FitSettings,
  start: number,
  notes: Problem[],
): Timing['rowTime'] {
  if (rowTime || !startSign || kind !== 'incidence') return rowTime;
  if (startSign === 'stated') {
    notes.push(timeProblems.startsInterval(time[0]));
    return 'start';
  }
  // A first row at the start is left out, with a warning that says the same.
  if (!totals && entries[0].time !== start) notes.push(timeProblems.perhapsStarts(startSign));
  return undefined;
}

/** Sets `from` and `to` to what each row measures. */
function spansOf(
  rows: Datum[],
  { kind, totals, column }: Observation,
  { layout }: FitSettings,
  timing: Timing,
  notes: Problem[],
): readonly Datum[] {
  if (kind === 'value') return rows.map((row) => ({ ...row, from: timing.start, to: row.time }));
  if (kind === 'cumulative') return withTotalTimes(rows, timing, notes);
  if (layout === 'cases') return rows;
  const counts = totals ? incrementsOf(rows, timing, column.value, notes) : withIntervals(rows, timing, notes);
  return asReports(counts, timing, column.value, notes);
}

/** Values at one time may be repeated measurements. Counts cannot be. */
function checkRepeats(
  rows: readonly Datum[],
  kind: Observation['kind'],
  { groupings }: DataSet,
  { time }: FitSettings,
  notes: Problem[],
): void {
  const second = rows.findIndex((row, i) => i > 0 && row.time === rows[i - 1].time);
  if (second < 0) return;
  const places = [rows[second - 1].place, rows[second].place];
  const mayRepeat = kind === 'value';
  const part = groupings.find(({ column }) => /week|month|quarter/.test(unitOfHeading(column) ?? ''));
  const problem =
    part && time.length === 1 && unitOfHeading(time[0]) === 'year'
      ? timeProblems.partOfYear(places, time[0], part.column, mayRepeat)
      : problems.repeatedTime(places, groupings, mayRepeat);
  if (!mayRepeat) throw new DataFault(problem);
  notes.push(problem);
}

function checkValues(data: readonly Datum[], observation: Observation, { noise }: FitSettings, notes: Problem[]): void {
  const valueOf = ({ observed, place }: Datum): Value => ({ observed, place, column: observation.column.value });
  const negative = data.find(({ observed }) => observed < 0);
  if (negative && isCount(noise)) throw new DataFault(problems.negativeCount(valueOf(negative)));
  if (negative && noise === 'normal') notes.push(problems.negativeValue(valueOf(negative)));
  const fractional = data.find(({ observed }) => !Number.isInteger(observed));
  if (fractional && isCount(noise)) notes.push(problems.fractionalCount(valueOf(fractional)));
  const [first] = data;
  if (observation.kind === 'cumulative' && first.to === first.from && first.observed !== 0)
    notes.push(problems.totalAtStart(valueOf(first), observation.quantity.text));
}

/** New cases also rise for a while, so a second sign is needed: the heading, the layout, or the shape of a whole wave. */
function mayBeTotals(data: readonly Datum[], name: string, { layout }: FitSettings): boolean {
  const values = data.map(({ observed }) => observed);
  if (layout === 'cases' || !looksLikeTotals(values)) return false;
  return layout === 'wide' || /total|cum|confirmed/i.test(name) || levelsOff(values);
}
