/** "a, b and c", cut short after `most` items. */
export function listInWords(items: readonly (string | number)[], most = 12): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}` : shown.join('');
}

export const quoted = (name: string): string => `"${name}"`;
export const quotedList = (names: readonly string[], most?: number): string => listInWords(names.map(quoted), most);

/** "1 warning", "2 warnings". */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** At most `longest` characters, the last of which is an ellipsis where the text is cut. */
export const shortened = (text: string, longest: number): string =>
  text.length > longest ? `${text.slice(0, longest - 1)}…` : text;

/** Joins pieces by spaces into lines of at most `width`. A longer piece gets a line of its own. */
export function fill(pieces: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + piece.length < width) lines[lines.length - 1] = `${last} ${piece}`;
    else lines.push(piece);
  }
  return lines;
}
