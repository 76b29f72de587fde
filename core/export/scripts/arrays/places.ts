/** The code that reads or writes some elements of an array. */
import { distinct } from '../../../collections';
import { isWhole, layoutOf, type ArrayDialect, type Picked } from './array-dialect';

/** What a subscript picks along one dimension. */
export interface Along {
  readonly positions: readonly number[];
  /** The index that runs over them, if there are several. */
  readonly axis?: string;
  /** For one position that moves with a loop: the loop's variable, and that loop's own position. */
  readonly loop?: { readonly variable: string; readonly at: number };
}

export interface Place {
  /** Its value, which has these axes. */
  readonly read: string;
  readonly axes: readonly string[];
  /** What stands left of an assignment. */
  readonly written: string;
  /** Whether `written` takes its values as a vector. */
  readonly isLinear: boolean;
}

export function placeOf(name: string, sizes: readonly number[], along: readonly Along[], dialect: ArrayDialect): Place {
  const picks = along.map(({ positions, axis, loop }): Picked => {
    if (axis !== undefined) return positions;
    if (!loop) return String(positions[0] + dialect.origin);
    const shift = positions[0] - loop.at;
    return shift === 0 ? loop.variable : `${loop.variable} ${shift > 0 ? '+' : '-'} ${Math.abs(shift)}`;
  });
  const running = along.flatMap(({ axis }) => axis ?? []);
  const axes = distinct(running);
  if (axes.length === running.length) {
    if (picks.every((pick, d) => isWhole(pick, sizes[d]))) return { read: name, axes, written: name, isLinear: false };
    const written = dialect.subscripted(name, picks, sizes);
    if (written) return { read: dialect.squeezed(written, picks), axes, written, isLinear: false };
  }

  // An index that stands twice, as in C[i,i], or positions that the language cannot cross.
  const lengths = axes.map((axis) => along.find((each) => each.axis === axis)?.positions.length ?? 1);
  const stride = (of: readonly number[], d: number, rowsFirst = true) =>
    (rowsFirst ? of.slice(d + 1) : of.slice(0, d)).reduce((product, size) => product * size, 1);
  const places = layoutOf(lengths, dialect).map((nth) =>
    along.reduce((place, { positions, axis }, d) => {
      const k = axis === undefined ? -1 : axes.indexOf(axis);
      const at = k < 0 ? 0 : Math.floor(nth / stride(lengths, k)) % lengths[k];
      return place + positions[at] * stride(sizes, d, dialect.rowsFirst);
    }, 0),
  );
  const written = dialect.linear(name, places);
  const isShaped = dialect.rowsFirst && axes.length === 1;
  return { read: isShaped ? written : dialect.reshaped(written, lengths), axes, written, isLinear: true };
}
