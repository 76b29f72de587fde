/**
 * The next-generation matrix K = F V⁻¹ of a large model, for the usual case that F ≥ 0 and V is an M-matrix. K is full
 * wherever people travel, but F and V are sparse, and so is σV − F, which gives (σ − K)⁻¹ = (I + F (σV − F)⁻¹) / σ.
 */
import { groupBy } from '../../collections';
import { submatrix } from '../../numerics/eigenvalues';
import { entriesOf, Envelope, type Entry } from '../../numerics/envelope';
import { blockRadii, type Resolvent } from '../../numerics/spectral-radius';

/** Up to this many rows, a dense matrix is as quick. */
const MOST_DENSE = 64;

/** As `nextGeneration` gives it. Undefined for a small model, and where F or V is not of the usual kind. */
export function sparseGeneration(matrices: { size: number; F: Float64Array; V: Float64Array }, leastPivot: number) {
  const { size } = matrices;
  if (size <= MOST_DENSE) return undefined;
  const [F, V] = [entriesOf(matrices.F, size), entriesOf(matrices.V, size)];
  const isUsual =
    F.every(({ value }) => value > 0 && value < Infinity) &&
    V.every(({ row, column, value }) => row === column || value < 0);
  const inverse = isUsual ? new Envelope(size, V).factorise([[1, V]], leastPivot) : undefined;
  if (!inverse) return undefined;

  const rows = groupBy(F, ({ row }) => [row]);
  const entries = [...rows.keys()];
  const count = entries.length;
  const matrix = new Float64Array(count * count);
  const image = new Float64Array(size);
  [...rows.values()].forEach((row, i) => {
    image.fill(0);
    for (const { column, value } of row) image[column] = value;
    inverse.solveTransposed(image);
    for (let j = 0; j < count; j++) matrix[i * count + j] = image[entries[j]];
  });

  const resolventFor = (members: readonly number[]): Resolvent | undefined => {
    if (members.length <= MOST_DENSE) return undefined;
    const own = members.map((k) => entries[k]);
    const ownF = own.flatMap((row) => rows.get(row) ?? []);
    const envelope = new Envelope(size, [...V, ...ownF]);
    if (envelope.work < members.length ** 3 / 3) return resolventOf(envelope, ownF, V, own, size);
    // Where all is linked to all, the block itself is the smaller matrix: it is F, and V is I.
    const block = entriesOf(submatrix(matrix, count, members), members.length);
    const identity = members.map((_, k) => ({ row: k, column: k, value: 1 }));
    return resolventOf(new Envelope(members.length, block), block, identity, [...members.keys()], members.length);
  };
  const blocks = blockRadii(matrix, count, resolventFor);
  const radius = blocks.at(0)?.radius ?? 0;
  return { entries, matrix, blocks, radius, solveV: inverse.solve, solveTransposedV: inverse.solveTransposed };
}

/** Its vectors run over `rows`, outside which F is 0. */
function resolventOf(envelope: Envelope, F: Entry[], V: Entry[], rows: readonly number[], size: number): Resolvent {
  const widened = (vector: Float64Array): Float64Array => {
    const wide = new Float64Array(size);
    rows.forEach((row, k) => (wide[row] = vector[k]));
    return wide;
  };
  const times = (x: Float64Array, isTransposed: boolean): Float64Array => {
    const product = new Float64Array(size);
    for (const { row, column, value } of F)
      product[isTransposed ? column : row] += value * x[isTransposed ? row : column];
    return product;
  };
  return (shift) => {
    const shifted = envelope.factorise([
      [shift, V],
      [-1, F],
    ]);
    const add = (vector: Float64Array, wide: Float64Array) =>
      rows.forEach((row, k) => (vector[k] = (vector[k] + wide[row]) / shift));
    return (
      shifted && {
        solve: (vector) => {
          const wide = widened(vector);
          shifted.solve(wide);
          add(vector, times(wide, false));
        },
        solveTransposed: (vector) => {
          const wide = times(widened(vector), true);
          shifted.solveTransposed(wide);
          add(vector, wide);
        },
      }
    );
  };
}
