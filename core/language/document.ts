/** What every language feature starts from: one reading of a text, shared while that text is being looked at. */
import type { Node } from 'jsonc-parser';
import { checkModel, type CheckedModel } from '../model/load';
import { readJson } from '../model/read/json';
import type { ExpressionSite, Reference } from '../model/source-index';
import type { Range } from '../text/range';

export interface ModelDocument extends CheckedModel {
  readonly text: string;
  /** The JSON, as far as it could be read. */
  readonly tree: Node | undefined;
}

/** Enough for the editors that are visible at once. */
const KEPT_READINGS = 3;
const recent: ModelDocument[] = [];

export function readDocument(text: string): ModelDocument {
  const known = recent.find((each) => each.text === text);
  if (known) return known;
  let tree: Node | undefined;
  const reading = {
    ...checkModel(text),
    text,
    get tree() {
      return (tree ??= readJson(text).root);
    },
  };
  if (recent.unshift(reading) > KEPT_READINGS) recent.pop();
  return reading;
}

/** A cursor at either end of a range is in it. */
export const touches = ({ start, end }: Range, offset: number): boolean => start <= offset && offset <= end;

/** The declaration or use of a name at the cursor. */
export function nameAt({ index }: ModelDocument, offset: number): Reference | undefined {
  return [...index.declarations.values(), ...index.references].find(({ range }) => touches(range, offset));
}

export function siteAt({ index }: ModelDocument, offset: number): ExpressionSite | undefined {
  // A string that is not yet closed ends one character later than its range says.
  return index.sites.find(({ range: { start, end }, source }) =>
    touches({ start, end: Math.max(end, start + source.length) }, offset),
  );
}
