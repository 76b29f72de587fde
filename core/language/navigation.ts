import type { Range } from '../text/range';
import { nameAt, readDocument } from './document';

export interface Occurrence {
  range: Range;
  isDeclaration: boolean;
}

/** The key that declares the name at the cursor. */
export function definitionAt(text: string, offset: number): { origin: Range; target: Range } | undefined {
  const reading = readDocument(text);
  const use = nameAt(reading, offset);
  const declaration = use && reading.index.declarations.get(use.name);
  return declaration && { origin: use.range, target: declaration.range };
}

/** Every place where the name at the cursor stands, in file order. */
export function occurrencesAt(text: string, offset: number): Occurrence[] {
  const reading = readDocument(text);
  const name = nameAt(reading, offset)?.name;
  if (name === undefined) return [];
  const { declarations, references } = reading.index;
  const declaration = declarations.get(name);
  return [
    ...(declaration ? [{ range: declaration.range, isDeclaration: true }] : []),
    ...references.filter((each) => each.name === name).map(({ range }) => ({ range, isDeclaration: false })),
  ].sort((a, b) => a.range.start - b.range.start);
}
