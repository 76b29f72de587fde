export const distinct = <Item>(items: Iterable<Item>): Item[] => [...new Set(items)];

/** In the order of first appearance. An item joins the group of each of its keys. */
export function groupBy<Item, Key>(items: readonly Item[], keysOf: (item: Item) => Iterable<Key>): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
