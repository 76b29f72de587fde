export const distinct = <Item>(items: Iterable<Item>): Item[] => [...new Set(items)];

/** In the order of first appearance. An item joins the group of each of its keys. */
export function groupBy<Item, Key>(items: readonly Item[], keysOf: (item: Item) => Iterable<Key>): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Wraps `build` so that it runs once for each key. It is how kernels are kept for a system or a model. */
export function memoised<Key extends object, Value>(build: (key: Key) => Value): (key: Key) => Value {
  const built = new WeakMap<Key, Value>();
  return (key) => {
    if (!built.has(key)) built.set(key, build(key));
    return built.get(key) as Value;
  };
}

/** Like `memoised`, for each key and list of names, such as a system and its free controls. */
export function memoisedByNames<Key extends object, Value>(build: (key: Key, names: readonly string[]) => Value) {
  const builtFor = memoised<Key, Map<string, Value>>(() => new Map());
  return (key: Key, names: readonly string[]): Value => cached(builtFor(key), names.join(), () => build(key, names));
}

/** The last of the increasing `times` that is at or before `time`, or -1. */
export function rowAt(times: ArrayLike<number>, time: number): number {
  let low = -1;
  let high = times.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** The value under `key`. The first call builds it and stores it there. */
export function cached<Key, Value>(cache: Map<Key, Value>, key: Key, build: () => Value): Value {
  if (!cache.has(key)) cache.set(key, build());
  return cache.get(key) as Value;
}

export const namesOf = (...lists: (readonly { name: string }[])[]): string[] =>
  lists.flatMap((list) => list.map(({ name }) => name));

/** Whether two lists have the same items in the same order. A loop, since a list may be a whole file's bytes. */
export function areEqual<Item>(a: ArrayLike<Item>, b: ArrayLike<Item>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Whether two sets have an item in common. */
export const intersect = <Item>(a: ReadonlySet<Item>, b: ReadonlySet<Item>): boolean =>
  a.size > b.size ? intersect(b, a) : [...a].some((item) => b.has(item));
