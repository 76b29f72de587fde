/** An axis of t whose ticks stand on round dates. The rows keep the model's time, so no time zone enters. */
import { dateOfTime, timeOfDate, type Calendar } from '../../data/calendar';
import { DAY } from '../../data/dates';
import { DAYS_IN } from '../../data/units';

const MOST_TICKS = 5;
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
/** The distances between ticks to choose from. */
const DAYS = [1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14];
const MONTH_COUNTS = [1, 2, 3, 6, ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].map((years) => 12 * years)];
/** 5 January 1970, from which weeks are counted. */
const MONDAY = 4 * DAY;

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

function ticksBetween(from: number, to: number): { date: number; label: string }[] {
  const least = (to - from) / DAY / MOST_TICKS;
  const days = DAYS.find((each) => each > least);
  if (days) {
    return multiples(Math.round(days * DAY), from - MONDAY, to - MONDAY).map((since, k) => {
      const day = new Date(MONDAY + since);
      const name = `${day.getUTCDate()} ${MONTHS[day.getUTCMonth()]}${k === 0 ? ` ${day.getUTCFullYear()}` : ''}`;
      return { date: day.getTime(), label: since % DAY === 0 ? name : day.toISOString().slice(-13, -8) };
    });
  }
  const months = MONTH_COUNTS.find((each) => each * DAYS_IN.month > least);
  if (!months) return [];
  const monthOf = (date: number) => 12 * new Date(date).getUTCFullYear() + new Date(date).getUTCMonth();
  return multiples(months, monthOf(from - 1) + 1, monthOf(to)).map((count) => {
    const [year, month] = [Math.floor(count / 12), ((count % 12) + 12) % 12];
    return { date: new Date(0).setUTCFullYear(year, month), label: `${months < 12 ? `${MONTHS[month]} ` : ''}${year}` };
  });
}

/** To spread into a Vega-Lite axis that spans the `times`. Empty without a calendar. */
export function dateAxis(calendar: Calendar | undefined, times: readonly number[]) {
  if (!calendar || times.length === 0) return {};
  const [from, to] = [Math.min, Math.max].map((pick) => times.reduce((a, b) => pick(a, b)));
  const ticks = ticksBetween(dateOfTime(calendar, from), dateOfTime(calendar, to));
  const values = ticks.map(({ date }) => timeOfDate(calendar, date));
  const labels = JSON.stringify(ticks.map(({ label }) => label));
  // Vega drops values beyond the count.
  const tickCount = 2 * MOST_TICKS;
  return { values, tickCount, labelExpr: `${labels}[indexof([${values.join()}], datum.value)]`, labelOverlap: true };
}
