const UNREADABLE = '\ufffd';

/** Text from a file's bytes: UTF-8 or UTF-16, with or without a byte-order mark, else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const wide = utf16Encoding(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  const text = new TextDecoder().decode(bytes);
  // One stray byte must not turn every β of a UTF-8 file into two letters.
  if (!text.includes(UNREADABLE) || isMostlyReadable(text)) return text;
  // Streaming avoids a short cut by which some versions of Node read this encoding as Latin-1.
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** A model's text, as its ranges count it. */
export const modelText = (content: string | Uint8Array): string =>
  (typeof content === 'string' ? content : decodeText(content)).replace(/^\ufeff/, '');

function isMostlyReadable(text: string): boolean {
  let lead = 0;
  for (const character of text) if (character > '\x7f') lead += character === UNREADABLE ? -1 : 1;
  return lead > 0;
}

function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, the zero halves of ASCII characters give the byte order away. One stray zero does not.
  const opening = bytes.subarray(0, 64);
  const [even, odd] = [0, 1].map((side) => opening.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (Math.max(even, odd) < Math.max(2, opening.length / 8)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}
