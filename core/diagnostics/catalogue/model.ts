import { didYouMean } from '../../text/closest-name';
import { formatNumber } from '../../text/format-number';
import { error, warning } from '../diagnostic';

type Dependence = keyof typeof CHANGES_WITH;

const CHANGES_WITH = {
  constant: 'nothing',
  time: 'time',
  state: 'the compartments',
  control: 'the controls',
};
const MAY_USE: Record<Dependence, string> = {
  constant: 'constant parameters',
  time: 'parameters and t',
  state: 'parameters, t and compartments',
  control: 'declared names',
};

const withArticle = (kind: string): string => `${kind === 'index' ? 'an' : 'a'} ${kind}`;
const nearest = (name?: string): string => (name === undefined ? '' : ` The nearest name is "${name}".`);

export const modelProblems = {
  invalidName: (name: string) =>
    error('invalid-name', `"${name}" cannot be a name. Start with a letter, and use only letters, digits and "_".`),
  reservedName: (name: string) => error('reserved-name', `"${name}" is reserved, as are t, and, or, not. Rename it.`),
  duplicateName: (name: string, kind: string) =>
    error('duplicate-name', `"${name}" is already ${withArticle(kind)}. Remove or rename one of them.`),
  unknownName(name: string, guess?: string, product?: string, neighbour?: string) {
    const guesses = [product, guess].filter((each) => each !== undefined);
    const hint = guesses.length > 0 ? didYouMean(guesses.join('" or "')) : ' Add it to "parameters", or correct it.';
    return error('unknown-name', `"${name}" is not declared.${hint}${nearest(neighbour)}`);
  },
  notOfKind: (name: string, kind: string, guess?: string, neighbour?: string) =>
    error(
      'unknown-name',
      `"${name}" is not ${withArticle(kind)} of this model.${didYouMean(guess)}${nearest(neighbour)}`,
    ),
  eulersNumber: () => error('unknown-name', '"e" is not declared. For the exponential function, write exp(x).'),
  infiniteBound: (name: string, isOfControl: boolean) =>
    error(
      'unknown-name',
      `"${name}" is not declared. For no bound, ${isOfControl ? 'write null, without quotes' : 'leave this key out'}.`,
    ),
  timeInWords: () => error('unknown-name', '"time" is not declared. For the time, write t.'),
  derivativeAsKey: (key: string, name: string) =>
    error('unknown-name', `An equation stands under its compartment's name: write "${name}", not "${key}".`),
  delayed: (name: string) =>
    error('unknown-function', `"${name}" takes no time in brackets. For its earlier value, write delay(${name}, tau).`),
  uncalledFunction: (name: string) => error('unknown-name', `"${name}" is a function: write ${name}(...).`),
  calledName: (name: string) =>
    error(
      'missing-operator',
      `"${name}" is not a function. To multiply, write "*" before the bracket.${name === 'gamma' ? ' The gamma function is factorial(x - 1).' : ''}`,
    ),
  calledWithArguments: (name: string) =>
    error(
      'missing-operator',
      `"${name}" is not a function. Write it alone for its present value, or with "*" to multiply.`,
    ),
  calledOnTime: (name: string) => error('unknown-function', `Write "${name}" without "(t)".`),
  notAllowedHere: (name: string, dependence: Dependence, allowed: Dependence, inParameter: boolean) =>
    error(
      'not-allowed-here',
      `"${name}" changes with ${CHANGES_WITH[dependence]}, but only ${MAY_USE[allowed]} may stand here.` +
        (inParameter ? ' Move this entry to "definitions".' : ''),
    ),
  cycle: (names: readonly string[]) =>
    error('cycle', `"${names[0]}" depends on itself: ${[...names, names[0]].join(' → ')}. Give one of them a value.`),
  noEquation: (name: string) =>
    error('no-equation', `"${name}" has no equation and is in no flow. Add one, or make it a parameter.`),
  flowWithoutEnds: () => error('invalid-flow', 'A flow needs "from", "to" or both, or else "changes".'),
  changesWithEnds: () =>
    error('invalid-flow', '"changes" stands in place of "from" and "to". Write those as changes of -1 and 1.'),
  noCompartments: () =>
    error(
      'missing-key',
      'This needs differential equations, and the model has no compartments. It can still be simulated.',
    ),
  noChanges: () => error('invalid-flow', '"changes" needs at least one compartment, as in {"S": -1, "I": 1}.'),
  flowToItself: (name: string) => error('invalid-flow', `This flow leaves and enters "${name}". Change one end.`),
  notInfected: (name: string) =>
    error('not-infected', `"${name}" has new infections but is not infected. Give it "infected": true.`),
  uninfectedReservoir: (name: string) =>
    error('not-infected', `"${name}" is a reservoir, and so is infected. Remove "infected": false, or "reservoir".`),
  tableTime: () =>
    error(
      'invalid-table',
      'A time in a table must be a number, or a date such as "2020-03-23" if "time" starts on one. Only its values may be expressions.',
    ),
  tableOrder: () => error('invalid-table', 'The times in a table must increase from each row to the next.'),
  interpolationWithoutTable: () => error('invalid-table', '"interpolation" applies only to a "table".'),
  invalidDistribution: (forms: readonly string[]) =>
    error('invalid-distribution', `A distribution is one of ${forms.join(', ')}.`),
  unbounded: (name: string) =>
    error('missing-key', `The constraint "${name}" needs "min", "max" or both, or "equals".`),
  equalsWithBound: (name: string) =>
    error('conflicting-keys', `The constraint "${name}" has "equals" and a bound. Keep "equals", or "min" and "max".`),
  peakMaximised: () =>
    error(
      'conflicting-keys',
      '"peak" is a burden to minimise. Remove "maximize", and negate "running" and "terminal".',
    ),
  invalidHold: (name: string, value: number, most: number) =>
    error(
      'invalid-pace',
      `The hold of "${name}" is ${formatNumber(value)}. It must be positive, and cut the run into at most ${most} steps.`,
    ),
  longHold: (name: string, hold: number, span: number) =>
    warning(
      'long-hold',
      `The hold of "${name}" is ${formatNumber(hold)}, but the run lasts only ${formatNumber(span)}, so "${name}" is constant.`,
    ),
  negativeRate: (name: string, value: number) =>
    error(
      'invalid-pace',
      `The maxRate of "${name}" is ${formatNumber(value)}. It limits rises and falls alike, and cannot be negative.`,
    ),
  listedTwice: (name: string) => error('duplicate-name', `"${name}" is listed twice. Remove one.`),
  optimisedAndFixed: (name: string) =>
    error('duplicate-name', `"${name}" is both optimised and fixed in this strategy. Remove one.`),
  chosenVaries: (name: string) =>
    error('cannot-choose', `"${name}" varies in time, and only a constant can be chosen. Make it a control.`),
  chosenControl: (name: string) =>
    error(
      'cannot-choose',
      `"${name}" is a control, and is optimised without "choose". For one constant level, give it a "hold" as long as the run, or a strategy's "fixed" policy with a chosen constant.`,
    ),
  chosenUnused: (name: string) =>
    warning(
      'unused-choice',
      `"${name}" is in "choose", but neither the run, J nor a constraint depends on it, so its best value is arbitrary.`,
    ),
  chosenWithoutRange: (name: string) =>
    error('cannot-choose', `"${name}" needs a range to be chosen from. Give it "value", "min" and "max".`),
  invalidClaim: (of: string) =>
    error('invalid-claim', `"${of}" is not one of r0, sensitivity.P, diseaseFree.X, endemic.X, adjoint.X, control.U.`),
  notFinite: (what: string, value: number) =>
    error(
      'not-finite',
      `${what} is ${formatNumber(value)}. Look for a division by zero, or a root or logarithm of a negative number.`,
    ),
  emptyTimeSpan: (start: number, end: number) =>
    error('empty-time-span', `Time runs from ${start} to ${end}. Make "end" later than "start".`),
  minAboveMax: (name: string, min: number, max: number) =>
    error('min-above-max', `The min of "${name}", ${min}, is above its max, ${max}. Swap or correct them.`),
  outsideRange: (name: string, value: number) =>
    warning('outside-range', `"${name}" is ${formatNumber(value)}, outside its own min and max.`),
  negativeInitial: (name: string, value: number) =>
    warning('negative-initial', `"${name}" starts negative, at ${formatNumber(value)}.`),
  instantCondition: (condition: string) =>
    warning(
      'instant-condition',
      `"${condition}" switches for an instant only, which changes nothing. Write a sudden change under "events", or compare with < or >.`,
    ),
  switchReadOnce: (condition: string, when: 'start' | 'end') =>
    warning(
      'switch-read-once',
      `"${condition}" is read only once, at the ${when}, so it never switches. ${when === 'start' ? 'To bring people in later, give them a flow, as in if(50 <= t < 51, 1, 0).' : 'What counts during the run belongs in "running" or "integral".'}`,
    ),
  unconvertedUnit(name: string, stated: string, unit: string, factor: number, isDeclared: boolean) {
    const remedy =
      factor > 1 ? `Multiply it by ${formatNumber(factor, 5)}` : `Divide it by ${formatNumber(1 / factor, 5)}`;
    const reference = isDeclared ? `the unit of time is the ${unit}` : `other parameters count time by the ${unit}`;
    return warning(
      'unconverted-unit',
      `"${name}" has the unit "${stated}", but ${reference}, and nothing converts it. ${remedy}, or correct the unit.`,
    );
  },
};
