/** What the export and the import agree on about Episweep's annotation. */
import { Type, type Static, type TSchema } from '@sinclair/typebox';
import { hashOf } from '../checksum';

export const ANNOTATION_NAMESPACE = 'urn:episweep:sbml:1';

/** The parts of the core that stand for something which a model file says more shortly. */
export function formsSchema() {
  const optional = <S extends TSchema>(schema: S) => Type.Optional(schema);
  const byName = <S extends TSchema>(schema: S) => optional(Type.Record(Type.String(), schema));
  const [text, texts] = [Type.String(), Type.Array(Type.String())];
  const expr = Type.Union([text, Type.Number()]);
  const event = Type.Object({
    name: text,
    ids: texts,
    counters: optional(texts),
    at: optional(Type.Array(expr)),
    every: optional(expr),
    until: optional(expr),
    description: optional(text),
  });
  return Type.Object({
    container: text,
    clock: optional(text),
    stoichiometries: optional(texts),
    equations: byName(text),
    descriptions: byName(text),
    histories: byName(Type.Object({ id: optional(text), history: optional(expr) })),
    tables: byName(Type.Object({ table: Type.Array(Type.Array(expr)), interpolation: text })),
    events: optional(Type.Array(event)),
  });
}
export type Forms = Static<ReturnType<typeof formsSchema>>;

/** A whole attribute, or all that an element holds. */
const NUMBER = /(?<=[">])-?\d[\d.e+-]*(?=["<])/g;
/** libSBML saves 15. */
const COMPARED_DIGITS = 13;

/**
 * Of the model's lists and of the annotation's content. By it an import knows that neither has been changed. White space,
 * notes, names and the spelling of numbers do not count, nor does what stands around the lists in `xml`.
 */
export function checksumOf(xml: string, content: object): string {
  const [start, end] = [xml.indexOf('<listOf'), xml.lastIndexOf('</model>')];
  const [first, ...others] = xml.slice(start, end < 0 ? undefined : end).split('<notes>');
  const lists = first + others.map((part) => part.slice(part.indexOf('</notes>'))).join('');
  const plain = lists
    .replace(/\s(?:name|type)="[^"]*"|\s/g, '')
    .replaceAll('<sep/>', 'e')
    .replace(NUMBER, (digits) => Number(digits).toPrecision(COMPARED_DIGITS));
  return hashOf(plain + JSON.stringify(content));
}
