/**
 * Turns each key with indices into an entry for each of its elements, so that the readers after it see a flat file.
 * An entry's formulas stay as written, and carry the values of the key's indices to `FormulaReader`.
 */
import { distinct, groupBy } from '../../collections';
import { fileProblems } from '../../diagnostics/catalogue/file';
import { indexProblems as problems } from '../../diagnostics/catalogue/indices';
import { modelProblems } from '../../diagnostics/catalogue/model';
import type { NameSyntax, WrittenSubscript } from '../../expression/parse';
import { LIMITS } from '../../limits';
import type { Range } from '../../text/range';
import { bindingsOf, elementName, labelsAt, sizeOf, type Binding } from '../arrays';
import type { Index, IndexedArray } from '../model';
import type { NameKind } from '../source-index';
import { asShiftedIndex, selected, type Selection } from '../template';
import { isFile } from './files';
import type { FormulaReader } from './formulas';
import type { Entry, Instance, Keyed, Part } from './shape';

// Where the file's types say one value, a key with indices may have a list. So this works on parts of any type.
type List = Extract<Part, { kind: 'list' }>;
type Block = Extract<Part, { kind: 'object' }>;
type AnyEntry = Keyed & { readonly value?: Part };

/** An element that a key picks, with the values of the key's indices there and its place in the key's list. */
export interface Match {
  readonly name: string;
  readonly binding: Binding;
  readonly nth: number;
}

/** A key that picks elements: `gamma[i]`, `C[child,j]`, `S[i+1]`. */
interface Key extends Selection {
  readonly indices: readonly Index[];
  readonly matches: readonly Match[];
}

interface Section {
  /** The field that a value without braces stands for. */
  short?: string;
  /** An element needs exactly one of these. */
  needs?: string[];
  limit: number;
}

const SECTIONS: Record<IndexedArray['kind'], Section> = {
  parameter: { short: 'value', needs: ['value', 'table'], limit: LIMITS.elements },
  compartment: { short: 'initial', needs: ['initial'], limit: LIMITS.compartments },
  definition: { limit: LIMITS.elements },
  control: { limit: LIMITS.controls },
  constraint: { needs: ['always', 'integral', 'final'], limit: LIMITS.constraints },
};

/** The fields of a general key that an exception's field takes the place of. */
const REPLACES: Partial<Record<string, string[]>> = {
  value: ['table', 'interpolation'],
  table: ['value'],
  always: ['integral', 'final'],
  integral: ['always', 'final'],
  final: ['always', 'integral'],
  equals: ['min', 'max'],
  min: ['equals'],
  max: ['equals'],
};

/** Declares a section's arrays, and returns its entries with one for each element. */
export function expandDeclarations<T>(
  reader: FormulaReader,
  written: readonly Entry<T>[] = [],
  kind: IndexedArray['kind'],
): { entries: Entry<T>[]; arrays: IndexedArray[] } {
  const { names } = reader;
  const { limit } = SECTIONS[kind];
  // A constraint's name is any text, so brackets in it are subscripts only in a file with indices.
  const mayBeIndexed = kind !== 'constraint' || names.indices.size > 0;
  const parsed = (written as readonly AnyEntry[]).map((entry) => ({
    entry,
    syntax: mayBeIndexed ? reader.subscripted(entry.name, entry.keyRange) : undefined,
  }));
  const [entries, arrays]: [AnyEntry[], IndexedArray[]] = [[], []];
  for (const [name, group] of groupBy(parsed, ({ entry, syntax }) => [syntax ? `${syntax.name}[]` : entry.name])) {
    const keys = group.flatMap(({ entry, syntax }) => (syntax ? { entry, syntax } : []));
    if (keys.length === 0) {
      const [{ entry }] = group;
      // The schema lets any key with a bracket leave out fields, and have lists.
      const single = withoutLists(reader, { ...entry, value: withDetails(reader, entry.value, SECTIONS[kind].short) });
      entries.push(...(name.includes('[') ? complete(reader, [single], kind) : [single]));
      continue;
    }
    const syntaxes = keys.map(({ syntax }) => syntax);
    const indices = syntaxes[0].subscripts?.map((_, d) => dimensionOf(reader, syntaxes, d)) ?? [];
    const [{ name: bare, start }] = syntaxes;
    const range = { start, end: start + bare.length };
    const isTooLarge = indices.every((each) => each !== undefined) && entries.length + sizeOf(indices) > limit;
    if (isTooLarge) reader.report(range, fileProblems.tooMany(`${kind}s`, limit));
    if (isTooLarge || !indices.every((each) => each !== undefined)) {
      if (kind !== 'constraint') names.declareFaulty(bare, kind, range);
      continue;
    }
    const elements = Array.from({ length: sizeOf(indices) }, (_, nth) => elementName(bare, labelsAt(indices, nth)));
    const array = { name: bare, kind, indices, elements, range };
    if (distinct(elements).length < elements.length) reader.report(range, problems.sameElementNames(bare));
    if (kind !== 'constraint' && !names.declareArray(array)) continue;
    arrays.push(array);
    for (const { start: at } of kind === 'constraint' ? [] : syntaxes.slice(1))
      names.use(bare, { start: at, end: at + bare.length });

    const read = keys.map(({ entry, syntax }) => ({ entry, key: keyOf(reader, reader.selection(array, syntax)) }));
    const given = merge(reader, read, SECTIONS[kind].short);
    const missing = elements.filter((each) => !given.has(each));
    if (missing.length > 0 && read.every(({ key }) => key)) reader.report(range, problems.missingElements(missing));
    const unread = (each: string) => ({ ...keys[0].entry, name: each, value: undefined });
    const all = elements.map((each) => given.get(each) ?? unread(each));
    for (const entry of complete(reader, all, kind)) entries.push(entry);
  }
  return { entries: entries as Entry<T>[], arrays };
}

