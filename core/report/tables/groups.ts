/** Tables of a model with indices: by array first, and then as a grid with a row for each group. */
import { distinct, groupBy } from '../../collections';
import { arrayNamed, bareName, elementOf, labelsAt } from '../../model/arrays';
import type { IndexedArray, Model } from '../../model/model';
import { declaredForm } from '../../model/template';
import type { Block, Cell, Paragraph, TableBlock } from '../block';
import { paragraph, table } from '../builders';
import { mathsName } from '../main/lines';

/** With more groups, a grid has one table for each index, added up over the others. */
const MOST_ROWS = 32;

export const omission = (text: string): Paragraph => ({ ...paragraph(text), omitsElements: true });

/** Each name without indices by itself, and each array with those of its elements that are among the names. */
export const namesByArray = (model: Model, names: readonly string[]): Map<string, string[]> =>
  groupBy(names, (name) => [bareName(model, name)]);

/** The names, with `R[i]` in place of all the elements of R. */
export const abridged = (model: Model, names: readonly string[]): string[] =>
  [...namesByArray(model, names).values()].flatMap((members) => {
    const array = elementOf(model, members[0])?.array;
    return array?.elements.length === members.length ? declaredForm(array) : members;
  });

/** A few like statements are all shown. */
const FEW_ALIKE = 3;

/** Puts together the items whose `namesOf` differ only in their labels, so that the first can stand for the others. */
export function likeGroups<Item>(
  model: Model,
  items: readonly Item[],
  namesOf: (item: Item) => readonly string[],
  withElements = false,
): Item[][] {
  const isGrouped = (item: Item) => !withElements && namesOf(item).some((name) => elementOf(model, name));
  const alike = groupBy<Item, unknown>(items, (item) => [
    isGrouped(item) ? String(namesOf(item).map((name) => bareName(model, name))) : item,
  ]);
  return [...alike.values()].flatMap((own) => (own.length > FEW_ALIKE ? [own] : own.map((item) => [item])));
}

/** A column of a grid. A cell may stand for several elements of the array. */
export interface GridColumn {
  title: TableBlock['columns'][number];
  array: IndexedArray;
  cellOf: (elements: string[]) => Cell;
}

/** A column for each array that has elements among the names. */
export const arrayColumns = (model: Model, names: readonly string[], cellOf: GridColumn['cellOf']): GridColumn[] =>
  distinct(names.flatMap((name) => elementOf(model, name)?.array ?? [])).map((array) => ({
    title: mathsName(array.name),
    array,
    cellOf,
  }));

/** Columns over the same indices share a table. `withElements` is left out where the reader has no such choice. */
export function gridTables(
  id: string,
  caption: string,
  columns: readonly GridColumn[],
  withElements?: boolean,
): Block[] {
  const alike = groupBy(columns, ({ array }) => [array.indices.map(({ root }) => root).join()]);
  return [...alike.values()].flatMap((own, k): Block[] => {
    const { indices, elements } = own[0].array;
    const all = [...indices.keys()];
    const isWhole = withElements || elements.length <= MOST_ROWS;
    const margins = isWhole ? [all] : all.flatMap((d) => (indices[d].labels.length <= MOST_ROWS ? [[d]] : []));
    const tables = margins.flatMap((kept, m) => {
      const labelsOf = (nth: number) => labelsAt(indices, nth).filter((_, d) => kept.includes(d));
      const groups = groupBy([...elements.keys()], (nth) => [JSON.stringify(labelsOf(nth))]);
      const rows = [...groups.values()].flatMap((nths) => {
        const cells = own.map(({ array, cellOf }) => cellOf(nths.map((nth) => array.elements[nth])));
        return cells.every((cell) => cell === null) ? [] : [[...labelsOf(nths[0]), ...cells]];
      });
      const others = indices.flatMap(({ name }, d) => (kept.includes(d) ? [] : name));
      const title = others.length > 0 ? `${caption}, over all ${others.join(' and ')}` : caption;
      return table(
        `${id}-${k}-${m}`,
        title,
        [...kept.map((d) => indices[d].name), ...own.map((each) => each.title)],
        rows,
      );
    });
    if (tables.length > 0) return tables;
    const remark = `${caption}: the ${elements.length} groups are too many to list.`;
    return [withElements === undefined ? paragraph(remark) : omission(remark)];
  });
}

/** The total of those that have a value; null if none has. */
export const totalIn =
  (values: Readonly<Record<string, number>>) =>
  (names: readonly string[]): number | null => {
    const known = names.filter((name) => Object.hasOwn(values, name));
    return known.length > 0 ? known.reduce((sum, name) => sum + values[name], 0) : null;
  };

/** "S, in all" for an array, and any other name as it is. */
export const totalName = (model: Model, bare: string): Cell =>
  arrayNamed(model, bare) ? { latex: `\\sum ${mathsName(bare).latex}`, text: `${bare}, in all` } : mathsName(bare);

/** Of a ranking: every name without indices, and the first few elements of each array. */
export function leadingElements<Entry extends readonly [string, unknown]>(
  model: Model,
  ranked: readonly Entry[],
): Entry[] {
  const arrays = groupBy(ranked, ([name]) => [bareName(model, name)]);
  const kept = new Set([...arrays.values()].flatMap((entries) => entries.slice(0, LEADING)));
  return ranked.filter((entry) => kept.has(entry));
}

const LEADING = 4;
