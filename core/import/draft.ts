/** A model file while a reader builds it: its keys in order, each with its place in the source and its comment. */
import type { Finding, Problem } from '../diagnostics/diagnostic';
import type { Range } from '../text/range';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };

/** Keys of objects and positions in lists, from the top of the file. */
export type Path = readonly (string | number)[];

export interface Notes {
  /** Where the source says it. A fault in this part of the file is reported there. */
  origin?: Range;
  /** Plain text. It is written beside the entry, or above it. */
  comment?: string;
  /** The source gives no value, so this one only holds the place. The editor asks for it. */
  isAssumed?: boolean;
}

export interface Entry extends Notes {
  /** A list's entries are under their positions. */
  value: string | number | boolean | null | Map<string | number, Entry>;
  isList?: boolean;
}

export class Draft {
  readonly root: Entry = { value: new Map() };
  /** Their ranges are in the source. */
  readonly findings: Finding[] = [];
  /** The source's names that could not be kept, with the names that they have in the file. */
  readonly renamed = new Map<string, string>();

  report(range: Range, problem: Problem): void {
    this.findings.push({ range, problem });
  }

  /** Makes the objects on the way. What was there is replaced, but keeps its position and its notes. */
  set(path: Path, value: Json, notes: Notes = {}): void {
    const entry = path.reduce(childOf, this.root);
    Object.assign(entry, entryOf(value), notes);
  }

  annotate(path: Path, notes: Notes): void {
    Object.assign(this.at(path) ?? {}, notes);
  }

  /** Adds to the end of a list, such as the flows. */
  push(path: Path, value: Json, notes?: Notes): void {
    if (!this.at(path)) this.set(path, []);
    this.set([...path, childrenOf(this.at(path) ?? this.root).size], value, notes);
  }

  at(path: Path): Entry | undefined {
    return path.reduce<Entry | undefined>((entry, key) => entry && childrenOf(entry).get(key), this.root);
  }

  keysOf(path: Path): string[] {
    const entry = this.at(path);
    return entry ? Array.from(childrenOf(entry).keys(), String) : [];
  }

  delete(path: Path): void {
    const parent = this.at(path.slice(0, -1));
    if (parent) childrenOf(parent).delete(path[path.length - 1]);
  }

  /** That of the entry, or of the nearest one around it that has any. */
  originOf(path: Path): Range | undefined {
    return this.at(path)?.origin ?? (path.length > 0 ? this.originOf(path.slice(0, -1)) : undefined);
  }
}

export const childrenOf = ({ value }: Entry): Map<string | number, Entry> =>
  value instanceof Map ? value : new Map<string | number, Entry>();

function childOf(parent: Entry, key: string | number): Entry {
  const children = (parent.value = childrenOf(parent));
  const child = children.get(key) ?? { value: null };
  children.set(key, child);
  return child;
}

function entryOf(value: Json): Entry {
  if (typeof value !== 'object' || value === null) return { value, isList: false };
  const isList = Array.isArray(value);
  const children = Object.entries<Json | undefined>(value as Record<string, Json>).flatMap(([key, each]) =>
    each === undefined ? [] : [[isList ? Number(key) : key, entryOf(each)] as const],
  );
  return { value: new Map(children), isList };
}
