/**
 * A formula with indices is read once into a template: an expression in which `C[i,j]` is a symbol, an index is a symbol
 * and sum(j, x) is an operation. `instantiate` makes an ordinary expression of it for each value of its free indices.
 */
import { cached, memoised } from '../collections';
import { indexProblems as problems } from '../diagnostics/catalogue/indices';
import { finding, type Finding } from '../diagnostics/diagnostic';
import { apply, number, operation, symbol, type Expr, type Subscript } from '../expression/expression';
import { adjointName, compartmentOfAdjoint } from '../expression/latex-names';
import { FAULTY, lower } from '../expression/lower';
import type { Operator } from '../expression/operators';
import type { CallSyntax, NameSyntax, Syntax, WrittenSubscript } from '../expression/parse';
import { isIdentifier } from '../expression/tokenize';
import { fold } from '../expression/traverse';
import { closestName } from '../text/closest-name';
import type { Range } from '../text/range';
import { elementName, type Binding } from './arrays';
import type { Index, IndexedArray } from './model';

/** The indices and arrays that a formula may use. */
export interface Indexing {
  readonly indices: ReadonlyMap<string, Index>;
  readonly arrays: ReadonlyMap<string, IndexedArray>;
  /** By array, the elements that count as 0 and take their terms out. */
  readonly zeros?: ReadonlyMap<string, ReadonlySet<string>>;
}

/** An array with its subscripts, as a key or a formula writes it. */
export interface Selection {
  readonly array: IndexedArray;
  readonly subscripts: readonly Subscript[];
}

export interface TemplateReader extends Indexing {
  report(finding: Finding): void;
  /** Whether a name without indices is declared. The caller reports one that is not. */
  isKnown(name: string): boolean;
  call?(call: CallSyntax, read: (syntax: Syntax) => Expr): Expr | undefined;
  /** Under this key, an array's bare name means its matching element, as in "gamma": "gamma/2". */
  key?: Selection;
}

export interface Template {
  readonly expr: Expr;
  /** The indices that no sum binds, each with its first use. */
  readonly free: ReadonlyMap<string, Range>;
  /** Where each symbol stands. */
  readonly ranges: ReadonlyMap<Expr, Range>;
}

const positionsOf = memoised(({ labels }: Index) => new Map(labels.map((label, position) => [label, position])));

/** A label as it is written in brackets. */
export const writtenLabel = (label: string): string => (isIdentifier(label) ? label : quotedLabel(label));
export const quotedLabel = (label: string): string => `'${label.replaceAll("'", "''")}'`;

export function subscriptText(subscript: Subscript): string {
  if ('label' in subscript) return subscript.label;
  const { index, shift } = subscript;
  return shift === 0 ? index : `${index}${shift > 0 ? '+' : ''}${shift}`;
}

export const elementSymbol = (array: string, subscripts: readonly Subscript[]): Expr => ({
  kind: 'symbol',
  args: [],
  name: elementName(array, subscripts.map(subscriptText)),
  element: { array, subscripts },
});

/** The adjoint of a compartment's symbol, with the same subscripts. */
export const adjointSymbol = (compartment: Expr): Expr =>
  compartment.kind === 'symbol' ? { ...compartment, name: adjointName(compartment.name) } : FAULTY;

/** `i`, `i + 1` or `i - 2`, whether or not `i` is an index. */
export function asShiftedIndex({ text, isQuoted }: WrittenSubscript): { index: string; shift: number } | undefined {
  const [, index = '', sign = '+', steps = '0'] = /^(.+?)(?:\s*([-+−–])\s*(\d+))?$/u.exec(text) ?? [];
  return isQuoted || !isIdentifier(index) ? undefined : { index, shift: sign === '+' ? +steps : 0 - +steps };
}

/** Numbered indices have nothing but their length to tell them apart, so only labels can name a part of an index. */
function runsAlong(index: Index, dimension: Index): boolean {
  if (index.isNumbered && index.labels.length !== dimension.labels.length) return false;
  return index.isNumbered || index.labels.every((label) => positionsOf(dimension).has(label));
}

