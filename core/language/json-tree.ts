import type { Node } from 'jsonc-parser';
import type { Range } from '../text/range';

export const extentOf = ({ offset, length }: Node): Range => ({ start: offset, end: offset + length });
export const keyOf = (property: Node): string => String(property.children?.at(0)?.value);
export const valueOf = (property: Node | undefined): Node | undefined => property?.children?.at(1);

export function propertyOf(object: Node | undefined, key: string): Node | undefined {
  return object?.type === 'object' ? object.children?.find((property) => keyOf(property) === key) : undefined;
}

/** The property at the end of a path of keys. */
export function propertyAt(root: Node | undefined, section: string, name: string): Node | undefined {
  return propertyOf(valueOf(propertyOf(root, section)), name);
}
