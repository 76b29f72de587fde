import type { Node } from 'jsonc-parser';
import { memoised } from '../../collections';
import { fileProblems as problems } from '../../diagnostics/catalogue/file';
import { finding, type Finding, type Problem } from '../../diagnostics/diagnostic';
import { closestName } from '../../text/closest-name';
import { quotedList } from '../../text/list';
import type { Range } from '../../text/range';
import type { Binding } from '../arrays';
import { modelSchema, type ModelFile } from '../schema';
import type { Path } from '../source-index';
import type { Selection } from '../template';

export interface Place {
  readonly path: Path;
  /** The value; for a string, without its quotes. */
  readonly range: Range;
  /** Its key without the quotes, or the value where it has no key. */
  readonly keyRange: Range;
}
/** Which element a formula under a key with indices is read for. With `key`, a bare name means the matching element. */
export interface Instance {
  readonly binding: Binding;
  readonly key?: Selection;
}
export type Leaf<T> = Place & {
  readonly kind: 'leaf';
  readonly value: T;
  readonly instance?: Instance;
  /** For a number that was read from a file, its path. */
  readonly file?: string;
};
export type Keyed = Place & { readonly name: string };
export type Entry<T> = Keyed & { readonly value?: Shaped<T> };
export type Fields<T> = { readonly [Key in keyof T]?: Shaped<Exclude<T[Key], undefined>> };

/** A value of the schema's type with the place of every part. A part that is missing or faulty is left out. */
export type Shaped<T> = T extends string | number | boolean | null
  ? Leaf<T>
  : T extends (infer Item)[]
    ? Place & { readonly kind: 'list'; readonly items: readonly Shaped<Item>[] }
    : string extends keyof T
      ? Place & { readonly kind: 'names'; readonly entries: readonly Entry<T[keyof T]>[] }
      : Place & { readonly kind: 'object'; readonly fields: Fields<T> };

/** A `Shaped` of any type. */
export type Part =
  | Leaf<string | number | boolean | null>
  | (Place & { readonly kind: 'list'; readonly items: readonly Part[] })
  | (Place & { readonly kind: 'names'; readonly entries: readonly (Keyed & { readonly value?: Part })[] })
  | (Place & { readonly kind: 'object'; readonly fields: Readonly<Record<string, Part | undefined>> });

export type FileFields = Fields<ModelFile>;

/** The part of JSON Schema that `schema.ts` uses. */
interface Schema {
  type?: string;
  anyOf?: Schema[];
  enum?: string[];
  properties?: Record<string, Schema>;
  required?: string[];
  oneOf?: { required: string[] }[];
  patternProperties?: Record<string, Schema>;
  items?: Schema;
  minItems?: number;
  maxItems?: number;
}

const TYPE_NAMES: Partial<Record<string, string>> = {
  number: 'a number',
  string: 'text in double quotes',
  null: 'null',
  boolean: 'true or false',
  array: 'a list in [ ]',
  object: 'an object in { }',
};
const KEYS_SHOWN = 3;
/** What other tools call a key. */
const SYNONYMS = new Map(
  Object.entries({
    parameters: /^(params?|pars|parms|constants)$/i,
    compartments: /^(states?|variables|initial_?(conditions|values))$/i,
    equations: /^(odes?|derivatives|dynamics)$/i,
    flows: /^(transitions|reactions)$/i,
    changes: /^(stoichiometry|effects?)$/i,
    initial: /^(value|init|initial_?value|start)$/i,
    start: /^(t_?0|from|begin)$/i,
    end: /^(t|t_?(f|end|final|max)|to|stop|final|horizon)$/i,
    min: /^(minimum|lower|lb)$/i,
    max: /^(maximum|upper|ub)$/i,
  }),
);

/** Checks the tree against the schema. A validator would stop at plain values, which have no place and no duplicate keys. */
export function readShape(root: Node, findings: Finding[]): FileFields | undefined {
  const opening = { start: root.offset, end: root.offset + 1 };
  const reader = new ShapeReader((...fault) => findings.push(finding(...fault)));
  const shaped = reader.read(root, modelSchema as Schema, [], opening);
  return (shaped as Shaped<ModelFile> | undefined)?.fields;
}

function rangeOf({ type, offset, length }: Node): Range {
  const quote = type === 'string' && length > 1 ? 1 : 0;
  return { start: offset + quote, end: offset + length - quote };
}

function ownerOf(path: Path): string {
  const key = path.at(-1);
  if (key === undefined) return 'The model';
  return typeof key === 'string'
    ? `"${key}"`
    : `Entry ${key + 1} of "${path.findLast((each) => typeof each === 'string') ?? ''}"`;
}

/** What the empty schema stands for: the values of an array, in lists to any depth. */
const CELL: Schema[] = [{ type: 'number' }, { type: 'string' }, { type: 'null' }, { type: 'array', items: {} }];

