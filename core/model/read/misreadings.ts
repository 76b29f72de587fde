/**
 * Text that an author means as one thing and the grammar reads as another: a date, a range, a number with a comma in it,
 * the left side of a pasted equation. Where it parses, it keeps its meaning and gets a warning. Where it does not, it gets
 * one error and is blanked out, so that no fix is offered for the faults that it would cause. In a model that starts on
 * a date, 2020-03-23 is a time, and any other spelling of a date is an error.
 */
import { timeOfDate, type Calendar } from '../../data/calendar';
import { isDate } from '../../data/dates';
import { expressionProblems as problems } from '../../diagnostics/catalogue/expression';
import { isError, type Finding } from '../../diagnostics/diagnostic';
import { FUNCTIONS } from '../../expression/operators';
import { parse, type CallSyntax, type Parsed, type Syntax } from '../../expression/parse';
import type { Range } from '../../text/range';
import { DISTRIBUTION_ARGUMENTS } from '../model';
import type { Path } from '../source-index';
import { writtenDates } from './dates';

/** What the rest of the file says of a name. */
export interface Context {
  isKnown: (name: string) => boolean;
  /** Whether it is among `timesIn` the file. */
  isTime: (name: unknown) => boolean;
  calendar?: Calendar;
}

const BESIDE_TIME =
  /\bt ?(?:[<>=!]=?|[-−–≤≥≠])[ (]{0,3}(?=([\p{L}\p{N}_]+))|(?<![\p{L}\p{N}_])([\p{L}\p{N}_]+)(?= ?[<>≤≥]=? ?t\b)/gu;

/** The names that a file compares with t, or takes from it. */
export const timesIn = (text: string): Set<string> =>
  new Set(Array.from(text.matchAll(BESIDE_TIME), (match) => match.at(1) ?? match[2]));

/** Digits in place of each date that the calendar reads, so that every offset stays, and the dates' times by offset. */
export function withoutDates(written: string, calendar: Calendar | undefined) {
  if (!calendar) return { source: written, faults: [] };
  const [letters, times, faults] = [written.split(''), new Map<number, number>(), [] as Finding[]];
  for (const { text, date, start, end } of writtenDates(written)) {
    letters.fill('1', start, end);
    if (date === undefined) faults.push({ range: { start, end }, problem: problems.noSuchDate(text) });
    else times.set(start, timeOfDate(calendar, date));
  }
  return { source: letters.join(''), times, faults };
}

export function parseWithCautions(written: string, path: Path, context: Context): Parsed {
  const { source, times, faults } = withoutDates(written, context.calendar);
  const range = times?.size ? [] : rangeIn(source);
  const early = [...faults, ...leftSideOf(source, path, context), ...datesIn(source, path, context), ...range];
  const mended = early.length > 0 ? source.split('') : [source];
  for (const { problem, range, fix } of early) {
    if (!isError(problem)) continue;
    const { start, end } = fix?.range ?? range;
    mended.fill(' ', start, end);
    if (['date-in-expression', 'invalid-date'].includes(problem.code)) mended[start] = '1';
  }
  const { tokens, syntax, findings } = parse(mended.join(''), times);
  const commas = syntax && /\d,\d/.test(source) ? callsIn(syntax).flatMap((call) => splitNumbersIn(call, source)) : [];
  const isSound = ![...early, ...commas].some(({ problem }) => isError(problem));
  return { tokens, syntax: isSound ? syntax : undefined, findings: [...early, ...commas, ...findings] };
}

/** dS, dS/dt, S'(t), dy[1], deriv(S) or d/dt(S), and the sign after it. */
const LEFT_SIDE =
  /^\s*((?:d\/dt )?([\p{L}_][\p{L}\p{N}_.]*)(?:['′’]|\([^()]*\)|\[[^[\]]*\]|\s*\/\s*d ?t)*)\s*(<?<[-−–]|←|:=|==|=(?![<>]))\s*/du;
const RIGHT_ARROW = /(?:->>?|→)\s*[\p{L}_][\p{L}\p{N}_.]*\s*$/u;
const ONE_OPERAND = /^[\p{L}\p{N}_.]+\s*(?:$|and\b|or\b)/u;

function leftSideOf(source: string, [section, owner, ...rest]: Path, { isKnown }: Context): Finding[] {
  const arrow = RIGHT_ARROW.exec(source);
  if (arrow) return [{ range: { start: arrow.index, end: source.length }, problem: problems.rightArrow() }];
  const match = LEFT_SIDE.exec(source);
  if (!match?.indices?.[3]) return [];
  const [whole, left, name, sign] = match;
  const isCall = (FUNCTIONS.has(name) || name === 'not' || name === 'adjoint') && left.startsWith(`${name}(`);
  if (name === 't' || isCall) return [];
  const range = { start: match.indices[3][0], end: match.indices[3][1] };
  const fix = { range: { start: 0, end: whole.length }, text: '' };
  const isOperand = left.split('/').every((part) => isKnown(part.trim()));
  // "x = 1" may be meant as a comparison.
  if (sign === '=')
    return isOperand && left !== owner ? [] : [{ range, problem: problems.invalidCharacter(sign), fix }];
  if (sign === '==' && (isOperand || section !== 'equations')) return [];

  const isCycle = left === owner && (section === 'definitions' || section === 'parameters') && rest.length === 0;
  if (!isOperand || isCycle || !/^<.$/.test(sign)) return [{ range, problem: problems.leftSide(left, sign), fix }];
  const mayBeCondition = (section !== 'equations' && section !== 'flows') || ONE_OPERAND.test(source.slice(range.end));
  const isComparison = left !== owner && whole.endsWith(sign) && mayBeCondition;
  return isComparison ? [] : [{ range, problem: problems.arrowAsComparison(left), fix }];
}

const DATE_FORMS = [
  String.raw`\d{1,4} ?(?<sign>[-−–/.]) ?(?:\d\d?|(?<month>[a-z]{3,9})) ?\k<sign> ?\d{1,4}(?:[t ]\d\d?(?::\d\d){1,2}z?)?`,
  String.raw`(?:\d\d?(?:st|nd|rd|th)? [a-z]{3,9}|[a-z]{3,9} \d\d?(?:st|nd|rd|th)?),? \d{4}`,
  String.raw`\d{4}[-−–/]0\d|0\d[-−–/]\d{4}|(?:19|20)\d{6}`,
];
const DATE = new RegExp(
  String.raw`(?<![\p{L}\d_.])(?<quote>['"]?)(?<date>${DATE_FORMS.join('|')})\k<quote>(?![\p{L}\d_.])`,
  'giu',
);
/** Nobody writes 03 in arithmetic, and a population or a divisor is a rounder number than a year. */
const SURELY_A_DATE = /\b0\d\b|^(?=\S*[-−–/])\S*\b(?:19|20)(?!00)\d\d\b\S*$/;
const AFTER_TIME = /\bt\s*(?:[<>=!]=?|[-−–≤≥≠])[\s(]*$/;
const BEFORE_TIME = /^[\s)]*(?:[<>=!]=?|[-−–≤≥≠])\s*t\b/;
/** Enough of the neighbouring text to hold "t <= (". */
const NEIGHBOURHOOD = 12;

/** Every date that no calendar reads. 1/14/365 is none; 3/23/20 and 2000-10-15 are dates only where a time is expected. */
function datesIn(source: string, path: Path, { isKnown, isTime, calendar }: Context): Finding[] {
  // Most expressions hold no date, and `matchAll` would copy this long pattern for each.
  if (source.search(DATE) < 0) return [];
  return [...source.matchAll(DATE)].flatMap(({ 0: written, index: start, groups }) => {
    const { date = '', month }: Partial<Record<string, string>> = groups ?? {};
    const text = date.replace(/ ?([-−–/]) ?/g, '$1');
    if (!(isDate(text) || (calendar && SURELY_A_DATE.test(date) && /\d{4}/.test(date))) || (month && isKnown(month)))
      return [];
    const range = { start, end: start + written.length };
    if (!/^[-−–/\d]+$/.test(text) || written !== date)
      return { range, problem: calendar ? problems.dateSpelling(date) : problems.date(date) };
    const expectsTime =
      path[0] === 'time' ||
      (written === source.trim() && isTime(path[1])) ||
      AFTER_TIME.test(source.slice(Math.max(0, start - NEIGHBOURHOOD), start)) ||
      BEFORE_TIME.test(source.slice(range.end, range.end + NEIGHBOURHOOD));
    // 1/7/52 is a day in a model of years.
    if (!SURELY_A_DATE.test(date) && (!expectsTime || /^1\/\d+\/\d\d$/.test(text))) return [];
    if (calendar) return { range, problem: problems.dateSpelling(date) };
    const value = text
      .split(/\D/)
      .map(Number)
      .reduce((a, b) => (text.includes('/') ? a / b : a - b));
    return { range, problem: problems.dateAsNumber(date, value) };
  });
}

/** A whole value such as 0.1–0.2, as a paper's table gives it. */
function rangeIn(source: string): Finding[] {
  const [, low, high] = /^\s*(\d*\.?\d+)(?:-| ?– ?)(\d*\.?\d+)\s*$/.exec(source) ?? [];
  if (!(Number(low) < Number(high)) || source.search(DATE) >= 0) return [];
  return [
    {
      range: { start: 0, end: source.length },
      problem: problems.rangeAsDifference(source.trim(), Number(low) - Number(high)),
    },
  ];
}

function callsIn(syntax: Syntax): CallSyntax[] {
  if (syntax.kind === 'call') return [syntax, ...syntax.args.flatMap(callsIn)];
  if (syntax.kind === 'chain') return syntax.operands.flatMap(callsIn);
  if (syntax.kind === 'group') return callsIn(syntax.inner);
  return syntax.kind === 'prefix' ? callsIn(syntax.operand) : [];
}

const ARITIES = new Map<string, number>([
  ...Object.entries(DISTRIBUTION_ARGUMENTS).map(([name, args]) => [name, args.length] as const),
  ...[...FUNCTIONS].map(([name, { parameters }]) => [name, parameters.length] as const),
]);
const isLiteral = (syntax: Syntax): boolean => (syntax.kind === 'prefix' ? syntax.operand : syntax).kind === 'number';

/** A comma between digits splits a number if the call has an argument to spare, and is not written like max(0,1-x,y). */
function splitNumbersIn(call: CallSyntax, source: string): Finding[] {
  const { name, args } = call;
  const arity = ARITIES.get(name) ?? Infinity;
  const isFaulty = args.length > arity && !FUNCTIONS.get(name)?.variadic;
  if (name === 'log' && /,(?:2|10)\)$/.test(source.slice(call.start, call.end)) && !isLiteral(args[0])) return [];
  const spacesItsCommas = args.some((arg, i) => i > 0 && arg.start > args[i - 1].end + 1);
  const hasVariable = !args.every(isLiteral);
  const numbers: Range[] = [];
  args.slice(1).forEach((right, i) => {
    const left = args[i];
    const whole = /(?<![\p{L}\d_.])\d+$/u.exec(source.slice(left.start, left.end))?.[0];
    const fraction = /^,(\d{3}\.\d+|\d+)(?![\d.])/.exec(source.slice(left.end, right.end))?.[1];
    if (whole === undefined || fraction === undefined) return;
    // As separate arguments, min(x,2,500) and min(x*0,5,y) have a pointless part, and 0,5*x is rarer than 0.5*x.
    const isUnlikely =
      (hasVariable && isLiteral(left) && isLiteral(right)) ||
      /^[*/][01]$/.test(source.slice(left.end - 2, left.end)) ||
      (whole === '0' && source[right.start + fraction.length] === '*');
    if (!/^0\d/.test(fraction) && !(args.length > arity && (isFaulty || spacesItsCommas || isUnlikely))) return;
    const range = { start: left.end - whole.length, end: right.start + fraction.length };
    const previous = numbers.at(-1);
    if (previous && previous.end > range.start) previous.end = range.end;
    else numbers.push(range);
  });
  const texts = numbers.map(({ start, end }) => source.slice(start, end));
  return numbers.flatMap((range, i) => {
    const readings = readingsOf(texts[i]);
    // In if(x<1,0,1,2) an argument is too many, but no comma is to blame.
    if (isFaulty) return readings.length > 0 ? { range, problem: problems.decimalComma(texts[i]) } : [];
    const fix = readings.length === 1 ? { range, text: readings[0] } : undefined;
    return { range, problem: problems.commaAsSeparator(texts[i], name, readings), fix };
  });
}

/** 2,500 is 2500 or 2.500. */
export const readingsOf = (written: string): string[] => [
  ...(/^[1-9]\d{0,2}(?:,\d\d\d?)*,\d{3}(?:\.\d+)?$/.test(written) ? [written.replaceAll(',', '')] : []),
  ...(/^\d+,\d+$/.test(written) ? [written.replace(',', '.')] : []),
];