/** One subscript: an index that is in scope, else a position, else a label. */
function readSubscript(written: WrittenSubscript, array: IndexedArray, d: number, reader: TemplateReader) {
  const { text, isQuoted } = written;
  const dimension = array.indices[d];
  const { labels } = dimension;
  const isLabel = positionsOf(dimension).has(text);
  const shifted = asShiftedIndex(written);
  const index = shifted && reader.indices.get(shifted.index);
  if (index && runsAlong(index, dimension)) {
    if (isLabel) reader.report(finding(written, problems.indexOrLabel(text)));
    return shifted;
  }
  const atPosition = isQuoted || !/^[1-9]\d*$/.test(text) ? undefined : labels.at(Number(text) - 1);
  if (atPosition !== undefined && isLabel && atPosition !== text)
    reader.report(finding(written, problems.positionOrLabel(text, atPosition), `'${text}'`));
  if (atPosition !== undefined || isLabel) return { label: atPosition ?? text };

  if (index) reader.report(finding(written, problems.otherIndex(index.name, array.name, dimension.name)));
  else if (!isQuoted && /^[-+]?\d+$/.test(text))
    reader.report(finding(written, problems.noSuchPosition(text, dimension.name, labels.length)));
  else if (!isQuoted && (shifted ? reader.isKnown(shifted.index) : /[*/()^]|[+-] ?[^\s\d]/.test(text)))
    reader.report(finding(written, problems.invalidSubscript(text)));
  else {
    const guess = closestName(text, labels);
    const problem = problems.unknownLabel(text, dimension.name, labels, guess, !isQuoted && shifted?.index === text);
    reader.report(finding(written, problem, guess && writtenLabel(guess)));
  }
  return undefined;
}

export function readSubscripts(
  array: IndexedArray,
  { subscripts = [], start, end }: NameSyntax,
  reader: TemplateReader,
): Subscript[] | undefined {
  if (subscripts.length !== array.indices.length) {
    reader.report(finding({ start, end }, problems.subscriptCount(array.name, declaredForm(array), subscripts.length)));
    return undefined;
  }
  const read = subscripts.map((written, d) => readSubscript(written, array, d, reader));
  return read.every((each) => each !== undefined) ? read : undefined;
}

/** As in `C[i,j]`. */
export const declaredForm = ({ name, indices }: IndexedArray): string =>
  elementName(
    name,
    indices.map((index) => index.name),
  );

/** The key's subscripts for an array over the same indices, or over some of them. */
function subscriptsUnder({ array: { indices }, subscripts }: Selection, array: IndexedArray): Subscript[] | undefined {
  if (indices.length === array.indices.length && indices.every(({ root }, d) => root === array.indices[d].root))
    return [...subscripts];
  const alike = array.indices.map(({ root }) => subscripts.filter((_, d) => indices[d].root === root));
  return alike.every(({ length }) => length === 1) ? alike.flat() : undefined;
}

export function readTemplate(syntax: Syntax, reader: TemplateReader): Template {
  const [free, ranges, summed] = [new Map<string, Range>(), new Map<Expr, Range>(), [] as string[]];
  const uses = (index: string, range: Range) => {
    if (!summed.includes(index) && !free.has(index)) free.set(index, range);
  };

  const element = (array: IndexedArray, written: NameSyntax): Expr => {
    const subscripts = written.subscripts
      ? readSubscripts(array, written, reader)
      : reader.key && subscriptsUnder(reader.key, array);
    if (!subscripts && !written.subscripts)
      reader.report(finding(written, problems.bareArray(array.name, declaredForm(array), array.indices[0].name)));
    subscripts?.forEach((each, d) => {
      if ('index' in each) uses(each.index, written.subscripts?.[d] ?? written);
    });
    return subscripts ? elementSymbol(array.name, subscripts) : FAULTY;
  };

  const plain = (written: NameSyntax): Expr => {
    if (written.subscripts) {
      if (reader.isKnown(written.name)) reader.report(finding(written, problems.notIndexed(written.name)));
      return FAULTY;
    }
    if (reader.indices.has(written.name)) uses(written.name, written);
    return symbol(written.name);
  };

  const name = (written: NameSyntax): Expr => {
    const array = reader.arrays.get(written.name);
    const expr = array ? element(array, written) : plain(written);
    ranges.set(expr, written);
    return expr;
  };

  const sum = (call: CallSyntax): Expr => {
    const over = call.args.slice(0, -1).map((arg) => (arg.kind === 'name' && !arg.subscripts ? arg.name : ''));
    if (over.length === 0 || !over.every((index) => reader.indices.has(index))) {
      const isMisspelt = over.some((index) => index !== '' && !reader.isKnown(index));
      if (!isMisspelt) reader.report(finding(call, problems.invalidSum([...reader.indices.keys()][0])));
      return FAULTY;
    }
    summed.push(...over);
    const body = read(call.args[over.length]);
    summed.length -= over.length;
    return over.reduceRight((inner, index) => operation('sum', symbol(index), inner), body);
  };

  const read = (part: Syntax): Expr =>
    lower(part, {
      name,
      call: (call) => (call.name === 'sum' && reader.indices.size > 0 ? sum(call) : reader.call?.(call, read)),
      report: (fault) => reader.report(fault),
    });
  return { expr: read(syntax), free, ranges };
}

