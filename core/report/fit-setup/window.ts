/** The questions that lay the file's times on the model's: the unit, the origin and the times to fit. */
import { gapsOf, medianOf } from '../../analysis/fit/intervals';
import type { Datum } from '../../analysis/fit/observations';
import { dateText, type Calendar } from '../../data/calendar';
import { advanced, DAY, endsMonth, isoDate } from '../../data/dates';
import type { DataDescription } from '../../data/describe';
import { isNumber } from '../../data/numbers';
import { DAYS_IN, unitNamed, type Unit } from '../../data/units';
import type { Scenario } from '../../model/scenario';
import type { Answers } from './answers';

export type Mark = string | number;

/** The series as it is read from a first guess at the origin. */
export interface Survey {
  origin?: Mark;
  /** The model's, if the times are dates. There is then no origin to guess. */
  calendar?: Calendar;
  /** In the model's time. Empty if it cannot be read. */
  rows: readonly Pick<Datum, 'time' | 'observed'>[];
  /** Whether each row counts from the one before, so that the first needs an earlier start. */
  countsBack: boolean;
  periods: DataDescription['periods'];
}

const UNITS = Object.keys(DAYS_IN).map((unit) => ({ value: unit, label: unit }));

/** Fewer rows without cases may be chance, or the 0 from which a total counts. */
const FEWEST_ZEROS_SKIPPED = 3;

export const holdsText = ({ headings, firstRows }: DataDescription, columns: readonly string[]): boolean =>
  columns.some((name) =>
    firstRows.some((cells) => /\d/.test(cells[headings.indexOf(name)]) && !isNumber(cells[headings.indexOf(name)])),
  );

/** Dates need the model to have a unit. Numbers are converted where their heading names another. */
export function askUnit(answers: Answers, { isDated, period, timeUnit }: DataDescription, { model }: Scenario) {
  const own = unitNamed(model.time.unit);
  if (own) return { timeUnit: !isDated && timeUnit !== own ? timeUnit : undefined };
  const hint = 'The unit of its rates, written as time.unit.';
  return { unit: isDated ? answers.choice('unit', 'Model counts in', UNITS, period ?? 'day', hint) : undefined };
}

/** Numbers that begin in the first half of the run are taken for the model's own time. */
export function firstOrigin({ isDated, firstTime }: DataDescription, { start, end }: Scenario): Mark | undefined {
  const isModelTime = !isDated && Number(firstTime) >= start && Number(firstTime) <= (start + end) / 2;
  return isModelTime ? undefined : firstTime;
}

/** Proposes to start with the first cases, and to stop with the model: a published series often spans many waves. */
export function askWindow(answers: Answers, survey: Survey, scenario: Scenario, unit?: Unit, timeUnit?: Unit) {
  const { origin, calendar, rows, countsBack } = survey;
  const { start, end } = scenario;
  const markAt = marksFrom(survey, start, unit, timeUnit);
  const zeros = rows.findIndex(({ observed }) => observed > 0);
  const first = zeros < FEWEST_ZEROS_SKIPPED ? 0 : zeros;
  const canMove = origin !== undefined && markAt !== undefined && rows.length > 1;
  const lead = canMove && countsBack ? leadOf(rows, first, markAt, unit) : 0;
  const begin = canMove ? rows[first].time - lead : start;
  const skips = canMove && rows[first].time > start;

  const ask = (id: string, label: string, proposal: Mark | undefined, empty: string, hint?: string) =>
    asMark(answers.text(id, label, String(proposal ?? ''), empty, hint));
  const meaning = 'When the compartments have their initial values.';
  const written = ask(
    'origin',
    'Model starts',
    canMove ? markAt(begin) : origin,
    calendar ? `${calendar.origin}, as under "time"` : "the column is the model's time",
    meaning,
  );
  // The other two proposals hold only for the proposed origin.
  const isProposed = answers.of('origin') === undefined;
  const last = rows.findLast(({ time }) => time - begin <= end - start);
  const from = isProposed && skips ? markAt(rows[first].time) : undefined;
  const to = isProposed && markAt && last && last !== rows.at(-1) ? markAt(last.time) : undefined;
  const because = (id: string, proposal: Mark | undefined, reason: string) =>
    proposal !== undefined && answers.of(id) === undefined ? reason : undefined;
  return {
    origin: written,
    from: ask('from', 'Fit from', from, 'the first row', because('from', from, 'There are no cases before this.')),
    to: ask(
      'to',
      'Fit to',
      to,
      'the last row',
      because('to', to, 'The model ends here. Clear this to fit the later rows too.'),
    ),
  };
}

/** How long the first row to fit counts: the usual spacing or, where dates end months, whole months. */
function leadOf(rows: Survey['rows'], first: number, markAt: (time: number) => Mark, unit: Unit = 'day'): number {
  const usual = medianOf(gapsOf(rows).filter((gap) => gap > 0)) ?? 0;
  const dates = rows.map(({ time }) => markAt(time)).map((mark) => (typeof mark === 'string' ? Date.parse(mark) : NaN));
  if (!dates.every(endsMonth)) return usual;
  const end = dates[first] + DAY;
  const months = Math.round((usual * DAYS_IN[unit]) / DAYS_IN.month);
  return (end - advanced({ start: end, unit: 'month' }, -months)) / (DAY * DAYS_IN[unit]);
}

/** 2020.10 may be a week, so only text that a number would give back is a number. */
const asMark = (text: string): Mark | undefined =>
  text === '' ? undefined : String(Number(text)) === text ? Number(text) : text;

/** Writes a model's time as the column does. Undefined for dates in a model of months or years, which may count whole. */
function marksFrom({ origin, calendar, periods }: Survey, start: number, unit?: Unit, timeUnit?: Unit) {
  if (calendar) return (time: number): Mark => dateText(calendar, time);
  if (periods && unit && periods[0].text === origin) {
    return (time: number): Mark => {
      const distance = ({ days }: { days: number }) => Math.abs(days - (time - start) * DAYS_IN[unit]);
      return periods.reduce((nearest, each) => (distance(each) < distance(nearest) ? each : nearest)).text;
    };
  }
  if (typeof origin !== 'string') {
    const scale = unit && timeUnit ? DAYS_IN[unit] / DAYS_IN[timeUnit] : 1;
    return (time: number): Mark =>
      Number((origin === undefined ? time * scale : origin + (time - start) * scale).toPrecision(12));
  }
  if (!/^\d{4}-\d\d-\d\d$/.test(origin) || (unit !== 'day' && unit !== 'week')) return undefined;
  return (time: number): Mark => isoDate(Date.parse(origin) + Math.round((time - start) * DAYS_IN[unit]) * DAY);
}
