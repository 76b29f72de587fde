/** What a script's expressions stand for: formulas, and vectors of them. Their names are settled last. */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Finding, Problem } from '../../../diagnostics/diagnostic';
import { PRECEDENCE } from '../../../expression/print-text';
import { LIMITS } from '../../../limits';
import type { Range } from '../../../text/range';
import type { CodeOf } from './code';

/** One assignment's result. A name that is set twice makes two. */
export interface Variable {
  name: string;
  /** It has only a position, as y(1) has, and takes the first name that it is given. */
  isNameless?: boolean;
  range: Range;
  /** A state has none, nor has a name that is used before it is set. */
  value?: Formula | Unread;
  /** Where it has no value, what the script has taken out of it: p(1), p.beta. */
  parts?: Map<string | number, Variable>;
  /** A loop steps it through time, so S(i) is S. */
  isStepped?: boolean;
}

export interface Formula {
  kind: 'formula';
  /** Its text in the model language. */
  pieces: (string | Variable)[];
  precedence: number;
  /** Where it is plain arithmetic, for indices and the bounds of loops. */
  number?: number;
  range?: Range;
}

/** A vector, a tuple or a record. A matrix is a list of rows. */
export interface List {
  kind: 'list';
  items: Value[];
  names: (string | undefined)[];
  size: number;
  isRow?: boolean;
}

/** A grid, such as 0:100. Without `count` and `step`, only its ends are known. */
export interface Span {
  kind: 'span';
  from: Value;
  to: Value;
  step?: Value;
  excludesEnd?: boolean;
}

/** It is an error only if the model needs it. */
export interface Unread {
  kind: 'unread';
  finding: Finding;
  size?: number;
}

export interface Closure {
  kind: 'function';
  code: CodeOf<'function'>;
  /** The first that it was assigned to. */
  name?: string;
  scope: Scope;
}

export type Value = Formula | List | Span | Unread | Closure | { kind: 'text'; text: string };

export class Scope {
  values = new Map<string, Value>();
  readonly globals = new Set<string>();
  returned?: Value;
  /** The returns that were passed under a condition. */
  exits: { condition: Value; value: Value }[] = [];

  constructor(
    readonly parent?: Scope,
    readonly outputs: readonly string[] = [],
  ) {}

  get(name: string): Value | undefined {
    return this.values.get(name) ?? this.parent?.get(name);
  }
}

export const unread = ({ start, end }: Range, problem: Problem): Unread => ({
  kind: 'unread',
  finding: { range: { start, end }, problem },
});
export const atom = (piece: string | Variable, number?: number): Formula => ({
  kind: 'formula',
  pieces: [piece],
  precedence: PRECEDENCE.atom,
  number,
});
export const numeral = (number: number): Formula => atom(String(number), number);
export const reference = (variable: Variable): Formula => atom(variable, numberOf(variable.value));
export const numberOf = (value?: Value): number | undefined => (value?.kind === 'formula' ? value.number : undefined);
export const sizeOf = (value: Value): number =>
  value.kind === 'formula' ? value.pieces.length : 'size' in value ? (value.size ?? 1) : 1;
export const variablesIn = (value?: Value): Variable[] =>
  value?.kind === 'formula' ? value.pieces.filter((piece) => typeof piece !== 'string') : [];
export const leavesOf = (value: Value): Value[] => (value.kind === 'list' ? value.items.flatMap(leavesOf) : [value]);
export const isMatrix = (value: Value): boolean =>
  value.kind === 'list' && value.items.some(({ kind }) => kind === 'list');

export const variableOf = (value?: Value): Variable | undefined =>
  value?.kind === 'formula' && value.pieces.length === 1 ? variablesIn(value).at(0) : undefined;

const tooLarge = (range: Range): Unread => ({ ...unread(range, problems.tooLarge()), size: LIMITS.scriptValueSize });

export function listOf(items: Value[], range: Range, names: List['names'] = []): List | Unread {
  // A list within a list weighs more, which bounds their depth too.
  const size = items.reduce((sum, item) => sum + sizeOf(item) + (item.kind === 'list' ? 100 : 0), 1);
  return size > LIMITS.scriptValueSize ? tooLarge(range) : { kind: 'list', items, names, size };
}

/** A short grid as the list of its points. Anything else is as it was. */
export function expanded(value: Value, range: Range): Value {
  if (value.kind !== 'span') return value;
  const [from, to, step] = [value.from, value.to, value.step].map((each) => numberOf(each) ?? NaN);
  const steps = (to - from) / step;
  const length = Math.max(0, value.excludesEnd ? Math.ceil(steps) : Math.floor(steps + 1e-9) + 1);
  if (!(length <= LIMITS.scriptVector)) return unread(range, problems.notANumber());
  return listOf(
    Array.from({ length }, (_, k) => numeral(from + k * step)),
    range,
  );
}

