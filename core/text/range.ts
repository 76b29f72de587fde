/** Offsets into a text in UTF-16 units, the end excluded. */
export interface Range {
  start: number;
  end: number;
}

export interface TextEdit {
  range: Range;
  text: string;
}

/** Counted from 1. */
export interface Position {
  line: number;
  column: number;
}

export function positionFinder(text: string): (offset: number) => Position {
  const lineStarts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
  return (offset) => {
    const index = lineStarts.findLastIndex((start) => start <= offset);
    return { line: index + 1, column: offset - lineStarts[index] + 1 };
  };
}
