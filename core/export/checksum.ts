/** Each file of a manuscript carries its own checksum, by which a later export knows that nobody has edited it. */

/** Stands in a comment, and is as long as what `withChecksum` puts there. */
export const BLANK_CHECKSUM = 'Episweep checksum 00000000';
const CHECKSUM = /Episweep checksum [\da-f]{8}/;

/** The 32-bit FNV-1a, in eight hexadecimal digits. */
export function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193) >>> 0;
  return hash.toString(16).padStart(8, '0');
}

export function withChecksum(text: string): string {
  const blank = text.replace(CHECKSUM, BLANK_CHECKSUM);
  return blank.replace(CHECKSUM, BLANK_CHECKSUM.replace(/0+/, hashOf(blank)));
}

/** Why an export must leave an existing file alone, if it must. Other line ends are no edit. */
export function refusalToReplace(name: string, content: Uint8Array | undefined): string | undefined {
  if (!content) return `"${name}" is in the way and cannot be read, so nothing was written.`;
  const text = new TextDecoder().decode(content).replaceAll('\r\n', '\n');
  if (text === '' || (CHECKSUM.test(text) && withChecksum(text) === text)) return undefined;
  return `"${name}" has been edited, or is not Episweep's, so nothing was written. Export to another folder, and copy over what you need.`;
}
