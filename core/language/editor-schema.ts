import { modelSchema } from '../model/schema';

/** The keywords by which an editor would underline what Episweep underlines itself, with a better message. */
const REJECTING = new Set(['additionalProperties', 'required', 'oneOf', 'minItems', 'maxItems']);

/** The file format for the editor's JSON support: it completes and explains keys, and rejects nothing. */
export const editorSchema = lenient(modelSchema);

function lenient(schema: object): object {
  const entries = Object.entries(schema as Record<string, object>).flatMap(([keyword, value]): [string, unknown][] => {
    if (REJECTING.has(keyword)) return [];
    if (keyword === 'items') return [[keyword, lenient(value)]];
    if (keyword === 'enum') return [['examples', value]];
    // The type still guides completion.
    if (keyword === 'type') return [['anyOf', [{ type: value }, {}]]];
    if (keyword === 'anyOf') return [[keyword, (value as object[]).map(lenient)]];
    if (keyword !== 'properties' && keyword !== 'patternProperties') return [[keyword, value]];
    const members = Object.entries(value as Record<string, object>).map(([key, member]) => [key, lenient(member)]);
    return [[keyword, Object.fromEntries(members)]];
  });
  return Object.fromEntries(entries);
}
