/** "a, b and c", cut short after `most` items. */
export function listInWords(items: readonly (string | number)[], most = 12): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}` : shown.join('');
}

export const quoted = (name: string): string => `"${name}"`;
export const quotedList = (names: readonly string[], most?: number): string => listInWords(names.map(quoted), most);

/** "1 warning", "2 warnings". */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
