/** The languages' own functions, as far as a model needs them. */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import { factsOf } from '../../../expression/functions';
import { LIMITS } from '../../../limits';
import type { Range } from '../../../text/range';
import type { Language } from './tokens';
import {
  choose,
  expanded,
  isMatrix,
  leavesOf,
  listOf,
  numberOf,
  numeral,
  operate,
  reference,
  unread,
  variableOf,
  type List,
  type Value,
} from './values';

export interface Call {
  args: Value[];
  /** Of the arguments that have one. */
  names: List['names'];
  range: Range;
  language: Language;
}

/** The arguments in the order of `parameters`: those with names first, and the others in the places left. */
export function matched(
  { args, names }: { args: (Value | undefined)[]; names: Call['names'] },
  parameters: readonly string[],
): (Value | undefined)[] {
  const unnamed = args.filter((_, k) => names[k] === undefined);
  return parameters.map((name) => (names.includes(name) ? args[names.indexOf(name)] : unnamed.shift()));
}

/** R's c() and MATLAB's brackets, which make one vector of several. */
export function concatenate({ args, names, range }: Omit<Call, 'language'>): Value {
  const whole = listOf(args, range);
  if (whole.kind === 'unread') return whole;
  const entries = args.flatMap((arg, k) => {
    const part = expanded(arg, range);
    if (part.kind !== 'list') return [{ item: part, name: names[k] }];
    const numbered = (j: number) => names[k] && (part.items.length > 1 ? `${names[k]}${j + 1}` : names[k]);
    return part.items.map((item, j) => ({ item, name: numbered(j) ?? part.names[j] }));
  });
  return listOf(
    entries.map(({ item }) => item),
    range,
    entries.map(({ name }) => name),
  );
}

export function transposed(value: Value, range: Range): Value {
  if (value.kind !== 'list') return value;
  if (!isMatrix(value)) return { ...value, isRow: !value.isRow };
  const rows = value.items.map(leavesOf);
  if (rows.some((row) => row.length !== rows[0].length)) return unread(range, problems.shapes());
  return listOf(
    rows[0].map((_, k) =>
      listOf(
        rows.map((row) => row[k]),
        range,
      ),
    ),
    range,
  );
}

/** A matrix or a vector times a vector. */
export function matrixProduct(left: Value, right: Value, range: Range): Value {
  const fault = [left, right].find(({ kind }) => kind === 'unread');
  if (fault || left.kind !== 'list' || right.kind !== 'list' || isMatrix(right))
    return fault ?? unread(range, problems.shapes());
  if (isMatrix(left))
    return listOf(
      left.items.map((row) => matrixProduct(row, right, range)),
      range,
    );
  return reduced('+', [operate('*', [left, right], range)], range);
}

function reduced(operator: string, args: Value[], range: Range): Value {
  // One name without a value may be a vector of any length.
  const isOpen = args.length === 1 && variableOf(args[0]) && !variableOf(args[0])?.value;
  const terms = args.flatMap((each) => leavesOf(expanded(each, range)));
  if (isOpen || terms.length === 0 || terms.length > LIMITS.scriptVector || args.some(isMatrix))
    return unread(range, problems.shapes());
  return terms.reduce((all, term) => operate(operator, [all, term], range));
}

/** Of unknown length it is empty, and grows as its elements are set. */
function filled(item: Value, lengths: (Value | undefined)[], range: Range): Value {
  const [length = 1, ...others] = lengths
    .flatMap((each) => (each ? leavesOf(each) : []))
    .map((each) => numberOf(each) ?? 0)
    .filter((each) => each !== 1);
  const repeated = (each: Value, count: number) =>
    listOf(
      Array.from({ length: count <= LIMITS.scriptVector ? count : 0 }, () => each),
      range,
    );
  return repeated(others.length > 0 ? repeated(item, others[0]) : item, length);
}

function sequence(call: Call): Value {
  const [from, to, step] = matched(call, call.language === 'r' ? ['from', 'to', 'by'] : ['start', 'stop', 'step']);
  const isPython = call.language === 'python';
  if (!from) return unread(call.range, problems.notANumber());
  const isCounted = call.names.some((name) => name?.startsWith('len'));
  if (!to && call.args.length > 1 && !isPython) return unread(call.range, problems.notANumber());
  return {
    kind: 'span',
    from: to ? from : numeral(isPython ? 0 : 1),
    to: to ?? from,
    step: isCounted ? undefined : (step ?? numeral(1)),
    excludesEnd: isPython,
  };
}

function matrix(call: Call): Value {
  const { range } = call;
  const [data, nrow, ncol, byrow] = matched(call, ['data', 'nrow', 'ncol', 'byrow']);
  if (call.language !== 'r' || data?.kind !== 'list')
    return call.language !== 'r' && data ? data : unread(range, problems.shapes());
  const { items } = data;
  const height = numberOf(nrow) ?? items.length / (numberOf(ncol) ?? (nrow ? NaN : 1));
  const width = items.length / height;
  if (!Number.isInteger(height) || !Number.isInteger(width) || width < 1) return unread(range, problems.shapes());
  const isByRow = numberOf(byrow) === 1 || variableOf(byrow)?.name === 'T';
  const rowOf = (i: number) => items.filter((_, k) => (isByRow ? Math.floor(k / width) : k % height) === i);
  return width === 1
    ? data
    : listOf(
        Array.from({ length: height }, (_, i) => listOf(rowOf(i), range)),
        range,
      );
}