export const scalarOf = (value: Value, range: Range): Formula | Unread => {
  if (value.kind === 'list' && value.items.length === 1) return scalarOf(value.items[0], range);
  return value.kind === 'formula' || value.kind === 'unread' ? value : unread(range, problems.notANumber());
};

const { or, and, not, comparison, sum, product, sign, power } = PRECEDENCE;
const OPERATORS: Record<string, [precedence: number, compute: (a: number, b: number) => number | boolean] | undefined> =
  {
    or: [or, (a, b) => a !== 0 || b !== 0],
    and: [and, (a, b) => a !== 0 && b !== 0],
    not: [not, (a) => a === 0],
    '<': [comparison, (a, b) => a < b],
    '<=': [comparison, (a, b) => a <= b],
    '>': [comparison, (a, b) => a > b],
    '>=': [comparison, (a, b) => a >= b],
    '==': [comparison, (a, b) => a === b],
    '!=': [comparison, (a, b) => a !== b],
    '+': [sum, (a, b) => a + b],
    '-': [sum, (a, b) => a - b],
    '*': [product, (a, b) => a * b],
    '/': [product, (a, b) => a / b],
    negate: [sign, (a) => -a],
    '^': [power, (a, b) => a ** b],
    floor: [PRECEDENCE.atom, Math.floor],
  };

/** An operator or a function of the model language. On vectors it works element by element. */
export function operate(operator: string, written: Value[], range: Range): Value {
  const args = written
    .map((each) => expanded(each, range))
    .map((each) => (each.kind === 'list' && each.items.length === 1 ? each.items[0] : each));
  const fault = args.find(({ kind }) => kind === 'unread');
  if (fault) return fault;
  const lists = args.filter((each) => each.kind === 'list');
  if (lists.length === 0) {
    const formulas = args.filter((each) => each.kind === 'formula');
    return formulas.length === args.length
      ? formulaOf(operator, formulas, range)
      : unread(range, problems.notANumber());
  }
  const [first] = lists;
  // The languages differ in how they stretch a vector over a matrix.
  if (lists.some((each) => each.items.length !== first.items.length || isMatrix(each) !== isMatrix(first)))
    return unread(range, problems.shapes());
  if (
    leavesOf(first).length * Math.max(...args.map((each) => (each.kind === 'list' ? 0 : sizeOf(each)))) >
    LIMITS.scriptValueSize
  )
    return tooLarge(range);
  const items = first.items.map((_, k) =>
    operate(
      operator,
      args.map((each) => (each.kind === 'list' ? each.items[k] : each)),
      range,
    ),
  );
  return listOf(items, range, first.names);
}

function formulaOf(operator: string, args: Formula[], range: Range): Formula | Unread {
  if (args.reduce((size, each) => size + sizeOf(each), 0) > LIMITS.scriptValueSize) return tooLarge(range);
  const [precedence, compute] = OPERATORS[operator] ?? [PRECEDENCE.atom];
  const isCall = precedence === PRECEDENCE.atom;
  const parts = args.map(({ pieces, precedence: inner }, k) => {
    const mayEqual = k === 0 && args.length > 1 && precedence !== power && precedence !== comparison;
    const isBare = isCall || (inner > precedence && !(k > 0 && inner === sign)) || (inner === precedence && mayEqual);
    return isBare ? pieces : ['(', ...pieces, ')'];
  });
  const between = isCall ? ', ' : precedence >= product ? operator : ` ${operator} `;
  const joined = parts.flatMap((part, k) => (k > 0 ? [between, ...part] : part));
  const [a = NaN, b = NaN] = args.map(({ number }) => number);
  const number = compute && args.every((each) => each.number !== undefined) ? Number(compute(a, b)) : undefined;
  const prefix = args.length > 1 ? [] : [operator === 'not' ? 'not ' : '-'];
  return {
    kind: 'formula',
    pieces: isCall ? [`${operator}(`, ...joined, ')'] : [...prefix, ...joined],
    precedence,
    number,
  };
}

/** if(condition, yes, no), through lists. What is the same in both stays as it is. */
export function choose(condition: Value, yes: Value, no: Value, range: Range): Value {
  if (yes === no) return yes;
  if (
    condition.kind === 'formula' &&
    yes.kind === 'list' &&
    no.kind === 'list' &&
    yes.items.length === no.items.length &&
    yes.names.join() === no.names.join()
  )
    return listOf(
      yes.items.map((item, k) => choose(condition, item, no.items[k], range)),
      range,
      yes.names,
    );
  if (variableOf(yes) && variableOf(yes) === variableOf(no)) return yes;
  const chosen = operate('if', [condition, yes, no], range);
  const known = numberOf(condition);
  return chosen.kind === 'unread' && known !== undefined ? (known ? yes : no) : chosen;
}
