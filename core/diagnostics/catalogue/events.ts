import { LIMITS } from '../../limits';
import { formatCount, formatNumber } from '../../text/format-number';
import { quotedList } from '../../text/list';
import { error, info, warning } from '../diagnostic';

/** It names the commands, since it is also shown by others that have no such flag. */
export const HOLD = 'The commands r0, thresholds and r0-map can hold the model as it is at one time, with --at.';

const REMEDIES: Partial<Record<string, string>> = {
  at: ' Those two commands can hold the model as it is at one time, with --at.',
  'period or at': ` Give "time" a "period" if they repeat. ${HOLD}`,
  choose: ' Constants, such as a trigger\'s level, can be optimised with "choose".',
};

const STAGES = 'Write each delay as a chain of stages: k compartments, each left at the rate k/delay, keep its mean.';

/** The names of analyses that cannot stand in a sentence. */
const IN_WORDS: Partial<Record<string, string>> = { stochastic: 'stochastic runs' };

const INSTEAD: Partial<Record<string, string>> = {
  series: 'varies in time. Multiply it by a constant parameter, and set that.',
  definition: 'is a definition, and follows its formula. Set what it is defined from.',
  control: 'is a control. Make its "baseline" a parameter, or put a parameter in its place.',
};

const MOST_NAMES = 6;
const at = (time: number): string => `t = ${formatNumber(time, 7)}`;

export const eventProblems = {
  'endless-events': (names: readonly string[], time: number) =>
    error(
      'endless-events',
      `Events fire without end at ${at(time)}: ${quotedList(names, MOST_NAMES)}. Leave a gap between the level that triggers an event and the level that undoes it.`,
    ),
  'too-many-firings': (names: readonly string[], time: number) =>
    error(
      'limit',
      `Events fire more than ${formatCount(LIMITS.firings)} times, and the run stopped at ${at(time)}: ${quotedList(names, MOST_NAMES)}. Leave a gap between their levels, or write what happens so often as a flow.`,
    ),
  'undefined-jump': ([name]: readonly string[], time: number) =>
    error(
      'not-a-number',
      `"${name}" sets a value that is not a finite number at ${at(time)}. Look for a division by zero, or a root or logarithm of a negative number.`,
    ),
  pastTooLong: (time: number) =>
    error(
      'limit',
      `By ${at(time)} the delays need more than ${formatCount(LIMITS.keptNumbers)} numbers of the past. Shorten the run or the longest delay, or check the units of the fastest rates.`,
    ),
  misplacedKey: (key: string, partner: string) =>
    error('invalid-event', `"${key}" goes with "${partner}", which this event lacks.`),
  noCondition: () => error('invalid-event', '"when" needs a condition, such as "I > 500". For a time, write "at".'),
  cannotBeSet: (name: string, kind: string) =>
    error('invalid-event', `An event cannot set "${name}", which ${INSTEAD[kind] ?? 'is no variable.'}`),
  changingTime: (what: string, name: string) =>
    error('invalid-time', `${what} must be constant, but "${name}" changes during the run.`),
  invalidTime: (what: string, value: number, must: string) =>
    error(
      'invalid-time',
      `${what} is ${formatNumber(value)}, but must be ${must === 'not negative' ? '0 or more' : must}.`,
    ),
  tooManyFirings: (name: string, limit: number) =>
    error('limit', `"${name}" is due more than ${formatCount(limit)} times. Write what happens so often as a flow.`),
  neverDue: (name: string, start: number, end: number) =>
    warning(
      'event-never-due',
      `"${name}" is never due: the run is from ${formatNumber(start)} to ${formatNumber(end)}.`,
    ),
  sharedTimes: (name: string) =>
    warning(
      'shared-times',
      `"${name}" fires at all of these times in every group. For one time in each, give "at" a parameter with that index.`,
    ),
  insteadOfR0: (feature: string, of: string) =>
    info('unsupported-feature', `With ${feature} and no "period" there is no R0, so the quantity here is ${of}.`),
  historyOfStarts: () =>
    info(
      'default-history',
      'With a delay a path depends on its past, so paths may cross. Each has the file\'s "history", or else was constant before its start. Those whom a start puts in a compartment with only a delayed exit stay there.',
    ),
  neverEntered: (source: string, holder: string, leaving: number, held: number) =>
    warning(
      'default-history',
      `Before the start "${source}" is taken to have its initial value, so a delay takes about ${formatNumber(leaving)} people out of "${holder}", which starts with ${formatNumber(held)}. Give "${source}" a "history": 0, or start "${holder}" with them.`,
    ),
  mixedHolder: (name: string) =>
    error(
      'unsupported-feature',
      `"${name}" holds people during a delay, but no one length of stay, or no one way out, can be read from the equations. Give each delayed flow a compartment of its own, and write it under "flows".`,
    ),
  controlInJump: (event: string, control: string) =>
    error(
      'unsupported-feature',
      `"${event}" uses the control "${control}" at one instant, where its value costs nothing and so has no optimum. Make the size of the jump a parameter, and optimise it with "choose".`,
    ),
  switchedLimit: (control: string, key: string, parameter: string, isBound: boolean) =>
    error(
      'unsupported-feature',
      `The "${key}" of "${control}" uses "${parameter}", which an event sets${isBound ? ' from the state. Write this limit as an "always" constraint' : '. It must stay the same throughout the run'}.`,
    ),
  tooManyJumps: (limit: number) =>
    error(
      'limit',
      `Events are due at more than ${formatCount(limit)} times, too many to optimise across. Write what happens so often as a flow.`,
    ),
  objectiveJumps: () =>
    warning(
      'discontinuous-objective',
      'J may jump where a small change of the chosen constants adds or removes a firing of an event. A narrow range of better values can be missed, and rounded values can give a worse J.',
    ),
  misplacedDelay: () =>
    error('not-allowed-here', 'A delay cannot stand here, only in rates, definitions, events, costs and observations.'),
  unsupported: (analysis: string, feature: string, support: string) =>
    error(
      'unsupported-feature',
      `This model has ${feature}, which ${IN_WORDS[analysis] ?? analysis.replace(/, (?=\w+$)/, ' and ')} cannot take.${feature === 'delays' ? ` ${STAGES}` : (REMEDIES[support] ?? '')}`,
    ),
};
