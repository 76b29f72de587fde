export const distinct = <Item>(items: Iterable<Item>): Item[] => [...new Set(items)];
export const sumOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
