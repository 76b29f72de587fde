/** Times as users give them and read them: numbers, or dates in a model that starts on one. */
import { dateText } from '../data/calendar';
import { UsageError } from '../diagnostics/errors';
import { formatNumber } from '../text/format-number';
import type { Model } from './model';
import { loneDate, timeOfText } from './read/dates';

/** A number, also as text, or a date. `subject` names the option in an error. */
export function readTime({ time: { calendar } }: Model, given: number | string, subject: string): number {
  const isText = typeof given === 'string' && given.trim() !== '';
  const time = isText ? ((calendar && timeOfText(calendar, given)) ?? Number(given.replace('−', '-'))) : given;
  if (typeof time === 'number' && Number.isFinite(time)) return time;
  if (isText && loneDate(given)) {
    const reason = calendar ? 'there is no such day' : 'the model has no date as its "start" under "time"';
    throw new UsageError(`${subject} cannot be ${given}: ${reason}.`);
  }
  const orDate = calendar ? `, or a date written as ${calendar.origin}` : '';
  throw new UsageError(`${subject} must be a finite number${orDate}, not "${given}".`);
}

export const timeText = ({ time: { calendar } }: Pick<Model, 'time'>, time: number): string =>
  calendar ? dateText(calendar, time) : formatNumber(time, Math.abs(time) >= 1000 ? 6 : 4);
