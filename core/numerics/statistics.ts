export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export const meanOf = (values: ArrayLike<number>): number => sumOf(values) / values.length;

/** With n - 1 in the denominator. */
export function varianceOf(values: ArrayLike<number>): number {
  const mean = meanOf(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - mean) ** 2;
  return sum / (values.length - 1);
}

/** Interpolated as R and NumPy do by default (Hyndman and Fan, 1996, definition 7). */
export function quantileOfSorted(sorted: ArrayLike<number>, level: number): number {
  const position = level * (sorted.length - 1);
  const [below, above] = [Math.floor(position), Math.ceil(position)];
  return sorted[below] + (position - below) * (sorted[above] - sorted[below]);
}

/** From 1, with ties given the mean of their ranks. */
export function ranksOf(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  const countUpTo = (value: number, isIncluded: boolean): number => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < value || (isIncluded && sorted[middle] === value)) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return values.map((value) => {
    const below = countUpTo(value, false);
    return (below + 1 + (sorted[below + 1] === value ? countUpTo(value, true) : below + 1)) / 2;
  });
}

/** How many independent draws a correlated series is worth, by the means of batches. */
export function effectiveSize(series: Float64Array): number {
  const length = Math.ceil(series.length / 20);
  const means = Array.from({ length: Math.floor(series.length / length) }, (_, k) =>
    meanOf(series.subarray(k * length, (k + 1) * length)),
  );
  return Math.min(series.length, (means.length * varianceOf(series)) / varianceOf(means) || 1);
}
