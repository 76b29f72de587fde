/** The indices of a model, with as many other names for each as a derivation needs, and their renaming in templates. */
import { distinct, namesOf } from '../../collections';
import { add, apply, choose, number, symbol, ZERO, type Expr, type Subscript } from '../../expression/expression';
import { compartmentOfAdjoint } from '../../expression/latex-names';
import { fold, isNamed } from '../../expression/traverse';
import { bareName } from '../arrays';
import type { Index, IndexedArray, Model } from '../model';
import { indexingOf } from '../selection';
import { adjointSymbol, elementSymbol, type Indexing } from '../template';

/** What an index is set to: another index, shifted, or one of its own positions, from 0. */
export type IndexValue = { readonly index: string; readonly shift: number } | { readonly position: number };
export type Renaming = ReadonlyMap<string, IndexValue>;

/** Thrown for what cannot be written with indices. The caller lists the elements instead. */
export class NoTemplate extends Error {}

const LETTERS = 'ijklmnpqrsabcdefgh';

export class IndexScope implements Indexing {
  /** The model's own, then those that `alias` has made up. */
  readonly indices: Map<string, Index>;
  readonly arrays: Map<string, IndexedArray>;
  private readonly declared: Set<string>;

  constructor(readonly model: Model) {
    const { indices, arrays } = indexingOf(model);
    this.indices = new Map(indices);
    this.arrays = new Map(arrays);
    const names = namesOf(model.parameters, model.compartments, model.definitions, model.controls);
    this.declared = new Set(names.map((name) => bareName(model, name)));
  }

  index(name: string): Index {
    const index = this.indices.get(name);
    if (!index) throw new NoTemplate(name);
    return index;
  }

  /** Its positions, from 0. */
  range(name: string): number[] {
    return [...this.index(name).labels.keys()];
  }

  /** The first name for the same index that is not taken. */
  alias(name: string, taken: readonly string[]): string {
    const { root } = this.index(name);
    const known = [...this.indices.values()].find((index) => index.root === root && !taken.includes(index.name));
    if (known) return known.name;
    const isFree = (each: string) => !this.indices.has(each) && !this.declared.has(each);
    let fresh = Array.from(LETTERS.slice(LETTERS.indexOf(root) + 1) + LETTERS).find(isFree);
    for (let n = 2; fresh === undefined || !isFree(fresh); n++) fresh = `${root}${n}`;
    this.indices.set(fresh, { ...this.index(root), name: fresh });
    return fresh;
  }

  /** These names, with another for each that is taken or repeats. */
  apart(names: readonly string[], taken: readonly string[] = []): string[] {
    const chosen: string[] = [];
    for (const name of names) {
      const isTaken = taken.includes(name) || chosen.includes(name);
      chosen.push(isTaken ? this.alias(name, [...taken, ...chosen, ...names]) : name);
    }
    return chosen;
  }

  /** Whether the two go by position. Otherwise one is a part of the other, and they go by label. */
  areAligned(a: string, b: string): boolean {
    const [x, y] = [this.index(a), this.index(b)];
    return x.root === y.root || ((x.isNumbered || y.isNumbered) && x.labels.length === y.labels.length);
  }

  /** The position of `name` when it is set to `value`, whose index is at `at`. It may lie beyond the range. */
  positionOf(name: string, value: IndexValue, at = 0): number {
    if ('position' in value) return value.position;
    if (this.areAligned(name, value.index)) return at + value.shift;
    const position = this.index(name).labels.indexOf(this.index(value.index).labels[at]);
    return position < 0 ? NaN : position + value.shift;
  }

  /** The same as a formula, counted from 1 as an index is outside brackets. */
  positionFormula(name: string, value: IndexValue): Expr {
    if ('position' in value) return number(value.position + 1);
    const other = symbol(value.index);
    const pairs = this.range(value.index).flatMap((at) => {
      const position = this.positionOf(name, value, at);
      return Number.isNaN(position) ? [] : { at, position };
    });
    const offsets = distinct(pairs.map(({ at, position }) => position - at));
    if (offsets.length === 1)
      return offsets[0] < 0 ? apply('-', other, number(-offsets[0])) : add(other, number(offsets[0]));
    return pairs.reduceRight(
      (rest, { at, position }) => choose(apply('==', other, number(at + 1)), number(position + 1), rest),
      ZERO,
    );
  }

  /** What a subscript sets the index of its dimension to. */
  valueOf(subscript: Subscript, dimension: Index): IndexValue {
    return 'label' in subscript ? { position: dimension.labels.indexOf(subscript.label) } : subscript;
  }

  /** A symbol under a renaming. An element beyond the range is 0: a guard rules it out. */
  renamedSymbol(node: Expr & { kind: 'symbol' }, renaming: Renaming): Expr {
    const own = renaming.get(node.name);
    if (own) return this.positionFormula(node.name, own);
    const array = node.element && this.arrays.get(node.element.array);
    if (!node.element || !array?.indices.length) return node;
    const subscripts = node.element.subscripts.map((subscript, d): Subscript | undefined => {
      const value = 'index' in subscript ? renaming.get(subscript.index) : undefined;
      if (!value || 'label' in subscript) return subscript;
      if ('index' in value) return { index: value.index, shift: value.shift + subscript.shift };
      const { name, labels } = array.indices[d];
      const position = this.positionOf(name, subscript, value.position);
      return position in labels ? { label: labels[position] } : undefined;
    });
    if (!subscripts.every((each) => each !== undefined)) return ZERO;
    const element = elementSymbol(array.name, subscripts);
    return compartmentOfAdjoint(node.name) === undefined ? element : adjointSymbol(element);
  }

  /** The indices that a template uses and does not add over. */
  freeIn(template: Expr): string[] {
    const free = (node: Expr, args: string[][]): string[] => {
      if (node.kind === 'sum') return args[1].filter((name) => name !== args[0][0]);
      if (node.kind !== 'symbol') return distinct(args.flat());
      if (this.indices.has(node.name)) return [node.name];
      return distinct(node.element?.subscripts.flatMap((each) => ('index' in each ? each.index : [])) ?? []);
    };
    return fold([template], free, isNamed)[0];
  }
}

export const asIndex = (index: string): { index: string; shift: number } => ({ index, shift: 0 });

/** Each of `names` becomes the one in the same place of `others`. */
export const renamingOf = (names: readonly string[], others: readonly string[]): Renaming =>
  new Map(names.map((name, k) => [name, asIndex(others[k])]));
