/** Along one dimension: the code of a single position, or at least two positions, from 0. */
export type Picked = string | readonly number[];

/**
 * How one language spells arrays. A value of rank 1 is a vector, which in MATLAB is a column. No value in a formula has an
 * axis of length 1, since the languages disagree on when such an axis vanishes. Code that is an operand is in brackets.
 */
export interface ArrayDialect {
  /** What its arrays need that the model's names must not hide. */
  reserved: string;
  /** The number of the first position. */
  origin: 0 | 1;
  /** Whether the last index runs fastest when an array is laid out as a vector. */
  rowsFirst: boolean;
  /** Whether it has `+=`, and an assigned array is shared and not copied. */
  isInPlace: boolean;
  /** A string that keeps its text exactly. */
  label(text: string): string;
  /** A list of lists. */
  nested(items: readonly string[]): string;
  /** The vector 1, 2, ..., count. */
  positions(count: number): string;
  zeros(sizes: readonly number[]): string;
  /** A number, or an aligned value, repeated to these sizes. */
  filled(code: string, sizes: readonly number[]): string;
  /** What stands around an array that is written out row by row, around each row, and between two rows. */
  literal(sizes: readonly number[]): { open: string; close: string; row: readonly [string, string]; between: string };
  /** Undefined where the language cannot pick these elements by one subscript for each dimension. */
  subscripted(name: string, picks: readonly Picked[], sizes: readonly number[]): string | undefined;
  /** What `subscripted` reads, without the dimensions that have a single position. */
  squeezed(code: string, picks: readonly Picked[]): string;
  /** Elements by their places in the array as a vector. */
  linear(name: string, places: readonly number[]): string;
  reshaped(operand: string, sizes: readonly number[]): string;
  flattened(code: string): string;
  /** A value whose axis d is to meet axis `places[d]` of a value with these sizes. */
  aligned(operand: string, places: readonly number[], sizes: readonly number[]): string;
  /** The sum over the last axis. */
  total(code: string, rank: number): string;
  /** A matrix times a vector or a matrix, as an operand. */
  product(matrix: string, other: string, rank: 1 | 2): string;
  /** Vectors, and perhaps numbers, as one vector. */
  joined(items: readonly string[], hasNumbers: boolean): string;
  /** The lines around a loop's body. It may count down. */
  loop(variable: string, first: number, last: number): [head: string, ...tail: string[]];
}

/** The step between positions that rise evenly. */
export function stepOf(positions: readonly number[]): number | undefined {
  const step = positions[1] - positions[0];
  return step > 0 && positions.every((at, k) => at === positions[0] + k * step) ? step : undefined;
}

export const isWhole = (pick: Picked, size: number): boolean =>
  typeof pick !== 'string' && pick.length === size && stepOf(pick) === 1;

/** Whether the axes stay where they are. */
export const isInOrder = (places: readonly number[]): boolean => places.every((place, d) => place === d);

/** The number of each element, counted rows first, in the order in which the language lays the array out. */
export function layoutOf(sizes: readonly number[], { rowsFirst }: ArrayDialect): number[] {
  const along = (size: number) => Array.from({ length: size }, (_, at) => at);
  return sizes.reduce(
    (nths, size) =>
      rowsFirst
        ? nths.flatMap((nth) => along(size).map((at) => nth * size + at))
        : along(size).flatMap((at) => nths.map((nth) => nth * size + at)),
    [0],
  );
}
