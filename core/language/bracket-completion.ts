/** Completion between square brackets. It works from the text, since they are seldom closed while the user types. */
import type { Node } from 'jsonc-parser';
import { distinct } from '../collections';
import { QUOTED_LABEL } from '../expression/tokenize';
import { arrayNamed } from '../model/arrays';
import type { Index } from '../model/model';
import { labelInBrackets } from '../model/selection';
import type { Completion, Completions } from './offers';
import { describeIndex, type ModelDocument } from './document';
import { escapeSnippet } from './snippets';
import { indicesInScope, inJson, isPartOf } from './subscripts';

const ONE = String.raw`\s*${QUOTED_LABEL}\s*|(?!\s*')[^[\],"]*`;
/** A name, its bracket, the subscripts that are complete, and the one in hand. */
const OPEN = new RegExp(
  String.raw`(?<!\p{ID_Continue})([\p{ID_Continue}₀-₉]+)\[((?:(?:${ONE}),)*)\s*('(?:[^']|'')*'?|(?![\s'])[^[\],]*|)$`,
  'u',
);
/** The rest of the subscript in hand, where the bracket is closed. */
const REST = { quoted: /^(?:[^'"]|'')*'(?=\s*[,\]])/, plain: /^(?:'(?:[^'"]|'')*'|[^[\],"()*/]*?)(?=\s*[,\]])/ };
/** A subscript is short, and a formula may be very long. */
const LOOK_BACK = 300;

export function inBrackets(reading: ModelDocument, string: Node, offset: number): Completions | undefined {
  const { text, draft } = reading;
  const match = OPEN.exec(text.slice(Math.max(string.offset + 1, offset - LOOK_BACK), offset));
  if (!match || !draft) return undefined;
  const [, name, complete, typed] = match;
  const after = text.slice(offset, offset + LOOK_BACK).split('\n')[0];
  const isInQuotes = typed.split("'").length % 2 === 0;
  const rest = REST[isInQuotes && typed.startsWith("'") ? 'quoted' : 'plain'].exec(after)?.[0];
  const range = { start: offset - typed.length, end: offset + (rest?.length ?? 0) };

  const array = arrayNamed(draft, name);
  const d = complete.replace(new RegExp(QUOTED_LABEL, 'g'), '').split(',').length - 1;
  const dimension = array?.indices.at(d);
  const isOwnKey = array?.range.start === offset - match[0].length;
  const ending = rest === undefined && array && d === array.indices.length - 1 ? ']' : '';
  const item = (label: string, kind: Completion['kind'], note: string): Completion => ({
    label,
    kind,
    note,
    snippet: escapeSnippet(inJson(label)) + ending,
  });
  // The key that declares an array may give it any index.
  const fits = (index: Index) => !array || isOwnKey || (dimension !== undefined && isPartOf(index, dimension));
  const indices = distinct([...indicesInScope(reading, offset).reverse(), ...draft.indices]).filter(fits);
  const labels = dimension?.labels.map((label) =>
    item(labelInBrackets(label, dimension, draft.indices), 'label', `label of ${dimension.name}`),
  );
  const items = [...indices.map((index) => item(index.name, 'index', describeIndex(index))), ...(labels ?? [])];
  return { range, items, isInBrackets: true };
}
