/** What the export and the import agree on about Episweep's annotation. */
import { hashOf } from '../checksum';

export const ANNOTATION_NAMESPACE = 'urn:episweep:sbml:1';

/**
 * Of the model's lists and of the annotation's content. By it an import knows that neither has been changed. White space
 * and notes do not count, nor does what stands around the lists in `xml`.
 */
export function checksumOf(xml: string, content: object): string {
  const [start, end] = [xml.indexOf('<listOf'), xml.lastIndexOf('</model>')];
  const [first, ...others] = xml.slice(start, end < 0 ? undefined : end).split('<notes>');
  const lists = first + others.map((part) => part.slice(part.indexOf('</notes>'))).join('');
  return hashOf(lists.replace(/\s+/g, '') + JSON.stringify(content));
}
