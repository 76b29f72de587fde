import { rowAt } from '../collections';
import type { Expr } from './expression';
import { UNARY_FUNCTIONS, type UnaryFunction } from './functions';
import { OPERATIONS } from './operators';
import { tableValue, type Table } from './table';

/** Encloses every value that an expression takes while its arguments range over intervals. */
export type Interval = readonly [low: number, high: number];

const ANYTHING: Interval = [-Infinity, Infinity];
const UNDECIDED: Interval = [0, 1];

/** The enclosure of an operation, a table or a named node from those of its arguments. */
export function enclose(node: Expr, args: readonly Interval[]): Interval {
  const result = encloseOperation(node, args);
  return result[0] <= result[1] ? result : ANYTHING;
}

function encloseOperation(node: Expr, [a, b, c]: readonly Interval[]): Interval {
  switch (node.kind) {
    case 'number':
    case 'symbol':
      return ANYTHING;
    case 'named':
      return a;
    case 'table':
      return encloseTable(node.table, a);
    case '+':
      return [a[0] + b[0], a[1] + b[1]];
    case '-':
      return difference(a, b);
    case 'negate':
      return [-a[1], -a[0]];
    case '*':
      return corners(a, b, (x, y) => x * y);
    case '/':
      return quotient(a, b);
    case '^':
      return enclosePower(a, b);
    case '<':
      return verdict(a[1] < b[0], a[0] >= b[1]);
    case '<=':
      return verdict(a[1] <= b[0], a[0] > b[1]);
    case '>':
      return verdict(a[0] > b[1], a[1] <= b[0]);
    case '>=':
      return verdict(a[0] >= b[1], a[1] < b[0]);
    case '==':
      return verdict(isFalse(difference(a, b)), isTrue(difference(a, b)));
    case '!=':
      return verdict(isTrue(difference(a, b)), isFalse(difference(a, b)));
    case 'and':
      return verdict(isTrue(a) && isTrue(b), isFalse(a) || isFalse(b));
    case 'or':
      return verdict(isTrue(a) || isTrue(b), isFalse(a) && isFalse(b));
    case 'not':
      return verdict(isFalse(a), isTrue(a));
    case 'if':
      if (isTrue(a)) return b;
      return isFalse(a) ? c : [Math.min(b[0], c[0]), Math.max(b[1], c[1])];
    case 'min':
    case 'max':
      return [Math[node.kind](a[0], b[0]), Math[node.kind](a[1], b[1])];
    case 'mod':
      return encloseRemainder(a, b);
    case 'sin':
      return encloseWave(Math.sin, Math.PI / 2, a);
    case 'cos':
      return encloseWave(Math.cos, 0, a);
    case 'tan':
      return Math.round(a[0] / Math.PI) === Math.round(a[1] / Math.PI) ? [Math.tan(a[0]), Math.tan(a[1])] : ANYTHING;
    // Both have poles at the negative whole numbers.
    case 'factorial':
      return a[0] > -1 ? encloseUnary(UNARY_FUNCTIONS.factorial, a) : ANYTHING;
    case 'sum':
    case 'delay':
      return ANYTHING;
    case 'polygamma':
      return a[0] === a[1] && b[0] > 0 ? corners(a, b, OPERATIONS.polygamma) : ANYTHING;
    default:
      return encloseUnary(UNARY_FUNCTIONS[node.kind], a);
  }
}

function encloseUnary({ value, domain = ANYTHING, minimumAt }: UnaryFunction, argument: Interval): Interval {
  const [from, to] = argument.map((end) => Math.min(Math.max(end, domain[0]), domain[1]));
  const [first, last] = [value(from), value(to)];
  const turns = minimumAt !== undefined && from < minimumAt && minimumAt < to;
  return [turns ? value(minimumAt) : Math.min(first, last), Math.max(first, last)];
}

const isTrue = ([low, high]: Interval): boolean => low > 0 || high < 0;
const isFalse = ([low, high]: Interval): boolean => low === 0 && high === 0;
const difference = (a: Interval, b: Interval): Interval => [a[0] - b[1], a[1] - b[0]];
const quotient = (a: Interval, b: Interval): Interval => (isTrue(b) ? corners(a, b, (x, y) => x / y) : ANYTHING);
const magnitude = ([low, high]: Interval): Interval => [Math.max(0, low, -high), Math.max(-low, high)];

function verdict(always: boolean, never: boolean): Interval {
  if (always) return [1, 1];
  return never ? [0, 0] : UNDECIDED;
}

function corners(a: Interval, b: Interval, combine: (x: number, y: number) => number): Interval {
  const values = [combine(a[0], b[0]), combine(a[0], b[1]), combine(a[1], b[0]), combine(a[1], b[1])];
  return [Math.min(...values), Math.max(...values)];
}

function enclosePower(base: Interval, exponent: Interval): Interval {
  const raise = (x: number, y: number): number => x ** y;
  const whole = exponent[0] === exponent[1] && Number.isInteger(exponent[0]);
  if (!whole) return corners([Math.max(base[0], 0), Math.max(base[1], 0)], exponent, raise);
  if (exponent[0] % 2 === 0) return corners(magnitude(base), exponent, raise);
  return exponent[0] > 0 || isTrue(base) ? corners(base, exponent, raise) : ANYTHING;
}

function encloseRemainder(a: Interval, b: Interval): Interval {
  const [first, last] = quotient(a, b).map(Math.floor);
  if (first !== last) return [Math.min(b[0], 0), Math.max(b[1], 0)];
  return difference(
    a,
    corners(b, [first, first], (x, y) => x * y),
  );
}

function encloseWave(wave: (x: number) => number, crest: number, [low, high]: Interval): Interval {
  const reaches = (phase: number): boolean => Math.floor((high - phase) / (2 * Math.PI)) * 2 * Math.PI + phase >= low;
  const ends = [wave(low), wave(high)];
  return [reaches(crest + Math.PI) ? -1 : Math.min(...ends), reaches(crest) ? 1 : Math.max(...ends)];
}

function encloseTable(table: Table, [start, end]: Interval): Interval {
  let low = tableValue(table, end);
  let high = low;
  const inner = table.values.slice(rowAt(table.times, start) + 1, rowAt(table.times, end) + 1);
  for (const value of [tableValue(table, start), ...inner]) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}