const alternativesOf: (schema: Schema) => Schema[] = memoised(
  (schema) => schema.anyOf?.flatMap(alternativesOf) ?? (schema.type ? [schema] : CELL),
);

function describe({ type = '', properties, patternProperties }: Schema): string {
  const keys = Object.keys(properties ?? {});
  const contents = patternProperties
    ? ' of "name": value'
    : keys.length > 0
      ? ` with keys such as ${quotedList(keys.slice(0, KEYS_SHOWN))}`
      : '';
  return `${TYPE_NAMES[type] ?? type}${contents}`;
}

class ShapeReader {
  constructor(private readonly report: (range: Range, problem: Problem, replacement?: string) => void) {}

  read(node: Node, schema: Schema, path: Path, keyRange = rangeOf(node)): object | undefined {
    const place = { path, range: rangeOf(node), keyRange };
    const alternatives = alternativesOf(schema);
    const match = alternatives.find(({ type }) => type === node.type);
    if (!match) {
      const expected = alternatives.map(describe).join(', or ');
      this.report(place.range, problems.wrongType(ownerOf(path), expected));
      return undefined;
    }
    if (match.items) return this.list(node, match, match.items, place);
    if (match.properties) return this.object(node, match, match.properties, place);
    if (match.patternProperties) return this.names(node, Object.values(match.patternProperties), place);
    return this.leaf(node, match, place);
  }

  private leaf(node: Node, schema: Schema, place: Place): object | undefined {
    const value: unknown = node.value;
    if (typeof value !== 'string' || !schema.enum || schema.enum.includes(value))
      return { kind: 'leaf', value, ...place };
    const guess = closestName(value, schema.enum);
    this.report(place.range, problems.wrongChoice(value, schema.enum, guess), guess);
    return undefined;
  }

  private list(node: Node, schema: Schema, item: Schema, place: Place): object | undefined {
    const { minItems = 0, maxItems = Infinity } = schema;
    const children = node.children ?? [];
    if (children.length < minItems || children.length > maxItems) {
      const expected = `a list of ${minItems === maxItems ? 'exactly' : 'at least'} ${minItems}`;
      this.report(place.range, problems.wrongType(ownerOf(place.path), expected));
      return undefined;
    }
    const items = children.flatMap((child, i) => this.read(child, item, [...place.path, i]) ?? []);
    return { kind: 'list', items, ...place };
  }

  private names(node: Node, [plain, indexed = plain]: Schema[], place: Place): object {
    const entries = [...this.properties(node)].map(([name, { keyRange, value }]) => {
      const path = [...place.path, name];
      const schema = name.includes('[') ? indexed : plain;
      const range = value ? rangeOf(value) : keyRange;
      return { name, path, range, keyRange, value: value && this.read(value, schema, path, keyRange) };
    });
    return { kind: 'names', entries, ...place };
  }

  private object(node: Node, schema: Schema, known: Record<string, Schema>, place: Place): object {
    const written = this.properties(node);
    const fields: Record<string, object | undefined> = {};
    for (const [spelling, { keyRange, value }] of written) {
      const key = Object.hasOwn(known, spelling) ? spelling : this.guessKey(spelling, keyRange, known, written);
      if (key !== undefined) fields[key] = value && this.read(value, known[key], [...place.path, key], keyRange);
    }
    const owner = ownerOf(place.path);
    for (const key of schema.required ?? []) {
      if (!(key in fields)) this.report(place.keyRange, problems.missingKey(owner, key));
    }
    const rivals = schema.oneOf?.flatMap(({ required }) => required);
    if (rivals && rivals.filter((key) => key in fields).length !== 1) {
      this.report(place.keyRange, problems.exactlyOneKey(owner, rivals));
    }
    return { kind: 'object', fields, ...place };
  }

  /** A misspelt key is read as the key that was meant, so that it causes one error and not many. */
  private guessKey(spelling: string, range: Range, known: object, written: Map<string, unknown>): string | undefined {
    const keys = Object.keys(known);
    const unused = keys.filter((key) => !written.has(key));
    const guess = unused.find((key) => SYNONYMS.get(key)?.test(spelling)) ?? closestName(spelling, unused);
    this.report(range, problems.unknownKey(spelling, keys, guess), guess);
    return guess;
  }

  private properties(node: Node): Map<string, { keyRange: Range; value?: Node }> {
    const properties = new Map<string, { keyRange: Range; value?: Node }>();
    for (const { children: [key, value] = [] } of node.children ?? []) {
      const name = String(key.value);
      const keyRange = rangeOf(key);
      if (properties.has(name)) this.report(keyRange, problems.duplicateKey(name));
      else properties.set(name, { keyRange, value });
    }
    return properties;
  }
}