type Meaning = (call: Call, ...args: Value[]) => Value;

const as =
  (operator: string): Meaning =>
  ({ range }, ...args) =>
    operate(operator, args, range);
const extreme =
  (operator: string): Meaning =>
  ({ range, language }, ...args) =>
    language === 'matlab' && args.length > 1 ? operate(operator, args, range) : reduced(operator, args, range);
const record: Meaning = ({ args, names, range }) =>
  args.length === 1 && !names[0] && args[0].kind === 'list' ? args[0] : listOf(args, range, names);

/** The names, the least number of arguments, and the meaning. */
const FUNCTIONS: [string, number, Meaning][] = [
  [
    'array asarray float float64 double as.numeric as.list as.vector as.double unlist copy tuple user parameter',
    1,
    (_, x) => x,
  ],
  // odin's beta <- user() leaves the value to its caller.
  ['user parameter', 0, ({ range }) => reference({ name: 'p', isNameless: true, range })],
  ['unname', 1, (_, x) => (x.kind === 'list' ? { ...x, names: [] } : x)],
  ['flatten ravel concatenate hstack', 1, ({ range }, x) => (x.kind === 'list' ? listOf(leavesOf(x), range) : x)],
  ['c vertcat', 0, concatenate],
  ['list', 0, (call) => (call.language === 'r' ? listOf(call.args, call.range, call.names) : record(call))],
  ['dict SimpleNamespace data.frame', 0, record],
  ['values num2cell', 1, (_, x) => x],
  ['deal', 2, ({ args, range }) => listOf(args, range)],
  [
    'struct',
    0,
    ({ args, range }) =>
      listOf(
        args.filter((_, k) => k % 2 === 1),
        range,
        args.filter((_, k) => k % 2 === 0).map((key) => (key.kind === 'text' ? key.text : undefined)),
      ),
  ],
  ['matrix', 1, matrix],
  ['t transpose', 1, ({ range }, x) => transposed(x, range)],
  ['dot matmul', 2, ({ range }, a, b) => matrixProduct(a, b, range)],
  [
    'zeros empty numeric',
    1,
    (call) =>
      filled(numeral(0), matched(call, ['rows', 'columns']).slice(0, call.language === 'python' ? 1 : 2), call.range),
  ],
  ['ones', 1, (call) => filled(numeral(1), matched(call, ['rows', 'columns']), call.range)],
  [
    'zeros_like empty_like',
    1,
    ({ range }, x) => filled(numeral(0), [x.kind === 'list' ? numeral(x.items.length) : x], range),
  ],
  [
    'rep',
    2,
    ({ range }, x, count) => (x.kind === 'formula' ? filled(x, [count], range) : unread(range, problems.shapes())),
  ],
  [
    'len length numel',
    1,
    ({ range }, x) =>
      x.kind === 'list' && x.items.length > 0 ? numeral(x.items.length) : unread(range, problems.shapes()),
  ],
  ['seq seq_len range arange', 1, sequence],
  ['linspace', 2, (_, from, to) => ({ kind: 'span', from, to })],
  ['sum', 1, ({ range, language, args }) => reduced('+', language === 'r' ? args : args.slice(0, 1), range)],
  ['min', 1, extreme('min')],
  ['max', 1, extreme('max')],
  ['pmin minimum fmin', 2, as('min')],
  ['pmax maximum fmax', 2, as('max')],
  ['clip', 3, ({ range }, x, low, high) => operate('min', [operate('max', [x, low], range), high], range)],
  ['ifelse if_else where', 3, ({ range }, condition, yes, no) => choose(condition, yes, no, range)],
  ['heaviside', 1, ({ range }, x) => operate('>', [x, numeral(0)], range)],
  ['pow power', 2, as('^')],
  ['mod', 2, as('mod')],
  ['logical_and', 2, as('and')],
  ['logical_or', 2, as('or')],
  ['int', 1, ({ range }, x) => operate((numberOf(x) ?? 0) < 0 ? 'ceil' : 'floor', [x], range)],
  ['log', 2, ({ range }, x, base) => operate('/', [operate('log', [x], range), operate('log', [base], range)], range)],
];
const SPELLINGS = new Map(
  Object.entries({ ceiling: 'ceil', fabs: 'abs', absolute: 'abs', arcsin: 'asin', arccos: 'acos', arctan: 'atan' }),
);

export function callLibrary(name: string, call: Call): Value {
  const { args, range } = call;
  const known = FUNCTIONS.find(([names, least]) => args.length >= least && names.split(' ').includes(name));
  if (known) return known[2](call, ...args);
  const unary = SPELLINGS.get(name) ?? name;
  return factsOf(unary) && args.length === 1
    ? operate(unary, args, range)
    : unread(range, problems.unknownFunction(name));
}