/** The element that subscripts pick under a binding; undefined where a shift takes them beyond the range. */
export function selected(
  { array, subscripts }: Selection,
  binding: Binding,
  { indices }: Indexing,
): string | undefined {
  let nth = 0;
  for (let d = 0; d < subscripts.length; d++) {
    const [subscript, dimension] = [subscripts[d], array.indices[d]];
    let position: number;
    if ('label' in subscript) position = positionsOf(dimension).get(subscript.label) ?? NaN;
    else {
      const index = indices.get(subscript.index) ?? dimension;
      const own = binding.get(index.name) ?? NaN;
      const isAligned = index.root === dimension.root || index.isNumbered;
      position = (isAligned ? own : (positionsOf(dimension).get(index.labels[own]) ?? NaN)) + subscript.shift;
    }
    if (!(position >= 0 && position < dimension.labels.length)) return undefined;
    nth = nth * dimension.labels.length + position;
  }
  return array.elements[nth];
}

/** What a shift beyond the range reads. It spreads outward as far as the nearest summand, which is then 0. */
const BEYOND = number(0);
/** A term that the indices take out. */
export const DROPPED = number(0);

/** Numbers that follow from the indices alone. They are worked out at once; all else keeps its written shape. */
const positional = new WeakSet<Expr>([DROPPED]);
function fromIndices(value: number): Expr {
  const expr = value === 0 ? DROPPED : number(value);
  positional.add(expr);
  return expr;
}

const asSummand = (expr: Expr): Expr => (expr === BEYOND ? DROPPED : expr);

function combine(kind: Operator, written: Expr[]): Expr {
  const args = kind === '+' || kind === '-' ? written.map(asSummand) : written;
  if (args.includes(BEYOND)) return BEYOND;
  if (!args.some((arg) => positional.has(arg))) return operation(kind, ...args);
  // Even over 0, as on the diagonal of (i != j)*x/abs(i - j).
  if (kind === '*' || kind === 'and' ? args.includes(DROPPED) : kind === '/' && args[0] === DROPPED) return DROPPED;
  const simplified = apply(kind, ...args);
  return simplified.kind === 'number' && simplified !== FAULTY ? fromIndices(simplified.value) : simplified;
}

/** The names that a part of a template uses and does not add over. Its indices are among them. */
export const namesFreeIn = memoised((template: Expr): string[] => [
  ...fold<Set<string>>([template], (node, args) => {
    if (node.kind === 'symbol')
      return new Set(node.element?.subscripts.flatMap((each) => ('index' in each ? each.index : [])) ?? [node.name]);
    if (node.kind === 'sum') return new Set([...args[1]].filter((name) => !args[0].has(name)));
    return new Set(args.flatMap((names) => [...names]));
  })[0],
]);

const MOST_NESTED = 20;