/** The index along which an array runs in one place: the widest that its keys have there, or the one with their labels. */
function dimensionOf(reader: FormulaReader, keys: readonly NameSyntax[], d: number): Index | undefined {
  const { indices } = reader.names;
  const written = keys.flatMap(({ subscripts }) => subscripts?.at(d) ?? []);
  const named = written.flatMap((each) => indices.get(asShiftedIndex(each)?.index ?? '') ?? []);
  const holds = ({ labels }: Index, { text }: WrittenSubscript) => labels.includes(text);
  const labelled = written.filter((each) => !indices.has(asShiftedIndex(each)?.index ?? ''));
  const labels = distinct([...named.flatMap((each) => each.labels), ...labelled.map(({ text }) => text)]);
  const widest = named.toSorted((a, b) => b.labels.length - a.labels.length).at(0);
  if (widest && labels.every((label) => widest.labels.includes(label))) return widest;
  // Keys for parts of an index, such as each label by itself, together make the whole.
  const whole = [...indices.values()].filter((index) => labels.every((label) => index.labels.includes(label)));
  const found = whole.toSorted((a, b) => a.labels.length - b.labels.length).at(0) ?? widest;
  if (found) return found;
  const partly = [...indices.values()].find((index) => labelled.some((each) => holds(index, each)));
  if (!partly) reader.report(written[0], problems.unknownIndex(written[0].text, [...indices.keys()]));
  return partly;
}

function keyOf({ names }: FormulaReader, selection: Selection | undefined): Key | undefined {
  if (!selection) return undefined;
  const bound = distinct(selection.subscripts.flatMap((each) => ('index' in each ? each.index : [])));
  const indices = bound.flatMap((name) => names.indices.get(name) ?? []);
  const matches = bindingsOf(indices).flatMap((binding, nth) => {
    const name = selected(selection, binding, names);
    return name === undefined ? [] : { name, binding, nth };
  });
  return { ...selection, indices, matches };
}

/** How many elements it picks. A label is narrower than an index even if that has no other label. */
const breadthOf = ({ matches, indices }: Key): number => matches.length + indices.length / (indices.length + 1);

