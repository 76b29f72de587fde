/** An entry below this fraction of the numbers that it was computed from is rounding error. */
const CANCELLATION = 1e-11;

/**
 * A basis of the vectors w with wᵀ A = 0, by Gaussian elimination on the rows of a row-major matrix. Zero is judged
 * entry by entry, by cancellation, so a rate of 1e-12 beside one of 1e3 is not mistaken for none.
 */
export function leftNullSpace(matrix: Float64Array, rowCount: number, columnCount: number): Float64Array[] {
  // Each row carries, after its own entries, the combination of original rows that it has become.
  const width = columnCount + rowCount;
  let rows = Array.from({ length: rowCount }, (_, i) => {
    const values = new Float64Array(width);
    values.set(matrix.subarray(i * columnCount, (i + 1) * columnCount));
    values[columnCount + i] = 1;
    return { values, magnitudes: values.map(Math.abs) };
  });
  for (let column = 0; column < columnCount && rows.length > 0; column++) {
    const pivot = rows.reduce((best, row) =>
      Math.abs(row.values[column]) > Math.abs(best.values[column]) ? row : best,
    );
    if (pivot.values[column] === 0) continue;
    rows = rows.filter((row) => row !== pivot);
    for (const row of rows) if (row.values[column] !== 0) eliminate(row, pivot, column);
  }
  return rows.map(({ values }) => values.slice(columnCount));
}

interface Row {
  values: Float64Array;
  /** The largest number that has gone into each value. */
  magnitudes: Float64Array;
}

function eliminate({ values, magnitudes }: Row, pivot: Row, column: number): void {
  const multiplier = values[column] / pivot.values[column];
  for (let j = column; j < values.length; j++) {
    if (pivot.values[j] === 0) continue;
    values[j] -= multiplier * pivot.values[j];
    magnitudes[j] = Math.max(magnitudes[j], Math.abs(multiplier) * pivot.magnitudes[j]);
    if (Math.abs(values[j]) <= CANCELLATION * magnitudes[j]) values[j] = 0;
  }
}