/** Tells, far sooner than its instance would, that a template is a product with a factor among the zeros, or a sum of such. */
export function zeroTestOf(template: Expr, indexing: Indexing, depth = 0): ((binding: Binding) => boolean) | undefined {
  if (!indexing.zeros?.size || depth > MOST_NESTED) return undefined;
  const { kind, args } = template;
  if (kind === 'symbol') {
    const { array: name = '', subscripts = [] } = template.element ?? {};
    const [array, zeros] = [indexing.arrays.get(name), indexing.zeros.get(name)];
    const selection = array && { array, subscripts };
    return selection && zeros && ((binding) => zeros.has(selected(selection, binding, indexing) ?? ''));
  }
  if (!['*', '/', 'negate', '+', '-'].includes(kind)) return undefined;
  const [a, b] = [args[0], args.at(1)].map((arg) => arg && zeroTestOf(arg, indexing, depth + 1));
  if (kind === '/' || kind === 'negate') return a;
  if (kind === '*') return a && b ? (binding) => a(binding) || b(binding) : (a ?? b);
  return a && b && ((binding) => a(binding) && b(binding));
}

/** `meaningOf` gets each name or element that the instance reads, with its symbol in the template. */
export function instantiate(
  template: Expr,
  given: Binding,
  indexing: Indexing,
  meaningOf: (name: string, written: Expr) => Expr,
): Expr {
  const binding = new Map(given);
  const sums = new Map<Expr, Map<string, Expr>>();

  const ofSymbol = (node: Expr & { kind: 'symbol' }): Expr => {
    const position = binding.get(node.name);
    if (position !== undefined) return fromIndices(position + 1);
    const array = node.element && indexing.arrays.get(node.element.array);
    if (!node.element || !array) return meaningOf(node.name, node);
    const name = selected({ array, subscripts: node.element.subscripts }, binding, indexing);
    if (name === undefined) return BEYOND;
    const meaning = meaningOf(compartmentOfAdjoint(node.name) === undefined ? name : adjointName(name), node);
    return indexing.zeros?.get(array.name)?.has(name) ? DROPPED : meaning;
  };

  const addUp = ({ args: [over, body] }: Expr): Expr => {
    const index = over.kind === 'symbol' ? over.name : '';
    const outer = binding.get(index);
    const isZero = zeroTestOf(body, indexing);
    let [total, hasMetZero] = [DROPPED, false];
    indexing.indices.get(index)?.labels.forEach((_, position) => {
      binding.set(index, position);
      // One term that is 0 is still read, so that the sum depends on all that it would with other values.
      const vanishes = isZero?.(binding) ?? false;
      if (!vanishes || !hasMetZero) total = combine('+', [total, instance(body)]);
      hasMetZero ||= vanishes;
    });
    if (outer === undefined) binding.delete(index);
    else binding.set(index, outer);
    return total;
  };

  /** An inner sum that does not use the outer index is the same for each of its values. */
  const ofSum = (node: Expr): Expr => {
    const key = namesFreeIn(node).map((name) => binding.get(name));
    return cached(
      cached(sums, node, () => new Map<string, Expr>()),
      key.join(),
      () => addUp(node),
    );
  };

  const ofIf = ({ args: [test, a, b] }: Expr): Expr => {
    const condition = instance(test);
    if (condition === BEYOND) return BEYOND;
    if (positional.has(condition)) return asSummand(instance(condition === DROPPED ? b : a));
    return operation('if', condition, asSummand(instance(a)), asSummand(instance(b)));
  };

  const instance = (root: Expr): Expr => {
    // A long sum leans to the left, and would be too deep to recurse into.
    const spine: Expr[] = [];
    let node = root;
    for (; node.args.length === 2 && node.kind !== 'sum'; node = node.args[0]) spine.push(node);
    let result: Expr;
    if (node.kind === 'symbol') result = ofSymbol(node);
    else if (node.kind === 'sum') result = ofSum(node);
    else if (node.kind === 'if') result = ofIf(node);
    else if (node.kind === 'number' || node.kind === 'named' || node.kind === 'table') result = node;
    else result = combine(node.kind, node.args.map(instance));
    for (const { kind, args } of spine.reverse()) result = combine(kind as Operator, [result, instance(args[1])]);
    return result;
  };
  return asSummand(instance(template));
}