/** Each element's entry. A key that picks fewer elements overrides the fields that it gives of one that picks more. */
function merge(
  reader: FormulaReader,
  keyed: readonly { entry: AnyEntry; key?: Key }[],
  short?: string,
  takesBareNames = false,
): Map<string, AnyEntry> {
  const merged = new Map<string, AnyEntry>();
  /** By element and field: the key that gives it, and another that is as narrow and gives it too. */
  const givers = new Map<string, { size: number; entry: AnyEntry; rival?: AnyEntry; name: string }>();
  const ordered = keyed.flatMap(({ entry, key }) => (key ? { entry, key } : []));
  for (const { entry, key } of ordered.toSorted((a, b) => breadthOf(b.key) - breadthOf(a.key))) {
    const { value, path, range, keyRange } = entry;
    const block: Part | undefined =
      short !== undefined && value?.kind !== 'object'
        ? { kind: 'object', fields: { [short]: value }, path, range, keyRange }
        : withDetails(reader, value, short);
    const valueAt = binderOf(reader, block, key, takesBareNames);
    for (const match of key.matches) {
      const { name } = match;
      const [own, general] = [valueAt(match), merged.get(name)?.value];
      for (const field of ordered.length < 2 ? [] : own?.kind === 'object' ? Object.keys(own.fields) : ['']) {
        const [size, earlier] = [breadthOf(key), givers.get(`${field} ${name}`)];
        givers.set(`${field} ${name}`, {
          size,
          entry,
          name,
          rival: earlier?.size === size ? earlier.entry : undefined,
        });
      }
      const both = own?.kind === 'object' && general?.kind === 'object' ? overridden(general, own) : own;
      merged.set(name, { ...entry, name, value: both });
    }
  }
  for (const { entry, rival, name } of givers.values())
    if (rival) reader.report(entry.keyRange, problems.overlappingKeys(name, rival.name, entry.name));
  return merged;
}

const withDetails = ({ files }: FormulaReader, value: Part | undefined, short?: string): Part | undefined =>
  short !== undefined && value?.kind === 'object' ? files.nested(value, short) : value;

function overridden(general: Block, own: Block): Block {
  const replaced = Object.keys(own.fields).flatMap((field) => REPLACES[field] ?? []);
  const kept = Object.entries(general.fields).filter(([field]) => !replaced.includes(field));
  return { ...own, fields: { ...Object.fromEntries(kept), ...own.fields } };
}

/** What a part of a key's value is for each element: its own cell of a list or a file, or the same formula under its binding. */
function binderOf(reader: FormulaReader, part: Part | undefined, key: Key, takesBareNames: boolean) {
  const binder = (each: Part | undefined, field?: string): ((match: Match) => Part | undefined) => {
    if (isFile(each)) {
      const read = reader.files.cellsOf(each, key.indices);
      return ({ nth }) => read.at(nth);
    }
    if (each?.kind === 'object') {
      const fields = Object.entries(each.fields).map(([name, value]) => [name, binder(value, name)] as const);
      return (match) => ({ ...each, fields: Object.fromEntries(fields.map(([name, at]) => [name, at(match)])) });
    }
    const cells = each?.kind === 'list' && field !== 'table' ? cellsOf(reader, each, key) : undefined;
    return ({ binding, nth }) => {
      const value = cells ? cells.at(nth) : each;
      return value && under(value, { binding, key: takesBareNames ? key : undefined });
    };
  };
  return binder(part);
}

/** The same part, with every formula in it under a binding. */
export function under<P extends Part>(part: P, instance: Instance): P {
  if (part.kind === 'list') return { ...part, items: part.items.map((item) => under(item, instance)) };
  return part.kind === 'leaf' && typeof part.value === 'string' ? { ...part, instance } : part;
}

/** The values of nested lists, rows first; none if their lengths are not those of the key's indices. */
function cellsOf(
  reader: FormulaReader,
  list: List,
  { array, indices }: Pick<Key, 'indices'> & { array: { name: string } },
) {
  let level: readonly Part[] = [list];
  for (const { name, labels } of indices) {
    const wrong = level.find((each) => each.kind !== 'list' || each.items.length !== labels.length);
    if (wrong) {
      const given = wrong.kind === 'list' ? wrong.items.length : undefined;
      reader.report(wrong.range, problems.wrongLength(array.name, name, labels.length, given));
      return [];
    }
    level = level.flatMap((each) => (each.kind === 'list' ? each.items : []));
  }
  const deeper = level.find(({ kind }) => kind === 'list');
  if (deeper) reader.report(deeper.range, problems.needlessList(array.name, indices.length));
  const empty = level.find((each) => each.kind === 'leaf' && each.value === null && each.path[0] !== 'controls');
  if (empty) reader.report(empty.range, fileProblems.wrongType(`Each value of "${array.name}"`, 'a number or text'));
  return deeper || empty ? [] : level;
}

function withoutLists(reader: FormulaReader, entry: AnyEntry): AnyEntry {
  const single = (part: Part | undefined, field?: string): Part | undefined => {
    if (isFile(part)) return reader.files.cellsOf(part, []).at(0);
    if (part?.kind === 'object') {
      const fields = Object.entries(part.fields).map(([name, value]) => [name, single(value, name)] as const);
      return { ...part, fields: Object.fromEntries(fields) };
    }
    if (part?.kind !== 'list' || field === 'table') return part;
    reader.report(part.range, problems.needlessList(entry.name, 0));
    return undefined;
  };
  return { ...entry, value: single(entry.value) };
}

