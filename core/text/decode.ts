/** Text from a file's bytes: UTF-8 or UTF-16, with or without a byte-order mark, else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const wide = utf16Encoding(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Streaming avoids a short cut by which some versions of Node read this encoding as Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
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
