/** Lists and matrices that are written out. Lines break between items only, so that a label stays whole. */
import { fill } from '../../../text/list';
import { oneLine, type Dialect } from '../dialect';
import { printNumber } from '../print-code';

/** Leaves room for the indent and for a row's label. */
const WIDTH = 100;

function continued(pieces: readonly string[], { indent, continuation }: Dialect): string[] {
  const lines = fill(pieces, WIDTH);
  return lines.map((line, k) => `${k > 0 ? indent : ''}${line}${k < lines.length - 1 ? continuation : ''}`);
}

/** `spell` puts the brackets and commas around items. */
export function listLines(
  target: string,
  spell: (items: readonly string[]) => string,
  items: readonly string[],
  dialect: Dialect,
): string[] {
  const [open, between, close] = spell(['\0', '\0']).split('\0');
  const [before, after] = [`${target} ${dialect.assignment} ${open}`, `${close}${dialect.terminator}`];
  const pieces = items.map(
    (item, k) => `${k === 0 ? before : ''}${item}${k < items.length - 1 ? between.trim() : after}`,
  );
  return continued(pieces, dialect);
}

/** A line for each row. `labelOf` gets the number of its first cell. */
export function matrixLines(
  target: string,
  sizes: readonly number[],
  cells: readonly string[],
  labelOf: (nth: number) => string,
  dialect: Dialect,
): string[] {
  const { open, close, row, between } = dialect.arrays.literal(sizes);
  const { assignment, terminator, indent, commentMark } = dialect;
  const width = sizes[sizes.length - 1];
  const rows = Array.from({ length: cells.length / width }, (_, k) => {
    const end = `${row[1]}${(k + 1) * width < cells.length ? between : ''}`;
    const pieces = cells
      .slice(k * width, (k + 1) * width)
      .map((cell, at) => `${at === 0 ? row[0] : ''}${cell}${at < width - 1 ? ',' : end}`);
    const lines = continued(pieces, dialect).map((line) => `${indent}${line}`);
    return lines.with(-1, `${lines[lines.length - 1]}  ${commentMark} ${oneLine(labelOf(k * width))}`.trimEnd());
  });
  return [`${target} ${assignment} ${open}`, ...rows.flat(), `${close}${terminator}`];
}

export function vectorLines(target: string, values: readonly number[], dialect: Dialect): string[] {
  const cells = values.map((value) => printNumber(value, dialect));
  return listLines(target, (items) => dialect.vector(items), cells, dialect);
}

export function rowLines(
  target: string,
  rows: readonly (readonly number[])[],
  labels: readonly string[],
  dialect: Dialect,
): string[] {
  const [cells, width] = [rows.flat().map((value) => printNumber(value, dialect)), rows[0].length];
  return matrixLines(target, [rows.length, width], cells, (nth) => labels[nth / width], dialect);
}