/** An exception may leave out what the general key gives, so the fields that an element needs are checked last. */
function complete(reader: FormulaReader, entries: AnyEntry[], kind: IndexedArray['kind']): AnyEntry[] {
  const { needs } = SECTIONS[kind];
  for (const { name, keyRange, value } of entries) {
    if (!needs || value?.kind !== 'object' || needs.filter((field) => field in value.fields).length === 1) continue;
    const owner = `"${name}"`;
    const problem =
      needs.length > 1 ? fileProblems.exactlyOneKey(owner, needs) : fileProblems.missingKey(owner, needs[0]);
    reader.report(keyRange, problem);
  }
  return entries;
}

/**
 * What a name outside a formula picks: an element as results name it, a key such as `v[i]`, or, if `takesBareNames`,
 * a whole array. Null for a name without indices, and undefined for one whose fault is reported.
 */
export function select(
  reader: FormulaReader,
  text: string,
  range: Range,
  kind: NameKind,
  takesBareNames = true,
): Key | null | undefined {
  const { names } = reader;
  const syntax = reader.subscripted(text, range);
  const name = syntax?.name ?? (names.kindOf(text) && text.includes('[') ? text.slice(0, text.indexOf('[')) : text);
  const array = names.arrays.get(name);
  if (names.isFaulty(name)) return undefined;
  if (!syntax && (!array || (name === text && !takesBareNames))) return null;
  const nameRange = { start: range.start, end: range.start + name.length };
  names.index.references.push({ name, range: nameRange });
  if (array?.kind !== kind) {
    const isPlain = names.kindOf(name) === kind;
    reader.report(nameRange, isPlain ? problems.notIndexed(name) : modelProblems.notOfKind(name, kind));
    return undefined;
  }
  const whole = { array, subscripts: array.indices.map(({ name: index }) => ({ index, shift: 0 })) };
  const nth = array.elements.indexOf(text);
  const exact = nth < 0 ? undefined : { array, subscripts: labelsAt(array.indices, nth).map((label) => ({ label })) };
  if (exact && (takesBareNames || !syntax)) reader.recordElement(name, labelsAt(array.indices, nth), range);
  if (syntax) return keyOf(reader, reader.selection(array, syntax, takesBareNames ? exact : undefined));
  if (exact) return keyOf(reader, exact);
  // The array's own indices may repeat, as in C[i,i], and would then pick its diagonal.
  const matches = bindingsOf(array.indices).map((binding, n) => ({ name: array.elements[n], binding, nth: n }));
  return { ...whole, indices: array.indices, matches };
}

/** What a key picks where some indices have their values already. */
function keyUnder(key: Key, outer: Binding): Key {
  const matches = key.matches
    .filter(({ binding }) => [...outer].every(([index, at]) => (binding.get(index) ?? at) === at))
    .map((match) => ({ ...match, binding: new Map([...outer, ...match.binding]) }));
  return { ...key, matches };
}

/**
 * Entries under names that are declared elsewhere, such as equations or a strategy's parameters, for each element.
 * `outer` holds the indices of a key above them.
 */
export function expandKeys<T>(
  reader: FormulaReader,
  written: readonly Entry<T>[] = [],
  kind: NameKind,
  takesBareNames: boolean,
  outer?: Binding,
): Entry<T>[] {
  const keyed = (written as readonly AnyEntry[]).map((entry) => ({
    entry,
    key: select(reader, entry.name, entry.keyRange, kind, takesBareNames),
  }));
  const bound = (entry: AnyEntry): AnyEntry =>
    outer && entry.value ? { ...entry, value: under(entry.value, { binding: outer }) } : entry;
  const plain = keyed.flatMap(({ entry, key }) => (key === null ? withoutLists(reader, bound(entry)) : []));
  const indexed = keyed.flatMap(({ entry, key }) => (key ? { entry, key: outer ? keyUnder(key, outer) : key } : []));
  const elements = [...groupBy(indexed, ({ key }) => [key.array]).values()].flatMap((keys) => [
    ...merge(reader, keys, undefined, takesBareNames).values(),
  ]);
  return [...plain, ...elements] as Entry<T>[];
}
