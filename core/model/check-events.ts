/** Faults of events, delays and the period that show once the values are known. */
import { eventProblems as problems } from '../diagnostics/catalogue/events';
import { finding, type Finding } from '../diagnostics/diagnostic';
import { evaluate, type Valuation } from '../expression/evaluate';
import { TIME_NAME } from '../expression/expression';
import { FAULTY } from '../expression/lower';
import { postOrder, symbolsOf } from '../expression/traverse';
import { LIMITS } from '../limits';
import { switchedParameters, timesOf } from './events';
import type { Formula, Model } from './model';
import { END_KEY } from './values';

type Timing = Pick<Formula, 'expr' | 'range'>;

export function checkEvents(model: Model, valueOf: Valuation): Finding[] {
  const { events, delays, time } = model;
  if (events.length === 0 && delays.length === 0 && !time.period) return [];
  const constants = new Set(
    model.parameters.flatMap(({ name, value }) => (value.dependence === 'constant' ? name : [])),
  );
  const switched = new Set(switchedParameters(model));
  const check = (what: string, timing: Timing | undefined, least?: 'positive' | 'not negative'): Finding[] => {
    if (!timing || postOrder([timing.expr]).includes(FAULTY)) return [];
    const changing = [...symbolsOf([timing.expr])].find((name) => !constants.has(name) || switched.has(name));
    if (changing !== undefined) return [finding(timing.range, problems.changingTime(what, changing))];
    const value = evaluate(timing.expr, valueOf);
    const isSound = Number.isFinite(value) && (!least || value > 0 || (value === 0 && least !== 'positive'));
    return isSound ? [] : [finding(timing.range, problems.invalidTime(what, value, least ?? 'finite'))];
  };

  const [start, end] = [valueOf(TIME_NAME), valueOf(END_KEY)];
  const ofEvents = events.flatMap((event) => {
    const { name, at, every, until, when, range } = event;
    const faults = [
      ...[...at, until].flatMap((each) => check(`The time of "${name}"`, each)),
      ...check(`The interval of "${name}"`, every, 'positive'),
    ];
    if (faults.length > 0 || when || at.length === 0 || !(end > start)) return faults;
    const times = timesOf(event, valueOf, start, end);
    if (!times) return [finding((every ?? event).range, problems.tooManyFirings(name, LIMITS.firings))];
    const isRead = [...at, every, until].every((each) => !each || Number.isFinite(evaluate(each.expr, valueOf)));
    return times.length === 0 && isRead ? [finding(range, problems.neverDue(name, start, end))] : [];
  });
  return [
    ...ofEvents,
    ...delays.flatMap(({ tau, range }) => check('A delay', { expr: tau, range }, 'not negative')),
    ...check('The period', time.period, 'positive'),
  ];
}
