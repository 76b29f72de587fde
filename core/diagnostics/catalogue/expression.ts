import { LIMITS } from '../../limits';
import { didYouMean } from '../../text/closest-name';
import { formatNumber } from '../../text/format-number';
import { counted } from '../../text/list';
import { error, warning } from '../diagnostic';

const REMEDIES: [RegExp, string][] = [
  [/^=$/, 'Write only the right side of an equation; to compare, write "==".'],
  [/^&/, 'Write "and".'],
  [/^\|/, 'Write "or", or abs(x) for an absolute value.'],
  [/^[!~]$/, 'Write "not", or "!=" for unequal.'],
  [/^%$/, 'Write a percentage as a fraction, and a remainder as mod(a, b).'],
  [/^[[\]{}]$/, 'Use round brackets.'],
  [/^[⁰¹²³⁴-⁹⁻]$/, 'Write powers with "^".'],
  [/^[¼-¾⅐-⅞]$/, 'Write a fraction as 1/2.'],
  [/^√$/, 'Write sqrt(x).'],
  [/^[?:]$/, 'Write if(condition, a, b).'],
  [/^\\$/, 'Write no LaTeX: beta for \\beta, and a/b for \\frac{a}{b}.'],
  [/^\.$/, 'Write *, / and ^ without a dot, and numbers with at most one.'],
];

const COUNT_TIME =
  'For dates, give "time" a "unit" and a "start" such as "2020-03-01", and write each in that form. Or write the time since t = 0.';
const OTHER_ARGUMENTS: Partial<Record<string, string>> = {
  log: ' For another base, write log(x)/log(base).',
  round: ' For two decimals, write round(100*x)/100.',
  atan: ' For the angle of a point with x > 0, write atan(y/x).',
};

export const expressionProblems = {
  invalidCharacter: (character: string) => {
    const remedy = REMEDIES.find(([pattern]) => pattern.test(character))?.[1] ?? 'Remove it.';
    return error('invalid-character', `"${character}" cannot stand in an expression. ${remedy}`);
  },
  empty: () => error('expression-syntax', 'The expression is empty. Write a number or a formula.'),
  missingOperand: (after: string) => error('expression-syntax', `A number or a name must follow "${after}".`),
  unexpectedToken: (text: string) => error('expression-syntax', `"${text}" is not expected here.`),
  infixIf: () => error('expression-syntax', 'For "a if condition else b", write if(condition, a, b).'),
  unclosedBracket: () => error('unbalanced-bracket', 'This bracket is never closed. Add ")".'),
  unopenedBracket: () => error('unbalanced-bracket', 'This bracket closes nothing. Remove it, or add "(".'),
  missingOperator: (left: string, right: string) =>
    error('missing-operator', `An operator is missing between "${left}" and "${right}". To multiply, write "*".`),
  ambiguousProduct: (left: string, right: string) =>
    error(
      'missing-operator',
      `An operator is missing between "${left}" and "${right}". After "/", write a/(b*c) or a/b*c.`,
    ),
  strayNumber: (left: string, right: string) =>
    error(
      'missing-operator',
      `An operator is missing between "${left}" and "${right}". Write a number without gaps, a power with "^" and a product with "*".`,
    ),
  decimalComma: (written: string) =>
    error(
      'decimal-comma',
      `"${written}" has a comma in a number. Use a point for decimals, and nothing between thousands.`,
    ),
  numberTooLarge: () => error('not-finite', 'This number is too large: the limit is about 1e308.'),
  nestedTooDeeply: () =>
    error('limit', `The expression is nested more than ${LIMITS.expressionNesting} deep. Split it into definitions.`),
  unknownFunction: (name: string, synonym?: string, recipe?: string) =>
    error('unknown-function', `There is no function "${name}".${recipe ? ` Write ${recipe}.` : didYouMean(synonym)}`),
  argumentCount(name: string, parameters: readonly string[], given: number) {
    const hint =
      given > parameters.length ? (OTHER_ARGUMENTS[name] ?? ' A decimal comma also separates arguments.') : '';
    return error(
      'argument-count',
      `Write ${name}(${parameters.join(', ')}); it has ${counted(given, 'argument')} here.${hint}`,
    );
  },
  commaAsSeparator: (written: string, name: string, readings: readonly string[]) =>
    warning(
      'decimal-comma',
      `"${written}" is read as separate arguments of ${name}. For one number, write ${readings.join(' or ') || 'it without commas'}; otherwise put a space after the comma.`,
    ),
  date: (written: string) =>
    error('date-in-expression', `"${written}" is a date, which cannot stand here. ${COUNT_TIME}`),
  dateSpelling: (written: string) =>
    error(
      'invalid-date',
      `"${written}" looks like a date. Write year, month and day, as in 2020-03-23, with no time of day. For arithmetic, use brackets and drop leading zeros.`,
    ),
  noSuchDate: (written: string) =>
    error('invalid-date', `There is no day ${written}. A date is year, month and day, as in 2020-03-23.`),
  dateWithoutUnit: () =>
    warning(
      'date-without-unit',
      'The start is a date, and time is taken to be in days. Say so with "unit": "day" in "time", or write "hour", "week", "month" or "year".',
    ),
  dateAsNumber: (written: string, value: number) =>
    warning(
      'date-in-expression',
      `"${written}" looks like a date, but is read as the number ${formatNumber(value, 8)}. ${COUNT_TIME}`,
    ),
  rangeAsDifference: (written: string, value: number) =>
    warning(
      'range-as-difference',
      `"${written}" looks like a range, but is read as the number ${formatNumber(value)}. Give one value, and the range as "min" and "max".`,
    ),
  leftSide: (left: string, sign: string) =>
    error('left-side', `Write only the right side of an equation, without "${left} ${sign}".`),
  rightArrow: () =>
    error(
      'left-side',
      'An arrow cannot stand in an expression. Write only the formula; a flow names its ends in "from" and "to".',
    ),
  arrowAsComparison: (left: string) =>
    warning(
      'left-side',
      `"<-" is read as "less than minus", so this is 1 or 0. Write only the right side, without "${left} <-"; to compare, write "< -".`,
    ),
};
