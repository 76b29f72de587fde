/** Indices and arrays. A model holds each element as an ordinary name, such as `S[child]`; these put them together again. */
import { groupBy, memoised } from '../collections';
import type { Index, IndexedArray, Model } from './model';

/** For each index that a key or a sum binds, a position among its labels, from 0. */
export type Binding = ReadonlyMap<string, number>;

export interface Element {
  readonly array: IndexedArray;
  /** Along each of the array's indices, from 0. */
  readonly positions: readonly number[];
  readonly labels: readonly string[];
}

export const elementName = (array: string, labels: readonly string[]): string => `${array}[${labels.join(',')}]`;

/** `S` in a key such as `S[i+1]`, whether or not there is such an array. */
export const beforeBrackets = (written: string): string => written.split('[')[0];

export const sizeOf = (indices: readonly Index[]): number =>
  indices.reduce((size, { labels }) => size * labels.length, 1);

/** The positions of the nth combination, with the last index running fastest. */
export function positionsAt(indices: readonly Index[], nth: number): number[] {
  const positions = new Array<number>(indices.length);
  for (let d = indices.length - 1, rest = nth; d >= 0; d--) {
    positions[d] = rest % indices[d].labels.length;
    rest = (rest - positions[d]) / indices[d].labels.length;
  }
  return positions;
}

export const labelsAt = (indices: readonly Index[], nth: number): string[] =>
  positionsAt(indices, nth).map((position, d) => indices[d].labels[position]);

/** Every combination of the indices' values, with the last running fastest. */
export function bindingsOf(indices: readonly Index[], isWanted?: (binding: Binding) => boolean): Binding[] {
  const [bindings, binding] = [[] as Binding[], new Map<string, number>()];
  const bindFrom = (d: number): void => {
    if (d < indices.length) {
      for (let position = 0; position < indices[d].labels.length; position++) {
        binding.set(indices[d].name, position);
        bindFrom(d + 1);
      }
    } else if (!isWanted || isWanted(binding)) bindings.push(new Map(binding));
  };
  bindFrom(0);
  return bindings;
}

export const arrayNamed = ({ arrays }: Model, name: string): IndexedArray | undefined =>
  arrays.find((array) => array.name === name && array.kind !== 'constraint');

const placesOf = memoised(
  (arrays: readonly IndexedArray[]) =>
    new Map(arrays.flatMap((array) => array.elements.map((name, nth) => [name, { array, nth }] as const))),
);

/** Undefined for a name that has no indices. */
export function elementOf({ arrays }: Model, name: string): Element | undefined {
  const place = placesOf(arrays).get(name);
  if (!place) return undefined;
  const { array, nth } = place;
  return { array, positions: positionsAt(array.indices, nth), labels: labelsAt(array.indices, nth) };
}

/** The name as the file declares it: `S` for `S[child]`, and any other as it is. */
export const bareName = ({ arrays }: Model, name: string): string => placesOf(arrays).get(name)?.array.name ?? name;

/** Items under their bare names, in the order of first appearance. */
export const byBareName = <Item extends { name: string }>(model: Model, items: readonly Item[]): Map<string, Item[]> =>
  groupBy(items, ({ name }) => [bareName(model, name)]);
